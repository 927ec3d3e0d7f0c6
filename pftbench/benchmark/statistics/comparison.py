"""Runs grouped by instance, each measured against the best that any run proved."""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from pftbench.benchmark.record import RunRecord
from pftbench.common.formatting import number
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.result import PROOF_TOLERANCE, is_proved_optimal, relative_gap


class ReferenceKind(StrEnum):
    """The values are printed in reports and written to results.csv."""

    OPTIMUM = "optimum"
    BOUND = "bound"
    BEST_FOUND = "best found"
    INFEASIBLE = "infeasible"
    NONE = "none"


@dataclass(frozen=True)
class Reference:
    """What gaps are measured against, and the solver that proved or found it."""

    kind: ReferenceKind
    value: float | None = None
    solver: str = ""

    @property
    def is_optimum(self) -> bool:
        return self.kind == ReferenceKind.OPTIMUM

    @property
    def proved_bound(self) -> float | None:
        """The value, if it is proved that no valid plan costs less."""
        return self.value if self.kind in (ReferenceKind.OPTIMUM, ReferenceKind.BOUND) else None

    def __str__(self) -> str:
        if self.kind == ReferenceKind.INFEASIBLE:
            return f"no valid plan exists, as {self.solver} proved"
        if self.value is None:
            return "no run found a valid plan or a bound"
        if self.kind == ReferenceKind.BEST_FOUND:
            return f"the best plan found, {number(self.value)} by {self.solver}; no bound was proved"
        noun = "the optimum" if self.is_optimum else "the lower bound"
        return f"{noun} {number(self.value)}, proved by {self.solver}"


class BestPlan(NamedTuple):
    run: RunRecord
    plan: Plan
    evaluation: Evaluation


@dataclass(frozen=True)
class Case:
    """One instance under one objective, with all its runs."""

    name: str
    instance: Instance
    objective: Objective
    runs: tuple[RunRecord, ...]

    @cached_property
    def by_solver(self) -> dict[str, list[RunRecord]]:
        grouped = defaultdict(list)
        for run in self.runs:
            grouped[run.solver].append(run)
        return dict(grouped)

    @cached_property
    def best_cost(self) -> float | None:
        costs = [run.cost for run in self.runs if run.valid and run.cost is not None]
        return min(costs, default=None)

    @cached_property
    def reference(self) -> Reference:
        """The strongest thing that the runs show. A proof that another run's valid plan refutes does not count."""
        if self.best_cost is None:
            for run in self.runs:
                if run.status == "infeasible":
                    return Reference(ReferenceKind.INFEASIBLE, solver=run.solver_and_version)
        bounds = [
            Reference(ReferenceKind.BOUND, run.bound, run.solver_and_version)
            for run in self.runs
            if run.bound is not None and not self.refutes(run)
        ]
        if provers := [bound.solver for bound in bounds if self._is_met_by_best_plan(bound)]:
            return Reference(ReferenceKind.OPTIMUM, self.best_cost, " and ".join(dict.fromkeys(provers)))
        if bounds:
            return max(bounds, key=lambda bound: bound.value or 0)
        if self.best_cost is None:
            return Reference(ReferenceKind.NONE)
        return Reference(ReferenceKind.BEST_FOUND, self.best_cost, best_run(self.runs).solver)

    def _is_met_by_best_plan(self, bound: Reference) -> bool:
        if self.best_cost is None or bound.value is None:
            return False
        return is_proved_optimal(self.best_cost, bound.value)

    def among(self, solvers: Container[str]) -> "Case":
        """As if no other solver had run."""
        return replace(self, runs=tuple(run for run in self.runs if run.solver in solvers))

    def refutes(self, run: RunRecord) -> bool:
        """Whether some run's valid plan shows this run's proof to be wrong."""
        if self.best_cost is None:
            return False
        if run.status == "infeasible":
            return True
        tolerance = PROOF_TOLERANCE * max(1.0, self.best_cost)
        return run.bound is not None and run.bound > self.best_cost + tolerance

    def gap(self, run: RunRecord) -> float | None:
        """(cost − reference) / cost; None unless the run's plan is valid."""
        if not run.valid or run.cost is None or self.reference.value is None:
            return None
        return relative_gap(run.cost, self.reference.value)

    def reaches_best(self, run: RunRecord) -> bool:
        """Whether a run is valid and as cheap as the best of all runs."""
        if not run.valid or run.cost is None or self.best_cost is None:
            return False
        return relative_gap(run.cost, self.best_cost) <= PROOF_TOLERANCE

    @cached_property
    def best_plans(self) -> dict[str, BestPlan]:
        """Each solver's best plan, costed afresh, the best of all first."""
        best_runs = [best_run(runs) for runs in self.by_solver.values()]
        plans = {}
        for run in sorted(best_runs, key=_best_first):
            if run.plan:
                plan = validated(Plan, run.plan)
                plans[run.solver] = BestPlan(run, plan, evaluate(self.instance, plan, self.objective))
        return plans


def _best_first(run: RunRecord) -> tuple[bool, bool, int, float, bool]:
    """A sorting key. Costs are rounded so that, among equal plans, a proof decides and not rounding error."""
    return (
        not run.valid,
        run.plan is None,
        len(run.violations),
        round(run.cost or 0, 6),
        run.status != "optimal",
    )


def best_run(runs: Iterable[RunRecord]) -> RunRecord:
    return min(runs, key=_best_first)


def solvers_of(cases: list[Case]) -> list[str]:
    """In the order in which they first appear."""
    return list(dict.fromkeys(solver for case in cases for solver in case.by_solver))
