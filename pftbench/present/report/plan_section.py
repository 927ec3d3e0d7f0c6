"""The report's part on one plan: its diagram, its destinations and its loads."""

from enum import Enum, auto

from pftbench.common.formatting import counted
from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present import evaluation_tables
from pftbench.present.figures.costs import MAX_LOADS, fullest_limits
from pftbench.present.figures.destination_grid import destination_grid
from pftbench.present.figures.line_diagram import fits_line_diagram
from pftbench.present.figures.network_map import MAX_DESTINATIONS
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.report.page import Page

MAX_DESTINATIONS_SIDEWAYS = 21
MAX_ROWS = 1000
MAX_ROWS_IN_BRIEF = 25


class Detail(Enum):
    """How much a report shows of an instance or of a plan."""

    FULL = auto()
    BRIEF = auto()
    # Drawing is most of the time of a large report, and the plan's own page has a map and the loads.
    UNDRAWN = auto()


def add_plan(page: Page, instance: Instance, evaluation: Evaluation, name: str, detail: Detail) -> None:
    """`name` starts the names of its files."""
    brief = detail != Detail.FULL
    destination_count = len(evaluation.destinations)
    page.text(f"{counted(destination_count, 'destination')}. {evaluation_tables.cost_sentence(instance, evaluation)}")
    if detail != Detail.UNDRAWN:
        figure, how_to_read = plan_diagram(instance, evaluation)
        page.figure(figure, f"The plan. {how_to_read}", f"{name}-plan")
    diagram_shows_all = fits_line_diagram(instance) or destination_count <= MAX_DESTINATIONS
    if not brief and not diagram_shows_all:
        caption = "Every destination of the plan. A dot's area grows with its cars."
        page.figure(destination_grid(instance, evaluation), caption, f"{name}-grid")

    caption = (
        "Destinations and their cost. Local cars end their journey with the destination; the others are "
        "re-sorted at its last station, for T hours each."
    )
    page.table(
        evaluation_tables.destination_table(instance, evaluation, caption),
        f"{name}-destinations",
        max_rows=MAX_ROWS_IN_BRIEF if brief else MAX_ROWS,
        sideways=destination_count <= MAX_DESTINATIONS_SIDEWAYS,
    )

    load_count = len(evaluation_tables.loads_to_show(evaluation))
    if load_count > 0 and detail != Detail.UNDRAWN:
        shown = f"the {MAX_LOADS} fullest of {load_count}" if load_count > MAX_LOADS else "all"
        page.figure(fullest_limits(instance, evaluation), f"Load against {shown} limits.", f"{name}-loads")
    if not brief:
        _add_details(page, instance, evaluation, name, has_loads=load_count > 0)


def _add_details(page: Page, instance: Instance, evaluation: Evaluation, name: str, *, has_loads: bool) -> None:
    with page.folded("Cost by station and all loads" if has_loads else "Cost by station"):
        stations = evaluation_tables.station_table(instance, evaluation, "Work and cost by station.")
        page.table(stations, f"{name}-stations")
        if has_loads:
            loads = evaluation_tables.load_table(instance, evaluation, "Load against limits, fullest first.")
            page.table(loads, f"{name}-loads")
