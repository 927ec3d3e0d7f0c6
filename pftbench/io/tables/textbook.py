"""Textbook tables give c, m and cm side by side for each station; the model wants c or cm, and m elsewhere."""

import math
from typing import Any

from pftbench.io.tables.places import Places
from pftbench.io.tables.sheet import Findings
from pftbench.io.tables.words.limits import LIMITS_IN_TRAINS

_NEED_TRAIN_LENGTH = {"accumulation_sd", *LIMITS_IN_TRAINS}


def reconcile_accumulation(data: dict[str, Any], places: Places, findings: Findings) -> None:
    stations = data["stations"]
    lengths = [station.pop("train_length", None) for station in stations]
    given = {length for length in (*lengths, data.get("train_length")) if length is not None}
    uniform = len(given) <= 1
    if uniform and given:
        data["train_length"] = given.pop()
    elif given:
        if any(
            name in record for record in (*stations, *data["sections"], data["rules"]) for name in _NEED_TRAIN_LENGTH
        ):
            cure = "Give train_length for each section instead, because limits in trains and deviations depend on it."
            findings.fault(places.of(("stations",)), f"the stations have different train lengths m. {cure}")
        else:
            findings.note(places.of(("stations",)), "the stations have different train lengths, so each was given c·m.")
    for index, (station, own) in enumerate(zip(stations, lengths, strict=True)):
        hours, product, length = (
            station.get("accumulation_hours"),
            station.get("accumulation_car_hours"),
            own or data.get("train_length"),
        )
        if hours is None or length is None:
            continue
        if product is not None and not math.isclose(hours * length, product, abs_tol=0.5):
            text = f"cm is {product:g}, but c·m is {hours * length:g}. Correct one, or keep only one."
            findings.fault(places.of(("stations", index, "accumulation_car_hours")), text)
        if product is not None or not uniform:
            del station["accumulation_hours"]
            station["accumulation_car_hours"] = hours * length if product is None else product
