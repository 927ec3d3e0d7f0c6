"""Find the best plan within a number of changes of the plan in force."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from pftbench.errors import InputError
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.interface import Solver, find_solver
from pftbench.solving.result import Improvement, Result
from pftbench.solving.solve import DEFAULT_TIME_LIMIT, check_budget, solve
from pftbench.studies.revision.completion import completed
from pftbench.studies.revision.curve import CurveSearch
from pftbench.studies.revision.findings import Findings
from pftbench.studies.revision.in_force import plan_in_force
from pftbench.studies.revision.revision import Revision, compared


def revise(
    instance: Instance,
    plan: Plan,
    max_changes: int | None = None,
    solver: str | Solver = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: Objective = "deterministic",
    threads: int = 1,
    start: Plan | None = None,
    parameters: Mapping[str, Any] | None = None,
    on_improvement: Callable[[Improvement], None] | None = None,
    curve: bool = True,
) -> Revision:
    """The best plan that forms or drops at most `max_changes` destinations of `plan`, the plan in force.

    Without `max_changes`, the best plan of all and the curve of saving against changes; its runs share the one
    `time_limit` or count of `iterations`. With `curve` false, all of that goes to the best plan. The other options are
    those of `solve`. Neither a valid plan in force nor a valid `start` within the budget is ever made worse.
    """
    if max_changes is not None and max_changes < 0:
        raise InputError(f"the number of changes must be 0 or more, not {max_changes}.")
    check_budget(time_limit, iterations, seed, threads)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    method = find_solver(solver) if isinstance(solver, str) else solver
    in_force = plan_in_force(instance, plan, objective)
    findings = Findings(instance, in_force, objective)
    if first_plan := completed(instance.polygon, in_force):
        findings.add_plan(first_plan, in_force.evaluation if first_plan is in_force.plan else None)
    if start:
        first_plan = completed(instance.polygon, plan_in_force(instance, start, objective)) or first_plan
        if first_plan:
            findings.add_plan(first_plan)

    def run(budget: int | None, seconds: float | None, steps: int | None, earlier_runs: int = 0) -> Result:
        best = findings.best(budget)
        result = solve(
            findings.instance_within(budget),
            solver,
            time_limit=seconds,
            iterations=steps,
            seed=seed + earlier_runs,
            objective=objective,
            threads=threads,
            start=best.plan if best else first_plan,
            parameters=parameters,
            on_improvement=on_improvement,
        )
        findings.add_result(budget, result)
        return result

    if curve and max_changes is None and getattr(method, "keeps_any_row", False):
        result, points = CurveSearch(findings, run, time_limit, iterations).search()
    else:
        result, points = findings.improved(max_changes, run(max_changes, time_limit, iterations)), ()
        if curve or max_changes is not None:
            result = replace(result, message=_message(result, max_changes))
    return compared(findings.instance_within(max_changes), in_force, result, max_changes, points)


def _message(result: Result, max_changes: int | None) -> str:
    if max_changes is None:
        text = '"{solver}" cannot keep to a budget of changes, so there is no curve. Use hybrid, for one.'
    elif result.status == "infeasible":
        text = (
            "No valid plan is within the changes allowed ({max_changes}). "
            "Leave out --max-changes: the curve then shows the fewest changes that give one, if any do."
        )
    elif result.status == "violates_limits":
        text = (
            "No valid plan was found within the changes allowed ({max_changes}), though one may exist. "
            "Allow more time, or leave out --max-changes: the curve then shows the fewest changes that give one."
        )
    else:
        return result.message
    # A solver's general word for infeasibility would read as if no number of changes could help.
    own = result.message.removeprefix("No plan keeps all limits and rules.")
    return f"{own} {text.format(solver=result.solver, max_changes=max_changes)}".strip()
