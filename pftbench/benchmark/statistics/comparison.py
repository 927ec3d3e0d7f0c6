"""Runs grouped by instance, each measured against the best that any run proved."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property

from pftbench.benchmark.record import RunRecord
from pftbench.common.formatting import number
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.result import PROOF_TOLERANCE, relative_gap


@dataclass(frozen=True)
class Reference:
    """What gaps are measured against, and the solver that proved or found it."""

    kind: str
    value: float | None = None
    solver: str = ""

    def __str__(self) -> str:
        if self.kind == "infeasible":
            return f"no valid plan exists, as {self.solver} proved"
        if self.value is None:
            return "no run found a valid plan or a bound"
        if self.kind == "best found":
            return f"the best plan found, {number(self.value)} by {self.solver}; no bound was proved"
        noun = "the optimum" if self.kind == "optimum" else "the lower bound"
        return f"{noun} {number(self.value)}, proved by {self.solver}"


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
        return min((run.cost for run in self.runs if run.valid and run.cost is not None), default=None)

    @cached_property
    def reference(self) -> Reference:
        best = self.best_cost
        bounds = [(r.bound, r.solver_and_version) for r in self.runs if r.bound is not None and not self.refutes(r)]
        if best is None and (proofs := [run for run in self.runs if run.status == "infeasible"]):
            return Reference("infeasible", None, proofs[0].solver_and_version)
        if bounds:
            bound, solver = max(bounds, key=lambda item: item[0])
            if best is not None and relative_gap(best, bound) <= PROOF_TOLERANCE:
                provers = dict.fromkeys(name for value, name in bounds if relative_gap(best, value) <= PROOF_TOLERANCE)
                return Reference("optimum", best, " and ".join(provers))
            return Reference("bound", bound, solver)
        if best is None:
            return Reference("none")
        return Reference("best found", best, best_run(self.runs).solver)

    def among(self, solvers: Container[str]) -> "Case":
        """As if no other solver had run."""
        return replace(self, runs=tuple(run for run in self.runs if run.solver in solvers))

    def refutes(self, run: RunRecord) -> bool:
        """Whether some run's valid plan shows this run's proof to be wrong."""
        if (best := self.best_cost) is None:
            return False
        return run.status == "infeasible" or (run.bound or 0) > best + PROOF_TOLERANCE * max(1.0, best)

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
    def best_plans(self) -> dict[str, tuple[RunRecord, Plan, Evaluation]]:
        """Each solver's best plan, costed afresh, the best of all first."""
        runs = sorted((best_run(runs) for runs in self.by_solver.values()), key=_merit)
        plans = {run.solver: (run, validated(Plan, run.plan)) for run in runs if run.plan}
        return {
            solver: (run, plan, evaluate(self.instance, plan, self.objective)) for solver, (run, plan) in plans.items()
        }


def _merit(run: RunRecord) -> tuple[bool, bool, int, float, bool]:
    return (
        not run.valid,
        run.plan is None,
        len(run.violations),
        round(run.cost or 0, 6),
        run.status != "optimal",
    )


def best_run(runs: list[RunRecord] | tuple[RunRecord, ...]) -> RunRecord:
    return min(runs, key=_merit)


def solvers_of(cases: list[Case]) -> list[str]:
    return list(dict.fromkeys(solver for case in cases for solver in case.by_solver))
