"""The report's part on one instance."""

from collections import defaultdict

from pftbench.benchmark.statistics.comparison import Case
from pftbench.benchmark.statistics.convergence import convergence_table
from pftbench.common.formatting import counted, number
from pftbench.common.table import Table
from pftbench.evaluation.records import PARTS, Evaluation
from pftbench.present import evaluation_tables
from pftbench.present.figures.convergence import convergence
from pftbench.present.figures.costs import cost_parts
from pftbench.present.figures.style import SolverStyles
from pftbench.present.plan_page.page import plan_page
from pftbench.present.report.explanations import add_working, add_worth
from pftbench.present.report.instance_data import describe_instance
from pftbench.present.report.page import Page, slug
from pftbench.present.report.plan_section import Detail, add_plan

MAX_PLANS_DRAWN = 4
# The best plan is always explained, and any other only up to this size.
MAX_DESTINATIONS_EXPLAINED = 200
MAX_NEEDS = 200
MAX_WARNING_LINES = 5
MAX_DIFFERENCES = 1000
MAX_DIFFERENCES_IN_BRIEF = 15


def add_case(page: Page, case: Case, styles: SolverStyles, detail: Detail, *, level: int = 2) -> None:
    """In less than full detail, it keeps to the best plan. `level` is that of its heading."""
    brief = detail != Detail.FULL
    _add_introduction(page, case, level)
    if case.best_verified is None:
        _add_diagnosis(page, case)
    # Of each solver's best plan, the best of all first.
    evaluations = {solver: evaluation for solver, (_run, _plan, evaluation) in case.best_plans.items()}
    if not evaluations:
        return
    _add_violations(page, evaluations)
    _link_plan_page(page, case, best=next(iter(evaluations.values())))
    _add_plans(page, case, evaluations, detail)
    if not brief:
        for solver, (run, _plan, _evaluation) in case.best_plans.items():
            add_working(page, case.instance, solver, run.details)
    page.heading("The solvers side by side", level=3)
    _add_cost_parts(page, case, evaluations, detail)
    _add_convergence(page, case, styles)
    if len(evaluations) > 1:
        _add_differences(page, case, evaluations, max_rows=MAX_DIFFERENCES_IN_BRIEF if brief else MAX_DIFFERENCES)


def best_known_sentence(case: Case) -> str:
    """Starts in lower case, to follow the instance's name."""
    best = case.best_known
    reference = case.reference
    if best is None or reference.is_optimum:
        return f"{reference}."
    source = best.source if best.is_verified else f"unverified, {best.source}"
    proof = "no bound was proved" if reference.proved_bound is None else str(reference)
    return f"the best known cost {number(best.cost)} ({source}); {proof}."


def _add_introduction(page: Page, case: Case, level: int) -> None:
    instance = case.instance
    page.heading(case.name, level=level, badge="synthetic data" if instance.synthetic else "")
    page.text(f"{describe_instance(instance)} Reference: {best_known_sentence(case)}")
    if instance.source:
        page.text(f"Source: {instance.source}", "note")
    messages = [f"{run.solver}: {run.message}" for run in case.runs if run.message]
    distinct_messages = list(dict.fromkeys(messages))
    page.bullets([*distinct_messages, *_claims(case)], "note")


def _claims(case: Case) -> list[str]:
    """The highest bound of each solver that is not trusted, or that is refuted, and any false infeasibility."""
    claims = []
    for solver, runs in case.by_solver.items():
        if any(run.status == "infeasible" and case.refutes(run) for run in runs):
            claims.append(f"{solver}: claimed that no plan is valid, which a valid plan refutes.")
        claiming = [run for run in runs if case.claimed_bound_of(run) is not None]
        if claiming:
            boldest = max(claiming, key=lambda run: case.claimed_bound_of(run) or 0)
            outcome = "which a valid plan refutes" if case.refutes(boldest) else "which measures no run"
            claims.append(f"{solver}: claimed the bound {number(case.claimed_bound_of(boldest) or 0)}, {outcome}.")
    return claims


def _add_diagnosis(page: Page, case: Case) -> None:
    """The most telling one of any run: one that is proved, or else one that names what is needed."""
    diagnoses = [run.details["diagnosis"] for run in case.runs if "diagnosis" in run.details]
    if not diagnoses:
        return
    best = max(diagnoses, key=lambda diagnosis: (diagnosis["proved_least"], bool(diagnosis["needs"])))
    page.heading("Why no plan is valid", level=3)
    page.text(best["message"])
    page.bullets([need["message"] for need in best["needs"]], "warning", max_items=MAX_NEEDS)


def _add_violations(page: Page, evaluations: dict[str, Evaluation]) -> None:
    for solver, evaluation in evaluations.items():
        if not evaluation.valid:
            verdict = f"The plan of {solver} cannot be worked: {counted(len(evaluation.violations), 'violation')}."
            messages = [violation.message for violation in evaluation.violations]
            page.bullets([verdict, *messages], "warning", max_items=MAX_WARNING_LINES)


def _link_plan_page(page: Page, case: Case, best: Evaluation) -> None:
    # The page is mailed on its own, under this version's name, so it carries no proof of another version.
    bounds_are_current = all(run.is_of_this_version for run in case.runs if run.bound is not None)
    is_proved = case.reference.proved_bound is not None
    bound = case.reference.value if is_proved and bounds_are_current else None
    # The report draws the diagram itself, and drawing it twice would be most of the page's time.
    html = plan_page(case.instance, best, bound=bound, with_diagram=False)
    path = page.attach(f"pages/{slug(case.name)}", ".html", html.encode())
    text = f"Explore the best plan of {_runs_with_plans(case)}" if best.valid else "Explore the plan"
    page.link(text, path, "A page with its map, sorting tables and flows, which can be mailed on its own.")


def _runs_with_plans(case: Case) -> str:
    """The suite's stored runs come without their plans, which may have been better."""
    return "your own runs" if any(run.baseline for run in case.runs) else "these runs"


def _add_plans(page: Page, case: Case, evaluations: dict[str, Evaluation], detail: Detail) -> None:
    """A plan that several solvers found is shown once."""
    brief = detail != Detail.FULL
    max_plans = 1 if brief else MAX_PLANS_DRAWN
    for rank, solvers in enumerate(_solvers_by_plan(evaluations)[:max_plans]):
        is_first = rank == 0
        in_full = is_first and not brief
        _run, plan, evaluation = case.best_plans[solvers[0]]
        file_name = f"{slug(case.name)}-{slug(solvers[0])}"
        title = f"Best plan of {_runs_with_plans(case)}" if is_first and evaluation.valid else "Plan"
        with page.folded(f"{title}: {', '.join(solvers)} ({number(evaluation.cost)} car-hours)", unfolded=in_full):
            add_plan(page, case.instance, evaluation, file_name, detail if is_first else Detail.BRIEF)
            is_small = len(evaluation.destinations) <= MAX_DESTINATIONS_EXPLAINED
            if in_full or (is_small and not brief):
                add_worth(page, case.instance, plan, case.objective, file_name)


def _solvers_by_plan(evaluations: dict[str, Evaluation]) -> list[list[str]]:
    """For each distinct plan, the solvers that found it."""
    solvers = defaultdict(list)
    for solver, evaluation in evaluations.items():
        plan = tuple((destination.route, destination.flows) for destination in evaluation.destinations)
        solvers[plan].append(solver)
    return list(solvers.values())


def _add_cost_parts(page: Page, case: Case, evaluations: dict[str, Evaluation], detail: Detail) -> None:
    caption = f"Cost by part of each solver's best plan on {case.name}."
    name = f"{slug(case.name)}-cost"
    if detail != Detail.UNDRAWN:
        page.figure(cost_parts(evaluations), caption, name)
        return
    rows = [
        [solver, "valid" if evaluation.valid else "invalid", evaluation.cost, *evaluation.parts.values()]
        for solver, evaluation in evaluations.items()
    ]
    page.table(Table(caption, ["Solver", "Plan", "Cost", *map(str.capitalize, PARTS)], rows), name)


def _add_convergence(page: Page, case: Case, styles: SolverStyles) -> None:
    name = slug(case.name)
    costs_over_time = convergence_table(case)
    if not costs_over_time.empty:
        caption = (
            f"Convergence on {case.name}: the best valid cost so far. The line is the median over seeds, the "
            "band their range, and the dot the end of the longest run."
        )
        page.figure(convergence(costs_over_time, case.reference, styles), caption, f"{name}-convergence")


def _add_differences(page: Page, case: Case, evaluations: dict[str, Evaluation], *, max_rows: int) -> None:
    caption = "Destinations that differ between the plans. A dash means that the plan does not form it."
    differences = evaluation_tables.difference_table(case.instance, evaluations, caption)
    if differences.rows:
        page.table(differences, f"{slug(case.name)}-differences", max_rows=max_rows)
    else:
        page.text("All plans form the same destinations.")
