"""The units that a title or a note gives to fields, as in "Processing time is in minutes"."""

import re
from typing import NamedTuple

from pftbench.io.tables.words.sentences import FIGURES, GLUE
from pftbench.io.tables.words.text import loose, word_pattern, words_of
from pftbench.io.tables.words.units import KM_PER_MILE, StatedUnit

_PER_HOUR = r"( per| an| в| за| на)? (h|hr|hour|год\w*|ч|час)"
_MINUTES = r"minutes?|mins?|хв|хвилин\w*|мин|минут\w*|分钟"
_HOURS = r"hours?|hrs?|h|годин\w*|год|часах|часы|часов|ч|小时"
# The longer first, so that "km/h" is not found as "km".
_UNIT_WORDS = {
    rf"(km|км|kilomet\w+|кілометр\w+|километр\w+|公里|千米){_PER_HOUR}|kph|kmh|(公里|千米) ?每?小时": StatedUnit(
        "km/h"
    ),
    rf"mph|(miles|мил\w+){_PER_HOUR}|英里 ?每?小时": StatedUnit("km/h", KM_PER_MILE),
    r"(m|м|met(re|er)s|метр\w+)( per| в| за| на)? (s|second|с|секунд\w)|米 ?每?秒": StatedUnit("km/h", 3.6),
    rf"(car|wagon|ваг|вагоно|车) ?({_MINUTES})": StatedUnit("car-hours", 1 / 60),
    r"(car|wagon|ваг|вагоно|车) ?(days?|доб\w+|діб|сут\w*|天|日(?!均))": StatedUnit("car-hours", 24),
    rf"(thousands?( of)?|тис\w*|тыс\w*|千) ?(car|wagon|ваг|вагоно|车) ?({_HOURS})": StatedUnit("car-hours", 1000),
    rf"(car|wagon|ваг|вагоно|车) ?({_HOURS})": StatedUnit("car-hours"),
    _MINUTES: StatedUnit("hours", 1 / 60),
    r"seconds|secs?|секунд\w*|秒": StatedUnit("hours", 1 / 3600),
    r"(?<=in )days|добах|днях|сутках|(?<=[以为按])天": StatedUnit("hours", 24),
    _HOURS: StatedUnit("hours"),
    r"km|км|kilomet\w+|кілометр\w+|километр\w+|公里|千米": StatedUnit("km"),
    r"miles?|мил(і|и|ях|ь)|英里": StatedUnit("km", KM_PER_MILE),
    r"met(re|er)s?|метр(и|ы|ах|ів|ов)|米|(?<=in )m|(?<=[ву] )м": StatedUnit("km", 0.001),
}
_UNITS = list(_UNIT_WORDS.values())
_UNIT = word_pattern("|".join(f"(?P<unit{number}>{words})" for number, words in enumerate(_UNIT_WORDS)))
# Looser than the words of headers, since a sentence need not be understood whole. Earlier lines take their words first.
_FIELD_WORDS = {
    (
        "train_length",
    ): r"train (lengths?|sizes?)|lengths? of (a |the )?trains?|(довжин|длин)\w+ (поїзд|поезд|состав|склад|потяг)\w*|"
    r"состав\w*|склад\w*|列车长度|编成|车长",
    ("car_length_m",): r"(car|wagon) lengths?|(довжин|длин)\w+ (\w+ )?вагон\w*|车辆长度",
    ("transit_hours",): r"transit|транзит\w*|无调|中转",
    ("processing_hours",): r"processing|re ?sorting|sorting|(re)?classification|savings?|[tт] ?[eеэ][kк]|перероб\w+|"
    r"переработ\w+|економі\w+|экономи\w+|改编|节省|t节|作业",
    ("accumulation_hours", "accumulation_car_hours"): r"accumulation|накопичен\w+|накоплен\w+|集结",
    ("speed_kmh",): r"speeds?|швидк\w+|скорост\w+|速度",
    ("length_km",): r"lengths?|distances?|довжин\w+|відстан\w+|длин\w+|расстояни\w+|протяж\w+|里程|距离|长度",
}
_FIELDS = {fields: word_pattern(words) for fields, words in _FIELD_WORDS.items()}
_ALL_TIMES = word_pattern(
    r"times?|durations?|norms?|час[иу]?|время|времени|времена|норм\w+|тривал\w+|продолжит\w+|时间"
)
_AFTER_NUMBER = re.compile(r"(?<!(19|20)\d)\d ?$")
_BETWEEN_CLAUSES = re.compile(r"[,，、]| (?:and|while|but|та|і|и|а) ")
_NOT_UNIT = re.compile(
    r"\b(19|20)\d\d (год\w*|г)\b|\b(за|на|в|у|прошлый|этот) год\b|\bminutes of\b|\bmin\.? (?=[^\W\d])|min_"
)


class UnitStatement(NamedTuple):
    unit: StatedUnit
    # Those that the sentence names. For none, the unit may be that of any field that it suits.
    fields: tuple[str, ...]
    # Whether the sentence says nothing but the unit, or that it is that of all figures or times.
    is_plain: bool


def units_in(sentence: str) -> list[UnitStatement]:
    """A unit after a number, as in "takes 30 minutes", is part of a fact and is left out."""
    statements = []
    waiting = ""
    for clause in _BETWEEN_CLAUSES.split(_NOT_UNIT.sub(" ", loose(sentence))):
        waiting = f"{waiting} {words_of(clause)}".strip()
        found = [unit for unit in _UNIT.finditer(waiting) if not _AFTER_NUMBER.search(waiting[: unit.start()])]
        start = 0
        for number, unit in enumerate(found, 1):
            stop = len(waiting) if number == len(found) else unit.end()
            around = f"{waiting[start : unit.start()]} {waiting[unit.end() : stop]}"
            statements.append(_statement(_UNITS[int(str(unit.lastgroup).removeprefix("unit"))], around))
            start = stop
        if found:
            waiting = ""
    return statements


def names_field(sentence: str) -> bool:
    words = words_of(sentence)
    return any(pattern.search(words) for pattern in _FIELDS.values())


def _statement(unit: StatedUnit, words: str) -> UnitStatement:
    fields: list[str] = []
    for named, pattern in _FIELDS.items():
        if pattern.search(words):
            fields += named
            words = pattern.sub(" ", words)
    is_plain = bool(FIGURES.search(words) or _ALL_TIMES.search(words)) or not GLUE.sub("", words).strip()
    return UnitStatement(unit, tuple(fields), is_plain)
