"""Which field a column's header means, and in what unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from pftbench.spreadsheets.text import loose, skeleton
from pftbench.spreadsheets.vocabulary import CHOICES, COLUMNS, MEASURES, UNITS

LONGEST_HEADER = 120


@dataclass(frozen=True)
class Meaning:
    """`doubt` says why the header, though recognised, cannot be used as it stands."""

    field: str
    factor: float = 1.0
    doubt: str = ""


@cache
def _fields_by_name(table: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for field, names in COLUMNS[table].items():
        for name in dict.fromkeys(map(skeleton, filter(None, [field, *names.split("|")]))):
            found.setdefault(name, []).append(field)
    return found


def unit_of(text: str) -> tuple[str, float] | None:
    words = " ".join(re.findall(r"[^\W_]+", loose(text)))
    return next((unit for pattern, unit in UNITS.items() if re.fullmatch(f"(in )?({pattern})", words)), None)


def meaning_of(header: str, table: str, own_names: Mapping[str, str]) -> Meaning | None:
    """`own_names` holds the user's names for fields, by skeleton."""
    if len(header) > LONGEST_HEADER:
        return None
    if own_names.get(skeleton(header)) in COLUMNS[table]:
        return Meaning(own_names[skeleton(header)])
    if skeleton(header) in own_names:
        return None
    known, text = _fields_by_name(table), loose(header)
    mapping_cure = f'or map it: --column "{header}=FIELD"'
    if fields := known.get(skeleton(text)):
        doubt = f"could be {' or '.join(fields)}. Add its unit, {mapping_cure}." if len(fields) > 1 else ""
        return Meaning(fields[0], doubt=doubt)
    for cut in reversed([match.start() for match in re.finditer(r"[\W_]", text)]):
        name, rest = text[:cut], text[cut:]
        # "Параметр накопичення c, год" gives both a name and its symbol.
        words = re.split(r"[ ,(]+(?=[^ ,(]+\)?$)", name.strip(" ,"))
        both = set.intersection(*(set(known.get(skeleton(word), ())) for word in words))
        if not (fields := known.get(skeleton(name)) or sorted(both)):
            continue
        if same := set(fields) & set(known.get(skeleton(rest), ())):
            return Meaning(min(same))
        unit = unit_of(rest)
        if fitting := [field for field in fields if unit and unit[0] in MEASURES.get(field, ())]:
            doubt = f"could be {' or '.join(fitting)}. Say cars or trains, {mapping_cure}." if len(fitting) > 1 else ""
            return Meaning(fitting[0], unit[1] if unit else 1.0, doubt)
        if unit or re.match(r" ?[,(\[]", rest):
            if fields[0] not in MEASURES:
                return Meaning(fields[0])
            expected = MEASURES[fields[0]][0]
            return Meaning(
                fields[0], doubt=f"looks like {fields[0]}, which is in {expected}. Correct the unit, {mapping_cure}."
            )
    return None


def choice_of(text: str, field: str) -> object | None:
    for value, names in CHOICES[field].items():
        if (skeleton(text) or text) in (skeleton(name) or name for name in [str(value), *names.split("|")]):
            return value
    return None
