"""The `exhaustive` solver."""

from typing import Any

import numpy as np
from pydantic import Field

from pftbench import Parameters, Run, evaluate
from pftbench_solvers.exhaustive.best_plans import FoundPlan
from pftbench_solvers.exhaustive.enumeration import Enumeration


class ExhaustiveParameters(Parameters):
    best: int = Field(1, ge=1, le=10_000, description="How many of the best plans to list")
    most_choices: int = Field(32, ge=0, le=200, description="Decline above this many optional destinations")


class Exhaustive:
    """The method of absolute calculation: it enumerates the plans of a small polygon, with no MILP solver."""

    parameters = ExhaustiveParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "max_resortings", "required", "forbidden", "routes", "stochastic")

    def solve(self, run: Run, parameters: ExhaustiveParameters) -> None:
        run.stop_reason = "cut_short"  # If it finishes, it has a proof.
        enumeration = Enumeration(run, best_count=parameters.best, max_choices=parameters.most_choices)
        finished = False
        try:
            enumeration.run_all()
            finished = True
        finally:
            ranking = enumeration.ranking()
            run.details["best_plans"] = [_listed(run, found) for found in ranking]
            run.details["enumeration_finished"] = finished
            run.details["variants"] = enumeration.variants
        if ranking:
            run.prove_bound(ranking[0].cost)
        else:
            run.prove_infeasible()


def _listed(run: Run, found: FoundPlan) -> dict[str, Any]:
    """A plan with the evaluator's cost."""
    plan = run.yard_problem.plan(np.array(found.legs))
    return {"cost": evaluate(run.instance, plan, run.objective).cost, "plan": plan.to_dict()}
