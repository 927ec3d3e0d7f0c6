"""Values that no railway has. They are asked about, since they are likelier in another unit or the wrong column."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from statistics import median

from pftbench.common.formatting import arrow
from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import Metres, rounded
from pftbench.io.tables.sheet import NOWHERE, Place
from pftbench.io.tables.values.entries import TracedEntry

# What the user gave on the command line is read as a table of this name, and is never doubted.
OPTION = "--setting"
MAX_CELLS_MARKED = 200
# The conventional car of the 1520 mm railways.
DEFAULT_CAR_METRES = 14.0
USUAL_CAR_METRES = (8, 30)
# "Train length, m" may name the symbol m. No train is shorter than this in metres, and hardly one longer in cars.
MIN_TRAIN_METRES = 150
MAX_TRAIN_CARS = 250
# Flows in cars a day are asked about if their median is above the first figure, or the largest is under the second, or
# one is both above the third and so many times the median.
MAX_MEDIAN_CARS = 3000
MIN_LARGEST_CARS = 1
MAX_CARS = 3000
MAX_TIMES_MEDIAN = 50
MAX_RATIO_OF_PARTS = 20


@dataclass(frozen=True)
class _OtherReading:
    text: Phrase
    factor: float = 1.0
    # The field that the figures give instead. It is empty if they give none.
    field: str | None = None


@dataclass(frozen=True)
class _SizeRule:
    """A field is asked about if its median is above `max_median`, or any value above `max_value`."""

    max_median: float
    max_value: float
    others: dict[str, _OtherReading] = field(default_factory=dict)


_MINUTES = {"minutes": _OtherReading(Phrase("They are minutes."), 1 / 60)}
_RULES = {
    "processing_hours": _SizeRule(30, 72, _MINUTES),
    "transit_hours": _SizeRule(12, 48, _MINUTES | {"unused": _OtherReading(Phrase("They are no times."), field="")}),
    "accumulation_hours": _SizeRule(
        30, 72, _MINUTES | {"car-hours": _OtherReading(Phrase("They are c·m."), field="accumulation_car_hours")}
    ),
    "accumulation_car_hours": _SizeRule(
        6000,
        20_000,
        {
            "car-minutes": _OtherReading(Phrase("They are car-minutes."), 1 / 60),
            "month": _OtherReading(Phrase("They are car-hours a month."), 1 / 30),
            "year": _OtherReading(Phrase("They are car-hours a year."), 1 / 365),
        },
    ),
    "speed_kmh": _SizeRule(200, 400),
    "length_km": _SizeRule(5000, 15_000, {"metres": _OtherReading(Phrase("They are metres."), 0.001)}),
}
# A c·m in this range, beside a train length, is more likely c.
_USUAL_C = (5, 20)
_AS_THEY_STAND = Phrase("They are right as they stand.")


@contextmanager
def doubts_of(tables: UnderstoodTables, findings: ReadingFindings) -> Iterator[ReadingFindings]:
    """Where to ask. Tables that pftbench wrote must open however odd they are, so their questions become warnings."""
    if not tables.is_as_written:
        yield findings
        return
    apart = ReadingFindings()
    yield apart
    for note in apart.notes:
        findings.note(NoteKind.CONVERTED, note.place, note.text)
    for question in apart.faults:
        findings.note(NoteKind.ASSUMED, question.place, Phrase("Warning: this value is far from usual. Check it."))


def check_sizes(entries: Sequence[TracedEntry], has_train_length: bool, findings: ReadingFindings) -> None:
    """For the stations, the sections or the settings."""
    for name, rule in _RULES.items():
        given = _with_value_in_table(entries, name)
        if not given:
            continue
        middle = median(entry.values[name] for entry in given)
        if name == "accumulation_car_hours" and has_train_length and _USUAL_C[0] <= middle <= _USUAL_C[1]:
            _ask(
                given,
                name,
                {"hours": _OtherReading(Phrase("They are c, in hours."), field="accumulation_hours")},
                findings,
            )
        elif middle > rule.max_median:
            _ask(given, name, rule.others, findings)
        elif odd := [entry for entry in given if entry.values[name] > rule.max_value]:
            _ask(odd, name, rule.others, findings)


def convert_train_lengths(
    entries: Sequence[TracedEntry], car_metres: float | None, asks: bool, findings: ReadingFindings
) -> None:
    """Those in metres become cars. With `asks`, so may one that is too long to be cars."""
    given = [entry for entry in entries if "train_length" in entry.values]
    in_metres = [entry for entry in given if _is_in_metres(entry.values["train_length"])]
    too_long = [
        entry for entry in _with_value_in_table(given, "train_length") if entry.values["train_length"] > MAX_TRAIN_CARS
    ]
    too_long = [entry for entry in too_long if not _is_in_metres(entry.values["train_length"])]
    car_metres = car_metres or DEFAULT_CAR_METRES
    if asks and too_long:
        others = {"metres": Phrase("They are metres, and a car has {length} m.", length=car_metres)}
        if _question(too_long, "train_length", others, findings) == "metres":
            in_metres += too_long
    for entry in given:
        entry.values["train_length"] = float(entry.values["train_length"])
    for entry in in_metres:
        entry.values["train_length"] = rounded(entry.values["train_length"] / car_metres)
    if in_metres:
        text = Phrase(
            "the train length was read in metres, at {length} m for a car. --setting car_length_m=N changes that.",
            length=car_metres,
        )
        findings.note(NoteKind.CONVERTED, _cells(in_metres, "train_length")[0], text)


def check_flow_sizes(flows: Sequence[TracedEntry], period_is_chosen: bool, findings: ReadingFindings) -> None:
    """For flows in cars a day."""
    running = [flow for flow in flows if flow.values["cars"]]
    if not running:
        return
    largest = max(running, key=lambda flow: flow.values["cars"])
    cars = largest.values["cars"]
    middle = median(flow.values["cars"] for flow in running)
    is_all_odd = middle > MAX_MEDIAN_CARS or (cars < MIN_LARGEST_CARS and len(running) > 2)
    if (is_all_odd and not period_is_chosen) or cars > max(MAX_CARS, MAX_TIMES_MEDIAN * middle):
        text = Phrase(
            "as read, the flow {flow} has {cars} cars a day, and the median flow has {median}. Check the figures and "
            "their unit. --setting period_days=N gives the days that they cover.",
            flow=arrow(largest.pair),
            cars=cars,
            median=middle,
        )
        findings.ask("size.cars", _cells([largest], "cars")[0], text, {"right": _AS_THEY_STAND}, extent=cars)


def check_parts_agree(parts: Sequence[Sequence[TracedEntry]], findings: ReadingFindings) -> None:
    """Tables that are read together may have been given one unit, though they differ in it."""
    running = [[flow for flow in flows if flow.values["cars"]] for flows in parts]
    by_median = {median(flow.values["cars"] for flow in flows): flows for flows in running if len(flows) > 2}
    if len(by_median) > 1 and max(by_median) > MAX_RATIO_OF_PARTS * min(by_median):
        text = Phrase(
            "as read, the median flow has {least} cars a day in this table, and {most} in another. "
            "If their units differ, name the unit in the header of each.",
            least=min(by_median),
            most=max(by_median),
        )
        findings.ask("size.cars", _cells(by_median[min(by_median)], "cars")[0], text, {"right": _AS_THEY_STAND})


def _is_in_metres(length: float) -> bool:
    return isinstance(length, Metres) and length >= MIN_TRAIN_METRES


def _with_value_in_table(entries: Sequence[TracedEntry], name: str) -> list[TracedEntry]:
    given = [entry for entry in entries if entry.values.get(name)]
    return [entry for entry in given if not any(cell.file == OPTION for cell in entry.cells_of(name))]


def _cells(entries: Sequence[TracedEntry], name: str) -> list[Place]:
    return [cell for entry in entries[:MAX_CELLS_MARKED] for cell in entry.cells_of(name)] or [NOWHERE]


def _question(
    entries: list[TracedEntry], name: str, others: dict[str, Phrase], findings: ReadingFindings
) -> str | None:
    largest = max(entries, key=lambda entry: entry.values[name])
    text = Phrase(
        "{field} is {value}, which is far from usual. What are such figures?", field=name, value=largest.values[name]
    )
    place = _cells([largest], name)[0]
    return findings.ask(
        f"size.{name}",
        place,
        text,
        {**others, "right": _AS_THEY_STAND},
        _cells(entries, name),
        extent=largest.values[name],
    )


def _ask(entries: list[TracedEntry], name: str, others: dict[str, _OtherReading], findings: ReadingFindings) -> None:
    reading = others.get(
        _question(entries, name, {choice: other.text for choice, other in others.items()}, findings) or ""
    )
    for entry in entries if reading else ():
        cells = entry.cells_of(name)
        value = entry.values.pop(name)
        if reading and reading.field != "":
            entry.assign(reading.field or name, rounded(value * reading.factor), cells)
