"""What sets a revised plan apart from the plan in force."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import fsum
from typing import Literal

from pftbench.evaluation.records import Evaluation
from pftbench.evaluation.trips import Trip
from pftbench.model.fields import Pair, Route
from pftbench.model.polygon import Polygon
from pftbench.model.tolerance import TOLERANCE
from pftbench.studies.revision.in_force import PlanInForce

# A trip that grows by less would show as the same hours.
MIN_DELAY_HOURS = 0.005


@dataclass(frozen=True)
class DestinationChange:
    """A destination to form, with the cars and flows that it will carry, or to drop, with those that it carries now.

    A drop is `forced` where the destination can no longer run.
    """

    action: Literal["form", "drop"]
    route: Route
    cars: float
    flows: tuple[Pair, ...]
    forced: bool = False


@dataclass(frozen=True)
class FlowChange:
    """A flow's trip under both plans. Where the plan in force gives it no chain, that is empty and has no hours."""

    flow: Pair
    cars: float
    chain_before: tuple[Route, ...]
    chain_after: tuple[Route, ...]
    hours_before: float | None
    hours_after: float

    @property
    def delay(self) -> float | None:
        """Hours more per car; below 0 for a flow that gets faster."""
        return None if self.hours_before is None else self.hours_after - self.hours_before


@dataclass(frozen=True)
class DivertedFlow:
    """A flow that goes round a closed section. `km_more` is None where sections have no lengths."""

    flow: Pair
    cars: float
    route_before: Route
    route_after: Route
    km_more: float | None


@dataclass(frozen=True)
class RelievedLimit:
    """A limit that the plan in force breaks or fills, and that the revised plan loads less and keeps."""

    kind: str
    place: Route
    capacity: float
    load_before: float
    load_after: float
    was_broken: bool


def changes(in_force: PlanInForce, revised: Evaluation) -> tuple[DestinationChange, ...]:
    """The forced drops, then those to form, then the other drops; the most cars first."""
    changed = in_force.changed_routes(revised)
    found = []
    for formed in revised.destinations:
        if formed.route in changed:
            found.append(DestinationChange("form", formed.route, formed.cars, formed.flows))
    for dropped in in_force.evaluation.destinations:
        if dropped.route in changed:
            found.append(DestinationChange("drop", dropped.route, dropped.cars, dropped.flows))
    found.sort(key=lambda change: (change.action == "drop", -change.cars, change.route))
    return (*forced_drops(in_force), *found)


def forced_drops(in_force: PlanInForce) -> tuple[DestinationChange, ...]:
    last_run = {destination.route: destination for destination in in_force.as_last_run.destinations}
    found = []
    for route in in_force.gone_routes:
        cars = last_run[route].cars if route in last_run else 0.0
        flows = last_run[route].flows if route in last_run else ()
        found.append(DestinationChange("drop", route, cars, flows, forced=True))
    return tuple(sorted(found, key=lambda change: (-change.cars, change.route)))


def flow_changes(before: Mapping[Pair, Trip], after: Mapping[Pair, Trip]) -> list[FlowChange]:
    found = []
    for pair, trip in after.items():
        old = before.get(pair)
        change = FlowChange(
            flow=pair,
            cars=trip.cars,
            chain_before=old.chain if old else (),
            chain_after=trip.chain,
            hours_before=old.hours if old else None,
            hours_after=trip.hours,
        )
        found.append(change)
    return found


def moved_flows(flows: list[FlowChange]) -> tuple[FlowChange, ...]:
    """The most cars first."""
    moved = [flow for flow in flows if flow.chain_before != flow.chain_after]
    return tuple(sorted(moved, key=lambda flow: (-flow.cars, flow.flow)))


def diverted_flows(polygon: Polygon, flows: list[FlowChange]) -> tuple[DivertedFlow, ...]:
    """Those that ran over a section which is now closed; the most cars first."""
    if not polygon.closed_sections:
        return ()
    lengths = polygon.lengths(closed=())
    has_lengths = polygon.instance.sections[0].length_km is not None
    found = []
    for flow in moved_flows(flows):
        if any(map(polygon.closed_on, flow.chain_before)):
            before = _route_of(flow.chain_before)
            after = _route_of(flow.chain_after)
            km_before, km_after = (fsum(lengths[step] for step in pairwise(route)) for route in (before, after))
            km_more = km_after - km_before if has_lengths else None
            found.append(DivertedFlow(flow.flow, flow.cars, before, after, km_more))
    return tuple(found)


def _route_of(chain: tuple[Route, ...]) -> Route:
    return chain[0][0], *(station for leg in chain for station in leg[1:])


def slower_flows(flows: list[FlowChange]) -> tuple[FlowChange, ...]:
    """The longest delay first. A flow that keeps its chain waits longer too when other cars leave its trains."""
    slower = [flow for flow in flows if (flow.delay or 0.0) >= MIN_DELAY_HOURS]
    return tuple(sorted(slower, key=lambda flow: (-(flow.delay or 0.0), flow.flow)))


def relieved_limits(before: Evaluation, after: Evaluation) -> tuple[RelievedLimit, ...]:
    """Those that were broken first."""
    now = {(load.kind, load.place): load for load in after.loads}
    relieved = []
    for old in before.loads:
        new = now[old.kind, old.place]
        was_full = old.load >= old.capacity - TOLERANCE
        if was_full and new.load < old.load - TOLERANCE and not new.broken:
            relieved.append(RelievedLimit(old.kind, old.place, old.capacity, old.load, new.load, old.broken))
    return tuple(sorted(relieved, key=lambda limit: not limit.was_broken))
