"""What a flow's figure counts: cars or tonnes, and over how many days."""

import re
from dataclasses import dataclass

from pftbench.io.tables.words.keywords import FILLERS
from pftbench.io.tables.words.text import loose, word_pattern, words_of

_PER = r"(per|a|an|each|por|pro|par|na|za|в|у|на|за)"
# For each period: its days, the words that always mean it, and those that do so only after "per" or a slash.
_PERIODS = (
    (
        1.0,
        r"daily|diari\w+|\w*добов\w+|\w*суточн\w+|日均|每[日天]|昼夜|日(?=车)",
        r"d|day|tag|d[ií]a|доб\w*|сут\w*|день|日|天",
    ),
    (7.0, r"weekly|тижнев\w+|недельн\w+|每周|周(?=车|运|货)", r"week|wk|тиж\w*|нед|недел\w+|周"),
    (10.0, r"декадн\w+", r"декад[ау]|旬"),
    (
        30.0,
        r"monthly|mensual\w*|miesi[eę]czn\w+|\w*місячн\w+|\w*месячн\w+|月均|每月|月度|(?<!\d)月(?=车|运|货)",
        r"month|mo|mes|monat|mois|міс|місяць|мес|месяц|月",
    ),
    (365 / 4, r"quarterly|\w*квартальн\w+|每季度?", r"quarter|квартал|季度?"),
    (
        365.0,
        r"annual\w*|yearly|p a|anual\w*|roczn\w+|\w*річн\w+|"
        r"\w*годов\w+|ежегодн\w+|年均|每年|全年|(?<!\d)年度?(?=车|运|货)",
        r"year|yr|annum|a[nñ]o|jahr|rok|рік|год|г|年",
    ),
)
_CARS = word_pattern(
    r"cars?|railcars?|wagons?|carloads?|car ?flows?|wagen|waggons|wagon[yó]w?|vagones|vag[oõ]es|voz[yů]|"
    r"вагонопот\w+|вагон[иыіоа]?[вх]?|ваг|车流量?|车辆|车数|车|辆"
)
_TONNES = word_pattern(r"t|tons?|tonn?es?|tonnage|tonnen|toneladas|tony|kt|т|тн|тонн?\w{0,2}|吨")
_NEUTRAL = word_pattern(
    r"flows?|volumes?|demand|traffic|quantity|qty|amount|shipments|weight|freight|cargo|пот[іо]к\w*|обсяг\w*|объем\w*|"
    r"перевезення|перевозки|шах\w+|корр?еспонденц\w+|"
    r"вантажопот\w+|грузопот\w+|кількість|количество|кол во|потужність|мощность|розмір|размер|маса|масса|вага|вес|"
    r"货运量|货流量?|运量|流量|数量|强度"
)
_OTHER_WORDS = word_pattern(
    r"calendar|календарн\w+|(each|either|both) (ways?|directions?)|"
    r"(кожн|кажд|об[ои]х|обоих|обидва|обе)\w* (напрям|направлен|б[іо]к|сторон)\w*|"
    rf"双向|每个?方向|{FILLERS}|{_PER}|total|od|n|net|metric|liczba|"
    r"anzahl|pcs|шт|од|ед|перевезень|перевозок|вантаж\w*|груз[ао]?в?|"
    r"струи|струменя|нетто|всього|усього|всего|(19|20)\d\d"
)
_MULTIPLES = {
    1e3: word_pattern(r"thousands?|ths|kt|000s?|1000|тис|тисяч\w*|тыс|тысяч\w*|千(?=吨|车|辆)"),
    1e4: word_pattern("万(?=吨|车|辆)"),
    1e6: word_pattern(r"millions?|mln|млн"),
}
_WEIGHT = word_pattern(r"weight|вантажопот\w+|грузопот\w+|маса|масса|вага|вес|货运量|货流量?")


# Dates, serial numbers, and the peak month in which daily flows are counted.
_NO_UNIT = re.compile(r"\b((г|год|рік|year) (19|20)\d\d|1?000\b|(місяць|месяц) (макс|найб|наиб|пик|пік)\w*)")
# Each period's days and its pattern: where a text surely states the period, and where it merely names it.
PERIOD_STATED = {
    days: word_pattern(rf"{always}|{_PER} ((calendar|календарн\w+|one) )?({noun})") for days, always, noun in _PERIODS
}
_NAMED = {days: word_pattern(f"{always}|{noun}") for days, always, noun in _PERIODS}
_AMOUNTS = (_CARS, _TONNES, _NEUTRAL)

# What a figure may count.
CARS = "cars"
TONNES = "tonnes"


@dataclass(frozen=True)
class Quantity:
    """`measure` is CARS, TONNES or empty, and `days` is None, where the text does not say.

    `multiple` is 1000 for figures in thousands.
    """

    measure: str = ""
    days: float | None = None
    multiple: float = 1.0

    def completed_by(self, weaker: "Quantity") -> "Quantity":
        """Filled in from a text that stands further from the figures."""
        settles_multiple = self.measure or self.multiple != 1
        multiple = self.multiple if settles_multiple else weaker.multiple
        return Quantity(self.measure or weaker.measure, self.days or weaker.days, multiple)


UNSTATED = Quantity()


def quantity_in_title(text: str) -> Quantity:
    """In "Flows for the year 2026" the year is a date, so a title's period needs "per" or a word like "annual"."""
    words = _NO_UNIT.sub("", words_of(text.replace("/", " per ")))
    # An "Annual report" says nothing of the figures.
    is_only_period = any(pattern.fullmatch(words) for pattern in PERIOD_STATED.values())
    if names_amount(words) or is_only_period:
        return _quantity(words, PERIOD_STATED)
    return UNSTATED


def quantity_in_header(text: str) -> Quantity | None:
    """None unless the header names an amount and all of its words are understood."""
    words = words_of(text)
    if len(words) < 2 or not names_amount(words) or not is_all_understood(words):
        return None
    # "Tonnes per car" is a load, and "ваг-год" is car-hours.
    is_load = _TONNES.search(words) and re.search(r"(per|на|/) ?(car|wagon|ваг)", loose(text).replace("_", " "))
    if is_load or re.search(r"ваг\w*\.?[-·]год|car.day", loose(text)):
        return None
    has_year_as_date = re.search(r"(19|20)\d\d", words) and not re.search(r"за (19|20)\d\d", words)
    if has_year_as_date:
        return quantity_in_title(text)
    return _quantity(words, _NAMED)


def days_of_bare_period(text: str) -> float | None:
    """For a text that is nothing but a period, such as "week"."""
    words = words_of(text)
    return next((days for days, pattern in _NAMED.items() if len(words) > 1 and pattern.fullmatch(words)), None)


def names_amount(words: str) -> bool:
    return any(pattern.search(words) for pattern in _AMOUNTS)


def is_all_understood(words: str) -> bool:
    for pattern in (*_NAMED.values(), *_MULTIPLES.values(), *_AMOUNTS, _OTHER_WORDS):
        words = pattern.sub(" ", words)
    return not words.strip()


def _quantity(words: str, periods: dict[float, re.Pattern[str]]) -> Quantity:
    # The shortest period wins: "daily average over the year" is daily.
    return Quantity(measure_in(words), _first_match(periods, words), _first_match(_MULTIPLES, words) or 1.0)


def _first_match(patterns: dict[float, re.Pattern[str]], words: str) -> float | None:
    return next((figure for figure, pattern in patterns.items() if pattern.search(words)), None)


def measure_in(words: str) -> str:
    # A lone "т" is also the start of "т. ч.", "among which".
    if _TONNES.search(re.sub(r"\bт [чде]\b|\bt (ek|эк|ек)\b", "", words)):
        return TONNES
    if _CARS.search(words):
        return CARS
    if _WEIGHT.search(words):
        return TONNES
    return ""
