"""Words that show figures to be something else than cars or costs, and words that show that they may be cars."""

import re

from pftbench.io.tables.words.directions import end_named
from pftbench.io.tables.words.instructions import restricts_use
from pftbench.io.tables.words.labels import KINDS_OF_CARS, Share, share_of
from pftbench.io.tables.words.quantities import CARS, measure_in
from pftbench.io.tables.words.text import word_pattern, words_of

# Each may also have an s at its end.
_FOREIGN_ENGLISH = (
    "id|no|nr|code|index|rank|place|ref|date|year|month|week|version|row|page|order|contract|invoice|phone|tel|"
    "staff|employee|population|passenger|customer|client|shipper|consignor|consignee|owner|operator|"
    "price|tariff|fare|rate|revenue|income|cost|charge|fee|value|margin|profit|uah|usd|eur|rub|"
    r"share|percent\w*|growth|change|deviation|difference|variance|utili[sz]ation|"
    "distance|km|mile|mileage|length|time|hour|h|min|minute|speed|transit|delivery|frequency|interval|stop|"
    "weight|mass|tonne|ton|t|tonnage|load|axle|train|locomotive|track|capacity|limit|gauge|gradient|"
    "priority|class|type|category|group|level|grade|status|line|route|zone|region|district|division|"
    "commodity|goods|product|nhm|stcc|lat|lon|latitude|longitude|elevation|height|altitude|x|y"
)
_FOREIGN_CYRILLIC = (
    r"вагоно (час|годин|км|к[иі]лометр|сут|д[іо]б)\w*|"
    r"номер|код\w*|шифр|[іи]ндекс|місце|место|ранг|рейтинг|дата|рік|год|місяць|месяц|верс[іи]я|рядок|строка|п п|з п|"
    r"замовлен\w+|заявк\w+|догов[іо]р\w*|накладн\w+|телефон|штат|персонал|працівник\w*|работник\w*|населен\w+|"
    r"пас+ажир\w*|кл[іи][єе]нт\w*|\w*відправник\w*|\w*отправител\w+|\w*одержувач\w*|\w*получател\w+|власник|"
    r"собственник|оператор|цін\w+|цен[аы]|тариф\w*|дох[іо]д\w*|в[иы]ручка|вартість|стоимость|плата|прибуток|прибыль|"
    r"грн|руб\w*|частка|доля|відсот\w+|процент\w*|прир[іо]ст|відхилення|отклонение|різниця|разница|зміна|изменение|"
    r"відстан\w+|расстояни\w+|км|довжина|длина|проб[іе]г|час|время|годин\w*|часов|ч|хв|мин|термін|срок|доставк\w+|"
    r"швидкість|скорость|частота|[іи]нтервал|оборот|обіг|рейс\w*|вага|вес|мас+а|тонн?\w*|т|навантаженн\w+|"
    r"нагрузка|загрузка|по[їе]зд\w*|локомотив\w*|пр[іи]оритет|клас\w*|тип|категор\w+|групп?а|статус|черг\w+|"
    r"очеред\w+|л[іи]н[іи]я|маршрут\w*|зона|рег[іи]он|дирекц[іи]я|дорога|залізниця|[еє]тснв?г?|гнг|ґнв|широта|"
    r"довгота|долгота"
)
_FOREIGN_CHINESE = (
    "码|号|排名|名次|日期|年份|月份|版本|合同|订单|电话|人数|职工|人口|旅客|客户|货主|发货人|收货人|"
    "价|收入|费|元|利润|比例|比重|占比|增长|增减|差额|距离|里程|公里|长度|时间|小时|分钟|速度|运到|期限|频次|"
    "重量|载重|吨|列车|列数|机车|优先|等级|类别|状态|线路|径路|区域|路局|品类|品名|经度|纬度"
)
_FOREIGN = word_pattern(f"({_FOREIGN_ENGLISH})s?|{_FOREIGN_CYRILLIC}|{_FOREIGN_CHINESE}")
_ADJUSTMENT = word_pattern(r"adjust\w+|correction|коригуванн\w+|корректировк\w+|поправк\w+|调整|修正")
_RUNNING_TIME = word_pattern(
    r"(running|run|travel|journey|transit) (time|hours)|^time\b|час (ходу|руху|в дорозі)|время (хода|движения|в пути)|"
    r"(运行|走行|旅行)时[间分]"
)
_FACTOR = word_pattern(
    r"multiplier|scale|uplift|(growth|peak|peaking|flow|traffic|unevenness) factor|множник|множитель|масштаб|"
    r"(коефіцієнт|коэффициент) (нерівномір|неравномер|зрост|рост|приро)\w+|波动系数|增长系数|倍数"
)
_SMALLER_UNIT = re.compile(r"chains?|ch|yards|yd|met(re|er)s|min|minutes|хв|мин|пк|пікет\w*|пикет\w*|米|分钟?")
_RESERVED = word_pattern(r"reserved|occupied|unavailable|зайнят\w+|занят\w+|недоступ\w+|占用")
_OTHER_SUBJECT = word_pattern(
    r"capacity|limits?|tariffs?|fares?|prices?|gradients?|passengers?|(section|line|link) loads?|density|"
    r"\d+ trains|спроможн\w+|пропускн\w+|тариф\w*|пас+ажир\w+|густота|(вантажо|грузо)напр\w+|\d+ (пар|по[їе]зд)\w*|"
    r"能力|运价|旅客|客流|客车|密度"
)
_TRACK = word_pattern(r"(double|single) track|(дво|одно)колійн\w+|(двух|одно)путн\w+|[单双复]线")
_FREIGHT = word_pattern(r"freight|вантажн(і|их|ий)|грузов(ые|ых|ой)|货车")
_ROUTES = word_pattern(
    r"routes|route (lengths?|km)|distances?|маршрут(и|ы|ів|ов)|відстан\w+|расстояни\w+|径路|里程|距离"
)
_EXAMPLE = word_pattern(r"examples?|samples?|template|demo|приклад|зразок|шаблон|пример|образец|示例|样例|模板")
_OF_CARS = KINDS_OF_CARS | Share.RETURN | Share.FORWARD | Share.ONE_DIRECTION
_MORE = word_pattern(r"additional|extra|more|further|додатков\w+|дополнительн\w+|另|追加|额外")


def names_running_time(header: str) -> bool:
    return bool(_RUNNING_TIME.search(words_of(header)))


def names_other_subject(text: str) -> bool:
    """Of a title or a sentence. Fewer words count than for `is_foreign`, since "Line 2" may be a part of the flows."""
    words = words_of(text)
    return bool(_OTHER_SUBJECT.search(words)) and not _FREIGHT.search(words)


def names_track(sentence: str) -> bool:
    return bool(_TRACK.search(words_of(sentence)))


def names_whole_routes(title: str) -> bool:
    """A table of their lengths looks like one of sections."""
    return bool(_ROUTES.search(words_of(title)))


def names_example(title: str) -> bool:
    return bool(_EXAMPLE.fullmatch(re.sub(r" ?\d+$", "", words_of(title))))


def names_factor(text: str) -> bool:
    """One by which flows may be meant to be multiplied."""
    return bool(_FACTOR.search(words_of(text)))


def amends_column_before(header: str) -> bool:
    """As "chains" does after "miles", or "of which out of use" after "tracks"."""
    words = words_of(header)
    is_unavailable = restricts_use(header) or bool(_RESERVED.search(words))
    return bool(_SMALLER_UNIT.fullmatch(words)) or (Share.OF_WHICH in share_of(header) and is_unavailable)


def is_foreign(header: str) -> bool:
    words = words_of(header)
    return not _ADJUSTMENT.search(words) and bool(_FOREIGN.search(words) or re.search(r"[%№#$€₴₽¥£]", header))


def names_cars(header: str) -> bool:
    words = words_of(header)
    has_arrow = bool(re.search(r"[←→⇄]|<-|->", header))
    is_between_ends = bool(re.search(r"\b(to|from|b|a)\b.*\b(from|to|a|b)\b", words)) and not end_named(header)
    says_which_cars = bool(share_of(header) & _OF_CARS or _MORE.search(words))
    return measure_in(words) == CARS or says_which_cars or has_arrow or is_between_ends
