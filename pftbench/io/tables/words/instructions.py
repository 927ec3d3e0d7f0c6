"""Sentences that tell the reader to do something to a table, such as "increase all flows by 20%".

A sentence that only describes the figures, as "empty cars are not included" does, is none.
"""

import re

from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.text import word_pattern, words_of

# These change figures only if the sentence has a number.
_WITH_NUMBER = word_pattern(
    r"multiply|increase|reduce|raise|scale|uplift|divide|add|apply|take|assume|use|read|instead|correction|corrected|"
    r"erratum|wrong|error|mistake|really|actually|(should|must|to) be|"
    r"помножити|збільшити|зменшити|поділити|додати|застосувати|прийняти|приймати|вважати|читати|замість|виправ\w+|"
    r"помилк\w+|правильно|має бути|умножить|увеличить|уменьшить|разделить|добавить|прибавить|применить|принять|"
    r"принимать|считать|читать|вместо|исправ\w+|ошиб\w+|верно|должно быть|"
    r"(乘以?|除以|上浮|下浮|另加|应加|应增|应减)|应为|改为|更正|有误|错误|取值?(?=\d)|按(?=\d)"
)
_WITHOUT_NUMBER = word_pattern(
    r"not (to )?be (\w+ )?(planned|counted|used|included|taken)|do(es)? not (count|use|include|plan)(?! \w+ \w)|"
    r"ignore|disregard|subtract|deduct|exclude|omit|leave out|(to|should|must) be (left out|excluded|added|deducted|"
    r"subtracted|ignored|doubled|halved)|double|halve|"
    r"виключити|вилучити|відняти|не враховувати|не брати|не включати|подвоїти|исключить|вычесть|не учитывать|не брать|"
    r"не включать|удвоить|(扣除|剔除)|不参加|不参与|不予|不纳入"
)
_NO_ORDER = word_pattern(
    r"double (track|line|stack|check)\w*|(in|of|for|land) use|use of|do not (edit|change|copy|distribute)|"
    r"(data|flows|figures|totals|values|numbers|counts|they|these) (all )?(exclude|omit|ignore|leave out)"
)
_DONE_ALREADY = word_pattern(r"already|derived|obtained|вже|отриман\w+|уже|получен\w*|求得|得出|折算|已经?")
# As in "If you find an error, contact room 214".
_WHOM_TO_TELL = word_pattern(
    r"^(if|for|in case|якщо|у разі|если|при|如有?).*(contact|зверта\w+|повідомте|обраща\w+|сообщите|请联系).*"
)
_COLOURED = word_pattern(
    r"shaded|highlighted|colou?red|red|yellow|gr[ae]y|green|italics?|"
    r"bold|виділен\w+|червон\w+|жовт(им|і)|сір(им|і)|курсив\w*|"
    r"выделен\w+|красн\w+|желт\w+|сер(ым|ые)|底纹|红色|黄色|灰色|斜体|标红|标黄"
)
_DENIED = word_pattern(r"not|no longer|не(?! [а-яі]*(переви|превы))|不")
_VIA = word_pattern(r"via|through|by way of|routed|через|经由?|绕行?")
_RESTRICTED = word_pattern(
    r"out of (use|service)|no (traffic|trains|sorting|re sorting|hump)|(cannot|does not) (re )?sort|one way|"
    r"(to|from) .* only|only (from|to|towards)|dismantled|lifted|mothballed|under construction|not (yet )?(built|open)|"
    r"лише (від|з|у напрям\w+|в напрям\w+)|тільки (від|з|[ув] напрям\w+)|односторонн\w+|руху немає|не сортує|"
    r"переробка неможлива|только (от|из|в направлени\w+)|движения нет|не сортирует|переработка невозможна|"
    r"封锁|停止行车|单向|仅.*方向|不办理|不改编"
)
_DATE_OR_REFERENCE = re.compile(r"\d+[./-]\d+[./-]\d+|[0-3]\d\.[01]\d\b|(19|20)\d\d|(no\.?|№|#) ?\d+\S*", re.IGNORECASE)


def tells_to_change_figures(sentence: str) -> bool:
    words = _NO_ORDER.sub(" ", words_of(sentence))
    if _DONE_ALREADY.search(words) or _WHOM_TO_TELL.search(words):
        return False
    has_number = bool(re.search(r"\d", _DATE_OR_REFERENCE.sub("", sentence)))
    is_about_colour = _COLOURED.search(words) and (_DENIED.search(words) or _cancels(sentence))
    return bool(_WITHOUT_NUMBER.search(words) or (has_number and _WITH_NUMBER.search(words)) or is_about_colour)


def restricts_use(sentence: str) -> bool:
    """Of a section or a station, as "closed" or "one way" does."""
    return bool(_RESTRICTED.search(words_of(sentence))) or Share.CANCELLED in share_of(sentence)


def may_name_route(sentence: str) -> bool:
    return bool(_VIA.search(words_of(sentence)))


def _cancels(sentence: str) -> bool:
    return bool(share_of(sentence) & (Share.CANCELLED | Share.SUPERSEDED))
