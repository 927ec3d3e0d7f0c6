"""What the evaluator says of a plan."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from pftbench.model.fields import Objective, Pair, Route
from pftbench.wording import arrow

if TYPE_CHECKING:
    from pandas import DataFrame

TOLERANCE = 1e-6
PARTS = ("accumulation", "processing", "transit", "running")
LimitKind = Literal["processing_trains", "station_throughput", "section_throughput", "resort_cars", "sort_tracks"]
UNITS: dict[str, str] = {
    "processing_trains": "trains a day to break up",
    "station_throughput": "freight trains a day",
    "section_throughput": "freight trains a day",
    "resort_cars": "cars a day to re-sort",
    "sort_tracks": "sort tracks",
}


def place_name(place: Route) -> str:
    return f"{'station' if len(place) == 1 else 'section'} {arrow(place)}"


@dataclass(frozen=True)
class Violation:
    """`kind` is a kind of limit, a rule's name, or "structure" when the plan is not a whole plan."""

    kind: str
    place: Route
    message: str


@dataclass(frozen=True)
class Load:
    kind: LimitKind
    place: Route
    load: float
    capacity: float

    @property
    def broken(self) -> bool:
        return self.load > self.capacity + TOLERANCE


@dataclass(frozen=True)
class DestinationCost:
    """`processing` is paid at the destination's last station, by the cars that travel on from there."""

    route: Route
    flows: tuple[Pair, ...]
    cars: float
    ending_cars: float
    resorted_cars: float
    train_length: float | None
    accumulation_hours: float | None
    processing_hours: float
    accumulation: float
    processing: float
    transit: float
    running: float

    @property
    def cost(self) -> float:
        return self.accumulation + self.processing + self.transit + self.running

    @property
    def trains(self) -> float | None:
        return self.cars / self.train_length if self.train_length else None


@dataclass(frozen=True)
class StationCost:
    station: str
    destinations: int
    resorted_cars: float
    passing_cars: float
    accumulation: float
    processing: float
    transit: float


@dataclass(frozen=True)
class Evaluation:
    """A plan's cost in car-hours a day, its load on every limit, and all that it violates."""

    objective: Objective
    cost: float
    parts: dict[str, float]
    destinations: tuple[DestinationCost, ...]
    stations: tuple[StationCost, ...]
    loads: tuple[Load, ...]
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def complete(self) -> bool:
        """Whether every flow has a chain of real destinations, so that the cost means something."""
        return all(violation.kind != "structure" for violation in self.violations)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "pftbench-evaluation/1",
            "objective": self.objective,
            "valid": self.valid,
            "complete": self.complete,
            "cost": self.cost,
            "parts": self.parts,
            "violations": [asdict(violation) for violation in self.violations],
            "destinations": [{**vars(d), "trains": d.trains, "cost": d.cost} for d in self.destinations],
            "stations": [asdict(station) for station in self.stations],
            "loads": [asdict(load) for load in self.loads],
        }

    def destination_table(self) -> DataFrame:
        rows = [
            {"from": d.route[0], "to": d.route[-1], **vars(d), "trains": d.trains, "cost": d.cost}
            for d in self.destinations
        ]
        return table(rows, ["from", "to", *DestinationCost.__annotations__, "trains", "cost"])

    def station_table(self) -> DataFrame:
        return table([vars(station) for station in self.stations], list(StationCost.__annotations__))

    def load_table(self) -> DataFrame:
        rows = [{**vars(load), "place": arrow(load.place), "broken": load.broken} for load in self.loads]
        return table(rows, [*Load.__annotations__, "broken"])


def table(rows: list[dict[str, Any]], columns: list[str]) -> DataFrame:
    import pandas

    return pandas.DataFrame(rows, columns=columns)
