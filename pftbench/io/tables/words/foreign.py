"""Words that show figures to be something else than cars or costs, and words that show that they may be cars."""

import re

from pftbench.io.tables.words.directions import end_named
from pftbench.io.tables.words.instructions import restricts_use
from pftbench.io.tables.words.labels import KINDS_OF_CARS, Share, share_of
from pftbench.io.tables.words.quantities import CARS, measure_in
from pftbench.io.tables.words.text import word_pattern, words_of

_FOREIGN = word_pattern(
    r"id|no|nr|code|codes|index|rank|ref|date|year built|phone|tel|staff|employees|population|passengers?|price|prices|"
    r"tariffs?|fares?|rates?|revenues?|income|costs?|charges?|fees?|uah|usd|eur|rub|share|percent\w*|growth|change|"
    r"distances?|km|miles|mileage|length|times?|hours?|h|min|minutes|speed|weight|mass|tonnes|tons|t|tonnage|trains?|"
    r"priority|class|type|category|group|lat|lon|latitude|longitude|axles|locomotives?|tracks?|capacity|limit|"
    r"номер|код\w*|індекс|индекс|дата|телефон|штат|персонал|працівник\w*|работник\w*|населен\w+|пасажир\w*|пассажир\w*|"
    r"цін\w+|цен[аы]|тариф\w*|дох[іо]д\w*|виручка|выручка|вартість|стоимость|плата|грн|руб\w*|частка|доля|відсот\w+|"
    r"процент\w*|приріст|прирост|відстан\w+|расстояни\w+|км|довжина|длина|час|время|годин\w*|часов|ч|хв|мин|термін|срок|"
    r"швидкість|скорость|вага|вес|маса|масса|тонн?\w*|т|поїзд\w*|поезд\w*|пріоритет|приоритет|клас\w*|тип|категор\w+|"
    r"групп?а|широта|довгота|долгота|локомотив\w*|пробіг|пробег|"
    r"year|month|week|day of|version|line|route|row|page|order|contract|invoice|customer|client|shipper|consign\w+|owner|"
    r"operator|zone|region|district|division|commodity|goods|product|nhm|stcc|level|grade|status|stops?|transit|delivery|"
    r"frequency|interval|utili[sz]ation|load|value|margin|profit|gauge|gradient|elevation|height|altitude|x|y|"
    r"рік|місяць|верс[іи]я|лін[іи]я|линия|маршрут\w*|рядок|строка|п п|з п|замовлен\w+|заявк\w+|догов[іо]р\w*|накладн\w+|"
    r"кл[іи][єе]нт\w*|відправник\w*|отправител\w+|\w*одержувач\w*|\w*получател\w+|власник|собственник|оператор|зона|"
    r"рег[іи]он|дирекц[іи]я|дорога|залізниця|[еє]тснв?г?|гнг|ґнв|статус|доставк\w+|частота|[іи]нтервал|навантаженн\w+|"
    r"нагрузка|загрузка|прибуток|прибыль|год|месяц|рейс\w*|шифр|оборот|обіг|черг\w+|очеред\w+|"
    r"年份|月份|版本|线路|径路|合同|订单|客户|货主|发货人|收货人|区域|路局|品类|品名|状态|运到|期限|频次|载重|利润|优先|码|号|"
    r"编号|序号|代码|日期|电话|人数|职工|人口|旅客|价|收入|费|元|比例|比重|增长|距离|里程|公里|长度|时间|小时|分钟|速度|重量|吨|"
    r"列车|列数|等级|类别|经度|纬度|机车"
)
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
_OF_CARS = KINDS_OF_CARS | Share.RETURN | Share.FORWARD | Share.ONE_DIRECTION
_MORE = word_pattern(r"additional|extra|more|further|додатков\w+|дополнительн\w+|另|追加|额外")


def names_running_time(header: str) -> bool:
    return bool(_RUNNING_TIME.search(words_of(header)))


def names_factor(text: str) -> bool:
    """One by which flows may be meant to be multiplied."""
    return bool(_FACTOR.search(words_of(text)))


def amends_column_before(header: str) -> bool:
    """As "chains" does after "miles", or "of which out of use" after "tracks"."""
    words = words_of(header)
    is_unavailable = restricts_use(header) or bool(_RESERVED.search(words))
    return bool(_SMALLER_UNIT.fullmatch(words)) or (Share.OF_WHICH in share_of(header) and is_unavailable)


def is_foreign(header: str) -> bool:
    return bool(_FOREIGN.search(words_of(header)) or re.search(r"[%№#$€₴₽¥£]", header))


def names_cars(header: str) -> bool:
    words = words_of(header)
    has_arrow = bool(re.search(r"[←→⇄]|<-|->", header))
    is_between_ends = bool(re.search(r"\b(to|from|b|a)\b.*\b(from|to|a|b)\b", words)) and not end_named(header)
    says_which_cars = bool(share_of(header) & _OF_CARS or _MORE.search(words))
    return measure_in(words) == CARS or says_which_cars or has_arrow or is_between_ends
