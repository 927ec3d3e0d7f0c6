"""Follow each flow through the rules of a sorting table, and say where they fail it."""

from dataclasses import dataclass, field
from itertools import pairwise

from pftbench.common.formatting import listed
from pftbench.common.progress import report_progress
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.plan.sheet_rules import Departure, SheetRules, cell_name
from pftbench.io.tables.sheet import NOWHERE, Place
from pftbench.model.fields import Pair, Route
from pftbench.model.polygon import Polygon
from pftbench.model.route_rank import route_ranks

MAX_WARNINGS = 5
MAX_CELLS_NAMED = 12


@dataclass
class Journey:
    """A flow's departures, up to its end, to a station where no row takes it, or to one that it has left before."""

    flow: Pair
    departures: list[Departure] = field(default_factory=list)

    @property
    def reached(self) -> str:
        return self.departures[-1].route[-1] if self.departures else self.flow[0]

    @property
    def has_arrived(self) -> bool:
        return self.reached == self.flow[1]

    @property
    def circle(self) -> list[Departure]:
        """Empty unless it has come back to a station that sorted it."""
        left = [departure.route[0] for departure in self.departures]
        return self.departures[left.index(self.reached) :] if self.reached in left else []

    @property
    def travelled(self) -> Route:
        return self.flow[0], *(station for departure in self.departures for station in departure.route[1:])


def follow_flows(rules: SheetRules, polygon: Polygon) -> list[Journey]:
    journeys = []
    for done, (origin, final) in enumerate(polygon.cars):
        report_progress("Following the flows through the plan", done, len(polygon.cars))
        journey = Journey((origin, final))
        while not journey.has_arrived and not journey.circle:
            departure = rules.departure(journey.reached, final, origin)
            if departure is None:
                break
            journey.departures.append(departure)
        journeys.append(journey)
    return journeys


def report_failures(journeys: list[Journey], rules: SheetRules, polygon: Polygon, findings: ReadingFindings) -> None:
    """A book must serve any car, so a flow that it fails is an error.

    Other tables may lack flows that have come since they were made. And once a section of the book has left the
    network, nothing shows what lay beyond a station when it was written. Both get a warning, and the flow no chain.
    """
    every_section = polygon.lengths(closed=())
    fits_network = all(step in every_section for row in rules.rows for step in pairwise(row.route))
    wording = _FailureMessages(rules, polygon)
    warnings = []
    for flows in _failed_alike(journeys):
        if flows[0].circle:
            place, text = wording.circle(flows)
        else:
            place, text = wording.not_taken(flows)
        if fits_network and (rules.is_book or flows[0].circle):
            findings.fault(FaultKind.CONTRADICTION if flows[0].circle else FaultKind.MISSING, place, text)
        else:
            warnings.append((place, text))
    for place, text in warnings[:MAX_WARNINGS]:
        findings.note(NoteKind.ASSUMED, place, f"Warning: {text}")
    if len(warnings) > MAX_WARNINGS:
        findings.note(NoteKind.ASSUMED, wording.sheet, f"it fails flows in {len(warnings) - MAX_WARNINGS} more places.")
    if added := sorted({leg.route for journey in journeys for leg in journey.departures if leg.row is None}):
        names = listed([polygon.labels.ends(route) for route in added])
        text = f"some flows start or end at stations without a page, so these destinations run on demand: {names}."
        findings.note(NoteKind.ASSUMED, wording.sheet, text)
    if off_route := _off_route(journeys, polygon):
        findings.note(NoteKind.ASSUMED, *wording.off_route(off_route))


def _failed_alike(journeys: list[Journey]) -> list[list[Journey]]:
    """Grouped by their final station, and by where they stand or circle."""
    groups: dict[Pair, list[Journey]] = {}
    for journey in journeys:
        if not journey.has_arrived:
            station = min((departure.route[0] for departure in journey.circle), default=journey.reached)
            groups.setdefault((station, journey.flow[1]), []).append(journey)
    return [groups[pair] for pair in sorted(groups)]


def _off_route(journeys: list[Journey], polygon: Polygon) -> list[Journey]:
    """A journey over a closed or missing section has another fault than that."""
    arrived = (journey for journey in journeys if journey.has_arrived)
    strayed = (journey for journey in arrived if journey.travelled not in polygon.routes[journey.flow])
    return [journey for journey in strayed if all(polygon.can_run(leg.route) for leg in journey.departures)]


class _FailureMessages:
    """Each message comes with the cell to look at first."""

    def __init__(self, rules: SheetRules, polygon: Polygon) -> None:
        self._rules = rules
        self._polygon = polygon
        self._labels = polygon.labels
        self.sheet = rules.rows[0].listing.sheet.place() if rules.rows else NOWHERE

    def not_taken(self, flows: list[Journey]) -> tuple[Place, str]:
        journey = flows[0]
        station, final = self._labels.of_each((journey.reached, journey.flow[1]))
        own = [row.place("finals") for row in self._rules.rows if row.route[0] == journey.reached]
        bringing = [cell for each in flows for cell in _cells_of(each.departures[-1:])]
        place = next(iter([*own, *bringing]), self.sheet)
        text = f"no row of {station} takes the cars for {final}, of {self._flows(flows)}."
        if bringing:
            text += f" They are sent there by {_cell_names(bringing, place)}."
        if own:
            return place, f"{text} Add {final} to one of the station's cells: {_cell_names(own, place)}."
        return place, f"{text} Add a row for {station}."

    def circle(self, flows: list[Journey]) -> tuple[Place, str]:
        journey = flows[0]
        stations = self._labels.arrow([*(departure.route[0] for departure in journey.circle), journey.reached])
        cells = _cells_of(journey.circle) or [self.sheet]
        return cells[0], (
            f"the cars for {self._labels.of(journey.flow[1])}, of {self._flows(flows)}, go round in the circle "
            f"{stations}. Correct one of these: {_cell_names(cells, cells[0])}."
        )

    def off_route(self, flows: list[Journey]) -> tuple[Place, str]:
        first = flows[0]
        cells = _cells_of(first.departures) or [self.sheet]
        text = (
            f"Warning: the plan sends {self._flows(flows)} off the allowed routes. {self._labels.arrow(first.flow)} "
            f"travels {self._labels.arrow(first.travelled)}, by {_cell_names(cells, cells[0])}."
        )
        ranks = route_ranks(self._polygon, {journey.flow: journey.travelled for journey in flows}).values()
        if ranks:
            rules = self._polygon.instance.rules
            count = max(rules.max_routes, *(rank.max_routes for rank in ranks))
            detour = max(rules.max_detour, *(rank.max_detour for rank in ranks))
            text += (
                f" To allow {'that' if len(ranks) == len(flows) else f'{len(ranks)} of them'}, give --setting "
                f'max_routes={count} --setting max_detour={detour:g}, or in a JSON file these two "rules".'
            )
        if len(ranks) < len(flows):
            text += " A flow's own route allows it any way that passes no station twice."
        return cells[0], text

    def _flows(self, flows: list[Journey]) -> str:
        names = listed([self._labels.arrow(journey.flow) for journey in flows])
        return f"flow {names}" if len(flows) == 1 else f"the flows {names}"


def _cells_of(departures: list[Departure]) -> list[Place]:
    return [departure.row.place("finals") for departure in departures if departure.row]


def _cell_names(cells: list[Place], seen_from: Place) -> str:
    return listed([cell_name(cell, seen_from) for cell in dict.fromkeys(cells)], MAX_CELLS_NAMED)
