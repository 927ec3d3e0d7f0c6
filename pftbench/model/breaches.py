"""The ways in which a plan can break the model, as the evaluator records them. `wording.violations` words them."""

from dataclasses import dataclass

from pftbench.model.fields import Pair, Route
from pftbench.model.route_rank import RouteRank

# The kind of every breach that keeps a plan from being a whole plan, so that its cost means nothing.
STRUCTURE = "structure"


@dataclass(frozen=True)
class Breach:
    """`place` is a destination's route, a flow's ends, a station or a section, as each class says."""

    place: Route

    # What results call it. Several classes may be of one kind.
    kind = STRUCTURE


# A destination that cannot be costed as it is listed. The place is its route.


@dataclass(frozen=True)
class UnknownStation(Breach):
    station: str


@dataclass(frozen=True)
class MissingSection(Breach):
    section: Pair


@dataclass(frozen=True)
class ClosedSection(Breach):
    section: Pair


class StationVisitedTwice(Breach):
    pass


class DestinationListedTwice(Breach):
    pass


@dataclass(frozen=True)
class FlowListedTwice(Breach):
    flow: Pair


@dataclass(frozen=True)
class UnknownFlow(Breach):
    flow: Pair


# A flow without one allowed chain. The place is its ends.


class FlowNotCarried(Breach):
    pass


class FlowSplit(Breach):
    pass


@dataclass(frozen=True)
class FlowLeftStanding(Breach):
    station: str


@dataclass(frozen=True)
class FlowListedOffItsWay(Breach):
    destination: Route


@dataclass(frozen=True)
class RouteNotAllowed(Breach):
    """`rank` has the rules that would allow the route. Without it, only the flow's own route could."""

    route: Route
    rank: RouteRank | None = None

    kind = "route"


# A rule of the instance that is broken. Unless it says otherwise, the place is a destination's route.


class ForbiddenDestinationFormed(Breach):
    kind = "forbidden"


@dataclass(frozen=True)
class RequiredDestinationMissing(Breach):
    """The place is the required pair of ends."""

    shortest_route: Route

    kind = "required"


@dataclass(frozen=True)
class MergeRuleBroken(Breach):
    """The place is the station that sorts the cars, and their final station."""

    destinations: tuple[Route, ...]

    kind = "merge"


@dataclass(frozen=True)
class TooManyResortings(Breach):
    """The place is the flow's ends, and `stations` are those that re-sort it."""

    stations: tuple[str, ...]
    maximum: int

    kind = "max_resortings"


@dataclass(frozen=True)
class BelowMinimumVolume(Breach):
    cars: float
    minimum: float

    kind = "min_cars"


@dataclass(frozen=True)
class PlannedHoursOutOfReach(Breach):
    hours: float
    lowest: float
    highest: float

    kind = "accumulation_reach"


class NoAccumulationCost(Breach):
    kind = "missing_cost"


class NoProcessingHours(Breach):
    """The place is the station that re-sorts."""

    kind = "missing_cost"


@dataclass(frozen=True)
class Overload(Breach):
    """The place is that of the limit."""

    limit: str
    load: float
    capacity: float

    @property
    def kind(self) -> str:  # type: ignore[override]
        return self.limit
