"""Headers in people's own wording, such as "Код станции отправления" or "origin_yard_id".

A header fits a field only if every one of its words is accounted for: by a key word of the field, of which it needs
one, by a word that often goes with the field, or by a filler. So "Дата отправления" fits nothing.
"""

import re
from functools import cache

from pftbench.io.tables.words.text import skeleton, word_pattern, words_of
from pftbench.model.limits import LIMIT_KINDS

FILLERS = (
    r"of|the|a|at|in|for|per|number|num|no|nr|count|average|avg|mean|de|del|du|"
    r"кількість|к сть|число|количество|кол во|середн\w+|средн\w+|розрахунков\w+|расчетн\w+|норма|норматив\w*|величина|"
    r"на|в|у|за|для|при|от|від|по|平均|数量|数|的"
)
_PLACE = (
    r"id|name|code|no|node|yard|station|stn|zone|terminal|point|location|stop|city|esr|splc|код|назва|название|"
    r"наименование|найменування|номер|[еє]ср|станц\w+|ст|пункт\w*|вуз\w+|узел|узла|bahnhof|stacja|stanice|gare|"
    r"estaci[oó]n|nodo|车站|站名|站点|节点|名称|编号|代码|站|点|地"
)
_AT_STATION = r"stations?|yards?|станц\w+|车站"
_TIME = r"time|hours|час|часу|время|времени|时间|小时"
_CAR = r"cars?|wagons?|вагон[аіуоы]?в?|одного|货车|每车"
_ACCUMULATION = r"accumulation|accum|накопиченн\w+|накоплени\w+|集结"
_CAPACITY = r"capacity|limit|max|maximum|спроможн\w+|здатн\w+|способност\w+|ліміт|лимит|потужність|мощность|能力"
_SECTION = r"sections?|links?|edges?|segments?|дільниц\w+|ділянк\w+|участ\w+|перег[оі]н\w*|区段|区间|线路"
_END_WORDS = rf"{_PLACE}|{_SECTION}|со|зі"
_REWORKING = rf"processing|sorting|resorting|re sorting|hump|перероб\w+|перераб\w+|гірки|горки|改编|{_AT_STATION}"
_RESORTINGS = r"(re ?)?sortings|re ?sorts|(re ?)?classifications|humpings|переробок|пересортувань|переработок|改编次数"

# For each field: its key words, and the words that go with it. A field without a line here, such as a new limit,
# is still known by the names that `vocabulary` gives it.
KEYWORDS = {
    "id": (
        _PLACE.replace("|no|", "|").replace("|zone|", "|").replace("|номер|", "|") + "|编组站|技术站|支点站?",
        r"номер|техн\w+|сортувальн\w+|сортировочн\w+|technical|classification|marshalling",
    ),
    "from": (
        r"from|fr|orig|origin|origen|origem|origine|originating|o|source|src|start|begin|tail|departure|"
        r"d[ie]spatch(ed|ing)?|departing|forwarding|sender|sending|shipping|loading|von|start\w+|sk[aą]d|nadania|odkud|desde|d[eé]part|"
        r"відправ\w+|отправ\w+|відпр|отпр|почат\w+|начал\w+|звідки|откуда|навантаження|погрузки|зародження|зарождения|"
        r"формування|формирования|始发|出发|发送|起始|起|发|装车",
        _END_WORDS,
    ),
    "to": (
        r"to|dest|destination|destino|d|dst|target|sink|end|head|"
        r"bound|arrival|receiver|receiving|unloading|terminating|"
        r"nach|bis|ziel\w*|dok[aą]d|do|przeznaczenia|kam|hasta|arriv[eé]e|призначенн[яю]|назначени[яе]|призн|назн|"
        r"кінц\w+|кінець|конец|конечн\w+|конца|куди|куда|прибуття|прибытия|вивантаження|выгрузки|погашення|погашения|"
        r"розформування|расформирования|终到|到达|目的|终止|终|到|卸车",
        _END_WORDS,
    ),
    "pair": (
        rf"{_SECTION}|od|o d|pair|relation|lane|arc|tramo|strecke|odcinek|напрям\w*|направлени\w|струм\w+|стру[яи]",
        r"id|name|code|назва|название|наименование|найменування|名称",
    ),
    "accumulation_hours": (
        rf"{_ACCUMULATION}",
        rf"c|с|parameter|coefficient|параметр\w*|коефіцієнт|коэффициент|参数|系数|{_TIME}|состав\w*|склад\w*",
    ),
    "accumulation_car_hours": (
        rf"[cс] ?[mм]|t集|{_ACCUMULATION}",
        r"costs?|car hours|daily|витрати|затрат\w*|расход\w*|вагоно ?(годин|час)\w*|прост\w+|під|под|"
        r"добов\w+|суточн\w+|состав\w*|склад\w*|вагон[іо]в|车小时|耗费|消耗|昼夜",
    ),
    "processing_hours": (
        r"[tт] ?[eеэ][kк]|t ?节省?|processing|proc|savings?|saved|classification|reclassification|resorting|re sorting|"
        r"перероб[кц]\w+|переработк\w+|економі\w+|экономи\w+|节省|改编",
        rf"{_TIME}|{_CAR}|{_AT_STATION}|delay|без|проследовани\w+|прослідуванн\w+|пропуск\w*|приведен\w+|зведен\w+|"
        r"无改编|通过|作业",
    ),
    "transit_hours": (r"transit|транзит\w*", rf"{_TIME}|{_CAR}|прост\w+|без переробки|без переработки"),
    "resort_cars": (_CAPACITY, rf"{_REWORKING}|classification|resort|cars|вагон[іо]в"),
    "processing_trains": (_CAPACITY, rf"{_REWORKING}|trains|поїздів|поездов"),
    "throughput_trains": (
        r"throughput|пропускн\w+|通过能力",
        rf"{_CAPACITY}|{_SECTION}|{_AT_STATION}|наявна|наличная|trains",
    ),
    "passenger_trains": (r"passenger|пасажирськ\w+|пассажирск\w+|客车", r"trains|поїзд\w+|потяг\w+|поезд\w+|对"),
    "sort_tracks": (
        r"tracks|колій|колії|путей|пути|调车线|分类线|编组线|股道",
        r"sort|sorting|classification|bowl|сортувальн\w+|сортировочн\w+|сорт|парк\w*",
    ),
    "train_length": (
        r"train (length|len|size)|length of (a |the )?train|(довжина|длина) (поїзда|потяга|поезда)|列车\w{0,2}长度|"
        r"cars (per|in a) train|wagons per train|склад[уі]?|состав[ае]?|编成",
        r"m|м|cars|max|maximum|standard|permitted|макс\w*|допуст\w+|уніфікован\w+|унифицирован\w+|"
        r"поїзд\w+|потяг\w+|поезд\w+|довжина|длина|вагон\w+|вантажного|грузового|列车|辆",
    ),
    "length_km": (
        r"length|len|distance|dist|mileage|km|км|kilomet\w+|довжина|"
        r"відстань|протяжність|длина|расстояние|протяженность|"
        r"distancia|longitud|l[aä]nge|entfernung|d[lł]ugo[sś][cć]|odleg[lł]o[sś][cć]|d[eé]lka|里程|距离|长度",
        rf"{_SECTION}|l|rail|line|route|track|тарифн\w+|运营|营业",
    ),
    "speed_kmh": (r"speed|швидкість|скорость|速度", rf"{_SECTION}|v|line|running|дільнична|руху|движения|运行|旅行"),
    "closed": (
        r"closed|закрит(а|о|ий|і)|закрыт[аоы]?|封锁|关闭",
        rf"{_SECTION}|is|line|track|repairs?|works|traffic|temporarily|ремонт\w*|руху?|движени\w+|тимчасово|временно|"
        r"是否|施工",
    ),
    # The word for re-sortings alone may head a count of how often cars are re-sorted today.
    "max_resortings": (
        rf"{_CAPACITY}|most|allowed|permitted|макс\w*|допуст\w+|гранич\w+|предельн\w+|найбільш\w+|наибольш\w+|"
        r"не більше|не более|最多|最大|允许|上限",
        _RESORTINGS,
    ),
    "car_hour_cost": (r"вагоно ?(годин|час)\w*|car hour", r"cost|price|вартість|стоимость|ціна|цена|ставка|одн\w+"),
    "tonnes_per_car": (
        r"навантаження|нагрузка|загрузка|load|tonnes|tons|载重",
        rf"{_CAR}|статичн\w+|статическ\w+|static|net|нетто|静",
    ),
    "car_length_m": (
        r"(car|wagon) length|length of (a |one )?(car|wagon)|(довжина|длина) (\w+ )?вагон\w+|(车辆|货车)\w{0,2}长度",
        r"standard|conventional|умовн\w+|условн\w+",
    ),
    "finals": (
        r"(перелік|перечень|список|склад|состав|група|группа) (станц|призначен|назначен|вагон)\w+|final\w*|"
        r"destinations|cars (for|to)|включа\w+|включен\w+|вагон\w+ (на|до|призначенням|назначением)",
        rf"{_AT_STATION}|призначенн\w+|назначени\w+|кінцев\w+|конечн\w+|перелік|перечень|список|які|що|которые|"
        r"cars|вагон\w+|склад|состав|поїзд\w*|поезд\w*|до|destination|included|bound",
    ),
}
_PLAN_ENDS = r"train|block|поїзд\w*|потяг\w*|поезд\w*"
_LIMIT = word_pattern(
    rf"{_CAPACITY}|cap|capa\w*|limit\w*|max\w*|throughput|kapaz\w+|przepust\w+|пропускн\w+|перерабатыв\w+|переробн\w+|"
    r"обмеж\w+|огранич\w+|макс\w*|не більше|не более|предел\w*|місткість|вместимость|[еє]мк?н?[оі]сть|上限|限制|容量"
)
_NAMES_RESORTINGS = word_pattern(_RESORTINGS)
_CLOSURE = word_pattern(r"closed|closures?|закрит\w*|закрыт\w*|封锁|关闭")
_OPEN = word_pattern(r"^(is |是否)?(open|відкрит\w+|открыт\w*|开通)$")
_VIA = word_pattern(r"^(via|через|经由)$")
_SORTING_WORK = word_pattern(r"hump|гірк\w+|горк\w+|驼峰")
_TRAINS_A_DAY = word_pattern(
    r"(trains|поїздів|потягів|поездов) ((per|a|на|за|в) )?(day|доб\w*|сут\w*)|train pairs|пар по\w+|对数"
)
_OUR_WORK = word_pattern(r"processing|(re ?)?sorting|throughput|перероб\w+|перераб\w+|пропускн\w+|改编|通过")
_COUNT = word_pattern(
    r"cars|wagons|number|count|вагон(и|ы|ів|ов)|кількість|количество|число|车数|辆数|车辆|数量|车$|量$"
)
_DURATION = word_pattern(rf"{_TIME}|delay|dwell|savings?|прост\w+|економі\w+|экономи\w+|节省|停留|[tт] ?[eеэ][kк]")


@cache
def _key_words(field: str) -> re.Pattern[str]:
    keys, _ = KEYWORDS[field]
    return word_pattern(keys)


@cache
def _other_words(field: str, table: str) -> re.Pattern[str]:
    _, others = KEYWORDS[field]
    if table == "plan":
        others += f"|{_PLAN_ENDS}"
    return word_pattern(f"{others}|{FILLERS}")


def fits_keywords(header: str, field: str, table: str) -> bool:
    if field not in KEYWORDS:
        return False
    words = words_of(header)
    if len(words) < 2 or not _key_words(field).search(words):
        return False
    if field == "max_resortings" and not _NAMES_RESORTINGS.search(words):
        return False
    # Matches may overlap, so the letters that either pattern covers are pooled.
    covered: set[int] = set()
    for pattern in (_key_words(field), _other_words(field, table)):
        for match in pattern.finditer(words):
            covered.update(range(match.start(), match.end()))
    return all(position in covered for position, letter in enumerate(words) if letter != " ")


@cache
def _limits_without_keywords() -> set[str]:
    """The skeletons of all names of the limits that have no free wording here."""
    kinds = [kind for kind in LIMIT_KINDS if kind.field not in KEYWORDS]
    return {skeleton(name) for kind in kinds for name in (kind.field, *kind.headers)}


def looks_like_limit(header: str, table: str) -> bool:
    if skeleton(header) in _limits_without_keywords():
        return True
    patterns = [_LIMIT, _TRAINS_A_DAY]
    if table == "stations":
        patterns += [_key_words("sort_tracks"), _SORTING_WORK]
    words = words_of(header)
    return any(pattern.search(words) for pattern in patterns)


def is_our_limit(header: str) -> bool:
    """Whether it surely is the capacity for sorting cars or for passing trains, and not that of a store or a track."""
    words = words_of(header)
    return bool(_key_words("resort_cars").search(words) and _OUR_WORK.search(words))


def counts_cars(header: str) -> bool:
    """The header "Cars in transit" has the key word of a time, but is a count."""
    words = words_of(header)
    return bool(_COUNT.search(words)) and not _DURATION.search(words)


def has_key_word(header: str, field: str) -> bool:
    return bool(_key_words(field).search(words_of(header)))


def speaks_of_closure(text: str) -> bool:
    return bool(_CLOSURE.search(words_of(text)))


def asks_whether_open(header: str) -> bool:
    return bool(_OPEN.search(words_of(header)))


def restriction_of_flows(header: str) -> str | None:
    """The field that a column of the flows may give, though its header is as often that of a remark or a statistic."""
    words = words_of(header)
    if _VIA.search(words):
        return "route"
    return "max_resortings" if _NAMES_RESORTINGS.search(words) else None
