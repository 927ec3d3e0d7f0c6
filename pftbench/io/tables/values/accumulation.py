"""Textbook tables give c, m and cm side by side for each station; the model wants c or cm, and m elsewhere."""

import math
from collections.abc import Sequence

from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.values.places import FaultPlaces
from pftbench.io.tables.words.limits import LIMITS_IN_TRAINS

# A printed cm is rounded to whole car-hours.
PRODUCT_SLACK = 0.5
_NEED_TRAIN_LENGTH = {"accumulation_sd", *LIMITS_IN_TRAINS}


def reconcile_accumulation(
    stations: Sequence[TracedEntry],
    *,
    sections: Sequence[TracedEntry],
    general: TracedEntry,
    rules: TracedEntry,
    places: FaultPlaces,
    findings: ReadingFindings,
) -> None:
    """Takes `train_length` out of the stations: into the `general` settings if all agree, or else into their cm."""
    with_length = [entry for entry in (*stations, general) if "train_length" in entry.values]
    lengths = {entry.values["train_length"] for entry in with_length}
    lengths_differ = len(lengths) > 1
    if lengths_differ:
        _report_different_lengths([*stations, *sections, rules], places, findings)
    elif lengths:
        cells = tuple(cell for entry in with_length for cell in entry.cells_of("train_length"))
        general.assign("train_length", lengths.pop(), cells)

    for index, station in enumerate(stations):
        gives_length = station if station.values.get("train_length") else general
        if "accumulation_hours" in station.values and "train_length" in gives_length.values:
            product = station.values["accumulation_hours"] * gives_length.values["train_length"]
            stated = station.values.get("accumulation_car_hours")
            if stated is None and lengths_differ:
                cells = station.cells_of("accumulation_hours") + gives_length.cells_of("train_length")
                station.assign("accumulation_car_hours", product, cells)
            elif stated is not None and not math.isclose(product, stated, abs_tol=PRODUCT_SLACK):
                place = places.of(("stations", index, "accumulation_car_hours"))
                text = Phrase(
                    "cm is {stated}, but c·m is {product}. Correct one, or keep only one.",
                    stated=stated,
                    product=product,
                )
                findings.fault(FaultKind.CONTRADICTION, place, text)
            if "accumulation_car_hours" in station.values:
                del station.values["accumulation_hours"]
        station.values.pop("train_length", None)


def _report_different_lengths(entries: list[TracedEntry], places: FaultPlaces, findings: ReadingFindings) -> None:
    place = places.of(("stations",))
    if any(_NEED_TRAIN_LENGTH.intersection(entry.values) for entry in entries):
        text = Phrase(
            "the stations have different train lengths m. "
            "Give train_length for each section instead, because limits in trains and deviations depend on it."
        )
        findings.fault(FaultKind.CONTRADICTION, place, text)
    else:
        findings.note(
            NoteKind.CONVERTED, place, Phrase("the stations have different train lengths, so each was given c·m.")
        )
