"""What the label of a row, a column or a table says of its figures: which cars they are, and whether they count."""

import re
from collections.abc import Iterable
from enum import Flag, auto
from functools import lru_cache

from pftbench.io.tables.words.quantities import CARS, measure_in
from pftbench.io.tables.words.spans import span_in, without_spans
from pftbench.io.tables.words.text import TOTALS, loose, word_pattern, words_of

MAX_LABEL_LENGTH = 300


class Share(Flag):
    """Which of a pair's cars a figure gives."""

    UNSAID = 0
    ALL = auto()
    OF_WHICH = auto()  # Cars that another figure has counted already.
    LOADED = auto()
    EMPTY = auto()
    CARGO = auto()  # Those of one kind of goods or of car.
    FORWARD = auto()
    RETURN = auto()
    ONE_DIRECTION = auto()  # "Up" or "eastbound", which does not say from where to where.
    SUPERSEDED = auto()  # Last year's, or for comparison only.
    CANCELLED = auto()
    VARIANT = auto()  # One of several versions, such as the plan beside the actual figures.
    CONTINUED = auto()


# Figures with these labels are each a part of a flow, and add up to it.
KINDS_OF_CARS = Share.LOADED | Share.EMPTY | Share.CARGO

_OUT_OF = r"((from|з|із|из|від|от) )?"
_INTO = r"(to|до|в|у|на|к|至|到|往)"
_WORDS = {
    Share.OF_WHICH: (
        r"of which|of these|of them|thereof|incl|including|includes|(included|counted)(?= above| in the)|"
        r"inc(?= \w)|o w|[ву] т ч|[ву] тому? числ[іе]|з них|із них|"
        r"из них|зокрема|включаючи|включая|其中|内含|含"
    ),
    Share.ALL: (
        rf"{TOTALS}|all( (goods|cargo\w*|freight|commodities|cars|wagons|traffic|types|kinds))?|overall|combined|"
        r"both (ways|directions)|в (обох|обоих) напр\w+|双向|"
        r"(усі|всі|все)( (вантажі|грузы|вагони|вагоны|роди|роды|види|виды))?|загальн\w+|загалом|общ(ий|ее|ая)|"
        r"сумарн\w+|суммарн\w+|全部(货物|品类)?|所有(货物)?|总量|总数|总(?=车)|小计"
    ),
    Share.LOADED: (
        r"loaded|laden|loads|full|ld|навантажен(і|их|ий)|завантажен(і|их|ий)|вантажені|вантажених|навант|завант|"
        r"груж[её]н\w+|груж|гр|重车?(?![庆量])"
    ),
    Share.EMPTY: r"empty|empties|mty|unladen|порожн\w*|порож|пор|空车?",
    Share.CARGO: (
        r"coal|coke|ores?|iron|steel|metals?|scrap|grain|wheat|"
        r"oil|petroleum|fuel|timber|lumber|cement|stone|aggregates|"
        r"sand|chemicals?|fertili[sz]ers?|containers?|intermodal|food|building materials|general (cargo|freight)|"
        r"others?|the rest|misc\w*|"
        r"(box|tank|flat|open|covered) ?(cars?|wagons?)|hoppers?|gondolas?|export|import|domestic|"
        r"вугілля|уголь|угля|кокс\w*|руд[аиы]|метал+\w*|брухт|зерн\w+|нафт\w+|нефт\w+|ліс\w*|лес(ные|а)?|цемент\w*|"
        r"будівельн\w+|будматеріал\w+|строительн\w+|стройматериал\w+|щеб\w+|хімі\w+|хими\w+|добрив\w*|удобрени\w+|"
        r"контейнер\w*|інш[іи]\w*|проч(ие|их|ее)|(на)?піввагон\w+|"
        r"полувагон\w+|цистерн\w*|платформ\w*|крит[іи]\w*|крыты\w+|"
        r"[еэ]кспорт\w*|[іи]мпорт\w*|煤炭?|焦炭|矿石|钢[铁材]|粮食|"
        r"石油|木材|水泥|化肥|建材|集装箱|其[他它]|敞车|棚车|罐车|平车"
    ),
    Share.RETURN: (
        r"returns?|returning|back|backwards?|reverse|opposite|inbound|inward|backhaul|homeward|звідти|оттуда|other way|"
        rf"{_OUT_OF}(b (to )?a|б ({_INTO} )?[аa]|2 {_INTO} 1|乙站? ?({_INTO})? ?甲站?)|"
        r"назад|обратно|обратн\w+|обр|зворотн\w+|звор|зустрічн\w+|"
        r"встречн\w+|протилежн\w+|反向|反方向|返程|回程|返回|逆向|返"
    ),
    Share.FORWARD: (
        r"forwards?|outward|outbound|out|there|onward|headhaul|"
        rf"{_OUT_OF}(a (to )?b|[аa] ({_INTO} )?б|1 {_INTO} 2|甲站? ?({_INTO})? ?乙站?)|"
        r"туди|туда|прям(о|ий|ой|ое|ому?|і|ые)|"
        r"正向|正方向|去程|顺向|往(?!年)"
    ),
    Share.ONE_DIRECTION: (r"up|down|(east|west|north|south)(bound|ward)?|odd|even|(не)?парн\w+|(не)?четн\w+|[上下]行"),
    Share.SUPERSEDED: (
        r"(last|previous|prior|past|preceding) (year|month|quarter|season|period|plan|version)( s)?|previous|old|"
        r"former|comparison|comparative|(for )?reference( only)?|for information|information only|not (to be )?used|"
        r"do not use|ignore|archived?|earlier|not for (use|planning)|superseded|"
        r"obsolete|outdated|historical|backup|year (ago|before|earlier)|"
        r"минул\w+|колишн\w+|прежн\w+|не (брати|приймати|принимать|брать)|не для (розрахунку|расчета)|"
        r"попередн(ій|ього|ьому|\w+ (редакц|верс|норм|дан)\w+)|втрати\w+ чинність|утрати\w+ силу|"
        r"торік|торішн\w+|порівнянн\w+|довідков\w+|для довідки|архів\w*|застаріл\w+|"
        r"не використ\w+|не врахову\w+|прошл\w+|предыдущ\w+|сравнени\w+|справочн\w+|для справки|архив\w*|устаревш\w+|"
        r"не использ\w+|не учитыва\w+|стар(ий|і|ый|ые)|去年|上一?年度?|往年|上月|同期|"
        r"参考|对比|比较|对照|旧|历史|存档|不使用|原(方案|计划|表)|不参[与加]|不计入"
    ),
    Share.CANCELLED: (
        r"cancell?ed|withdrawn|deleted|void|discontinued|suspended|rejected|closed|inactive|excluded|ceased|"
        r"скасован\w+|відмінен\w+|анульован\w+|виключен\w+|припинен\w+|закрит[оаі]\w*|відхилен[оаі]|отменен\w*|"
        r"аннулирован\w*|исключен[оаы]?|прекращен\w*|закрыт\w*|отклонен[оаы]?|取消|作废|停运|停用|撤销|关闭|已删除"
    ),
    Share.VARIANT: (
        r"plan|planned|actual|forecast|projected|proposed|target|scenario|variant|option|draft|peak|max|maximum|min|"
        r"minimum|winter|summer|план|планов\w+|факт|фактичн\w+|фактическ\w+|прогноз\w*|сценар\w+|варіант|вариант|"
        r"перспектив\w+|проект\w*|чернетка|черновик|зима|літо|лето|计划|实际|预测|方案|草案|远期|近期|高峰"
    ),
    Share.CONTINUED: (
        r"continued|continuation|cont( d)?|contd|(part|page) ?\d|"
        r"продовженн\w+|продовж|закінчення|продолжени\w+|продолж|"
        r"окончание|(частина|часть) ?\d|续表?|接上\w?"
    ),
}
_PATTERNS = {share: word_pattern(words) for share, words in _WORDS.items()}
# A table that is "based on last year's report" is not last year's.
_BASIS = word_pattern(
    r"(based on|according to|replac\w+|instead of|source|за даними|"
    r"на основі|замість|джерело|по данным|на основе|вместо|"
    r"взамен|источник|根据|依据|来源).*"
)
_OF_DATA = (
    r"data|figure|value|number|count|survey|plan|version|table|sheet|list|flow|traffic|matrix|norm|estimate|forecast|"
    r"report|entr|row|one|car|wagon|cost|time|station|section|yard|network|demand|od\b|do\b|not\b|\d|"
    r"дан|значен|цифр|план|верс|вар[іи]ант|табл|спис|вагон|пот[оі]к|обсяг|объ|норм|зв[іи]т|отчет|ряд|строк|не\b"
)
# In a name such as "Old Mill" or "all the rest", the first word says nothing of the figures.
_IN_NAME = word_pattern(
    rf"(old|former|стар(ий|і|ый|ые)) (?!{_OF_DATA})\w+|旧(?=[^\W\d数表版方计值车])|"
    r"(all( the)?|усі|всі|все) (?=(rest|other|remaining|інш|решт|остальн|проч)\w*)|загальні(?= вантажі)"
)
_SERIAL_NUMBER = re.compile(r"(?<!\d)(?!(19|20)\d\d(?!\d))\d{3,}")
_BULLET = re.compile(r"(\s{2,}|\s*[-–—•·]\s*)[^\W\d]")
_TOTAL_WORDS = (
    rf"{TOTALS}|sub ?tot(als?)?|together|overall|altogether|загалом|в цілому|"
    r"all (destinations|stations)|(усі|всі) (призначення|станції)|все (назначения|станции)|"
    r"в целом|проміжний підсумок|промежуточный итог|подытог|小计|总和|汇总"
)
_TOTAL_LABEL = re.compile(rf"({_TOTAL_WORDS})(\b|(?<=[\u3400-\u9fff]))|.*(\b|(?=[\u3400-\u9fff]))({_TOTAL_WORDS})$")
_NUMBERED_VARIANT = word_pattern(
    r"(?:scenario|variant|option|version|case|draft|сценар\w+|вар[іи]ант|верс[іи]я|方案) ?(?:\d+|[^\W\d])"
)
_STATISTIC = re.compile(
    r"(average|mean|avg|median|minimum|maximum|[ву] середньому|"
    r"середн[єя]|в среднем|средн(ее|яя)|平均)( \w+){0,3}|平均值?"
)
_SWITCH_HEADER = word_pattern(
    r"^(include\w*|use|used|in use|active|enabled|valid|in plan|враховувати|включати|діє|діючий|чинний|активн\w+|"
    r"учитывать|включать|действует|действующий|是否\w+|有效|启用)( (1|0|yes|no|y|n|так|ні|да|нет|是|否|flag))*$"
)
_KIND_HEADER = word_pattern(
    r"types?|kinds?|class|layout|signal\w*|тип|р[іо]д|вид|схема|(напів|полу)?автоблок\w+|сигнал\w+|车种|[车站]型|闭塞"
)
_OF_TRAFFIC = word_pattern(r"traffic|working|operation|restriction|рух\w*|движени\w+|обмежен\w+|ограничени\w+|行车")
_CLOSED = word_pattern(r"closed|закрит\w+|закрыт\w+")
_SIGNATURE = word_pattern(
    r"(prepared|compiled|checked|approved|signed|agreed|verified|reviewed|issued|drawn up)( by)?|signature|author|"
    r"head of|chief|director|manager|engineer|dispatcher|date|tel(?! (?!no\b|fax\b|ext\b)[^\W\d])|phone|e mail|"
    r"склав|склала|виконав\w*|перевірив|перевірила|затверд\w+|погоджено|підпис|начальник|заступник|інженер|керівник|"
    r"составил\w*|исполнитель|исп|вик|выполнил\w*|проверил\w*|утвер[жд]\w+|согласовано|подпись|заместитель|зам|инженер|"
    r"руководитель|диспетчер|директор|(головний|главный) [иі]нженер|дата|тел|телефон|"
    r"制表人?|填表人?|填报人?|编制人?|审核人?|复核人?|批准人?|审批|负责人|签[字名]|日期|电话|主管|[科处站]长"
)


def share_of(label: str) -> Share:
    return _share_of(without_serial_numbers(label))


def without_serial_numbers(label: str) -> str:
    """A number such as a waybill's says nothing, and would make every row's label a new one to a cache."""
    return _SERIAL_NUMBER.sub("000", label)


@lru_cache(maxsize=2**14)
def _share_of(label: str) -> Share:
    words = _BASIS.sub("", label_words(label[:MAX_LABEL_LENGTH]))
    words = _IN_NAME.sub(" ", words)
    share = Share.UNSAID
    for each, pattern in _PATTERNS.items():
        if pattern.search(words):
            share |= each
    if Share.CONTINUED in share:  # From the "previous" page.
        share &= ~Share.SUPERSEDED
    if _BULLET.match(label):
        share |= Share.OF_WHICH
    if span_in(loose(label[:MAX_LABEL_LENGTH])):
        share |= Share.VARIANT
    return share


def label_words(label: str) -> str:
    """As `words_of`, which would lose the arrow in "2→1"."""
    return words_of(re.sub(r"→|->", " to ", label))


def variant_words(titles: Iterable[str]) -> set[str]:
    """The years, the months and the words such as "forecast" by which one version of a table differs from another."""
    found = set()
    for words in map(words_of, titles):
        found |= {word[0] for word in _PATTERNS[Share.VARIANT].finditer(words)}
        found |= set(_NUMBERED_VARIANT.findall(words))
        if span_in(words):
            found |= set(re.findall(r"\d+|[^\W\d]+", words)) - set(re.findall(r"\d+|[^\W\d]+", without_spans(words)))
    return found


def around_share(words: str, share: Share) -> tuple[str, str]:
    """The words before and after the first that says it. Both are empty if none does."""
    found = _PATTERNS[share].search(words)
    return (words[: found.start()].strip(), words[found.end() :].strip()) if found else ("", "")


def without_shares(words: str, shares: Share) -> str:
    for share in shares:
        words = _PATTERNS[share].sub(" ", words)
    return " ".join(words.split())


@lru_cache(maxsize=2**16)
def is_total_label(text: str) -> bool:
    """Such as "Total", "Subtotal for Oak", "Oak total" or "Разом по дільниці"."""
    return len(text) <= MAX_LABEL_LENGTH and bool(_TOTAL_LABEL.match(words_of(text) or loose(text)))


def is_statistic_label(text: str) -> bool:
    """Such as "Average"."""
    return bool(_STATISTIC.fullmatch(words_of(text)))


def is_kind_header(text: str) -> bool:
    """Of a column in which "closed" is a kind of wagon, and "one-way" a kind of yard."""
    words = words_of(text)
    return bool(_KIND_HEADER.search(words)) and not _OF_TRAFFIC.search(words)


def is_closed_wagon(text: str, header: str) -> bool:
    words = words_of(text)
    return bool(_CLOSED.search(words)) and (is_kind_header(header) or measure_in(words) == CARS)


def is_switch_header(text: str) -> bool:
    """Of a column that says, by yes or no, whether each row counts."""
    return bool(_SWITCH_HEADER.search(words_of(text)))


def is_signature(text: str) -> bool:
    """The start of a line such as "Checked by" or "Начальник відділу", or the blank that is left for a name."""
    return "___" in text or bool(_SIGNATURE.match(words_of(text)))


def is_page_number(text: str) -> bool:
    return bool(
        re.fullmatch(r"(page|p|стор\w*|стр\w*|аркуш|лист) \d+( (of|з|із|из))?( \d+)?|第 ?\d+ ?页.{0,6}", words_of(text))
    )


def names_telephone(text: str) -> bool:
    return bool(re.fullmatch(r"tel|phone|тел|телефон|电话", words_of(text)))
