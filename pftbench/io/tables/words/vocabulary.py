"""What columns, settings and choices are called in English, Ukrainian, Russian and Chinese.

Each field's own name counts too. Names are compared by `skeleton`, so case, spacing and alphabet are free.
Headers that are worded more freely are left to `keywords`. The names of limits come from their declaration.
"""

from pydantic import BaseModel

from pftbench.io.tables.words.limits import limit_headers
from pftbench.model.instance import DestinationException, Flow, Rules, Section, Station

_FROM = (
    "from|origin|start|source|node a|station a|from station|origin station|dispatch station|від|з|із|звідки|початок|"
    "зі станції|від станції|станція відправлення|відправлення|станція формування|початкова станція|от|из|с|откуда|"
    "начало|со станции|от станции|станция отправления|отправление|станция формирования|начальная станция|"
    "由|从|自|起|发站|起点|始发站|出发站"
)
_TO = (
    "to|destination|end|target|node b|station b|to station|destination station|до|на|куди|кінець|на станцію|до станції|"
    "станція призначення|призначення|кінцева станція|по|куда|конец|на станцию|до станции|станция назначения|"
    "назначение|конечная станция|往|至|到|止|到站|终点|终到站|到达站"
)
_ACCUMULATION = "accumulation|накопичення|накопление"
NAMES = {
    "id": (
        "station|name|code|yard|node|station id|station name|station code|станція|станції|назва|код|назва станції|"
        "код станції|станция|станции|название|наименование|название станции|код станции|еср|єср|车站|站名|站|名称"
    ),
    "from": _FROM,
    "to": _TO,
    "accumulation_hours": (
        f"c|{_ACCUMULATION}|accumulation parameter|параметр накопичення|параметр накопления|集结参数|集结系数"
    ),
    "accumulation_car_hours": (
        f"cm|c x m|{_ACCUMULATION}|accumulation cost|вагоно-години накопичення|витрати на накопичення|"
        "вагоно-часы накопления|затраты на накопление|T集|集结车小时|集结耗费|集结消耗"
    ),
    "accumulation_sd": "sd|σ|sigma|deviation|standard deviation|скв|відхилення|ско|отклонение|标准差",
    "processing_hours": (
        "tek|processing|processing time|saving|time saving|переробка|час переробки|економія|економія часу|"
        "переработка|время переработки|экономия|экономия времени|t节|t节省|节省时间|改编时间"
    ),
    "transit_hours": "transit|transit time|транзит|час транзиту|время транзита|t无调|无调中转时间",
    "cars_per_track": "track capacity|місткість колії|вагонів на колію|вместимость пути|вагонов на путь|股道容车数",
    "train_length": (
        "m|cars per train|train size|склад|склад поїзда|склад потяга|довжина поїзда|довжина складу|вагонів у поїзді|"
        "состав|состав поезда|длина поезда|длина состава|вагонов в поезде|вагонов в составе|编成辆数|列车编成|列车长度"
    ),
    "x": "x coord",
    "y": "y coord",
    "length_km": "length|distance|mileage|km|довжина|відстань|км|длина|расстояние|里程|距离|长度|公里",
    "speed_kmh": "speed|швидкість|дільнична швидкість|скорость|участковая скорость|速度|旅行速度",
    "one_way": "directed|одностороння|в один бік|односторонний|в одну сторону|单向",
    "closed": "is closed|закрита|закрито|закритий|закрыт|закрыта|закрыто|封锁|关闭|是否封锁",
    "cars": (
        "n|wagons|railcars|flow|volume|вагони|вагонів|кількість вагонів|вагонопотік|потік|вагоны|вагонов|"
        "количество вагонов|число вагонов|вагонопоток|поток"
    ),
    "route": "path|маршрут|径路",
    "max_resortings": (
        "maximum resortings|most resortings|resortings allowed|resorting limit|max reclassifications|"
        "максимум переробок|найбільше переробок|допустимо переробок|ліміт переробок|"
        "максимум переработок|допустимо переработок|лимит переработок|最多改编次数|最大改编次数|允许改编次数"
    ),
    "status": "статус|状态",
    "min_cars": (
        "minimum cars|minimum volume|мінімум вагонів|мінімальна потужність|мінімальна потужність призначення|"
        "мінімальний вагонопотік|минимум вагонов|минимальная мощность|минимальная мощность назначения|"
        "минимальный вагонопоток|最小车流量|最低车流量|最小车流强度"
    ),
    "merge": "merge rule|об'єднання|правило об'єднання|объединение|правило объединения",
    "local_trains": "дільничні поїзди|місцеві поїзди|участковые поезда|местные поезда|区段列车",
    "max_routes": "routes|кількість маршрутів|число маршрутов",
    "max_detour": "detour|найбільший обхід|наибольший обход",
    "accumulation_reach": "reach|допустиме зниження c|допустимое снижение c",
    "format": "формат",
    "name": "назва|название|名称",
    "source": "джерело|источник|来源",
    "car_hour_cost": "вартість вагоно-години|стоимость вагоно-часа|车小时费用",
    "period_days": "days in period|період|днів у періоді|период|дней в периоде|统计天数",
    "tonnes_per_car": (
        "tons per car|tonnes per wagon|tons per wagon|car load|payload|статичне навантаження|навантаження на вагон|"
        "тонн на вагон|статическая нагрузка|статнагрузка|нагрузка на вагон|静载重"
    ),
    "car_length_m": (
        "car length|wagon length|довжина вагона|довжина умовного вагона|длина вагона|длина условного вагона|车辆长度|"
        "车辆换长|每车长度"
    ),
    # Both ends in one cell.
    "pair": (
        "section|link|edge|segment|od|od pair|from to|origin destination|дільниця|ділянка|перегін|напрямок|"
        "кореспонденція|участок|перегон|направление|корреспонденция|区段|区间|发到站|起讫点"
    ),
}


def _fields(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _named(table: str, *fields: str) -> dict[str, tuple[str, ...]]:
    names = {field: tuple(text.split("|")) for field, text in NAMES.items()} | limit_headers(table)
    return {field: names.get(field, ()) for field in fields}


# The fields without which a row of each list says nothing.
NEEDED = {
    "stations": ("id",),
    "sections": ("from", "to"),
    "flows": ("from", "to", "cars"),
    "destinations": ("from", "to"),
}
RULES = _fields(Rules)
# What a flow keeps when another table gives its cars.
KEPT_OF_FLOWS = ("route", "max_resortings")
# Settings that hold any text. A cell with one of their names is as likely a header.
TEXT_SETTINGS = ("name", "source", "format")
# Settings that stand in for a column, wherever its cell is blank, and the table of that column.
DEFAULTS = {
    **dict.fromkeys(("accumulation_hours", "accumulation_car_hours", "accumulation_sd"), "stations"),
    **dict.fromkeys(("processing_hours", "transit_hours", "cars_per_track"), "stations"),
    "speed_kmh": "sections",
}
# Settings that turn the flows' figures into cars a day, and are no part of the instance.
CONVERSIONS = ("period_days", "tonnes_per_car")
# The setting that turns metres of train into cars.
CAR_LENGTH = "car_length_m"
# A column of the sections that gives their speed, with their length.
RUNNING_HOURS = "running_hours"
_PLAN_NAMES = {
    "from": f"{_FROM}|station|formed at|forming station|станція|станция|车站|编组站|编成站|编组地点",
    "to": f"{_TO}|destination to|breaking up station|去向|编组去向|列车去向|解体站|列车到站",
    "via": "через|经由",
    "service": "обіг|обращение|开行方式",
    "flows": "вагонопотоки|потоки|струмені|струи",
    "finals": "final stations|finals|кінцеві станції|конечные станции|编组内容|编挂内容|车流范围|吸引范围",
    "origins": "only cars from|лише вагони від|только вагоны от",
    "accumulation_hours": "planned c|планове c|плановое c",
}
_SETTINGS = ("format", "name", "source", "train_length", "car_hour_cost", *RULES, *DEFAULTS, *CONVERSIONS, CAR_LENGTH)
# For each kind of table, its fields and their other names.
COLUMNS = {
    "stations": _named("stations", *_fields(Station), "train_length"),
    "sections": _named("sections", *_fields(Section), "pair", RUNNING_HOURS),
    "flows": _named("flows", *_fields(Flow), "pair"),
    "destinations": _named("destinations", *_fields(DestinationException), "pair"),
    "settings": _named("settings", *_SETTINGS),
    "plan": {field: tuple(names.split("|")) for field, names in _PLAN_NAMES.items()},
}

_YES = "true|yes|y|1|x|+|так|да|істина|истина|是"
_NO = "false|no|n|0|ні|нет|хибність|ложь|否"
CHOICES: dict[str, dict[object, str]] = {
    "one_way": {True: _YES, False: _NO},
    "closed": {
        True: f"{_YES}|closed|закрита|закрито|закритий|закрыт|закрыта|закрыто|封锁|关闭",
        False: (
            f"{_NO}|open|active|in service|відкрита|відкрито|відкритий|діє|діюча|"
            "открыт|открыта|открыто|действует|действующий|开通|正常"
        ),
    },
    "status": {
        "required": "обов'язкове|обов'язково|обязательное|обязательно|必开",
        "forbidden": "заборонене|заборонено|запрещенное|запрещено|禁止",
    },
    "merge": {"free": "вільне|свободное", "by_destination": "intree|за призначенням|по назначению"},
    "local_trains": {"paid": "платні|платные", "free": "безплатні|безкоштовні|бесплатные"},
}
