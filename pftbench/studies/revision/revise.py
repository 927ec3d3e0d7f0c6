"""Find the best plan within a number of changes of the plan in force."""

import time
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
from pftbench.studies.revision.book_changes import with_rules_in_force
from pftbench.studies.revision.completion import completed
from pftbench.studies.revision.curve import CurveSearch, RunWithin
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.fewest_changes import known_fewest_changes, search_fewest_changes
from pftbench.studies.revision.fewest_moves import break_ties_exactly, put_flows_back
from pftbench.studies.revision.in_force import PlanInForce, plan_in_force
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
        if wants_curve:
            advice = f'"{result.solver}" cannot keep to a budget of changes, so there is no curve. Use hybrid, for one.'
            result = replace(result, message=f"{result.message} {advice}".strip())

    fewest_changes = None
    if result.valid:
        result = _with_fewest_moves(known, in_force, result, max_changes, options)
    elif max_changes is not None and not result.declined:
        result = _with_fewest_changes(known, run_within, result, max_changes, options)
        fewest_changes = known_fewest_changes(known)
    if result.plan:
        result = replace(result, plan=with_rules_in_force(instance, in_force, result.plan))
    revision = compared(known.instance_within(max_changes), in_force, result, max_changes, points)
    return replace(revision, fewest_changes=fewest_changes)


def _with_fewest_moves(
    known: KnownPlans, in_force: PlanInForce, result: Result, max_changes: int | None, options: RunOptions
) -> Result:
    began = time.perf_counter()
    put_flows_back(known, in_force, max_changes)
    seconds = result.seconds + time.perf_counter() - began
    seconds += break_ties_exactly(known, in_force, result, max_changes, options)
    return replace(known.improved(max_changes, result), seconds=seconds)


def _with_fewest_changes(
    known: KnownPlans, run_within: RunWithin, result: Result, max_changes: int, options: RunOptions
) -> Result:
    """For a run that has no valid plan within its budget. The time that it left goes to finding one that is enough."""
    began = time.perf_counter()
    if not result.interrupted:
        seconds = None if options.seconds_allowed is None else options.seconds_allowed - result.seconds
        search_fewest_changes(known, run_within, options, failed=max_changes, seconds=seconds)
    result = replace(result, seconds=result.seconds + time.perf_counter() - began)
    if result.status == "infeasible":
        # The general message for infeasibility would read as if no number of changes could help.
        said = f"{result.why_infeasible} No valid plan is within the changes allowed ({max_changes})."
    else:
        doubt = f"No valid plan was found within the changes allowed ({max_changes}), though one may exist."
        said = f"{result.message} {doubt}"
    return replace(result, message=f"{said} {known_fewest_changes(known).advice}".strip())
