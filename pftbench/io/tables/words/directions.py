"""What words say of the way that flows run: which axis of a matrix has the origins, and whether cars go both ways."""

import re
from enum import Enum, auto
from itertools import groupby

from pftbench.io.tables.words.text import loose, word_pattern, words_of

FROM = "from"
TO = "to"
ROWS = "rows"
COLUMNS = "columns"

_ORIGINS = (
    r"origins?|originat\w+|sources?|senders?|sending|sent|departures?|depart\w*|d[ie]spatch\w*|shipp(ing|ers?)|loading|"
    r"start\w*|outgoing|outbound|відправ\w+|отправ\w+|відпр|отпр|звідки|откуда|навантаження|погрузки|зародження|"
    r"зарождения|початков\w+|начальн[аыо]\w+|формування|формирования|"
    r"始发|出发|发送|起点|起始|发站|装车|发出|(?<=[行列为])发|forwarding"
)
_DESTINATIONS = (
    r"destinations?|receivers?|receiving|received|arrivals?|arriv\w+|consignees?|unloading|targets?|incoming|inbound|"
    r"призначенн\w+|назначени\w+|призн|назн|прибу\w+|прибы\w+|одерж\w+|отрим\w+|получ\w+|куди|куда|вивантаження|"
    r"выгрузки|кінцев\w+|конечн\w+|终到|到达|目的|终点|到站|卸车|去向|(?<=[行列为])到|bound"
)
# The labels of the rows stand in the first column, and those of the columns in the top row.
_ALONG_TOP = (
    r"(top|first|header|upper) row|(row|рядок|рядку|строк[аеи]) \d+|第\d+行|"
    r"(along|across|at|on) (the )?top|the top|across|horizontal\w*|горизонтал\w+|зверху|вгорі|"
    r"сверху|вверху|(верхн\w+|перш\w+|перв\w+) (рядк\w+|рядок|строк\w+)|шапц?к?[аеиі]|表头|首行|第一行|上方|横向|横轴"
)
_DOWN_SIDE = (
    r"column (\d+|[a-c]$)|(стовп\w+|столб\w+|колон\w+|граф[аеіи]) \d+|第\d+列|"
    r"(first|left|left hand|leftmost) column|((down|on|at) )?the (left|side)|"
    r"vertical\w*|вертикал\w+|зліва|ліворуч|слева|"
    r"(лів\w+|лев\w+|перш\w+|перв\w+) (стовп\w+|столб\w+|колон\w+|граф[аеіи])|"
    r"боковик\w*|左侧|左列|首列|第一列|纵向|纵轴"
)
_ROWS = r"rows?|рядк\w+|рядок|строк\w*|横行|(?<![上下运执进银自通开])行(?![车驶程])"
_COLUMNS = r"columns?|стовп\w+|столб\w+|колон\w+|граф(а|ах|ам|е|и|і|ы)|[纵竖]列|(?<![下所系序排])列(?![车表出入数])"
# In this order, so that "first column" is found before "column".
_TOKENS = {
    "top": (_ALONG_TOP, COLUMNS),
    "side": (_DOWN_SIDE, ROWS),
    "rows": (_ROWS, ROWS),
    "columns": (_COLUMNS, COLUMNS),
    "origins": (_ORIGINS, FROM),
    "destinations": (_DESTINATIONS, TO),
}
_TOKEN = word_pattern("|".join(f"(?P<{name}>{pattern})" for name, (pattern, _) in _TOKENS.items()))
_FROM_AXIS = word_pattern(
    r"(from|из|із|з|від|от|从|由|自) ?((the|each|a|station|"
    rf"stations|in|of|станц\w+|в|у) )*(?P<axis>{_ROWS}|{_COLUMNS})|"
    rf"(?P<labelled>{_ROWS}|{_COLUMNS}) ((are|is|give|show) )?from(?! (the|each))"
)
# These have the words for ends, but name the table or say where its figures were taken from.
_NO_ENDS = word_pattern(r"origin destination (matrix|table|flows|pairs|data)|^(data )?sources?(?=.* \d)")
_OF_TOTALS = word_pattern(r"totals?|sums?|order\w*|sorted|разом|підсум\w+|сум\w*|итог\w*|всего|поряд\w+|合计|顺序")
_TURNED = word_pattern(r"transposed?|reversed|inverted|транспон\w+|обернен\w+|转置")
_END_NOUNS = {FROM: word_pattern(_ORIGINS), TO: word_pattern(_DESTINATIONS)}
_END_PREPOSITIONS = {
    FROM: word_pattern(r"from|ex|out of|від|з|зі|із|от|из|со|с|从|由|自|发"),
    TO: word_pattern(r"to|towards?|до|на(?! (добу|сутки|рік|год|місяць|месяц))|往|至|到"),
}
_SAME_BOTH_WAYS = word_pattern(
    r"symmetric\w*|(same|equal|identical|alike)( \w+){0,3} (both|each|either)|"
    r"(return|reverse|opposite|each direction)( \w+){0,3} (same|equal|identical)|"
    r"сим+етричн\w+|(однаков|одинаков|рівн|равн)\w+( \w+){0,2} (обох|обоих|обидва|обе)|"
    r"(обох|обоих|обидва|обе)( \w+){1,2} (однаков|одинаков|рівн|равн)\w+|"
    r"(зворотн|обратн)\w+( \w+){0,2} (так(ий|і|ой|ие) (сам|же)|однаков|одинаков|дорівню|равн|равен)\w*|"
    r"对称|(双向|往返|上下行|两个方向|每个?方向)\w{0,4}(相同|相等|一致)"
)
_NOT_SAME = word_pattern(
    r"(not|never)( \w+){0,2} (same|equal|identical|alike|symmetric\w*)|"
    r"не( є)? (однаков|одинаков|рівн|равн|сим+етричн|так)\w+|[不非](对称|相同|相等|一致)"
)
_EACH_WAY = word_pattern(r"(each|either) (direction|way)|(кожн|кажд)\w+ (напрям|направлен|бік|сторон)\w*|每个?方向")
# Traffic that is given "for each direction" has a figure of its own for each.
_GIVEN_APART = word_pattern(
    r"differ\w*|separate\w*|(for|by) each direction|own (row|line)|окрем\w+|отдельн\w+|відрізня\w+|(от|раз)лича\w+|"
    r"(по|за|для) (кожн|кажд)\w+ напр\w+|单独|分别"
)
_BOTH_WAYS = word_pattern(
    r"per direction|both (directions|ways)|two way|round trips?|there and back|"
    r"(обох|обоих|обидва|обе|оба) (напрям|направлен|бок|сторон)\w*|"
    r"туд[иа] [іи] (назад|обратно)|双向|往返|两个方向"
)


class BothWays(Enum):
    SAME = auto()  # As many cars go back.
    UNCLEAR = auto()  # Or else the figure is the sum of both directions.


def axis_of_origins(sentence: str) -> str | None:
    """ROWS or COLUMNS. It is empty if the sentence speaks of that but cannot be understood, and None if it does not."""
    words = _NO_ENDS.sub(" ", words_of(sentence))
    found = (_TOKENS[str(token.lastgroup)][1] for token in _TOKEN.finditer(words))
    tokens = [token for token, _ in groupby(found)]
    if not {ROWS, COLUMNS} & set(tokens):
        return "" if _TURNED.search(words) else None
    if not {FROM, TO} & set(tokens):
        if after_from := _FROM_AXIS.search(words):
            return ROWS if re.fullmatch(_ROWS, after_from["axis"] or after_from["labelled"]) else COLUMNS
        if axis := _axis_by_prepositions(words):
            return axis
        names_both_axes = {ROWS, COLUMNS} <= set(tokens) and not _OF_TOTALS.search(words)
        return "" if names_both_axes or _TURNED.search(words) else None
    # The words come in pairs of an axis and an end, in either order.
    said = {_axis_of_origins_by({first, second}) for first, second in zip(tokens[::2], tokens[1::2], strict=False)}
    return said.pop() if len(said) == 1 else ""


def _axis_by_prepositions(words: str) -> str:
    """As in "from the station named at the top to the one on the left"."""
    said = []
    start = 0
    for token in _TOKEN.finditer(words):
        said.append(_axis_of_origins_by({end_named(words[start : token.start()]), _TOKENS[str(token.lastgroup)][1]}))
        start = token.end()
    return said[0] if len(said) == 2 and said[0] == said[1] else ""


def _axis_of_origins_by(pair: set[str]) -> str:
    if pair in ({FROM, ROWS}, {TO, COLUMNS}):
        return ROWS
    return COLUMNS if pair in ({FROM, COLUMNS}, {TO, ROWS}) else ""


def end_named(text: str, by_preposition: bool = True) -> str:
    """FROM or TO for a label such as "Origin" or "Total received". It is empty for one that names both or neither."""
    words = words_of(text)
    ends = [end for end, pattern in _END_NOUNS.items() if pattern.search(words)]
    if by_preposition and len(ends) != 1:
        ends = [end for end, pattern in _END_PREPOSITIONS.items() if pattern.search(words)]
    return ends[0] if len(ends) == 1 else ""


def axis_by_arrows(corner: str) -> str:
    """That of the origins, by a corner such as "From → / To ↓"."""
    for label, arrow in re.findall(r"([^→⇒►▶↓⇓▼]+)([→⇒►▶↓⇓▼])", loose(corner)):
        if re.search("[↓⇓▼]", corner) and (end := end_named(label)):
            return _axis_of_origins_by({end, COLUMNS if arrow in "→⇒►▶" else ROWS})
    return ""


def both_ways_in(sentence: str) -> BothWays | None:
    words = words_of(sentence)
    if _NOT_SAME.search(words):
        return None
    if _SAME_BOTH_WAYS.search(words):
        return BothWays.SAME
    if _GIVEN_APART.search(words):
        return None
    if _EACH_WAY.search(words):
        return BothWays.SAME
    return BothWays.UNCLEAR if _BOTH_WAYS.search(words) else None
