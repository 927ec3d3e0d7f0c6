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


@lru_cache(maxsize=2**12)
def kinds_by_name(name: str, weak: bool = True) -> list[str]:
    """The likeliest first."""
    words = [skeleton(word.strip("0123456789")) for word in words_of(name).split()]

    def named(stems: str) -> bool:
        return any(_is_form_of(word, stem) for stem in map(skeleton, stems.split("|")) for word in words)

    usual, others = ([kind for kind, stems in names.items() if named(stems)] for names in (TABLE_NAMES, WEAK_NAMES))
    return usual or others * weak


def kind_by_name(name: str) -> str:
    return next(iter(kinds_by_name(name)), "")


def _is_form_of(word: str, stem: str) -> bool:
    if stem >= "\u3400":
        return stem in word
    return word == stem or (len(stem) >= MIN_PREFIX_LENGTH and stem != "dist" and word.startswith(stem))
