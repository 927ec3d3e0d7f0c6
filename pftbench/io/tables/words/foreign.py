"""Words that show figures to be something else than cars or costs, and words that show that they may be cars."""

import re

from pftbench.io.tables.words.directions import end_named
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
    r"编号|序号|代码|日期|电话|人数|职工|人口|旅客|价|收入|费|元|比例|比重|增长|距离|里程|公里|长度|时间|小时|分钟|速度|重量|吨|"
    r"列车|列数|等级|类别|经度|纬度|机车"
)
_OF_CARS = KINDS_OF_CARS | Share.RETURN | Share.FORWARD | Share.ONE_DIRECTION
_MORE = word_pattern(r"additional|extra|more|further|додатков\w+|дополнительн\w+|另|追加|额外")


def is_foreign(header: str) -> bool:
    return bool(_FOREIGN.search(words_of(header)) or re.search(r"[%№#$€₴₽¥£]", header))


def may_name_cars(header: str) -> bool:
    words = words_of(header)
    has_arrow = bool(re.search(r"[←→⇄]|<-|->", header))
    is_between_ends = bool(re.search(r"\b(to|from|b|a)\b.*\b(from|to|a|b)\b", words)) and not end_named(header)
    says_which_cars = bool(share_of(header) & _OF_CARS or _MORE.search(words))
    return measure_in(words) == CARS or says_which_cars or has_arrow or is_between_ends
