"""Units in headers and cells, and which of them suit which field."""

import re
from functools import lru_cache
from typing import NamedTuple

from pftbench.io.tables.words.limits import limit_measures
from pftbench.io.tables.words.text import loose, words_of


class StatedUnit(NamedTuple):
    """What a unit measures, and the factor that turns it into the model's unit of that."""

    measure: str
    factor: float = 1.0


KM_PER_MILE = 1.609344
# Hours and minutes. It equals plain hours, and is told from them by identity.
CLOCK = StatedUnit("hours")
METRES = StatedUnit("km", 0.001)
_CARS = r"(cars?|wagons?|railcars?|ваг\w*|车|辆)"
_HOURS = r"(h|hrs?|hours?|год|годин\w*|ч|час\w*|小时)"
_MINUTES = r"(min|mins|minutes?|хв\w*|мин\w*|分钟?)"
_PER_CAR = rf"( (per |a |на )?{_CARS})?"
_DAILY = r"( (per |a |на |за |в )?(d|day|доб\w*|сут\w*|日|天))?"
# By the unit's pattern, with punctuation as spaces.
UNITS = {
    rf"{_CARS} ?{_HOURS}{_DAILY}": StatedUnit("car-hours"),
    rf"{_CARS} ?{_MINUTES}{_DAILY}": StatedUnit("car-hours", 1 / 60),
    r"(car|wagon) days|вагоно ?(діб|доби|суток|сутки)": StatedUnit("car-hours", 24),
    rf"{_HOURS}{_PER_CAR}": StatedUnit("hours"),
    rf"{_MINUTES}{_PER_CAR}": StatedUnit("hours", 1 / 60),
    r"sec|seconds?|сек\w*|秒": StatedUnit("hours", 1 / 3600),
    rf"((ум\w*|усл\w*|фіз\w*|физ\w*) )?{_CARS}{_DAILY}": StatedUnit("cars"),
    rf"(pairs( of)? |пар\w* )?(trains?|поїзд\w*|потяг\w*|поезд\w*|列|对){_DAILY}|пар{_DAILY}": StatedUnit("trains"),
    r"(per |a |на |за |в )?(day|доб\w*|сут\w*)|daily": StatedUnit("daily"),
    rf"(km|км|公里|千米) ?(per |每)?{_HOURS}|kph|kmph": StatedUnit("km/h"),
    r"mph": StatedUnit("km/h", KM_PER_MILE),
    r"m s|м с|mps": StatedUnit("km/h", 3.6),
    r"kms?|kilomet(re|er)s?|км|кілометр\w*|километр\w*|公里|千米": StatedUnit("km"),
    r"m|met(re|er)s?|(пог )?м|метр\w*|米": METRES,
    r"mi|miles?|мил[іиья]х?|英里": StatedUnit("km", KM_PER_MILE),
    r"days|дн\w*|діб|天": StatedUnit("days"),
    rf"(t|tons?|tonnes?|т|тонн?|吨)( (per |на )?{_CARS})?": StatedUnit("tonnes"),
    r"pcs|шт|од|ед|条|股": StatedUnit("pieces"),
}
# For each field that has a unit, what that unit may measure. Messages name the first.
MEASURES = {
    **dict.fromkeys(("accumulation_hours", "accumulation_sd", "processing_hours", "transit_hours"), ("hours",)),
    "running_hours": ("hours",),
    **dict.fromkeys(("cars", "cars_per_track", "train_length"), ("cars", "daily", "pieces")),
    "accumulation_car_hours": ("car-hours",),
    "length_km": ("km",),
    "speed_kmh": ("km/h",),
    "min_cars": ("cars", "daily"),
    "period_days": ("days", "daily"),
    "tonnes_per_car": ("tonnes",),
    "car_length_m": ("metres",),
    **limit_measures(),
}
# Only with a colon: under "h.mm", 5.30 is not 5.3 hours.
_CLOCK = re.compile(r"(hh?|год|гг|чч?|час|时):(mm|min|хв|мм|мин|分)")
_UNIT_HEADER = re.compile(
    r"(\w+ )?(units?( of \w+)?|uom|од( вим\w*)?|одиниц\w+( \w+)?|ед( изм\w*)?|единиц\w+( \w+)?)|\w*单位"
)
_MAY_BE_IN_METRES = ("train_length", "car_length_m")


@lru_cache(maxsize=2**12)
def unit_of(text: str) -> StatedUnit | None:
    if _CLOCK.fullmatch(loose(text).strip("()[] ")):
        return CLOCK
    words = " ".join(re.findall(r"[^\W_]+", loose(text)))
    for pattern, unit in UNITS.items():
        if re.fullmatch(f"(in |в |у )?({pattern})", words):
            return unit
    return None


def is_unit_header(text: str) -> bool:
    """Of a column or a row that gives units."""
    return bool(_UNIT_HEADER.fullmatch(words_of(text)))


def suits(unit: StatedUnit, field: str) -> bool:
    return unit.measure in MEASURES.get(field, ()) or (unit == METRES and field in _MAY_BE_IN_METRES)


def factor_for(unit: StatedUnit, field: str) -> float:
    """Metres of train become cars only once the length of a car is known, so they stay as they are."""
    return 1.0 if field in _MAY_BE_IN_METRES else unit.factor
