"""What the evaluator says of a plan."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from math import fsum
from typing import TYPE_CHECKING, Any

from pftbench.common.formatting import arrow
from pftbench.common.table import data_frame
from pftbench.model.breaches import STRUCTURE, Breach, Overload
from pftbench.model.fields import Objective, Pair, Route
from pftbench.model.labels import NO_NAMES, StationLabels
from pftbench.model.tolerance import TOLERANCE
from pftbench.wording.violations import Violation, as_violations

if TYPE_CHECKING:
    from pandas import DataFrame

PARTS = ("accumulation", "processing", "transit", "running")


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

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "trains": self.trains, "cost": self.cost}


@dataclass(frozen=True)
class Load:
    kind: str
    place: Route
    load: float
    capacity: float

    @property
    def broken(self) -> bool:
        return self.load > self.capacity + TOLERANCE

    def overload(self) -> Overload:
        return Overload(self.place, self.kind, self.load, self.capacity)

    def violation(self, labels: StationLabels = NO_NAMES) -> Violation:
        return as_violations([self.overload()], labels)[0]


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
    """A plan's cost in car-hours a day, its load on every limit, and all that it violates.

    `breaches` are the evaluator's records, and `violations` the same for people and for files, each with a message.
    """

    objective: Objective
    cost: float
    parts: dict[str, float]
    destinations: tuple[DestinationCost, ...]
    stations: tuple[StationCost, ...]
    loads: tuple[Load, ...]
    violations: tuple[Violation, ...] = ()
    breaches: tuple[Breach, ...] = field(default=(), repr=False, compare=False)

    def worded(self, labels: StationLabels) -> Evaluation:
        """With its violations in the current language."""
        return replace(self, violations=as_violations(self.breaches, labels))

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def complete(self) -> bool:
        """Whether every flow has a chain of real destinations, so that the cost means something."""
        return all(violation.kind != STRUCTURE for violation in self.violations)

    @property
    def mean_trip_hours(self) -> float | None:
        """Over all cars, of a complete plan. Cars times trip hours add up to the cost less the empty destinations."""
        cars = fsum(destination.ending_cars for destination in self.destinations)
        if not cars or not self.complete:
            return None
        return fsum(destination.cost for destination in self.destinations if destination.cars) / cars

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "pftbench-evaluation/1",
            "objective": self.objective,
            "valid": self.valid,
            "complete": self.complete,
            "cost": self.cost,
            "parts": self.parts,
            "mean_trip_hours": self.mean_trip_hours,
            "violations": [asdict(violation) for violation in self.violations],
            "destinations": [destination.to_dict() for destination in self.destinations],
            "stations": [dict(vars(station)) for station in self.stations],
            "loads": [dict(vars(load)) for load in self.loads],
        }

    def destination_table(self) -> DataFrame:
        rows = [
            {"from": destination.route[0], "to": destination.route[-1], **destination.to_dict()}
            for destination in self.destinations
        ]
        return data_frame(rows, ["from", "to", *DestinationCost.__annotations__, "trains", "cost"])

    def station_table(self) -> DataFrame:
        return data_frame([vars(station) for station in self.stations], list(StationCost.__annotations__))

    def load_table(self) -> DataFrame:
        rows = [{**vars(load), "place": arrow(load.place), "broken": load.broken} for load in self.loads]
        return data_frame(rows, [*Load.__annotations__, "broken"])
