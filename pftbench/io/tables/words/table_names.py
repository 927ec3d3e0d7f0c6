"""What a sheet's name, a file's name or a caption says that a table is."""

from functools import lru_cache

from pftbench.io.tables.words.text import skeleton, words_of

MIN_PREFIX_LENGTH = 4
# Matched as the start of a word. Earlier kinds win: "Yard parameters" are stations, and a "Distance matrix" has no
# flows. "distances" and "other" are no tables of an instance, but must not be taken for one.
TABLE_NAMES = {
    "distances": "distan|dist|km|км|mileage|відстан|расстоян|кілометр|километр|entfernung|odleg|里程|距离",
    "other": "tariff|fare|price|тариф|运价",
    "flows": (
        "flow|carflow|traffic|demand|od|shipment|вагонопот|вантажопот|грузопот|поток|потік|шахматка|шахівниця|"
        "кореспонденц|корреспонденц|перевезен|перевозк|车流|货流|运量"
    ),
    "sections": (
        "section|link|line|edge|arc|arcs|segment|adjacen|connection|дільниц|ділянк|участ|перегон|перегін|ліні|лини|"
        "суміжн|смежн|strecke|odcink|tramo|区段|区间|线路"
    ),
    "destinations": "destination|exception|block|призначен|назначен|винятк|исключен",
    "stations": ("station|yard|node|terminal|станц|вузл|узлы|bahnh|stacj|stanic|estacion|车站|站点|编组站|技术站|节点"),
    "columns": "column|стовпц|столбц|колонк",
    "settings": "setting|parameter|option|config|rule|налаштуван|настройк|параметр|установк|правил|参数|设置",
    "notes": "notes|readme|примітк|примечан|说明|备注",
}
# These speak only where nothing above does.
WEAK_NAMES = {
    "other": "time|cost|hours|час|время|времен|вартіст|стоимост|时间|费用",
    "sections": "network|topolog|мереж|сеть|схема|路网",
    "flows": "matrix|матриц|cars|wagons|вагон|tons|tonnes",
}


# As the start of a word, this would also match "district".
_ONLY_WHOLE = "dist"
_FIRST_CHINESE_LETTER = "\u3400"


@lru_cache(maxsize=2**12)
def kinds_by_name(name: str, weak: bool = True) -> tuple[str, ...]:
    """The likeliest first. Without `weak`, the WEAK_NAMES do not count."""
    words = [skeleton(word.strip("0123456789")) for word in words_of(name).split()]
    kinds = _kinds_named(words, TABLE_NAMES)
    if weak and not kinds:
        return _kinds_named(words, WEAK_NAMES)
    return kinds


def kind_by_name(name: str) -> str:
    """Empty if the name says nothing."""
    kinds = kinds_by_name(name)
    return kinds[0] if kinds else ""


def _kinds_named(words: list[str], names: dict[str, str]) -> tuple[str, ...]:
    kinds = []
    for kind, alternatives in names.items():
        stems = map(skeleton, alternatives.split("|"))
        if any(_is_form_of(word, stem) for stem in stems for word in words):
            kinds.append(kind)
    return tuple(kinds)


def _is_form_of(word: str, stem: str) -> bool:
    if stem >= _FIRST_CHINESE_LETTER:
        return stem in word
    if len(stem) < MIN_PREFIX_LENGTH or stem == _ONLY_WHOLE:
        return word == stem
    return word.startswith(stem)
