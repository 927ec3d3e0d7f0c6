"""Which quarter, month or season a header names, in English, Ukrainian, Russian or Chinese."""

import calendar
import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from pftbench.io.tables.quantities import UNSTATED, Quantity, quantity_in_header
from pftbench.io.tables.sheet import Cell, Unreadable
from pftbench.io.tables.words.text import loose, text_of, word_pattern, words_of

MAX_NAME_LENGTH = 120
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_CHINESE = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_ORDINALS = ("first|перш\\w+|перв\\w+", "second|друг\\w+|втор\\w+", "third|трет\\w+", "fourth|четверт\\w+")
# Roman numerals are often typed with Cyrillic letters.
_AS_LATIN = str.maketrans("іх", "ix")
_NUMBER = rf"(\d\d?|[ivxіх]{{1,4}}|十[一二]?|[一二三四五六七八九]|{'|'.join(_ORDINALS)})"
_ENDING = r"(?: ?(?:st|nd|rd|th|[иіыо]?й|е|ше|ге|ое))?"
# For each length in months, what such a period is called.
_NUMBERED = {
    length: re.compile(rf"(?<![^\W\u3400-\u9fff])(?:第?{_NUMBER}{_ENDING} ?(?:{nouns})|(?:{nouns}) ?{_NUMBER}\b)")
    for length, nouns in (
        (3, r"(?:quarter|qtr|q|квартал[іе]?|кварт|кв)(?![^\W\d_ivxіх])|季度?"),
        (6, r"(?:half year|half|h|півріччя|полугодие)(?![^\W\d_])"),
        (1, r"(?:month|місяць|месяц)(?![^\W\d_])|m(?=\d)|月份?"),
    )
}
_MONTHS = (
    r"jan|january|січ|січень|січн[яі]|янв|январ[ьяе]",
    r"feb|february|лют|лютий|лютого|лютому|февр?|феврал[ьяе]",
    r"mar|march|бер|берез|березень|березн[яі]|мар|март[ае]?",
    r"apr|april|кві|квіт|квітень|квітн[яі]|апр|апрел[ьяе]",
    r"may|тра|трав|травень|травн[яі]|ма[йяе]",
    r"jun|june|чер|черв|червень|червн[яі]|июн[ьяе]?",
    r"jul|july|лип|липень|липн[яі]|июл[ьяе]?",
    r"aug|august|сер|серп|серпень|серпн[яі]|авг|август[ае]?",
    r"sept?|september|вер|верес|вересень|вересн[яі]|сент?|сентябр[ьяе]",
    r"oct|october|жов|жовт|жовтень|жовтн[яі]|окт|октябр[ьяе]",
    r"nov|november|лис|лист|листоп|листопад[аі]?|ноя|нояб|ноябр[ьяе]",
    r"dec|december|гру|груд|грудень|грудн[яі]|дек|декабр[ьяе]",
)
_NAMED = [
    (word_pattern(names), months)
    for names, months in (
        *((names, (k,)) for k, names in enumerate(_MONTHS, 1)),
        ("winter|зима|冬季", (12, 1, 2)),
        ("spring|весна|春季", (3, 4, 5)),
        ("summer|літо|лето|夏季", (6, 7, 8)),
        ("autumn|fall|осінь|осень|秋季", (9, 10, 11)),
        ("上半年", (1, 2, 3, 4, 5, 6)),
        ("下半年", (7, 8, 9, 10, 11, 12)),
    )
]
_YEAR = re.compile(r"(?:fy ?)?(?<!\d)((?:19|20)\d\d)(?!\d)(?: ?(?:(?:року|рік|р|года|год|г)\b|年))?")
_ASIDE = word_pattern(r"plan|planned|forecast|actual|план|прогноз|факт|звіт|отчет|计划|实际|预测")
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,4})(?:\2(\d{1,4}))?(?:[ t]00:00(?::00)?)?")

_SPELT_DATE = re.compile(r"((?P<before>\d\d?) )?(?P<month>[^\W\d]+) ((?P<after>\d\d?) )?(?P<year>\d{4})( [рг])?")
# A spreadsheet's dates count days from here, and show as that count when they lose their format.
_SERIAL_ZERO = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class Period:
    """`months` is empty where the length is not known. `quantity` is the unit that the header gives."""

    name: str
    months: tuple[int, ...] = ()
    year: int | None = None
    quantity: Quantity = UNSTATED

    @property
    def days(self) -> int:
        """By the calendar; without a year, February has 28."""
        return sum(calendar.monthrange(self.year or 2001, month)[1] for month in self.months)

    def covers(self, other: "Period") -> bool:
        same_year = self.year == other.year or None in (self.year, other.year)
        return same_year and bool(other.months) and set(other.months) <= set(self.months)


def period_named(text: str) -> Period | None:
    """None unless every word is understood: the period, its year, and the unit of its figures."""
    if len(text) > MAX_NAME_LENGTH:
        return None
    year = _YEAR.search(words := words_of(text))
    words = " ".join(_YEAR.sub(" ", words).split())
    if (found := _months_in(words)) is None:
        return None
    months, rest = found
    short_year = None if year else re.search(r"(?<!\d)[1-4]\d(?!\d)", rest)
    rest = _ASIDE.sub(" ", rest.replace(short_year[0], " ", 1) if short_year else rest)
    # With a neutral word before it, a bare "per day" is understood too.
    if (quantity := quantity_in_header(f"flow {rest}")) is None:
        return None
    head = re.split(r"[,(\[]", text)[0].strip()
    name = head if head != text and (short := period_named(head)) and bool(short.year) == bool(year) else text
    return Period(name, months, int(year[1]) if year else short_year and 2000 + int(short_year[0]), quantity)


def numbered_period(heading: str, cell: Cell) -> Period | None:
    """A bare 2 or II under a heading such as "Quarter"."""
    return period_named(f"{heading} {text_of(cell)}") if 0 < len(text_of(cell)) < 5 else None


def periods_among(cells: Mapping[int, Cell]) -> dict[int, Period]:
    """Bare numerals and dates are periods only as a series."""
    texts = {place: text_of(cell) for place, cell in cells.items() if isinstance(cell, str)}
    named = {place: period for place, text in texts.items() if (period := period_named(text))}
    dates = _dates({place: cell for place, cell in cells.items() if place not in named})
    return dict(sorted((_numerals(texts) | named | dates).items()))


def _months_in(words: str) -> tuple[tuple[int, ...], str] | None:
    """The months, and the other words."""
    for pattern, months in _NAMED:
        if pattern.search(words):
            return months, pattern.sub(" ", words, 1)
    for length, pattern in _NUMBERED.items():
        if (found := pattern.search(words)) and 0 < (count := _number(found[1] or found[2])) <= 12 // length:
            return _months_of(count, length), pattern.sub(" ", words, 1)
    return None


def _months_of(count: int, length: int) -> tuple[int, ...]:
    return tuple(range((count - 1) * length + 1, count * length + 1))


def _number(word: str) -> int:
    if word.isdecimal():
        return int(word)
    for numerals in (_ROMAN, _CHINESE):
        if word.translate(_AS_LATIN) in numerals:
            return numerals.index(word.translate(_AS_LATIN)) + 1
    return next((k for k, names in enumerate(_ORDINALS, 1) if re.fullmatch(names, word)), 0)


def _numerals(texts: Mapping[int, str]) -> dict[int, Period]:
    """I to IV are quarters, and I to XII months."""
    heads = {place: next(iter(words_of(text).split()), "").translate(_AS_LATIN) for place, text in texts.items()}
    places = [place for place, head in heads.items() if head in _ROMAN]
    if len(places) not in (4, 12) or {heads[place] for place in places} != set(_ROMAN[: len(places)]):
        return {}
    noun = "quarter" if len(places) == 4 else "month"
    found = {place: period_named(f"{noun} {texts[place]}") for place in places}
    return {
        place: replace(period, name=re.split(r"[,(\[]", texts[place])[0].strip())
        for place, period in found.items()
        if period
    }


def _dates(cells: Mapping[int, Cell]) -> dict[int, Period]:
    """Dates a month or a quarter apart stand for those. Whether 01/02 starts with the day shows in the series."""
    readings = [
        {place: date for place, cell in cells.items() if (date := _date(cell, day_first))}
        for day_first in (True, False)
    ]
    dates = max(readings, key=lambda found: (len(found), len({(d.year, d.month) for d in found.values()})))
    steps = {b - a for a, b in pairwise(sorted(12 * date.year + date.month for date in dates.values()))}
    serials = [place for place in dates if text_of(cells[place]).isdecimal()]
    if serials and steps not in ({1}, {3}):  # More likely codes.
        return {}
    length = 3 if steps == {3} else 1
    return {
        place: Period(
            text_of(cells[place]) * (not serials) or date.isoformat()[: 10 if 0 in steps else 7],
            () if 0 in steps else _months_of((date.month - 1) // length + 1, length),
            date.year,
        )
        for place, date in dates.items()
    }


def _date(cell: Cell, day_first: bool) -> datetime.date | None:
    if isinstance(cell, Unreadable):
        return cell.date
    text = loose(text_of(cell))
    if re.fullmatch(r"[345]\d{4}", text):
        return _SERIAL_ZERO + datetime.timedelta(int(text))
    if (spelt := _SPELT_DATE.fullmatch(words_of(text))) and (named := _months_in(spelt["month"])):
        text = f"{spelt['year']}-{named[0][0]}-{spelt['before'] or spelt['after']}"
    if not (found := _DATE.fullmatch(text)):
        return None
    parts = [int(part) for part in (found[1], found[3], found[4]) if part]
    if len(found[1]) == 4:
        year, month, day = (*parts, 1)[:3]
    elif len(parts) == 2:
        (month, year), day = parts, 1
    else:
        day, month = parts[:2] if day_first else parts[1::-1]
        year = parts[2] + 2000 * (parts[2] < 100)
    try:
        return datetime.date(year, month, day) if 1900 < year < 2100 else None
    except ValueError:
        return None
