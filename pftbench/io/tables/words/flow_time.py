"""What a sentence says of the time that flows cover. "Annual totals" says it, and "annual report" does not."""

import math
import re
from enum import IntEnum
from typing import NamedTuple

from pftbench.io.tables.words.quantities import PERIOD_STATED, is_all_understood, names_amount
from pftbench.io.tables.words.sentences import FIGURES, GLUE
from pftbench.io.tables.words.spans import span_in, without_spans
from pftbench.io.tables.words.text import loose, word_pattern, words_of


class Certainty(IntEnum):
    IN_PASSING = 0  # A date, or the name of a document.
    SPAN = 1  # As in "Flows for March", which may be that month's totals or its daily mean.
    UNCLEAR = 2  # A period is named, but not as that of the figures.
    STATED = 3


class FlowTime(NamedTuple):
    days: float
    certainty: Certainty
    # Whether the days are those of a period with a name, such as the 31 of March.
    is_named: bool = False


_DAILY = word_pattern(
    r"(average|typical|mean|one|single|working) day|24 h\w*|одну добу|одни сутки|середн\w+ доб\w+|средн\w+ сутки|"
    r"щодоби|щоденн\w+|ежедневн\w+|日平均|一天|一昼夜|单日|日(?=发|装|运|货)"
)
_DOCUMENT = (
    r"reports?|plans?|reviews?|bulletins?|timetables?|schedules?|surveys?|meetings?|budgets?|statistics|statements?|"
    r"programmes?|programs?|revisions?|updates?|editions?|accounts|audits?|forecasts?|contracts?|agreements?|orders?|"
    r"догов[іо]р\w*|контракт\w*|заявк\w+|"
    r"звіт\w*|відомост\w+|відомість|план\w*|огляд\w*|наради?|"
    r"графік\w*|отчет\w*|обзор\w*|сводк\w+|совещани\w+|график\w*|"
    r"статистик\w+|ведомост\w+|програм\w+"
)
_RECURRING = (
    r"daily|weekly|monthly|quarterly|annual(ly)?|yearly|\w*(добов|суточн|тижнев|недельн|місячн|месячн|квартальн|річн|"
    r"годов|годн)\w+|що(дня|тижня|місяця|кварталу|року)|(once|twice) a \w+|(every|each) \w+"
)
_REVISED = (
    r"updated?|revised|reviewed|published|issued|approved|checked|оновлю\w+|перегляда\w+|затверджу\w+|уточню\w+|"
    r"обновля\w+|пересматрива\w+|утвержда\w+|уточня\w+|коригу\w+|корректиру\w+"
)
_OF_DOCUMENT = word_pattern(
    rf"({_RECURRING})( (?!totals?|figures|cars|flows|from|for|in|за|по|для|из|з|із)\w+){{0,2}} ({_DOCUMENT})|"
    rf"({_DOCUMENT})( \w+){{0,2}} (на|за) (рік|год|місяць|месяц|квартал)|"
    rf"({_REVISED})( \w+)? ({_RECURRING})|({_RECURRING}) ({_REVISED})|"
    r"(年度?|月度?|季度|每[年月周日])[^\W\d日车]{0,4}?(报告|报表|报|计划|总结|更新|修订|会议|合同|协议)"
)
_TOTALS = word_pattern(
    r"totals?|totall?ed|sums?|summed|cumulative|aggregated?|whole|"
    r"entire|разом|усього|всього|підсум\w+|сумарн\w+|сум[аи]|"
    r"загальн\w+|загалом|итог\w*|всего|суммарн\w+|сумм[аы]|общ(ее|ий|ие|ая)|в целом|весь|"
    r"合计|总计|累计|总量|总数|总和|总车|汇总|全年|全月|共"
)
_AVERAGE = word_pattern(r"average|avg|mean|середн\w+|средн\w+|平均")
# As in "for the year" and "за звітний місяць". Each period's days, and its noun.
_OVER = r"(for|over|during|in|of|covers?|covering|за|протягом|в течение|у|в)( the| one| a| this)?( \w+)?"
_UNNAMED_SPANS = {
    365.0: word_pattern(
        rf"{_OVER} (year|рік|року|год|года)|(year|year s) totals?|本年|当年|一年|年度|年(?=[合总累发])"
    ),
    365 / 4: word_pattern(rf"{_OVER} (quarter|квартал[уа]?)|quarter (s )?totals?|本季|当季|季度"),
    30.0: word_pattern(
        rf"{_OVER} (month|місяць|місяця|месяца?)|month (s )?totals?|本月|当月|全月|个月|月(?=[合总累发])"
    ),
    7.0: word_pattern(rf"{_OVER} (week|тиждень|тижня|недел[юи])|week (s )?totals?|本周|一周|周(?=[合总累发])"),
}
_COUNTED_SPAN = re.compile(
    r"(?:\b(?:for|over|in|per|of|за|на|протягом)\b (?:the |a )?|(?<=[\u3400-\u9fff])|^)(\d{1,3}) ?"
    r"(?:(days?|дн\w+|день|діб|доб[иу]|суток|сутки|天)|(weeks?|тижн\w+|недел\w+|周)|(months?|міс\w*|мес\w*|个月))"
)
_DAYS_OF_COUNTED = (1, 7, 365 / 12)
# Less than the month that may be named beside them.
_TEN_DAYS = word_pattern(
    r"(перш|перв|друг|втор)\w+ декад\w|[12i]{1,2}( [юуая])? декад\w|[上中]旬|(first|second) ten days"
)
_PART_OF_MONTH = word_pattern(r"декад\w+|旬|fortnight|half( of)?|половин\w+|半月")
_TWELVE = word_pattern(r"twelve|дванадцять|двенадцать|十二(?=个月)")
_MADE_DAILY = word_pattern(r"(divided by|\w*ділен\w+ на|\w*делен\w+ на) (36[56]|3[01])|除以 ?(36[56]|3[01])\w*得")
# In other cases than those of "per month" and "за тиждень".
_SHORT_NOUNS = {7.0: word_pattern(r"weeks?|тижн\w+|недел\w+|星期"), 30.0: word_pattern(r"months?|місяц\w+|месяц\w*")}
_PEAK = word_pattern(r"(peak|busiest) (month|week)|(місяць|месяц) (макс|найб|наиб|пик|пік)\w*|最大月|高峰月")
_DENIED = word_pattern(r"not|divided?|multipl\w+|не|поділ\w+|раздел\w+|делить|ділити|除以|不是|并非")
_OTHER_PERIODS = word_pattern(
    r"per (shift|hour|fortnight|season)|fortnightly|hourly|"
    r"half yearly|за (зміну|смену|годину|час|сезон|півріччя|полугодие)|"
    r"в (смену|час)|на годину|每班|每小时|半年"
)
# "About 40 cars a week" is a fact, and no unit.
_FIGURE_WITH_PERIOD = re.compile(r"(?<![\d.])(?!(19|20)\d\d\b|1?000\b)\d+ (\w+ ){1,2}(per|a|an|в|на|за|у) \w+")


def flow_time_in(sentence: str, is_title: bool) -> FlowTime | None:
    """A sentence that stands under or beside the table, and so is no title, must speak of its figures more plainly."""
    words = _PEAK.sub(" ", words_of(re.sub(r"(?<=\D)/", " per ", sentence)))
    words = _FIGURE_WITH_PERIOD.sub(" ", _TWELVE.sub("12", words))
    if _MADE_DAILY.search(words):
        return FlowTime(1, Certainty.STATED)
    of_document = _OF_DOCUMENT.search(words)
    own_words = _OF_DOCUMENT.sub(" ", words)
    is_about_flows = _is_about_flows(own_words, is_title)

    if _OTHER_PERIODS.search(own_words):
        return FlowTime(0, Certainty.UNCLEAR)
    rates = _rates_in(own_words)
    if rates and _DENIED.search(own_words):
        return FlowTime(max(rates), Certainty.UNCLEAR)
    if 1 in rates:  # "The daily mean over the year" is daily.
        return FlowTime(
            1, Certainty.STATED if is_about_flows or is_title or names_amount(words) else Certainty.IN_PASSING
        )

    span = _span(sentence, own_words)
    if rates:
        certainty = Certainty.STATED if is_about_flows else Certainty.UNCLEAR
        if is_about_flows and _AVERAGE.search(own_words) and not _says_per(own_words):
            certainty = Certainty.SPAN  # An "annual average" is mostly one of days.
        names_that_month = span and span.is_named and rates[0] < 365 and math.isclose(span.days, rates[0], rel_tol=0.1)
        return span._replace(certainty=certainty) if span and names_that_month else FlowTime(rates[0], certainty)
    if span and span.certainty is Certainty.SPAN and is_about_flows and _TOTALS.search(own_words):
        return span._replace(certainty=Certainty.STATED)
    if span is None and of_document and (rates := _rates_in(of_document[0])):
        return FlowTime(rates[0], Certainty.IN_PASSING)
    # Totals for a year show in their size, but those for a week or a month may not.
    for days, noun in _SHORT_NOUNS.items():
        if (span is None or span.certainty is Certainty.IN_PASSING) and noun.search(own_words) and is_about_flows:
            return FlowTime(days, Certainty.SPAN)
    return span


def _rates_in(words: str) -> list[float]:
    """The shortest first."""
    rates = [days for days, pattern in PERIOD_STATED.items() if pattern.search(words)]
    return [1, *rates] if _DAILY.search(words) else rates


def _says_per(words: str) -> bool:
    """Whether the sentence makes the period that of its figures, as "average monthly flows" does."""
    return bool(re.search(r"\b(per|a|в|на) |month|week|міс|мес|тиж|недел|月|周", words))


def _is_about_flows(words: str, is_title: bool) -> bool:
    if FIGURES.search(words) or (is_title and (names_amount(words) or _TOTALS.search(words))):
        return True
    undated = re.sub(r"\d+", " ", without_spans(words))
    for pattern in (_TOTALS, _AVERAGE, _DAILY, *PERIOD_STATED.values(), GLUE):
        undated = pattern.sub(" ", undated)
    return is_all_understood(undated)


def _span(sentence: str, words: str) -> FlowTime | None:
    if _TEN_DAYS.search(words):
        return FlowTime(10, Certainty.SPAN)
    if counted := _COUNTED_SPAN.search(words):
        unit = next(index for index, noun in enumerate(counted.groups()[1:]) if noun)
        days = round(int(counted[1]) * _DAYS_OF_COUNTED[unit])
        if days and not re.search(r"\d ?[月年]$", words[: counted.start(1)]):
            return FlowTime(days, Certainty.SPAN)
    named = span_in(loose(sentence))
    if named and named.days <= 31 and _PART_OF_MONTH.search(words):
        return FlowTime(0, Certainty.UNCLEAR)
    if named and named.days <= 31 and re.search(r"\b(week|тиж\w+|недел\w+)\b|周", words):
        return FlowTime(7, Certainty.SPAN)
    if named and named.is_sure:
        return FlowTime(named.days, Certainty.SPAN, is_named=True)
    for length, pattern in _UNNAMED_SPANS.items():
        if pattern.search(words):
            return FlowTime(length, Certainty.SPAN)
    return FlowTime(named.days, Certainty.IN_PASSING, is_named=True) if named else None
