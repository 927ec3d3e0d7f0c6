"""What tables, columns, units and choices are called in English, Ukrainian and Russian.

Each field's own name counts too. Names are compared by `skeleton`, so case, spacing and alphabet are free.
"""

# Matched as the start of a word in a sheet's or file's name. Earlier kinds win: "Yard parameters" are stations.
TABLES = {
    "flows": (
        "flow|carflow|traffic|demand|od|matrix|вагонопот|поток|потік|шахматка|шахівниця|матриц|"
        "кореспонденц|корреспонденц"
    ),
    "sections": "section|link|line|edge|дільниц|ділянк|участ|перегон|перегін",
    "destinations": "destination|exception|block|призначен|назначен|винятк|исключен",
    "stations": "station|yard|node|станц",
    "columns": "column|стовпц|столбц|колонк",
    "settings": "setting|parameter|option|config|rule|налаштуван|настройк|параметр|установк|правил",
    "notes": "notes|readme|примітк|примечан",
}

_FROM = (
    "from|origin|start|source|node a|station a|from station|origin station|dispatch station|від|з|із|звідки|початок|"
    "зі станції|від станції|станція відправлення|відправлення|станція формування|початкова станція|от|из|с|откуда|"
    "начало|со станции|от станции|станция отправления|отправление|станция формирования|начальная станция"
)
_TO = (
    "to|destination|end|target|node b|station b|to station|destination station|до|на|куди|кінець|на станцію|до станції|"
    "станція призначення|призначення|кінцева станція|по|куда|конец|на станцию|до станции|станция назначения|"
    "назначение|конечная станция"
)
_TRAIN_LENGTH = (
    "m|cars per train|train size|склад|склад поїзда|склад потяга|довжина поїзда|довжина складу|вагонів у поїзді|"
    "состав|состав поезда|длина поезда|длина состава|вагонов в поезде|вагонов в составе"
)
_ACCUMULATION = "accumulation|накопичення|накопление"
_GATHERING = {
    "accumulation_hours": f"c|{_ACCUMULATION}|accumulation parameter|параметр накопичення|параметр накопления",
    "accumulation_car_hours": (
        f"cm|c x m|{_ACCUMULATION}|accumulation cost|вагоно-години накопичення|витрати на накопичення|"
        "вагоно-часы накопления|затраты на накопление"
    ),
    "accumulation_sd": "sd|σ|sigma|deviation|standard deviation|скв|відхилення|ско|отклонение",
}
_THROUGHPUT = {
    "throughput_trains": (
        "throughput|throughput capacity|пропускна здатність|пропускна спроможність|пропускная способность"
    ),
    "passenger_trains": "passenger|пасажирські|пасажирські поїзди|пассажирские|пассажирские поезда",
}
_PROCESSING_LIMIT = "processing capacity|переробна спроможність|переробна здатність|перерабатывающая способность"
COLUMNS = {
    "stations": {
        "id": (
            "station|name|code|yard|node|station id|station name|station code|станція|станції|назва|код|назва станції|"
            "код станції|станция|станции|название|наименование|название станции|код станции|еср|єср"
        ),
        **_GATHERING,
        "processing_hours": (
            "tek|processing|processing time|saving|time saving|переробка|час переробки|економія|економія часу|"
            "переработка|время переработки|экономия|экономия времени"
        ),
        "transit_hours": "transit|transit time|транзит|час транзиту|время транзита",
        "processing_trains": _PROCESSING_LIMIT,
        **_THROUGHPUT,
        "resort_cars": f"resort|resort limit|resort capacity|{_PROCESSING_LIMIT}|ліміт переробки|лимит переработки",
        "sort_tracks": (
            "tracks|sorting tracks|classification tracks|колії|сортувальні колії|кількість колій|пути|"
            "сортировочные пути|число путей|количество путей"
        ),
        "cars_per_track": "track capacity|місткість колії|вагонів на колію|вместимость пути|вагонов на путь",
        "train_length": _TRAIN_LENGTH,
        "x": "",
        "y": "",
    },
    "sections": {
        "from": _FROM,
        "to": _TO,
        "length_km": "length|distance|km|довжина|відстань|км|длина|расстояние",
        "speed_kmh": "speed|швидкість|дільнична швидкість|скорость|участковая скорость",
        "train_length": _TRAIN_LENGTH,
        **_THROUGHPUT,
        "one_way": "одностороння|в один бік|односторонний|в одну сторону",
    },
    "flows": {
        "from": _FROM,
        "to": _TO,
        "cars": (
            "n|wagons|railcars|flow|volume|вагони|вагонів|кількість вагонів|вагонопотік|потік|вагоны|вагонов|"
            "количество вагонов|число вагонов|вагонопоток|поток"
        ),
        "route": "path|маршрут",
    },
    "destinations": {"from": _FROM, "to": _TO, "status": "статус", **_GATHERING, "train_length": _TRAIN_LENGTH},
}
# Settings that stand in for a column, wherever its cell is blank.
DEFAULTS = {
    **dict.fromkeys((*_GATHERING, "processing_hours", "transit_hours", "cars_per_track"), "stations"),
    "speed_kmh": "sections",
}
RULES = {
    "merge": "merge rule|об'єднання|правило об'єднання|объединение|правило объединения",
    "local_trains": "дільничні поїзди|місцеві поїзди|участковые поезда|местные поезда",
    "max_routes": "routes|кількість маршрутів|число маршрутов",
    "max_detour": "detour|найбільший обхід|наибольший обход",
    "accumulation_reach": "reach",
}
COLUMNS["settings"] = {
    "format": "формат",
    "name": "назва|название",
    "source": "джерело|источник",
    "train_length": _TRAIN_LENGTH,
    "car_hour_cost": "вартість вагоно-години|стоимость вагоно-часа",
    **RULES,
    **{name: COLUMNS[table][name] for name, table in DEFAULTS.items()},
}
COLUMNS["plan"] = {
    "from": f"{_FROM}|station|станція|станция",
    "to": f"{_TO}|destination to",
    "via": "через",
    "flows": "вагонопотоки|потоки",
    "finals": "final stations|кінцеві станції|конечные станции",
    "origins": "only cars from|лише вагони від|только вагоны от",
    "accumulation_hours": "planned c",
}

CHOICES: dict[str, dict[object, str]] = {
    "one_way": {True: "true|yes|y|1|x|+|так|да|істина|истина", False: "false|no|n|0|ні|нет|хибність|ложь"},
    "status": {
        "required": "обов'язкове|обов'язково|обязательное|обязательно",
        "forbidden": "заборонене|заборонено|запрещенное|запрещено",
    },
    "merge": {"free": "вільне|свободное", "by_destination": "intree|за призначенням|по назначению"},
    "local_trains": {"paid": "платні|платные", "free": "безплатні|безкоштовні|бесплатные"},
}

_CARS, _HOURS = r"(cars?|wagons?|railcars?|ваг\w*)", r"(h|hrs?|hours?|год|годин\w*|ч|час\w*)"
_DAILY = r"( (per |a |на |за |в )?(d|day|доб\w*|сут\w*))?"
# A unit's pattern, with punctuation as spaces: what it measures, and the factor to the model's unit.
UNITS = {
    rf"{_CARS} ?{_HOURS}{_DAILY}": ("car-hours", 1.0),
    _HOURS: ("hours", 1.0),
    r"min|mins|minutes?|хв\w*|мин\w*": ("hours", 1 / 60),
    rf"{_CARS}{_DAILY}": ("cars", 1.0),
    rf"(pairs( of)? |пар\w* )?(trains?|поїзд\w*|потяг\w*|поезд\w*){_DAILY}|пар{_DAILY}": ("trains", 1.0),
    r"(per |a |на |за |в )?(day|доб\w*|сут\w*)|daily": ("daily", 1.0),
    rf"(km|км) ?(per )?{_HOURS}|kph": ("km/h", 1.0),
    r"mph": ("km/h", 1.609344),
    r"km|км": ("km", 1.0),
    r"m|м": ("km", 0.001),
    r"mi|miles?": ("km", 1.609344),
    r"pcs|шт|од|ед": ("pieces", 1.0),
}
MEASURES = {
    **dict.fromkeys(("accumulation_hours", "accumulation_sd", "processing_hours", "transit_hours"), ("hours",)),
    **dict.fromkeys(("processing_trains", "throughput_trains", "passenger_trains"), ("trains", "daily")),
    **dict.fromkeys(("cars", "resort_cars", "cars_per_track", "train_length"), ("cars", "daily", "pieces")),
    "accumulation_car_hours": ("car-hours",),
    "length_km": ("km",),
    "speed_kmh": ("km/h",),
    "sort_tracks": ("pieces",),
}
