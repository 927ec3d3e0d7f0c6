"""What a solver sees while it works: the problem, the budget, and a place to hand in plans and proofs."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.model.route_listing import MAX_LEGS
from pftbench.problem.arrays import Problem
from pftbench.problem.compiler import compile_problem
from pftbench.problem.reachability import stranded_flow
from pftbench.solving.ending import deadline_of
from pftbench.solving.result import Improvement
from pftbench.wording.stranded_flows import why_stranded

# A plan offered as a function waits until evaluating has taken under this share of the run.
EVALUATION_SHARE = 0.04
# Costs that differ by less than this share differ only by rounding.
EQUAL_COST_SHARE = 1e-12
NO_VALID_PLAN = "No plan keeps all limits and rules."

Offer = Plan | Callable[[], Plan]


class Stopped(Exception):
    """Ends a run from inside; the best plan so far stands."""


class _EvaluatedPlan(NamedTuple):
    plan: Plan
    evaluation: Evaluation


class _WaitingOffer(NamedTuple):
    offer: Offer
    found_at: float


class Run:
    """One solver's work on one instance. The solver offers plans; the evaluator decides what they cost.

    Members with a leading underscore are for the framework, which starts the run and reads its outcome.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective = "deterministic",
        seed: int = 0,
        time_limit: float | None = None,
        iterations: int | None = None,
        threads: int = 1,
        on_improvement: Callable[[Improvement], None] | None = None,
    ) -> None:
        self.instance = instance
        self.objective = objective
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.time_limit = time_limit
        self.iterations = iterations
        self.threads = threads
        self.start: Plan | None = None
        self.details: dict[str, Any] = {}
        self.effective_parameters: dict[str, Any] = {}
        self.stop_reason = ""
        self.bound: float | None = None
        self._on_improvement = on_improvement
        self._began = time.perf_counter()
        self._interrupted = False
        self._told_time_is_up = False
        self._infeasible = False
        self._why_infeasible = ""
        self._offered_incomplete_plan = False
        self._message = ""
        self._best: _EvaluatedPlan | None = None
        self._trace: list[Improvement] = []
        self._waiting: _WaitingOffer | None = None
        self._evaluating_seconds = 0.0
        self._last_evaluation_seconds = 0.0

    @cached_property
    def problem(self) -> Problem:
        """The instance as arrays, compiled on first use and on the clock, with a stop at every station.

        On a network too large for that, it is `yard_problem`.
        """
        if self.instance.polygon.legs_at_every_station > MAX_LEGS:
            return self.yard_problem
        return self._compiled(yards_only=False)

    @cached_property
    def yard_problem(self) -> Problem:
        """The same problem at its true size: routes stop only at yards, and rows that say nothing are left out."""
        return self._compiled(yards_only=True)

    def _compiled(self, yards_only: bool) -> Problem:
        problem = compile_problem(self.instance, self.objective, self.checkpoint, yards_only)
        if (flow := stranded_flow(problem)) is not None:
            self.prove_infeasible(why_stranded(self.instance.polygon, problem.flows[flow]))
            raise Stopped
        return problem

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        """Time left to work, after a reserve for checking the last plan; infinite without a limit."""
        if self.time_limit is None:
            return math.inf
        return max(0.0, self.time_limit - self.seconds - self._last_evaluation_seconds)

    def should_stop(self) -> bool:
        """Whether time is up or the user has pressed Ctrl-C. Ask several times a second."""
        self._evaluate_if_due()
        if self.seconds_left <= 0:
            self._told_time_is_up = True
            self._evaluate_waiting()  # Now, so that the solver's tidying up cannot make the plan late.
            return True
        return self._interrupted

    def checkpoint(self) -> None:
        """End the run here if it should stop, keeping the best plan offered."""
        if self.should_stop():
            raise Stopped

    def offer(self, plan: Offer) -> None:
        """Hand in a plan. A valid plan is only ever replaced by a valid one that costs no more.

        Where plans improve quickly, pass a function that builds the plan. It may be called later, or never
        if a newer offer arrives first, so each such offer must be better than the one before. The time that it
        takes counts, and if the solver runs past its time limit before the function is called, the plan is late.
        """
        if isinstance(plan, Plan):
            self._evaluate_waiting()
            self._judge(plan, self.seconds)
        else:
            self._waiting = _WaitingOffer(plan, self.seconds)
            self._evaluate_if_due()

    def prove_bound(self, bound: float) -> None:
        """Declare that no valid plan of the whole instance costs less."""
        if math.isfinite(bound) and (self.bound is None or bound > self.bound):
            self.bound = max(0.0, float(bound))

    def prove_infeasible(self, reason: str = NO_VALID_PLAN) -> None:
        """Declare that the whole instance has no valid plan."""
        self._infeasible = True
        self._why_infeasible = "" if reason is NO_VALID_PLAN else reason
        self._message = reason

    def _end_warm_up(self) -> float:
        """Start the clock, and give the seconds that stay off it. No work on the instance itself may be among them."""
        if self._best or self._waiting or self.bound is not None:
            self._message = "The solver handed in a result during warm_up, so its warm-up counts as part of the run."
            return 0.0
        for compiled in ("problem", "yard_problem"):
            vars(self).pop(compiled, None)
        passed = self.seconds
        self._began = time.perf_counter()
        return passed

    def _interrupt(self) -> None:
        self._interrupted = True

    def _start_from(self, plan: Plan) -> None:
        self.start = plan
        self._judge(plan, self.seconds, source="The run was started from")
        self._offered_incomplete_plan = False  # The start is the user's plan, not the solver's.

    def _evaluate_if_due(self) -> None:
        if self._waiting and self._evaluating_seconds <= EVALUATION_SHARE * self.seconds:
            self._evaluate_waiting()

    def _evaluate_waiting(self) -> None:
        if self._waiting:
            waiting = self._waiting
            self._waiting = None
            self._judge(waiting.offer, waiting.found_at)

    def _judge(self, offer: Offer, found_at: float, source: str = "The solver offered") -> None:
        began = self.seconds
        if isinstance(offer, Plan):
            plan = offer
        else:
            plan = offer()
            found_at = self._moment_of_built_plan(offered_at=found_at, called_at=began)
        evaluation = evaluate(self.instance, plan, self.objective)
        self._last_evaluation_seconds = self.seconds - began
        self._evaluating_seconds += self._last_evaluation_seconds
        if not evaluation.complete:
            self._offered_incomplete_plan = True
            self._message = f"{source} an incomplete plan: {evaluation.violations[0].message}."
            return
        previous = self._best.evaluation if self._best else None
        if previous and not _may_replace(previous, evaluation):
            return
        self._best = _EvaluatedPlan(plan, evaluation)
        if previous and _is_as_good(previous, evaluation):
            return
        improvement = Improvement(found_at, evaluation.cost, evaluation.valid, self.bound)
        self._trace.append(improvement)
        if self._on_improvement:
            self._on_improvement(replace(improvement, plan=plan))

    def _moment_of_built_plan(self, offered_at: float, called_at: float) -> float:
        """A function may search when it is called, or read what the solver has found since it was offered."""
        if called_at > deadline_of(self.time_limit):
            return self.seconds
        building_seconds = self.seconds - called_at
        return offered_at + building_seconds


def _may_replace(previous: Evaluation, offered: Evaluation) -> bool:
    """Until a plan is valid, the solver's latest is taken for its best."""
    if not previous.valid:
        return True
    return offered.valid and offered.cost <= previous.cost * (1 + EQUAL_COST_SHARE)


def _is_as_good(previous: Evaluation, offered: Evaluation) -> bool:
    return previous.valid == offered.valid and math.isclose(previous.cost, offered.cost, rel_tol=EQUAL_COST_SHARE)
