"""The plan book: for each station, the destination that takes a car for any final station."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from pftbench.common.formatting import alphabetical, listed
from pftbench.common.progress import report_progress
from pftbench.errors import InputError
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.breaches import STRUCTURE
from pftbench.model.fields import Objective, Pair, Route, ends_of
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.run import EQUAL_COST_SHARE
from pftbench.sorting.cheapest_chains import cheapest_chains
from pftbench.sorting.fewest_rules import fewest_rules
from pftbench.sorting.table import SortingTable, routes_in_use

# A book has an entry for each pair of stations that are not wayside.
MAX_STATIONS = 3_000


@dataclass(frozen=True)
class BookLine:
    """A destination, and all the `finals` whose cars it takes. One that is `on_demand` is not in the plan.

    Its rules say the same in short: the stations `named`, each X of "X and beyond", and whether it `takes_rest`.
    """

    route: Route
    finals: tuple[str, ...] = field(repr=False)
    named: tuple[str, ...]
    beyond: tuple[str, ...]
    takes_rest: bool
    cars: float
    trains: float | None
    on_demand: bool


@dataclass(frozen=True)
class Book:
    """`pages` has the lines of each station. A flow between the `pairs_over_cap` would be re-sorted too often."""

    instance: Instance = field(repr=False)
    plan: Plan = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    pages: dict[str, tuple[BookLine, ...]] = field(repr=False)
    pairs_over_cap: tuple[Pair, ...] = field(repr=False)

    @property
    def forbidden_on_demand(self) -> list[Route]:
        """The lines on demand that the instance forbids. The book has one only where cars have no other way."""
        lines = (line for page in self.pages.values() for line in page if line.on_demand)
        return [line.route for line in lines if self.instance.polygon.is_forbidden(ends_of(line.route))]

    def line_for(self, station: str, final: str) -> BookLine | None:
        """None if the final station cannot be reached, or if either is a wayside station."""
        return next((line for line in self.pages.get(station, ()) if final in line.finals), None)


def make_book(instance: Instance, plan: Plan) -> Book:
    """The book of a plan, which `save` writes as a workbook or a page.

    The plan may break limits. If it leaves a flow without a chain or breaks the merge rule, that is an InputError.
    """
    evaluation = evaluate(instance, plan)
    writer = PageWriter(instance, plan, evaluation)
    stations = writer.table.stations
    if len(stations) > MAX_STATIONS:
        raise InputError(
            f"a plan book for {len(stations)} stations is past the limit of {MAX_STATIONS}. Give resort_cars 0 to "
            "those that never sort, and count the flows of small stations with those of their yard."
        )
    for done, final in enumerate(stations):
        report_progress("Finding a destination for every final station", done, len(stations))
        for station in stations:
            writer.table.route_for(station, final)
    pages = {}
    for done, station in enumerate(writer.stations_with_pages()):
        report_progress("Wording the plan book", done, len(stations))
        if lines := writer.page_of(station):
            pages[station] = lines
    pairs = ((station, final) for station in stations for final in stations)
    over_cap = [pair for pair in pairs if pair not in instance.polygon.cars and writer.table.exceeds_cap(*pair)]
    return Book(instance, plan, evaluation, pages, tuple(over_cap))


def with_ties_merged(instance: Instance, plan: Plan, objective: Objective) -> Plan:
    """The same destinations with chains that keep the merge rule, if those are valid and no dearer; or else the plan.

    Where flows need not merge, a solver may send two of them by different chains that cost the same.
    """
    polygon = instance.polygon
    if all(len(routes) == 1 for routes in routes_in_use(polygon, plan).values()):
        return plan
    riders: dict[Route, list[Pair]] = {destination.route: [] for destination in plan.destinations}
    for flow, chain in cheapest_chains(polygon, riders).items():
        for route in chain:
            riders[route].append(flow)
    destinations = [each.model_copy(update={"flows": tuple(riders[each.route])}) for each in plan.destinations]
    merged = plan.model_copy(update={"destinations": tuple(destinations)})
    evaluation = evaluate(instance, merged, objective)
    is_no_dearer = evaluation.cost <= evaluate(instance, plan, objective).cost * (1 + EQUAL_COST_SHARE)
    return merged if evaluation.valid and is_no_dearer and not why_no_book(instance, merged, evaluation) else plan


def why_no_book(instance: Instance, plan: Plan, evaluation: Evaluation) -> str:
    """Empty if the plan has a book."""
    if not evaluation.complete:
        structure = [breach for breach in evaluation.violations if breach.kind == STRUCTURE]
        return f"only a complete plan has a plan book: {structure[0].message}. Mend that, or run pftbench revise."
    labels = instance.polygon.labels
    split = sorted(pair for pair, routes in routes_in_use(instance.polygon, plan).items() if len(routes) > 1)
    if not split:
        return ""
    places = listed([f"at {labels.of(station)} for {labels.of(final)}" for station, final in split])
    return (
        f"this plan has no plan book, because it sends cars for one final station in several destinations: {places}. "
        'Solve with the rule merge = "by_destination": in the "rules" of a JSON file, or for tables with '
        "--setting merge=by_destination."
    )


class PageWriter:
    """Works out the pages of a plan's book one by one."""

    def __init__(self, instance: Instance, plan: Plan, evaluation: Evaluation) -> None:
        if problem := why_no_book(instance, plan, evaluation):
            raise InputError(problem)
        self.table = SortingTable(instance.polygon, plan)
        self._labels = instance.polygon.labels
        self._costs = {cost.route: cost for cost in evaluation.destinations}
        self._listed: dict[str, set[Route]] = defaultdict(set)
        for destination in plan.destinations:
            self._listed[destination.route[0]].add(destination.route)

    def stations_with_pages(self) -> list[str]:
        return self._by_name({*self.table.stations, *self._listed})

    def page_of(self, station: str) -> tuple[BookLine, ...]:
        """The plan's own destinations come first, and those on demand last."""
        routes = {final: route for final in self.table.stations if (route := self.table.route_for(station, final))}
        rules = fewest_rules(station, routes, self.table.routes)
        finals = self._by_line(routes)
        named = self._by_line(rules.named)
        beyond = self._by_line(rules.beyond)
        lines = []
        for route in {*self._listed[station], *finals}:
            cost = self._costs.get(route)
            line = BookLine(
                route=route,
                finals=finals.get(route, ()),
                named=named.get(route, ()),
                beyond=beyond.get(route, ()),
                takes_rest=route == rules.rest,
                cars=cost.cars if cost else 0.0,
                trains=cost.trains if cost else None,
                on_demand=route not in self._listed[station],
            )
            lines.append(line)
        return tuple(sorted(lines, key=lambda line: (line.on_demand, self.order_of_line(line.route))))

    def order_of_line(self, route: Route) -> tuple[object, ...]:
        return self._order_of(route[0]), self._order_of(route[-1]), route

    def _by_line(self, routes: dict[str, Route]) -> dict[Route, tuple[str, ...]]:
        stations: dict[Route, list[str]] = defaultdict(list)
        for station in self._by_name(routes):
            stations[routes[station]].append(station)
        return {route: tuple(names) for route, names in stations.items()}

    def _by_name(self, stations: Iterable[str]) -> list[str]:
        return sorted(stations, key=self._order_of)

    def _order_of(self, station: str) -> tuple[str, str]:
        return alphabetical(self._labels.of(station)), station
