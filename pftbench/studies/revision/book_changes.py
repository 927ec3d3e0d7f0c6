"""What a revision keeps of the plan book, and which of its lines change."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Route
from pftbench.model.instance import Instance
from pftbench.model.plan import LineWording, Plan
from pftbench.sorting.first_routes import FirstRoutes
from pftbench.sorting.rules import StationRules
from pftbench.sorting.table import as_standing_rules, routes_in_use
from pftbench.studies.book import BookLine, PageWriter, why_no_book
from pftbench.studies.revision.in_force import PlanInForce

BookAction = Literal["add", "amend", "reword", "withdraw"]


@dataclass(frozen=True)
class BookChange:
    """The final stations that one line gains and loses, and the `line` as it now reads, unless it is withdrawn.

    A station for which the plan in force had no rule, and to which no cars go, is no gain. A line that keeps its
    stations must be reworded if its old wording would take others, or miss some, beside the lines that change.
    """

    action: BookAction
    route: Route
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    line: BookLine | None

    def to_dict(self) -> dict[str, object]:
        fields = {name: value for name, value in vars(self).items() if name != "line"}
        return {"station": self.route[0], **fields}


def with_rules_in_force(instance: Instance, in_force: PlanInForce, plan: Plan) -> Plan:
    """The revised plan, with each rule in force that no cars follow now and whose destination is not dropped."""
    polygon = instance.polygon
    in_use = routes_in_use(polygon, plan)
    listed = {destination.route for destination in plan.destinations}
    every_route = set().union(*in_force.rules.values())
    # A rule of a destination that is not in the plan in force is one on demand.
    surviving = listed | set(filter(polygon.can_run, every_route - in_force.routes))
    kept = {}
    for pair, routes in in_force.rules.items():
        if pair not in in_use and pair[1] in polygon.stations and (left := routes & surviving):
            kept[pair] = min(left)
    return plan.model_copy(update={"standing_rules": as_standing_rules(kept)})


def book_changes(
    instance: Instance, in_force: PlanInForce, plan: Plan, evaluation: Evaluation
) -> tuple[BookChange, ...]:
    """Station by station. None for a revised plan that has no book."""
    if why_no_book(instance, plan, evaluation):
        return ()
    writer = PageWriter(instance, plan, evaluation)
    routes_after: dict[str, dict[str, Route]] = defaultdict(dict)
    gained: dict[Route, list[str]] = defaultdict(list)
    lost: dict[Route, list[str]] = defaultdict(list)
    for station, final in sorted({*in_force.rules, *routes_in_use(instance.polygon, plan)}):
        before = in_force.rules.get((station, final), set())
        after = writer.table.route_for(station, final)
        if after:
            routes_after[station][final] = after
            if after not in before:
                gained[after].append(final)
        for route in before - {after}:
            lost[route].append(final)

    changed = {*gained, *lost, *in_force.changed_routes(evaluation)}
    stations = {route[0] for route in (*changed, *in_force.wordings)} & instance.polygon.stations.keys()
    lines: dict[Route, BookLine] = {}
    reworded: set[Route] = set()
    first_routes = _first_routes(instance, in_force, writer)
    for station in sorted(stations):
        page = _AmendedPage(station, routes_after[station], in_force, writer, first_routes)
        reworded |= page.lines_to_reword({route for route in changed if route[0] == station})
        lines |= page.lines_replaced()

    routes_before = in_force.routes.union(*in_force.rules.values())
    found = []
    for route in sorted(changed | reworded, key=writer.order_of_line):
        action: BookAction = "amend" if route in routes_before else "add"
        if route not in lines:
            action = "withdraw"
        elif route in reworded:
            action = "reword"
        found.append(BookChange(action, route, tuple(gained[route]), tuple(lost[route]), lines.get(route)))
    return tuple(found)


def _first_routes(instance: Instance, in_force: PlanInForce, writer: PageWriter) -> FirstRoutes:
    """The book in force may have "and beyond" after a junction that the new one leaves out."""
    routes = writer.table.routes
    stops = routes.stops.union(*(wording.beyond for wording in in_force.wordings.values()))
    return routes if stops == routes.stops else FirstRoutes(instance.polygon.lengths(), stops)


class _AmendedPage:
    """A station's page in force, with some lines replaced by those of the new book.

    `routes` has the destination that must then take the cars for each final station.
    """

    def __init__(
        self,
        station: str,
        routes: dict[str, Route],
        in_force: PlanInForce,
        writer: PageWriter,
        first_routes: FirstRoutes,
    ) -> None:
        self._first_routes = first_routes
        self._station = station
        self._routes = routes
        self._writer = writer
        self._replaced: set[Route] = set()
        named: dict[Route, list[str]] = defaultdict(list)
        for final in routes:
            for route in in_force.rules.get((station, final), ()):
                named[route].append(final)
        self._old = {route: LineWording.model_construct(named=tuple(finals)) for route, finals in named.items()}
        self._old |= {route: wording for route, wording in in_force.wordings.items() if route[0] == station}

    @cached_property
    def _new(self) -> dict[Route, BookLine]:
        return {line.route: line for line in self._writer.page_of(self._station)}

    def lines_replaced(self) -> dict[Route, BookLine]:
        return {route: self._new[route] for route in self._replaced if route in self._new}

    def lines_to_reword(self, changed: set[Route]) -> set[Route]:
        """Replace these lines, and then others until the page is right, as it is at the latest when all are new."""
        self._replaced = set(changed)
        while wrong := self._lines_at_fault() - self._replaced:
            self._replaced |= wrong
        return self._replaced - changed

    def _lines_at_fault(self) -> set[Route]:
        """Those that claim what another claims, or else those that take wrong cars, or else those that miss some."""
        kept = {route: wording for route, wording in self._old.items() if route not in self._replaced}
        rules: StationRules[Route] = StationRules(self._station)
        overlapping = set()
        wordings: dict[Route, LineWording | BookLine] = {**self.lines_replaced(), **kept}
        for route, wording in wordings.items():
            claimed = [rules.named.setdefault(final, route) for final in wording.named]
            claimed += [rules.beyond.setdefault(stop, route) for stop in wording.beyond]
            if wording.takes_rest:
                rules.rest = rules.rest or route
                claimed.append(rules.rest)
            if set(claimed) - {route}:
                overlapping.add(route)
        taken = {final: rules.line_for(final, self._first_routes) for final in self._routes}
        wrong = [final for final, route in self._routes.items() if taken[final] != route]
        taking = set(filter(None, map(taken.get, wrong))) - self._replaced
        return overlapping or taking or {self._routes[final] for final in wrong}
