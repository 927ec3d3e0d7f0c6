"""The cells and sheets that a plan's workbook and its book have in common."""

from collections.abc import Iterable

from pftbench.common.table import Table
from pftbench.common.translation import _
from pftbench.io.tables.plan.stamps import NO_STOPS
from pftbench.io.tables.words.text import exact, joined
from pftbench.model.fields import Route
from pftbench.model.labels import StationLabels

NAMES_IN_A_CELL = 70


def route_cells(labels: StationLabels, route: Route) -> list[str]:
    """The whole route: the shortest one between its ends may be another by the time that the workbook is read."""
    first, *passed, last = labels.of_each(route)
    via = joined(passed, "; ")
    if via in NO_STOPS:
        via = f'"{via}"'
    return [exact(first), exact(last), via or _("(none)")]


def code_sheet(labels: StationLabels, routes: Iterable[Iterable[str]]) -> Table:
    """With it the workbook still reads after a station is renamed."""
    stations = sorted({station for route in routes for station in route})
    rows = [[exact(labels.of(station)), exact(station)] for station in stations]
    return Table(_("Codes"), [_("Station"), _("Code")], rows)


def pieces(names: list[str], size: int = NAMES_IN_A_CELL) -> list[list[str]]:
    """As many as fit into a cell at a time. No names are one empty piece."""
    if not names:
        return [[]]
    return [names[start : start + size] for start in range(0, len(names), size)]
