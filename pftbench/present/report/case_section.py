"""The report's part on one instance."""

from typing import Any

from pftbench.benchmark.statistics.comparison import Case
from pftbench.benchmark.statistics.convergence import convergence_table
from pftbench.common.formatting import counted, number
from pftbench.common.translation import _, ngettext
from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present import evaluation_tables
from pftbench.present.figures.convergence import convergence
from pftbench.present.figures.costs import MAX_LOADS, cost_parts, fullest_limits
from pftbench.present.figures.destination_grid import destination_grid
from pftbench.present.figures.line_diagram import fits_line_diagram
from pftbench.present.figures.network_map import MAX_DESTINATIONS
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.plan_page.page import plan_page
from pftbench.present.report.explanations import add_working, add_worth
from pftbench.present.report.page import Page, slug

MAX_PLANS_DRAWN = 4
MAX_SIDEWAYS = 21
MAX_ROWS = 1000


def describe_instance(instance: Instance) -> str:
    cars = instance.polygon.cars
    stations, sections = len(instance.stations), len(instance.sections)
    sizes = [
        ngettext("{count} station", "{count} stations", stations).format(count=stations),
        ngettext("{count} section", "{count} sections", sections).format(count=sections),
        ngettext("{count} flow", "{count} flows", len(cars)).format(count=len(cars)),
    ]
    return _("{sizes} of {cars} cars a day.").format(sizes=", ".join(sizes), cars=number(sum(cars.values())))


def add_case(page: Page, case: Case, styles: dict[str, dict[str, Any]], brief: bool) -> None:
    """`brief` keeps to the best plan, for a report of many instances."""
    instance, name = case.instance, slug(case.name)
    page.heading(case.name, badge="synthetic data" if instance.synthetic else "")
    page.text(f"{describe_instance(instance)} Reference: {case.reference}.")
    if instance.source:
        page.text(f"Source: {instance.source}", "note")
    page.bullets(list(dict.fromkeys(f"{run.solver}: {run.message}" for run in case.runs if run.message)), "note")
    diagnoses = [run.details["diagnosis"] for run in case.runs if "diagnosis" in run.details]
    if diagnoses and case.best_cost is None:
        diagnosis = max(diagnoses, key=lambda found: (found["proved_least"], bool(found["needs"])))
        page.heading("Why no plan is valid", 3)
        page.text(diagnosis["message"])
        page.bullets([need["message"] for need in diagnosis["needs"]], "warning", most=200)
    plans = {solver: evaluation for solver, (_run, _plan, evaluation) in case.best_plans.items()}
    for solver, evaluation in plans.items():
        if not evaluation.valid:
            head = f"The plan of {solver} cannot be worked: {counted(len(evaluation.violations), 'violation')}."
            page.bullets([head, *(violation.message for violation in evaluation.violations)], "warning", most=5)
    if not plans:
        return

    _link_plan_page(page, case, next(iter(plans.values())))
    distinct: dict[Any, list[str]] = {}
    for solver, evaluation in plans.items():
        distinct.setdefault(tuple((d.route, d.flows) for d in evaluation.destinations), []).append(solver)
    for rank, solvers in enumerate(list(distinct.values())[: 1 if brief else MAX_PLANS_DRAWN]):
        evaluation = plans[solvers[0]]
        title = f"{'Best plan' if rank == 0 and evaluation.valid else 'Plan'}: {', '.join(solvers)}"
        with page.folded(f"{title} ({number(evaluation.cost)} car-hours)", unfolded=rank == 0 and not brief):
            add_plan(page, instance, evaluation, f"{name}-{slug(solvers[0])}", brief or rank > 0)
            if not brief and (rank == 0 or len(evaluation.destinations) <= MAX_ROWS // 5):
                add_worth(page, instance, case.best_plans[solvers[0]][1], case.objective, f"{name}-{slug(solvers[0])}")
    for solver, (run, _plan, _evaluation) in () if brief else case.best_plans.items():
        add_working(page, instance, solver, run.details)

    page.heading("The solvers side by side", 3)
    page.figure(cost_parts(plans), f"Cost by part of each solver's best plan on {case.name}.", f"{name}-cost")
    if not (trace := convergence_table(case)).empty:
        caption = (
            f"Convergence on {case.name}: the best valid cost so far. The line is the median over seeds, the "
            "band their range, and the dot the end of the longest run."
        )
        page.figure(convergence(trace, case.reference, styles), caption, f"{name}-convergence")
    if len(plans) > 1:
        caption = "Destinations that differ between the plans. A dash means that the plan does not form it."
        differences = evaluation_tables.difference_table(instance, plans, caption)
        if differences.rows:
            page.table(differences, f"{name}-differences", most=15 if brief else MAX_ROWS)
        else:
            page.text("All plans form the same destinations.")


def _link_plan_page(page: Page, case: Case, best: Evaluation) -> None:
    # The page is mailed on its own, under this version's name, so it carries no proof of another version.
    is_current = all(run.is_of_this_version for run in case.runs if run.bound is not None)
    bound = case.reference.value if is_current and case.reference.kind in ("optimum", "bound") else None
    # The report draws the diagram itself, and drawing it twice would be most of the page's time.
    html = plan_page(case.instance, best, bound=bound, with_diagram=False)
    path = page.attach(f"pages/{slug(case.name)}", ".html", html.encode())
    text = "Explore the best plan" if best.valid else "Explore the plan"
    page.link(text, path, "A page with its map, sorting tables and flows, which can be mailed on its own.")


def add_plan(page: Page, instance: Instance, evaluation: Evaluation, name: str, brief: bool = False) -> None:
    destinations = counted(len(evaluation.destinations), "destination")
    page.text(f"{destinations}. {evaluation_tables.cost_sentence(instance, evaluation)}")
    figure, reading = plan_diagram(instance, evaluation)
    page.figure(figure, f"The plan. {reading}", f"{name}-plan")
    if not brief and not fits_line_diagram(instance) and len(evaluation.destinations) > MAX_DESTINATIONS:
        caption = "Every destination of the plan. A dot's area grows with its cars."
        page.figure(destination_grid(instance, evaluation), caption, f"{name}-grid")
    caption = (
        "Destinations and their cost. Local cars end their journey with the destination; the others are "
        "re-sorted at its last station, for T hours each."
    )
    sideways = len(evaluation.destinations) <= MAX_SIDEWAYS
    table = evaluation_tables.destination_table(instance, evaluation, caption)
    page.table(table, f"{name}-destinations", most=25 if brief else MAX_ROWS, sideways=sideways)
    if loads := evaluation_tables.loads_to_show(evaluation):
        shown = f"the {MAX_LOADS} fullest of {len(loads)}" if len(loads) > MAX_LOADS else "all"
        page.figure(fullest_limits(instance, evaluation), f"Load against {shown} limits.", f"{name}-loads")
    if not brief:
        with page.folded("Cost by station" + (" and all loads" if loads else "")):
            page.table(
                evaluation_tables.station_table(instance, evaluation, "Work and cost by station."), f"{name}-stations"
            )
            if loads:
                page.table(
                    evaluation_tables.load_table(instance, evaluation, "Load against limits, fullest first."),
                    f"{name}-loads",
                )
