"""What the evaluator says of a plan."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import partial
from math import fsum
from typing import TYPE_CHECKING, Any

from pftbench.common.formatting import arrow, decimals_to_show, number
from pftbench.common.phrase import Phrase
from pftbench.evaluation.destination_cost import DestinationCost
from pftbench.evaluation.limits import UNITS, LimitKind
from pftbench.model.fields import Objective, Route
from pftbench.model.labels import NO_NAMES, StationLabels
from pftbench.model.tolerance import TOLERANCE
from pftbench.wording.names import place_name

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "PARTS",
    "TOLERANCE",
    "UNITS",
    "DestinationCost",
    "Evaluation",
    "LimitKind",
    "Load",
    "StationCost",
    "Violation",
    "table",
]

PARTS = ("accumulation", "processing", "transit", "running")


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

    def violation(self, labels: StationLabels = NO_NAMES) -> Violation:
        excess = self.load - self.capacity
        decimals = decimals_to_show(excess)
        message = Phrase(
            "{place} is given {load} {unit} but can take {capacity}: {excess} too many",
            place=partial(place_name, self.place, labels),
            load=partial(number, self.load, decimals),
            unit=lambda: UNITS[self.kind],
            capacity=partial(number, self.capacity, decimals),
            excess=partial(number, excess, decimals),
        )
        return Violation(self.kind, self.place, message)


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

    @property
    def mean_trip_hours(self) -> float | None:
        """Over all cars, of a complete plan. Cars times trip hours add up to the cost less the empty destinations."""
        cars = fsum(d.ending_cars for d in self.destinations)
        return fsum(d.cost for d in self.destinations if d.cars) / cars if cars and self.complete else None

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
            "destinations": [{**vars(d), "trains": d.trains, "cost": d.cost} for d in self.destinations],
            "stations": [dict(vars(station)) for station in self.stations],
            "loads": [dict(vars(load)) for load in self.loads],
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
