"""Which field a column's header means, and in what unit."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache

from pftbench.io.tables.keywords import fits_keywords
from pftbench.io.tables.quantities import UNSTATED, Quantity, quantity_in_header, quantity_in_title
from pftbench.io.tables.units import MEASURES, unit_of
from pftbench.io.tables.words.text import loose, skeleton
from pftbench.io.tables.words.vocabulary import CHOICES, COLUMNS

MAX_HEADER_LENGTH = 120
# What `--column` takes besides the fields.
UNUSED, TONNES, PERIOD = "unused", "tonnes", "period"


class Match(IntEnum):
    """How well a header fits. Of two columns for one field, the better is used."""

    WEAK = 0
    WORDED = 1
    NAMED = 2
    MAPPED = 3


@dataclass(frozen=True)
class Meaning:
    """`doubt` says why the header, though recognised, cannot be used as it stands."""

    field: str
    factor: float = 1.0
    doubt: str = ""
    match: Match = Match.NAMED
    quantity: Quantity = UNSTATED


@cache
def _fields_by_name(table: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for field, names in COLUMNS[table].items():
        if (table, field) == ("stations", "name"):
            continue  # A column of names may be the id. `station_tables` decides, by what the other tables use.
        for name in dict.fromkeys(map(skeleton, [field, *names])):
            found.setdefault(name, []).append(field)
    return found


def meaning_of(header: str, table: str, own_names: Mapping[str, str]) -> Meaning | None:
    """`own_names` holds the user's names for fields, by skeleton."""
    if len(header) > MAX_HEADER_LENGTH:
        return None
    if (own := own_names.get(skeleton(header))) is None:
        return _usual_meaning(header, table)
    if table == "flows" and own in ("cars", TONNES):
        stated = quantity_in_header(header) or quantity_in_title(header)
        return Meaning("cars", match=Match.MAPPED, quantity=replace(stated, measure=TONNES * (own == TONNES)))
    return Meaning(own, _factor_in(header, own), match=Match.MAPPED) if own in COLUMNS[table] else None


def _factor_in(header: str, field: str) -> float:
    """Of a unit that suits the field and ends the header, as in "Dwell, min"."""
    for cut in re.finditer(r"[,(\[]", header):
        unit = unit_of(header[cut.end() :])
        if unit and unit[0] in MEASURES.get(field, ()):
            return unit[1]
    return 1.0


@lru_cache(maxsize=2**14)
def _usual_meaning(header: str, table: str) -> Meaning | None:
    if not any(map(str.isalpha, header)):
        return None
    known = _fields_by_name(table)
    if table == "flows" and (amount := _amount(header)):
        return amount
    named = _with_unit(header, lambda name: known.get(skeleton(name), []))
    if named and not named.doubt:
        return named
    worded = _with_unit(header, lambda name: [field for field in COLUMNS[table] if fits_keywords(name, field, table)])
    return replace(worded, match=Match.WORDED) if worded and not worded.doubt and not named else named


def _amount(header: str) -> Meaning | None:
    """Cars a day are preferred to any figure that has to be converted. N is as often the row's number."""
    if skeleton(header) == "n":
        return Meaning("cars", match=Match.WEAK)
    if (quantity := quantity_in_header(header)) is None:
        return None
    plain = quantity.measure == "cars" or skeleton(header) in _fields_by_name("flows")
    match = Match.NAMED if plain and quantity.days in (None, 1) else Match.WORDED
    return Meaning("cars", match=Match.WEAK if quantity.measure == TONNES else match, quantity=quantity)


def _with_unit(header: str, fields_named: Callable[[str], list[str]]) -> Meaning | None:
    """The header as a name, or as a name and then a unit."""
    mapping_cure = f'or map it: --column "{header}=FIELD"'
    if fields := fields_named(header):
        doubt = f"could be {' or '.join(fields)}. Add its unit, {mapping_cure}." if len(fields) > 1 else ""
        if not doubt or "," not in header:
            return Meaning(fields[0], doubt=doubt)
    text = loose(header)
    for cut in reversed([match.start() for match in re.finditer(r"[\W_]", text)]):
        name, rest = text[:cut], text[cut:]
        # "Параметр накопичення c, год" gives both a name and its symbol.
        words = re.split(r"[ ,(]+(?=[^ ,(]+\)?$)", name.strip(" ,"))
        both = set.intersection(*(set(fields_named(word)) for word in words))
        if not (fields := fields_named(name) or sorted(both)):
            continue
        if same := set(fields) & set(fields_named(rest)):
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
