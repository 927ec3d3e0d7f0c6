"""Units in headers and cells, and which of them suit which field."""

import re

from pftbench.io.tables.words.limits import limit_measures
from pftbench.io.tables.words.text import loose

_CARS, _HOURS = r"(cars?|wagons?|railcars?|ваг\w*|车|辆)", r"(h|hrs?|hours?|год|годин\w*|ч|час\w*|小时)"
_DAILY = r"( (per |a |на |за |в )?(d|day|доб\w*|сут\w*|日|天))?"
# A unit's pattern, with punctuation as spaces: what it measures, and the factor to the model's unit.
UNITS = {
    rf"{_CARS} ?{_HOURS}{_DAILY}": ("car-hours", 1.0),
    _HOURS: ("hours", 1.0),
    r"min|mins|minutes?|хв\w*|мин\w*|分钟?": ("hours", 1 / 60),
    rf"{_CARS}{_DAILY}": ("cars", 1.0),
    rf"(pairs( of)? |пар\w* )?(trains?|поїзд\w*|потяг\w*|поезд\w*|列|对){_DAILY}|пар{_DAILY}": ("trains", 1.0),
    r"(per |a |на |за |в )?(day|доб\w*|сут\w*)|daily": ("daily", 1.0),
    rf"(km|км) ?(per )?{_HOURS}|kph": ("km/h", 1.0),
    r"mph": ("km/h", 1.609344),
    r"km|км|公里|千米": ("km", 1.0),
    r"m|м": ("km", 0.001),
    r"mi|miles?": ("km", 1.609344),
    r"days|дн\w*|діб|天": ("days", 1.0),
    rf"(t|tons?|tonnes?|т|тонн?|吨)( (per |на )?{_CARS})?": ("tonnes", 1.0),
    r"pcs|шт|од|ед|条|股": ("pieces", 1.0),
}
MEASURES = {
    **dict.fromkeys(("accumulation_hours", "accumulation_sd", "processing_hours", "transit_hours"), ("hours",)),
    **dict.fromkeys(("cars", "cars_per_track", "train_length"), ("cars", "daily", "pieces")),
    "accumulation_car_hours": ("car-hours",),
    "length_km": ("km",),
    "speed_kmh": ("km/h",),
    "min_cars": ("cars", "daily"),
    "period_days": ("days", "daily"),
    "tonnes_per_car": ("tonnes",),
    **limit_measures(),
}


def unit_of(text: str) -> tuple[str, float] | None:
    words = " ".join(re.findall(r"[^\W_]+", loose(text)))
    return next((unit for pattern, unit in UNITS.items() if re.fullmatch(f"(in )?({pattern})", words)), None)
