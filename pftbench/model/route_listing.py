"""The routes of many pairs of stations, and the limits on size that keep listing them short."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.model.fields import Pair, Route
from pftbench.model.routing import OutOfStepsError, Router

MAX_STATIONS = 100_000
MAX_ROUTES = 1_000_000
MAX_ROUTES_PER_FLOW = 1_000
MAX_LEGS = 40_000_000
MAX_STATIONS_ON_ROUTES = 50_000_000
MAX_SEARCH_STEPS = 200_000_000
# The search may be ahead of an even pace by this share of its steps. If it is further ahead, it would pass the limit
# before the last flow, and is refused at once.
HEAD_START = 0.05


@dataclass
class RouteCount:
    """Counts routes as they are listed, and refuses them as soon as they pass a limit."""

    yards: frozenset[str]
    routes: int = 0
    legs: int = 0
    legs_at_every_station: int = 0
    stations: int = 0

    def add(self, routes: Iterable[Route]) -> None:
        for route in routes:
            stops = 2 + len(self.yards.intersection(route[1:-1]))
            self.routes += 1
            self.legs += stops * (stops - 1) // 2
            self.legs_at_every_station += len(route) * (len(route) - 1) // 2
            self.add_stations(len(route))
        if self.legs > MAX_LEGS:
            raise InputError(
                f"the flows have more than {MAX_LEGS} possible legs, which is past the limit. Lower "
                "rules.max_routes, merge the smallest flows, or give resort_cars 0 to stations that never sort."
            )

    def add_stations(self, stations: int) -> None:
        self.stations += stations
        if self.stations > MAX_STATIONS_ON_ROUTES:
            raise InputError(
                f"the routes list more than {MAX_STATIONS_ON_ROUTES} stations in all, which is past the limit. "
                "Lower rules.max_routes, merge the smallest flows, or leave out stations that never sort."
            )


def refuse_oversize(stations: int, flows: int, max_routes: int) -> None:
    if stations > MAX_STATIONS:
        raise InputError(
            f"{stations} stations is past the limit of {MAX_STATIONS}. "
            "Leave out stations that never sort, or split the polygon."
        )
    if flows * max_routes > MAX_ROUTES:
        raise InputError(
            f"flows times max_routes is past the limit of {MAX_ROUTES}. "
            "Lower rules.max_routes or merge the smallest flows."
        )


def list_routes(
    lengths: dict[Pair, float], pairs: Iterable[Pair], count: int = 1, detour: float = 1.0
) -> Iterator[tuple[Pair, tuple[Route, ...]]]:
    """Each pair with its first `count` routes, final station by final station."""
    ordered = sorted(pairs, key=lambda pair: pair[::-1])
    if not ordered:
        return
    router = Router(lengths)
    tree_steps = router.steps_per_tree * len({final for _, final in ordered})
    if tree_steps > MAX_SEARCH_STEPS:
        raise _too_long()
    finals_begun = set()
    for done, (origin, final) in enumerate(ordered):
        report_progress("Listing routes", done, len(ordered))
        finals_begun.add(final)
        share = min(1.0, HEAD_START + done / len(ordered))
        router.max_steps = len(finals_begun) * router.steps_per_tree + share * (MAX_SEARCH_STEPS - tree_steps)
        try:
            routes = router.routes(origin, final, min(count, MAX_ROUTES_PER_FLOW + 1), detour)
        except OutOfStepsError:
            raise _too_long() from None
        if len(routes) > MAX_ROUTES_PER_FLOW:
            raise InputError(
                f"flow {origin}→{final} has more than {MAX_ROUTES_PER_FLOW} allowed routes, which is past the limit. "
                "Lower rules.max_routes or rules.max_detour; a few routes are usually enough."
            )
        yield (origin, final), routes


def _too_long() -> InputError:
    return InputError(
        f"listing the routes is on course to pass the limit of {MAX_SEARCH_STEPS} steps of search. Lower "
        "rules.max_routes or rules.max_detour, let flows end at fewer stations, or leave out stations that never sort."
    )
