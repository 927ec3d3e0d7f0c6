"""Which quarter, month or season a header names, in English, Ukrainian, Russian or Chinese."""

import calendar
import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from pftbench.io.tables.sheet import Cell, Unreadable
from pftbench.io.tables.words.quantities import UNSTATED, Quantity, quantity_in_header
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
NUMBERED_PERIODS = {
    length: re.compile(rf"(?<![^\W\u3400-\u9fff])(?:第?{_NUMBER}{_ENDING} ?(?:{nouns})|(?:{nouns}) ?{_NUMBER}\b)")
    for length, nouns in (
        (3, r"(?:quarter|qtr|q|квартал[іе]?|кварт|кв)(?![^\W\d_ivxіх])|季度?"),
        (6, r"(?:half year|half|h|півріччя|полугодие)(?![^\W\d_])"),
        (1, r"(?:month|місяць|месяц)(?![^\W\d_])|m(?=\d)|月份?"),
    )
}
MONTH_NAMES = (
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
_SEASONS = {
    "winter|зима|冬季": (12, 1, 2),
    "spring|весна|春季": (3, 4, 5),
    "summer|літо|лето|夏季": (6, 7, 8),
    "autumn|fall|осінь|осень|秋季": (9, 10, 11),
    "上半年": (1, 2, 3, 4, 5, 6),
    "下半年": (7, 8, 9, 10, 11, 12),
}
# Each name's pattern, and its months.
_NAMED = [
    *((word_pattern(names), (month,)) for month, names in enumerate(MONTH_NAMES, 1)),
    *((word_pattern(names), months) for names, months in _SEASONS.items()),
]
_YEAR = re.compile(r"(?:fy ?)?(?<!\d)((?:19|20)\d\d)(?!\d)(?: ?(?:(?:року|рік|р|года|год|г)\b|年))?")
_ASIDE = word_pattern(r"plan|planned|forecast|actual|план|прогноз|факт|звіт|отчет|计划|实际|预测")
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,4})(?:\2(\d{1,4}))?(?:[ t]00:00(?::00)?)?")

_SPELT_DATE = re.compile(r"((?P<before>\d\d?) )?(?P<month>[^\W\d]+) ((?P<after>\d\d?) )?(?P<year>\d{4})( [рг])?")
# A spreadsheet's dates count days from here, and show as that count when they lose their format.
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_NO_LEAP_YEAR = 2001
# "VIII" is the longest.
MAX_NUMERAL_LENGTH = 4
# A row of Roman numerals, by how many there are.
_SERIES = {4: "quarter", 12: "month"}

# Headers of a column that adds up a year's periods, and of one that tells rows of the same flow apart.
YEAR_HEADER = word_pattern(r"year|yearly|annual|рік|річн\w+|год|годов\w+|全年|年度?|^(19|20)\d\d$")
PERIOD_OR_VARIANT_HEADER = word_pattern(
    r"year|month|quarter|week|day|date|period|season|scenario|variant|рік|місяць|квартал|дата|доба|період|варіант|"
    r"год|месяц|сутки|период|вариант|сценар\w+|年份?|月份?|季度|日期"
)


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
        return sum(calendar.monthrange(self.year or _NO_LEAP_YEAR, month)[1] for month in self.months)

    def covers(self, other: "Period") -> bool:
        same_year = self.year == other.year or None in (self.year, other.year)
        return same_year and bool(other.months) and set(other.months) <= set(self.months)


def period_named(text: str) -> Period | None:
    """None unless every word is understood: the period, its year, and the unit of its figures."""
    if len(text) > MAX_NAME_LENGTH:
        return None
    words = words_of(text)
    full_year = _YEAR.search(words)
    found = _months_in(" ".join(_YEAR.sub(" ", words).split()))
    if found is None:
        return None
    months, rest = found

    year = None
    if full_year:
        year = int(full_year[1])
    elif short_year := re.search(r"(?<!\d)[1-4]\d(?!\d)", rest):
        year = 2000 + int(short_year[0])
        rest = rest.replace(short_year[0], " ", 1)

    # With a neutral word before it, a bare "per day" is understood too.
    quantity = quantity_in_header(f"flow {_ASIDE.sub(' ', rest)}")
    if quantity is None:
        return None
    return Period(_short_name(text, has_year=bool(full_year)), months, year, quantity)


def numbered_period(heading: str, cell: Cell) -> Period | None:
    """A bare 2 or II under a heading such as "Quarter"."""
    numeral = text_of(cell)
    if not 0 < len(numeral) <= MAX_NUMERAL_LENGTH:
        return None
    return period_named(f"{heading} {numeral}")


def periods_among(cells: Mapping[int, Cell]) -> dict[int, Period]:
    """The periods in a row or column of cells, by position. Bare numerals and dates are periods only as a series."""
    texts = {position: text_of(cell) for position, cell in cells.items() if isinstance(cell, str)}
    named = {}
    for position, text in texts.items():
        if period := period_named(text):
            named[position] = period
    others = {position: cell for position, cell in cells.items() if position not in named}
    periods = _series_of_numerals(texts) | named | _series_of_dates(others)
    return dict(sorted(periods.items()))


def _before_unit(text: str) -> str:
    return re.split(r"[,(\[]", text)[0].strip()


def _short_name(text: str, has_year: bool) -> str:
    """The period "Q1, cars a day" is called "Q1", but "Q1, 2025" keeps its year."""
    head = _before_unit(text)
    if head == text:
        return text
    short = period_named(head)
    return head if short and bool(short.year) == has_year else text


def _months_in(words: str) -> tuple[tuple[int, ...], str] | None:
    """The months, and the other words."""
    for pattern, months in _NAMED:
        if pattern.search(words):
            return months, pattern.sub(" ", words, 1)
    for length, pattern in NUMBERED_PERIODS.items():
        if found := pattern.search(words):
            ordinal = _number(found[1] or found[2])
            if 0 < ordinal <= 12 // length:
                return _months_of(ordinal, length), pattern.sub(" ", words, 1)
    return None


def _months_of(ordinal: int, length: int) -> tuple[int, ...]:
    """Of the first, second or a later period of this many months in a year."""
    return tuple(range((ordinal - 1) * length + 1, ordinal * length + 1))


def _number(word: str) -> int:
    """0 for a word that is no number."""
    if word.isdecimal():
        return int(word)
    latin = word.translate(_AS_LATIN)
    for numerals in (_ROMAN, _CHINESE):
        if latin in numerals:
            return numerals.index(latin) + 1
    for ordinal, names in enumerate(_ORDINALS, 1):
        if re.fullmatch(names, word):
            return ordinal
    return 0


def _series_of_numerals(texts: Mapping[int, str]) -> dict[int, Period]:
    """I to IV are quarters, and I to XII months."""
    numerals = {}
    for position, text in texts.items():
        first_word = words_of(text).partition(" ")[0].translate(_AS_LATIN)
        if first_word in _ROMAN:
            numerals[position] = first_word
    if len(numerals) not in _SERIES or set(numerals.values()) != set(_ROMAN[: len(numerals)]):
        return {}
    periods = {}
    for position in numerals:
        if period := period_named(f"{_SERIES[len(numerals)]} {texts[position]}"):
            periods[position] = replace(period, name=_before_unit(texts[position]))
    return periods


def _series_of_dates(cells: Mapping[int, Cell]) -> dict[int, Period]:
    """Dates a month or a quarter apart stand for those. Several in one month are periods of unknown length."""
    dates = _likeliest_dates(cells)
    month_counts = sorted(12 * date.year + date.month for date in dates.values())
    steps = {later - earlier for earlier, later in pairwise(month_counts)}
    has_serials = any(text_of(cells[position]).isdecimal() for position in dates)
    if has_serials and steps not in ({1}, {3}):  # More likely codes.
        return {}
    length = 3 if steps == {3} else 1
    periods = {}
    for position, date in dates.items():
        if 0 in steps:
            name = date.isoformat()
            months: tuple[int, ...] = ()
        else:
            name = date.isoformat()[: len("YYYY-MM")]
            months = _months_of((date.month - 1) // length + 1, length)
        written = text_of(cells[position])
        if written and not has_serials:
            name = written
        periods[position] = Period(name, months, date.year)
    return periods


def _likeliest_dates(cells: Mapping[int, Cell]) -> dict[int, datetime.date]:
    """Whether 01/02 starts with the day shows in the series: the right reading gives more dates, or more months."""

    def read(day_first: bool) -> dict[int, datetime.date]:
        dates = {position: _date(cell, day_first) for position, cell in cells.items()}
        return {position: date for position, date in dates.items() if date}

    def merit(dates: dict[int, datetime.date]) -> tuple[int, int]:
        return len(dates), len({(date.year, date.month) for date in dates.values()})

    return max(read(day_first=True), read(day_first=False), key=merit)


def _date(cell: Cell, day_first: bool) -> datetime.date | None:
    if isinstance(cell, Unreadable):
        return cell.date
    text = loose(text_of(cell))
    if re.fullmatch(r"[345]\d{4}", text):
        return _SERIAL_ZERO + datetime.timedelta(int(text))
    found = _DATE.fullmatch(_with_month_as_number(text))
    if not found:
        return None
    first = int(found[1])
    second = int(found[3])
    third = int(found[4]) if found[4] else None
    if len(found[1]) == len("YYYY"):
        return _valid_date(year=first, month=second, day=1 if third is None else third)
    if third is None:
        return _valid_date(year=second, month=first, day=1)
    year = 2000 + third if third < 100 else third
    if day_first:
        return _valid_date(year, month=second, day=first)
    return _valid_date(year, month=first, day=second)


def _with_month_as_number(text: str) -> str:
    """Turns "15 March 2025" into "2025-3-15", and leaves any other text as it is."""
    spelt = _SPELT_DATE.fullmatch(words_of(text))
    if not spelt:
        return text
    day = spelt["before"] or spelt["after"]
    named = _months_in(spelt["month"])
    if not day or not named:
        return text
    months, _ = named
    return f"{spelt['year']}-{months[0]}-{day}"


def _valid_date(year: int, month: int, day: int) -> datetime.date | None:
    if not 1900 < year < 2100:
        return None
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
