"""Hand a search's plans to a run."""

from pftbench import Run
from pftbench_solvers.engines.kernels.costing import CostedPlan


class Offerer:
    """Call it with each plan that beats all before it.

    Evaluating a large plan takes long, so the run may put that off and skip a plan. It must not skip the first valid
    one, which the user is waiting for.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._has_offered_valid_plan = False

    def __call__(self, plan: CostedPlan) -> None:
        problem = self._run.yard_problem
        if plan.is_valid and not self._has_offered_valid_plan:
            self._has_offered_valid_plan = True
            self._run.offer(problem.plan(plan.legs))
        else:
            self._run.offer(lambda: problem.plan(plan.legs))
