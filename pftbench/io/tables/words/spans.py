"""The stretch of the calendar that a sentence names: "March 2025", "II квартал", "1–10.03.2025" or "за 2025 рік"."""

import calendar
import datetime
import re
from typing import NamedTuple

from pftbench.io.tables.words.periods import MONTH_NAMES, NUMBERED_PERIODS, Period, period_named
from pftbench.io.tables.words.text import word_pattern, words_of

# Short forms such as "лист" or "mar" are other words too, so in a sentence they count only beside a year.
MAX_SHORT_FORM_LENGTH = 4
_WHOLE_SHORT_NAMES = ("june", "july", "март", "май", "мае", "мая", "июнь", "июль", "июня", "июля", "июне", "июле")
_YEAR = r"(?<!\d)((?:19|20)\d\d)(?!\d)"
_ANY_MONTH = word_pattern("|".join(MONTH_NAMES))
_MONTH_STEMS = (
    "січнев|январск лютнев|февральск березнев|мартовск квітнев|апрельск травнев|майск червнев|июньск липнев|июльск "
    "серпнев|августовск вереснев|сентябрьск жовтнев|октябрьск листопадов|ноябрьск груднев|декабрьск"
)
# As in "серпневі вагонопотоки". A station may have such a name too, so the noun must follow.
_MONTH_ADJECTIVE = word_pattern(
    "|".join(
        rf"(?P<month{month}>(?:{stems})\w+ (?:вагоно?пот|пот[оі]к|перев|обсяг|объ[её]м|підсум|итог|дан)\w*)"
        for month, stems in enumerate(_MONTH_STEMS.split(), 1)
    )
)
_CHINESE_MONTHS = re.compile(r"(?<!\d)(\d\d?) ?月?[-~至到](\d\d?) ?月")
_DAY_FIRST = r"(\d\d?)[./](\d\d?)[./]((?:19|20)\d\d)"
_YEAR_FIRST = r"((?:19|20)\d\d)[-年./](\d\d?)[-月./](\d\d?)日?"
_DAYS_OF_ONE_MONTH = re.compile(r"(?<![\d.])(\d\d?) ?(?:-|to|по|до) ?(\d\d?)(?= [^\W\d]|[./]\d)")
_SPELT_DAY = re.compile(rf"(?<!\d)\d\d?(st|nd|rd|th)? ({'|'.join(MONTH_NAMES)})\b|\b({'|'.join(MONTH_NAMES)}) \d\d?\b")
_MONTH_AND_YEAR = re.compile(r"(?<![\d.])(0[1-9]|1[0-2])[./]((?:19|20)\d\d)")
_OVER_YEAR = re.compile(
    rf"\b(for|in|over|during|за|у|в|протягом) (the |calendar |year |весь )*{_YEAR}|\d年(度|全年|[合总累])"
)


class Span(NamedTuple):
    days: int
    # A year alone is as often just the date of the table.
    is_sure: bool = True


def span_in(text: str) -> Span | None:
    """`text` is as `loose` gives it."""
    if days := _between_dates(text):
        return Span(days)
    words = words_of(re.sub(f"{_DAY_FIRST}|{_YEAR_FIRST}", " ", text))
    if _SPELT_DAY.search(words) or re.search(r"月\d+日", words):
        return None  # One day's date.
    year = re.search(_YEAR, words)
    if months := _months_named(text, words, has_year=bool(year)):
        return Span(Period("", months, int(year[1]) if year else None).days)
    if year:
        return Span(366 if calendar.isleap(int(year[1])) else 365, is_sure=bool(_OVER_YEAR.search(words)))
    return None


def without_spans(words: str) -> str:
    """Without the names of months and quarters, and without years."""
    for pattern in (_ANY_MONTH, *NUMBERED_PERIODS.values()):
        words = pattern.sub(" ", words)
    return re.sub(rf"{_YEAR}( ?((року|році|рік|р|года|году|год|г)\b|年度?))?", " ", words)


def without_dates(text: str) -> str:
    """The words that stay the same from one month's file to the next."""
    return " ".join(re.sub(r"\d+[年月日]?", " ", without_spans(words_of(text))).split())


def _between_dates(text: str) -> int:
    dates = [(year, month, day) for day, month, year in re.findall(_DAY_FIRST, text)] + re.findall(_YEAR_FIRST, text)
    if len(dates) == 2:
        try:
            first, last = (datetime.date(*map(int, date)) for date in dates)
        except ValueError:
            return 0
        return max(0, (last - first).days + 1)
    days = _DAYS_OF_ONE_MONTH.search(text)
    if days and (dates or _ANY_MONTH.search(text[days.end() :])):
        return max(0, int(days[2]) - int(days[1]) + 1)
    return 0


def _months_named(text: str, words: str, has_year: bool) -> tuple[int, ...]:
    """Two months stand for those and all between them."""
    if between := _CHINESE_MONTHS.search(text):
        return _from_to(int(between[1]), int(between[2]))
    if numbered := _MONTH_AND_YEAR.search(text):
        return (int(numbered[1]),)
    if adjective := _MONTH_ADJECTIVE.search(words):
        return (int(str(adjective.lastgroup).removeprefix("month")),)
    names = [found[0] for found in _ANY_MONTH.finditer(words)]
    names = [name for name in names if has_year or len(name) > MAX_SHORT_FORM_LENGTH or _is_surely_month(name, words)]
    names += [found[0] for pattern in NUMBERED_PERIODS.values() for found in pattern.finditer(words)]
    periods = [period for period in map(period_named, names) if period]
    if not periods:
        return ()
    return _from_to(periods[0].months[0], periods[-1].months[-1])


def _is_surely_month(name: str, words: str) -> bool:
    return name in _WHOLE_SHORT_NAMES or bool(re.search(rf"\b(for|in|of|during) {name}\b", words))


def _from_to(first: int, last: int) -> tuple[int, ...]:
    if not (1 <= first <= 12 and 1 <= last <= 12):
        return ()
    count = (last - first) % 12 + 1
    return tuple((first - 1 + step) % 12 + 1 for step in range(count))
