"""Which field a column's header means, and in what unit."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import one_of
from pftbench.io.tables.words.keywords import counts_cars, fits_keywords
from pftbench.io.tables.words.labels import Share, label_words, share_of, without_shares
from pftbench.io.tables.words.quantities import CARS, TONNES, UNSTATED, Quantity, quantity_in_header, quantity_in_title
from pftbench.io.tables.words.spans import without_spans
from pftbench.io.tables.words.text import loose, skeleton, word_pattern, words_of
from pftbench.io.tables.words.units import MEASURES, StatedUnit, factor_for, suits, unit_of
from pftbench.io.tables.words.vocabulary import CHOICES, COLUMNS

MAX_HEADER_LENGTH = 120
# What `--column` takes besides the fields and TONNES.
UNUSED = "unused"
PERIOD = "period"
# A column of cars that is added to the flows, and one of cars that run the other way.
MORE_CARS = "more_cars"
RETURN_CARS = "return_cars"
_DIRECTION_WORDS = word_pattern(
    r"direction|way|trip|only|and|і|та|и|напрям\w+|направлени\w+|"
    r"сообщени\w+|сполученн\w+|во|оба конца|обидва кінці|бік|сторону|方向"
)

# The field that the user gave for each header of their own, by the header's skeleton.
OwnNames = Mapping[str, str]
# Gives the fields that a name may stand for.
FieldLookup = Callable[[str], list[str]]


class HeaderMatch(IntEnum):
    """How well a header fits. Of two columns for one field, the better is used."""

    WEAK = 0
    WORDED = 1  # By its key words.
    NAMED = 2  # By a name in the vocabulary.
    MAPPED = 3  # By the user.


@dataclass(frozen=True)
class Meaning:
    """What a column gives."""

    field: str
    # The unit that the header names.
    unit: StatedUnit | None = None
    # Why the header, though recognised, cannot be used as it stands.
    doubt: str = ""
    match: HeaderMatch = HeaderMatch.NAMED
    # For a column of flows: what its figures count.
    quantity: Quantity = UNSTATED

    @property
    def factor(self) -> float:
        """Turns the header's unit into the model's."""
        return factor_for(self.unit, self.field) if self.unit else 1.0


def meaning_of(header: str, table: str, own_names: OwnNames) -> Meaning | None:
    if len(header) > MAX_HEADER_LENGTH:
        return None
    field = own_names.get(skeleton(header))
    if field is None:
        return _usual_meaning(header, table)
    if table == "flows" and field in ("cars", TONNES):
        stated = quantity_in_header(header) or quantity_of_share(header) or quantity_in_title(header)
        measure = TONNES if field == TONNES else ""
        return Meaning("cars", match=HeaderMatch.MAPPED, quantity=replace(stated, measure=measure))
    if field in COLUMNS[table]:
        return Meaning(field, _unit_in(header, field), match=HeaderMatch.MAPPED)
    return None


def field_of(header: str, table: str, own_names: OwnNames) -> str | None:
    meaning = meaning_of(header, table, own_names)
    return meaning.field if meaning else None


def choice_of(text: str, field: str) -> object | None:
    """The value that a text stands for, in a field that takes one of a few."""

    def key(name: str) -> str:
        return skeleton(name) or name  # "+" has no skeleton.

    for value, names in CHOICES[field].items():
        if key(text) in map(key, [str(value), *names.split("|")]):
            return value
    return None


def quantity_of_share(header: str) -> Quantity | None:
    """For the header of some of a flow's cars, such as "Empty", "Cars back" or "Cars in March". None for any other."""
    share = share_of(header)
    if not share:
        return None
    rest = without_shares(without_spans(label_words(header)), share)
    if share == Share.VARIANT and not quantity_in_header(rest):
        return None
    return quantity_in_header(f"flow {_DIRECTION_WORDS.sub(' ', rest)}")


def _unit_in(header: str, field: str) -> StatedUnit | None:
    """A unit that suits the field and ends the header, as in "Dwell, min"."""
    for cut in re.finditer(r"[,(\[]", header):
        unit = unit_of(header[cut.end() :])
        if unit and suits(unit, field):
            return unit
    return None


@cache
def _fields_by_name(table: str) -> dict[str, list[str]]:
    """By the skeleton of each name."""
    found: dict[str, list[str]] = {}
    for field, names in COLUMNS[table].items():
        if table == "stations" and field == "name":
            continue  # A column of names may be the id. What the other tables use decides that, later.
        for name in dict.fromkeys(map(skeleton, [field, *names])):
            found.setdefault(name, []).append(field)
    return found


@lru_cache(maxsize=2**14)
def _usual_meaning(header: str, table: str) -> Meaning | None:
    def by_name(name: str) -> list[str]:
        return _fields_by_name(table).get(skeleton(name), [])

    def by_keywords(name: str) -> list[str]:
        return [field for field in COLUMNS[table] if fits_keywords(name, field, table)]

    if not any(map(str.isalpha, header)):
        return None
    if table == "flows" and (amount := _amount_of_flow(header)):
        return amount
    if table == "flows" and quantity_of_share(header):
        return None  # It takes the list's other columns to tell whether these cars count.
    meaning = _look_up(header, by_name)
    if meaning is None:
        worded = _look_up(header, by_keywords)
        if worded is None or worded.doubt:
            return None
        meaning = replace(worded, match=HeaderMatch.WORDED)
    is_time = MEASURES.get(meaning.field) == ("hours",)
    return None if is_time and meaning.unit is None and is_count(header) else meaning


def is_count(header: str) -> bool:
    """By its words, or by a unit such as "ваг."."""
    units = (unit_of(header[cut.end() :]) for cut in re.finditer(r"[,(\[（]", header))
    return counts_cars(header) or any(unit and unit.measure in ("cars", "trains", "pieces") for unit in units)


def _amount_of_flow(header: str) -> Meaning | None:
    """Cars a day are preferred to any figure that has to be converted. N is as often the row's number."""
    if skeleton(header) == "n":
        return Meaning("cars", match=HeaderMatch.WEAK)
    quantity = quantity_in_header(header)
    if quantity is None:
        return None
    in_cars = quantity.measure == CARS or skeleton(header) in _fields_by_name("flows")
    if quantity.measure == TONNES:
        match = HeaderMatch.WEAK
    elif in_cars and quantity.days in (None, 1):
        match = HeaderMatch.NAMED
    else:
        match = HeaderMatch.WORDED
    return Meaning("cars", match=match, quantity=quantity)


def _look_up(header: str, fields_named: FieldLookup) -> Meaning | None:
    """The header as a name, or else as the longest name that a unit or a symbol follows."""
    fields = fields_named(header)
    if len(fields) == 1:
        return Meaning(fields[0], _unit_at_end(header, fields[0]))
    if fields and "," not in header:
        return Meaning(
            fields[0],
            doubt=Phrase("could be {fields}. Add its unit, {advice}.", fields=one_of(fields), advice=_or_map(header)),
        )
    text = loose(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    cuts = [match.start() for match in re.finditer(r"[\W_]", text)]
    for cut in reversed(cuts):
        name = text[:cut]
        suffix = text[cut:]
        fields = fields_named(name) or _fields_of_name_and_symbol(name, fields_named)
        if not fields:
            continue
        if named_twice := set(fields) & set(fields_named(suffix)):
            return Meaning(min(named_twice), _unit_at_end(header, min(named_twice)))
        if meaning := _with_unit(fields, suffix, header):
            return meaning
    return None


def _unit_at_end(header: str, field: str) -> StatedUnit | None:
    """Of a name that has its unit in it, as "length_km" has. The m of "Train length, m" may also be the symbol."""
    unit = unit_of(words_of(header).rpartition(" ")[2])
    return unit if unit and suits(unit, field) and len(skeleton(header)) > 1 else None


def _fields_of_name_and_symbol(name: str, fields_named: FieldLookup) -> list[str]:
    """Those that both parts stand for, as in "Параметр накопичення c"."""
    parts = re.split(r"[ ,(]+(?=[^ ,(]+\)?$)", name.strip(" ,"))
    return sorted(set.intersection(*(set(fields_named(part)) for part in parts)))


def _with_unit(fields: list[str], suffix: str, header: str) -> Meaning | None:
    """The one of these fields that suits the unit in `suffix`. None if the suffix does not look like a unit."""
    unit = unit_of(suffix)
    fitting = [field for field in fields if unit and suits(unit, field)]
    if unit and len(fitting) == 1:
        return Meaning(fitting[0], unit)
    if unit and fitting:
        doubt = Phrase(
            "could be {fields}. Say cars or trains, {advice}.", fields=one_of(fitting), advice=_or_map(header)
        )
        return Meaning(fitting[0], unit, doubt)
    if not unit and not re.match(r" ?[,(\[]", suffix):
        return None
    field = fields[0]
    if field not in MEASURES:
        return Meaning(field)
    doubt = Phrase(
        "looks like {field}, which is in {unit}. Correct the unit, {advice}.",
        field=field,
        unit=MEASURES[field][0],
        advice=_or_map(header),
    )
    return Meaning(field, doubt=doubt)


def _or_map(header: str) -> str:
    return Phrase('or map it: --column "{header}=FIELD"', header=header)
