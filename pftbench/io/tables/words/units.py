"""Units in headers and cells, and which of them suit which field."""

import re
from functools import lru_cache
from typing import NamedTuple

from pftbench.io.tables.words.limits import limit_measures
from pftbench.io.tables.words.text import loose


class StatedUnit(NamedTuple):
    """What a unit measures, and the factor that turns it into the model's unit of that."""

    measure: str
    factor: float = 1.0


KM_PER_MILE = 1.609344
_CARS = r"(cars?|wagons?|railcars?|ваг\w*|车|辆)"
_HOURS = r"(h|hrs?|hours?|год|годин\w*|ч|час\w*|小时)"
_DAILY = r"( (per |a |на |за |в )?(d|day|доб\w*|сут\w*|日|天))?"
# By the unit's pattern, with punctuation as spaces.
UNITS = {
    rf"{_CARS} ?{_HOURS}{_DAILY}": StatedUnit("car-hours"),
    _HOURS: StatedUnit("hours"),
    r"min|mins|minutes?|хв\w*|мин\w*|分钟?": StatedUnit("hours", 1 / 60),
    rf"{_CARS}{_DAILY}": StatedUnit("cars"),
    rf"(pairs( of)? |пар\w* )?(trains?|поїзд\w*|потяг\w*|поезд\w*|列|对){_DAILY}|пар{_DAILY}": StatedUnit("trains"),
    r"(per |a |на |за |в )?(day|доб\w*|сут\w*)|daily": StatedUnit("daily"),
    rf"(km|км) ?(per )?{_HOURS}|kph": StatedUnit("km/h"),
    r"mph": StatedUnit("km/h", KM_PER_MILE),
    r"km|км|公里|千米": StatedUnit("km"),
    r"m|м": StatedUnit("km", 0.001),
    r"mi|miles?": StatedUnit("km", KM_PER_MILE),
    r"days|дн\w*|діб|天": StatedUnit("days"),
    rf"(t|tons?|tonnes?|т|тонн?|吨)( (per |на )?{_CARS})?": StatedUnit("tonnes"),
    r"pcs|шт|од|ед|条|股": StatedUnit("pieces"),
}
# For each field that has a unit, what that unit may measure. Messages name the first.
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


@lru_cache(maxsize=2**12)
def unit_of(text: str) -> StatedUnit | None:
    words = " ".join(re.findall(r"[^\W_]+", loose(text)))
    for pattern, unit in UNITS.items():
        if re.fullmatch(f"(in )?({pattern})", words):
            return unit
    return None


def suits(unit: StatedUnit, field: str) -> bool:
    return unit.measure in MEASURES.get(field, ())
