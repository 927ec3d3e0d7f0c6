"""How long each flow's cars are on the way under a plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum
from typing import Any

from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance


@dataclass(frozen=True)
class Trip:
    """One flow's chain, and its hours per car. The wait is each destination's accumulation shared among its cars."""

    flow: Pair
    cars: float
    chain: tuple[Route, ...]
    waiting: float
    processing: float
    transit: float
    running: float

    @property
    def hours(self) -> float:
        return self.waiting + self.processing + self.transit + self.running

    @property
    def resortings(self) -> int:
        return len(self.chain) - 1

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "hours": self.hours, "resortings": self.resortings}


def trips(instance: Instance, evaluation: Evaluation) -> dict[Pair, Trip]:
    """Each flow's trip. A flow that the plan does not take to its end by one chain is left out."""
    riding: dict[Pair, list[DestinationCost]] = defaultdict(list)
    for destination in evaluation.destinations:
        for pair in destination.flows:
            riding[pair].append(destination)
    found = {}
    for flow, cars in instance.polygon.cars.items():
        if chain := _in_order(flow, riding[flow]):
            found[flow] = _trip(flow, cars, chain)
    return found


def _trip(flow: Pair, cars: float, chain: list[DestinationCost]) -> Trip:
    return Trip(
        flow=flow,
        cars=cars,
        chain=tuple(leg.route for leg in chain),
        waiting=fsum(leg.accumulation / leg.cars for leg in chain),
        processing=fsum(leg.processing_hours for leg in chain[:-1]),
        transit=fsum(leg.transit / leg.cars for leg in chain),
        running=fsum(leg.running / leg.cars for leg in chain),
    )


def mean_trip_hours(by_flow: dict[Pair, Trip]) -> float | None:
    """The mean over all cars; None where there are none."""
    cars = fsum(trip.cars for trip in by_flow.values())
    return fsum(trip.cars * trip.hours for trip in by_flow.values()) / cars if cars else None


def slowest_first(by_flow: dict[Pair, Trip]) -> list[Trip]:
    return sorted(by_flow.values(), key=lambda trip: (-trip.hours, trip.flow))


def trip_fields(instance: Instance, evaluation: Evaluation | None) -> dict[str, Any]:
    """What the commands add to their JSON."""
    by_flow = trips(instance, evaluation) if evaluation else {}
    return {"trips": [by_flow[pair].to_dict() for pair in sorted(by_flow)]}


def _in_order(flow: Pair, ridden: Sequence[DestinationCost]) -> list[DestinationCost]:
    """These destinations as a chain from the flow's origin to its end, or nothing if they make none."""
    onward = {destination.route[0]: destination for destination in ridden}
    station, final = flow
    chain = []
    while station != final and station in onward:
        leg = onward.pop(station)
        chain.append(leg)
        station = leg.route[-1]
    is_whole = station == final and len(chain) == len(ridden)
    return chain if is_whole else []
