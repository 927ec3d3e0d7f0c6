"""The rules in the rows of a sorting table, and the destination in which they send off any car."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from pftbench.io.tables.findings import FaultKind
from pftbench.io.tables.plan.finals import Finals, FinalsReader
from pftbench.io.tables.plan.rows import PlanRow, read_stations
from pftbench.io.tables.plan.stamps import Provenance
from pftbench.io.tables.sheet import Place
from pftbench.io.tables.values.cells import CellReader
from pftbench.model.fields import Pair, Route
from pftbench.model.polygon import Polygon
from pftbench.model.reopening import closures_run_over
from pftbench.sorting.first_routes import FirstRoutes
from pftbench.sorting.rules import StationRules

EVERY_ORIGIN = ""


class Departure(NamedTuple):
    """A destination in which cars leave. Without a `row`, it serves a station that has no page in the book."""

    route: Route
    row: PlanRow | None


class SheetRules:
    """`is_book` says that the rows are meant for any car, and are no mere list of today's final stations."""

    def __init__(self, rows: list[PlanRow], polygon: Polygon, cells: CellReader, provenance: Provenance) -> None:
        self.rows = rows
        self.is_book = provenance.is_own_book
        self._polygon = polygon
        self._findings = cells.findings
        self._provenance = provenance
        # By station, and by the origin of the cars that they are for.
        self._rules: dict[Pair, StationRules[PlanRow]] = {}
        reader = FinalsReader(cells, quoted=provenance.is_own_book)
        self.finals = {row: reader.read(row.cell("finals"), row.place("finals")) for row in rows}
        for row, finals in self.finals.items():
            self.is_book |= finals.has_rules
            station = row.route[0]
            for origin in read_stations(row, "origins", cells) or [EVERY_ORIGIN]:
                self._add(self._rules.setdefault((station, origin), StationRules(station)), finals, row)

    def departure(self, station: str, final: str, origin: str) -> Departure | None:
        """None if no row takes these cars."""
        if self._has_no_page(station) or self._has_no_page(final):
            return self._departure_without_page(station, final, origin)
        for key in ((station, origin), (station, EVERY_ORIGIN)):
            if key in self._rules and (row := self._line_of(self._rules[key], final)):
                return Departure(row.route, row)
        return None

    def wordings(self) -> dict[Route, Finals]:
        """For each destination that has a wide rule, all that its rows say. It names what it gets by exceptions."""
        by_route: dict[Route, Finals] = {}
        for row, finals in self.finals.items():
            whole = by_route.setdefault(row.route, Finals())
            whole.named += finals.named
            whole.beyond += finals.beyond
            whole.takes_rest |= finals.takes_rest
        if any(finals.excepted for finals in self.finals.values()):
            for (station, final), route in self.general_rules().items():
                first_choice = self._rules[station, EVERY_ORIGIN].line_for(final, self._first_routes)
                if first_choice and first_choice.route != route:
                    by_route[route].named.append(final)
        return {route: finals for route, finals in by_route.items() if finals.beyond or finals.takes_rest}

    def general_rules(self) -> dict[Pair, Route]:
        """By station and final station, the destination for cars from anywhere. Wayside stations count if named."""
        finals = self._polygon.stations.keys() - self._polygon.wayside
        if self._provenance.is_own_book:
            finals = set(self._stations_in_book)
        routes = {}
        for (station, origin), rules in self._rules.items():
            if origin != EVERY_ORIGIN:
                continue
            covered = finals.union(rules.named) if rules.beyond or rules.rest else set(rules.named)
            for final in covered - {station}:
                if row := self._line_of(rules, final):
                    routes[station, final] = row.route
        return routes

    def _line_of(self, rules: StationRules[PlanRow], final: str) -> PlanRow | None:
        """Cars that a row excepts go by the station's other rows."""
        # A list of names needs no routes.
        row = rules.line_for(final, self._first_routes) if rules.beyond else rules.named.get(final, rules.rest)
        if row and self._is_excepted(row, final):
            return self._line_of(rules.without(row), final)
        return row

    def _is_excepted(self, row: PlanRow, final: str) -> bool:
        excepted = self.finals[row].excepted
        if excepted is None:
            return False
        on_the_way = self._first_routes.stops_between(row.route[0], final) if excepted.beyond else []
        return final in excepted.named or not set(excepted.beyond).isdisjoint(on_the_way)

    def _has_no_page(self, station: str) -> bool:
        """A yard is never left out of a book, so one that is missing has lost its rows, or is new."""
        is_small = station not in self._polygon.yards
        return self._provenance.is_own_book and is_small and station not in self._stations_in_book

    def _departure_without_page(self, station: str, final: str, origin: str) -> Departure | None:
        """A book of pftbench leaves wayside stations out, and says that the nearest yard on the way serves them."""
        stops = self._first_routes.stops_between(station, final)
        if not stops:
            return None
        yards = [stop for stop in stops[1:-1] if stop in self._stations_in_book and self._polygon.can_resort(stop)]
        if yards and not self._has_no_page(station):
            return self.departure(station, yards[-1], origin)
        segments = self._first_routes.between(station, yards[0] if yards else final)
        return Departure(self._first_routes.joined(segments), row=None) if segments else None

    @cached_property
    def _stations_in_book(self) -> frozenset[str]:
        ends = {end for row in self.rows for end in (row.route[0], row.route[-1])}
        return frozenset(ends.union(*(rules.named for rules in self._rules.values())))

    @cached_property
    def _first_routes(self) -> FirstRoutes:
        """A rule with "X and beyond" keeps the meaning that it had, whatever has closed or opened since."""
        polygon = self._polygon
        closed: Iterable[Pair] | None = self._provenance.closed_sections
        if closed is None:
            since = closures_run_over(polygon, (row.route for row in self.rows))
            closed = (pair for pair, section in polygon.closed_sections.items() if section not in since)
        stops = (polygon.stations.keys() - polygon.wayside) | self._stations_in_book
        stops = stops.union(*(rules.beyond for rules in self._rules.values()))
        stops = stops.union(*(finals.excepted.beyond for finals in self.finals.values() if finals.excepted))
        return FirstRoutes(polygon.lengths(set(closed)), frozenset(stops))

    def _add(self, rules: StationRules[PlanRow], finals: Finals, row: PlanRow) -> None:
        label = self._polygon.labels.of
        for final in finals.named:
            if final != rules.station:  # As in a range that has the station's own code.
                self._refuse_overlap(rules.named.setdefault(final, row), row, f"the cars for {label(final)}")
        for stop in finals.beyond:
            self._refuse_overlap(rules.beyond.setdefault(stop, row), row, f"the cars for {label(stop)} and beyond")
        if finals.takes_rest:
            rules.rest = rules.rest or row
            self._refuse_overlap(rules.rest, row, "the rest")

    def _refuse_overlap(self, earlier: PlanRow, row: PlanRow, claimed: str) -> None:
        if earlier.route == row.route:
            return
        number = earlier.listing.sheet.row_number(earlier.number)
        cell = cell_name(earlier.place("finals"), seen_from=row.place("finals"))
        text = f"row {number} already takes {claimed}, in {cell}. Keep it in one row."
        self._findings.fault(FaultKind.REPEATED, row.place("finals"), text)


def cell_name(place: Place, seen_from: Place) -> str:
    """With its sheet only where that is another."""
    is_same_sheet = (place.file, place.sheet) == (seen_from.file, seen_from.sheet)
    return f"cell {place.address}" if is_same_sheet else str(place)
