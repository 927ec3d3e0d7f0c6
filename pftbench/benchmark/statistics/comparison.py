"""Runs grouped by instance, each measured against the best plan and the best bound that are known."""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from pftbench.benchmark.known.knowledge import Knowledge, KnownCost, Origin
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.suite.catalogue import SuiteEntry
from pftbench.common.formatting import number
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.result import PROOF_TOLERANCE, ROUNDING, is_proved_optimal, is_refuted, relative_gap

# A cost beats another only by more than this share, so that rounding error sets no record.
MIN_GAIN = 1e-9
STORED_PROVER = "pftbench's stored runs"


class ReferenceKind(StrEnum):
    """The values are printed in reports and written to results.csv."""

    OPTIMUM = "optimum"
    BOUND = "bound"
    BEST_FOUND = "best found"
    INFEASIBLE = "infeasible"
    NONE = "none"


class Proof(StrEnum):
    """What a run's bound, or its claim of infeasibility, is worth. The values are written to results.csv."""

    NONE = ""
    PROVED = "proved"
    CLAIMED = "claimed"  # No known plan refutes it, but the solver is not trusted.
    REFUTED = "refuted"


@dataclass(frozen=True)
class Reference:
    """The strongest thing that is known for certain of the optimum, and who proved or found it."""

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
            return "no valid plan is known, and no bound was proved"
        if self.kind == ReferenceKind.BEST_FOUND:
            return f"the best plan found, {number(self.value)} by {self.solver}; no bound was proved"
        noun = "the optimum" if self.is_optimum else "the lower bound"
        return f"{noun} {number(self.value)}, proved by {self.solver}"


class BestPlan(NamedTuple):
    run: RunRecord
    plan: Plan
    evaluation: Evaluation


def excess_over(cost: float, best: float) -> float:
    """cost / best − 1. Over a best cost of 0 that has no value, and any higher cost counts as 100% above it."""
    if cost - best <= max(ROUNDING, MIN_GAIN * best):
        return 0.0
    return cost / best - 1 if best > ROUNDING else 1.0


@dataclass(frozen=True)
class Case:
    """One instance under one objective, with all its runs, and what is `known` from outside them."""

    name: str
    instance: Instance
    objective: Objective
    runs: tuple[RunRecord, ...]
    known: Knowledge = field(default_factory=Knowledge)
    suite_entry: SuiteEntry | None = None

    @cached_property
    def by_solver(self) -> dict[str, list[RunRecord]]:
        grouped = defaultdict(list)
        for run in self.runs:
            grouped[run.solver].append(run)
        return dict(grouped)

    def among(self, solvers: Container[str]) -> "Case":
        """As if no other solver had run."""
        return replace(self, runs=tuple(run for run in self.runs if run.solver in solvers))

    # The best costs.

    @cached_property
    def cheapest_run(self) -> RunRecord | None:
        """The one with the cheapest valid plan, even if that came late. A baseline has no plan to show."""
        with_plan = [run for run in self.runs if run.has_valid_plan and run.cost is not None and not run.baseline]
        return min(with_plan, key=lambda run: run.cost or 0, default=None)

    @cached_property
    def best_verified(self) -> KnownCost | None:
        """The least cost of any plan that the evaluator has found valid."""
        costs = [known for known in self.known.costs if known.is_verified]
        if run := self.cheapest_run:
            costs.append(KnownCost(run.cost or 0, Origin.RUNS, run.solver))
        return _least(costs)

    @cached_property
    def best_known(self) -> KnownCost | None:
        """What gaps are measured against. It is an unverified figure only if that is lower than every plan."""
        verified = [self.best_verified] if self.best_verified else []
        return _least([*verified, *self._possible_figures])

    @cached_property
    def impossible_figures(self) -> list[KnownCost]:
        """The unverified figures that a proof rules out."""
        figures = [known for known in self.known.costs if not known.is_verified]
        if self.reference.kind == ReferenceKind.INFEASIBLE:
            return figures
        bound = self.reference.proved_bound or 0
        return [figure for figure in figures if is_refuted(bound, figure.cost)]

    @cached_property
    def _possible_figures(self) -> list[KnownCost]:
        return [known for known in self.known.costs if not known.is_verified and known not in self.impossible_figures]

    @cached_property
    def earlier_best(self) -> KnownCost | None:
        """The best known cost before any of the report's runs."""
        plans = [known for known in self.known.costs if known.origin in (Origin.STORED, Origin.GIVEN)]
        return _least([*plans, *self._possible_figures])

    @cached_property
    def record_run(self) -> RunRecord | None:
        """The run that beats the earlier best by most, if any does."""
        run = self.cheapest_run
        if run and self.earlier_best and excess_over(self.earlier_best.cost, run.cost or 0) > 0:
            return run
        return None

    # Proofs.

    @cached_property
    def reference(self) -> Reference:
        """It rests only on proofs of trusted solvers that no known plan refutes."""
        proving_runs = [run for run in self.runs if self.proof_of(run) == Proof.PROVED]
        for run in proving_runs:
            if run.status == "infeasible":
                return Reference(ReferenceKind.INFEASIBLE, solver=run.solver_and_version)
        bounds = [(run.bound, run.solver_and_version) for run in proving_runs if run.bound is not None]
        if self.known.bound is not None and not self.refutes_stored_bound:
            bounds.append((self.known.bound, STORED_PROVER))

        best = self.best_verified
        provers = [prover for bound, prover in bounds if best and is_proved_optimal(best.cost, bound)]
        if best and provers:
            provers_here = [prover for prover in provers if prover != STORED_PROVER]
            return Reference(ReferenceKind.OPTIMUM, best.cost, " and ".join(dict.fromkeys(provers_here or provers)))
        if bounds:
            bound, prover = max(bounds, key=lambda proved: proved[0])
            return Reference(ReferenceKind.BOUND, bound, prover)
        if best:
            return Reference(ReferenceKind.BEST_FOUND, best.cost, best.source)
        return Reference(ReferenceKind.NONE)

    def proof_of(self, run: RunRecord) -> Proof:
        if self.refutes(run):
            return Proof.REFUTED
        if run.bound is None and run.status != "infeasible":
            return Proof.NONE
        return Proof.PROVED if run.is_trusted else Proof.CLAIMED

    def refutes(self, run: RunRecord) -> bool:
        """Whether some valid plan shows this run's proof to be wrong. An unverified figure shows nothing."""
        if run.proof_refuted:  # By the run's own plan.
            return True
        if run.status == "infeasible":
            return self.best_verified is not None
        return self._is_too_high(run.bound)

    @property
    def refutes_stored_bound(self) -> bool:
        return self._is_too_high(self.known.bound)

    def _is_too_high(self, bound: float | None) -> bool:
        return bound is not None and self.best_verified is not None and is_refuted(bound, self.best_verified.cost)

    def status_of(self, run: RunRecord) -> str:
        """Where its proof is void, a run has the status that its plan alone earns."""
        if not self.refutes(run):
            return run.status
        without_proof = {"optimal": "feasible", "infeasible": "no_plan"}
        return without_proof.get(run.status, run.status)

    def bound_of(self, run: RunRecord) -> float | None:
        return None if self.refutes(run) else run.bound

    def claimed_bound_of(self, run: RunRecord) -> float | None:
        """The figure of a bound that is refuted or not trusted."""
        if self.proof_of(run) == Proof.PROVED:
            return None
        return run.claimed_bound if run.bound is None else run.bound

    # Gaps. Each is None for a run without a valid plan.

    def gap_to_best(self, run: RunRecord) -> float | None:
        """cost at the limit / best known − 1, the gap that papers print."""
        cost = run.cost_at_limit
        if cost is None or self.best_known is None:
            return None
        return excess_over(cost, self.best_known.cost)

    def proved_gap(self, run: RunRecord) -> float | None:
        """(cost at the limit − best bound) / cost at the limit. None without a bound, too."""
        return _gap(run.cost_at_limit, self.reference.proved_bound)

    def gap_to_reference(self, run: RunRecord) -> float | None:
        """The proved gap, or without a bound the same measure to the best plan."""
        return _gap(run.cost_at_limit, self.reference.value)

    def gap(self, run: RunRecord) -> float | None:
        """The gap to the reference of the run's last word, whenever that came."""
        return _gap(run.cost if run.valid else None, self.reference.value)

    def reaches_best(self, run: RunRecord) -> bool:
        """Whether a run had the best known cost in time."""
        gap = self.gap_to_best(run)
        return gap is not None and gap <= PROOF_TOLERANCE

    @cached_property
    def best_plans(self) -> dict[str, BestPlan]:
        """Each solver's best plan as it stood at the time limit, costed afresh, the best of all first."""
        best_runs = [best_run(runs) for runs in self.by_solver.values()]
        plans = {}
        for run in sorted(best_runs, key=_best_first):
            if data := run.plan_at_limit or run.plan:
                plan = validated(Plan, data)
                plans[run.solver] = BestPlan(run, plan, evaluate(self.instance, plan, self.objective))
        return plans


def _least(costs: list[KnownCost]) -> KnownCost | None:
    """Of equal costs, the first."""
    least = min((known.cost for known in costs), default=0)
    return next((known for known in costs if excess_over(known.cost, least) == 0), None)


def _gap(cost: float | None, reference: float | None) -> float | None:
    if cost is None or reference is None:
        return None
    return relative_gap(cost, reference)


def _best_first(run: RunRecord) -> tuple[bool, bool, bool, int, float, bool]:
    """A sorting key. Costs are rounded so that, among equal plans, a proof decides and not rounding error."""
    cost_at_limit = run.cost_at_limit
    return (
        cost_at_limit is None,
        not run.valid,
        run.cost is None,
        len(run.violations),
        round(cost_at_limit or run.cost or 0, 6),
        run.status != "optimal",
    )


def best_run(runs: Iterable[RunRecord]) -> RunRecord:
    """By what each had at its time limit."""
    return min(runs, key=_best_first)


def solvers_of(cases: list[Case]) -> list[str]:
    """In the order in which they first appear."""
    return list(dict.fromkeys(solver for case in cases for solver in case.by_solver))


def runs_of(cases: list[Case]) -> list[RunRecord]:
    return [run for case in cases for run in case.runs]
