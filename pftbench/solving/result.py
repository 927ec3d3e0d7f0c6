"""The verified outcome of one run."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from pftbench import __version__
from pftbench.common.table import data_frame
from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective
from pftbench.model.plan import Plan
from pftbench.wording.violations import Violation

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["optimal", "feasible", "violates_limits", "infeasible", "no_plan"]
RESULT_FORMAT = "pftbench-result/1"
PROOF_TOLERANCE = 1e-6
# Car-hours that differ by less are equal.
ROUNDING = 1e-9


def relative_gap(cost: float, bound: float) -> float:
    """How much of `cost` could at most be saved: (cost − bound) / cost."""
    difference = cost - bound
    return difference / max(abs(cost), ROUNDING) if difference > ROUNDING else 0.0


def is_proved_optimal(cost: float, bound: float) -> bool:
    return relative_gap(cost, bound) <= PROOF_TOLERANCE


def is_refuted(bound: float, cost: float) -> bool:
    """Whether a lower bound lies above the cost of a valid plan, and so is wrong."""
    return relative_gap(bound, cost) > PROOF_TOLERANCE


def _as_json(value: Any) -> Any:
    """A solver's notes may hold numpy's numbers or an infinity, and that must not cost it the run."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


@dataclass(frozen=True)
class Improvement:
    """A plan that a run has found, with the evaluator's cost and the bound proved by then."""

    seconds: float
    cost: float
    valid: bool
    bound: float | None
    plan: Plan | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {"seconds": self.seconds, "cost": self.cost, "valid": self.valid, "bound": self.bound}


@dataclass(frozen=True)
class Result:
    """`cost` and `violations` are the evaluator's; `bound` is a proved lower bound on any valid plan."""

    instance: str
    solver: str
    objective: Objective
    seed: int
    status: Status
    bound: float | None
    seconds: float
    setup_seconds: float
    interrupted: bool
    message: str
    parameters: dict[str, Any]
    plan: Plan | None = field(repr=False)
    evaluation: Evaluation | None = field(repr=False)
    trace: tuple[Improvement, ...] = field(repr=False)
    details: dict[str, Any] = field(repr=False)
    # What code needs of `message`: whether the solver declined, and its own reason for "infeasible", if it gave one.
    declined: bool = field(default=False, repr=False)
    why_infeasible: str = field(default="", repr=False)
    # Whether the solver offered an incomplete plan, or claimed a proof that its own valid plan refutes.
    solver_at_fault: bool = field(default=False, repr=False)
    # A value of StopReason, or the solver's own words.
    stop_reason: str = ""
    # The settings that took effect, where the solver reports them.
    effective_parameters: dict[str, Any] = field(default_factory=dict, repr=False)
    # Whether the run's own plan refutes its proof. `bound` is then None, and `claimed_bound` keeps any figure.
    proof_refuted: bool = field(default=False, repr=False)
    claimed_bound: float | None = field(default=None, repr=False)

    @property
    def cost(self) -> float | None:
        return self.evaluation.cost if self.evaluation else None

    @property
    def valid(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.evaluation.violations if self.evaluation else ()

    @property
    def gap(self) -> float | None:
        """(cost − bound) / cost for a valid plan with a bound."""
        if not self.valid or self.cost is None or self.bound is None:
            return None
        return relative_gap(self.cost, self.bound)

    @property
    def mean_trip_hours(self) -> float | None:
        return self.evaluation.mean_trip_hours if self.evaluation else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "version": __version__,
            "instance": self.instance,
            "solver": self.solver,
            "objective": self.objective,
            "seed": self.seed,
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "claimed_bound": self.claimed_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "setup_seconds": self.setup_seconds,
            "interrupted": self.interrupted,
            "stop_reason": self.stop_reason,
            "message": self.message,
            "parameters": self.parameters,
            "effective_parameters": _as_json(self.effective_parameters),
            "parts": self.evaluation.parts if self.evaluation else None,
            "mean_trip_hours": self.mean_trip_hours,
            "violations": [asdict(violation) for violation in self.violations],
            "plan": self.plan.to_dict() if self.plan else None,
            "trace": [improvement.to_dict() for improvement in self.trace],
            "details": _as_json(self.details),
        }

    def destination_table(self) -> DataFrame:
        return self._evaluated().destination_table()

    def station_table(self) -> DataFrame:
        return self._evaluated().station_table()

    def load_table(self) -> DataFrame:
        return self._evaluated().load_table()

    def trace_table(self) -> DataFrame:
        return data_frame([point.to_dict() for point in self.trace], ["seconds", "cost", "valid", "bound"])

    def _evaluated(self) -> Evaluation:
        return self.evaluation or Evaluation(self.objective, cost=0.0, parts={}, destinations=(), stations=(), loads=())
