"""Find the best plan within a number of changes of the plan in force."""

from dataclasses import replace
from typing import Unpack

from pftbench.errors import InputError
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.features import keeps_budget_of_changes
from pftbench.solving.interface import Solver
from pftbench.solving.options import DEFAULT_SOLVER, RunKeywords, RunOptions, shows_run_options
from pftbench.solving.result import Result
from pftbench.solving.solve import solve_with, solver_of
from pftbench.studies.revision.completion import completed
from pftbench.studies.revision.curve import CurveSearch
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.in_force import plan_in_force
from pftbench.studies.revision.known_plans import KnownPlans
from pftbench.studies.revision.revision import Revision, compared


@shows_run_options
def revise(
    instance: Instance,
    plan: Plan,
    max_changes: int | None = None,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    curve: bool = True,
    **options: Unpack[RunKeywords],
) -> Revision:
    """The best plan that forms or drops at most `max_changes` destinations of `plan`, the plan in force.

    Without `max_changes`, the best plan of all and the curve of saving against changes; its runs share the one
    `time_limit` or count of `iterations`. With `curve` false, all of that goes to the best plan. The other options are
    those of `solve`. Neither a valid plan in force nor a valid `start` within the budget is ever made worse.
    """
    return revise_with(instance, plan, max_changes, RunOptions(solver=solver, **options), curve)


def revise_with(instance: Instance, plan: Plan, max_changes: int | None, options: RunOptions, curve: bool) -> Revision:
    if max_changes is not None and max_changes < 0:
        raise InputError(f"the number of changes must be 0 or more, not {max_changes}.")
    solver = solver_of(options)
    in_force = plan_in_force(instance, plan, options.objective)
    known = KnownPlans(instance, in_force, options.objective)

    first_plan = completed(instance.polygon, in_force)
    if first_plan:
        known.add_plan(first_plan, in_force.evaluation if first_plan is in_force.plan else None)
    if options.start:
        start = plan_in_force(instance, options.start, options.objective)
        first_plan = completed(instance.polygon, start) or first_plan
        if first_plan:
            known.add_plan(first_plan)

    def run_within(budget: int | None, run_options: RunOptions) -> Result:
        best = known.best(budget)
        run_options = replace(run_options, start=best.plan if best else first_plan)
        result = solve_with(known.instance_within(budget), run_options)
        known.add_result(budget, result)
        return result

    points: tuple[CurvePoint, ...] = ()
    wants_curve = curve and max_changes is None
    if wants_curve and keeps_budget_of_changes(solver):
        result, points = CurveSearch(known, run_within, options).search()
    else:
        result = known.improved(max_changes, run_within(max_changes, options))
        if advice := _advice(result, max_changes, wants_curve):
            # The general message for infeasibility would read as if no number of changes could help.
            said = result.why_infeasible if result.status == "infeasible" else result.message
            result = replace(result, message=f"{said} {advice}".strip())
    return compared(known.instance_within(max_changes), in_force, result, max_changes, points)


def _advice(result: Result, max_changes: int | None, wants_curve: bool) -> str | None:
    """For a revision that was made in a single run."""
    if wants_curve:
        return f'"{result.solver}" cannot keep to a budget of changes, so there is no curve. Use hybrid, for one.'
    if max_changes is None:
        return None
    if result.status == "infeasible":
        return (
            f"No valid plan is within the changes allowed ({max_changes}). "
            "Leave out --max-changes: the curve then shows the fewest changes that give one, if any do."
        )
    if result.status == "violates_limits":
        return (
            f"No valid plan was found within the changes allowed ({max_changes}), though one may exist. "
            "Allow more time, or leave out --max-changes: the curve then shows the fewest changes that give one."
        )
    return None
