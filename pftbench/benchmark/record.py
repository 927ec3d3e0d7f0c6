"""What is kept of one run of a campaign."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

from pydantic import Field

from pftbench import __version__
from pftbench.model.fields import Objective, Record
from pftbench.solving.ending import deadline_of
from pftbench.solving.interface import built_in_solvers
from pftbench.solving.result import Result, Status

Failure = Literal["crashed", "timed_out", "out_of_memory"]
FIRST_VERSION = "0.1.0"
# The `method_name` of every run of a command.
COMMAND_METHOD = "command"


class TracePoint(Record):
    """A plan that a run found: when, at what cost, and the bound that was proved by then."""

    seconds: float
    cost: float
    valid: bool
    bound: float | None = None


class RunSettings(Record):
    """All that decides a run. `solver` is its name in reports.

    `method` is an installed solver's name, or NAME@FINGERPRINT for a user's file or command.
    `made_by` has the versions of pftbench and of the solver's plug-in. It is empty in the runs of version 0.1.0.
    A stored run is found by the hash of these fields, so adding or renaming one makes every campaign start afresh.
    """

    instance: str
    instance_hash: str = ""
    solver: str
    method: str = ""
    parameters: dict[str, Any] = Field(default_factory=dict)
    objective: Objective
    seed: int
    time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1
    memory_mb: float | None = None
    hard_stop: float | None = None
    made_by: dict[str, str] = Field(default_factory=dict)

    @property
    def method_name(self) -> str:
        return self.method.partition("@")[0]

    @property
    def code_fingerprint(self) -> str:
        """Empty for an installed solver."""
        return self.method.partition("@")[2]

    @property
    def deadline(self) -> float:
        return deadline_of(self.time_limit)


class RunRecord(RunSettings):
    """A run's settings and how it ended. Costs are the evaluator's.

    A failed run keeps its last plan, but never counts as valid. `status` and `bound` are the run's own word: only a
    Case can say whether another plan refutes them.
    """

    format: Literal["pftbench-run/1"] = "pftbench-run/1"
    status: Status | Failure
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    setup_seconds: float | None = None
    peak_memory_mb: float | None = None
    finished: str = ""
    machine: dict[str, Any] = Field(default_factory=dict)
    versions: dict[str, str] = Field(default_factory=dict)
    message: str = ""
    log: str = ""
    violations: tuple[dict[str, Any], ...] = ()
    trace: tuple[TracePoint, ...] = ()
    details: dict[str, Any] = Field(default_factory=dict)
    plan: Mapping[str, Any] | None = None
    # The best valid plan at the time limit, if a better one came too late.
    plan_at_limit: Mapping[str, Any] | None = None
    # As in Result.
    stop_reason: str = ""
    effective_parameters: dict[str, Any] = Field(default_factory=dict)
    proof_refuted: bool = False
    claimed_bound: float | None = None
    # Whether it is a run that ships with the suite, and how long the suite's measure of speed took on its machine.
    baseline: bool = False
    calibration_seconds: float | None = None
    # As in Result. Only `pftbench conform` needs it, so it is not stored.
    solver_at_fault: bool = Field(default=False, exclude=True)
    # A report's decision on this solver's proofs, where it departs from the default. It is not stored.
    trusted: bool | None = Field(default=None, exclude=True)

    @property
    def valid(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def failed(self) -> bool:
        return self.status in get_args(Failure)

    @property
    def has_valid_plan(self) -> bool:
        """Even if the plan came late, or the run failed afterwards."""
        if self.failed:
            return bool(self.trace) and self.trace[-1].valid and not self.violations
        return self.valid

    @property
    def overran(self) -> bool:
        return (self.seconds or 0) > self.deadline

    @property
    def plans_in_time(self) -> list[TracePoint]:
        """The valid plans that count. A run that fails within its time leaves its user with none."""
        if not self.has_valid_plan or (self.failed and not self.overran):
            return []
        deadline = self.deadline
        return [point for point in self.trace if point.valid and point.seconds <= deadline]

    @property
    def cost_at_limit(self) -> float | None:
        """The cost by which the run is scored: that of its best valid plan when its time limit ended."""
        if not self.trace:  # Nothing says when its plan was found, other than by the run's end.
            return self.cost if self.valid and not self.overran else None
        in_time = self.plans_in_time
        if not in_time or self.cost is None:
            return None
        if in_time[-1] is self.trace[-1]:
            return self.cost
        return max(self.cost, in_time[-1].cost)

    @property
    def is_late(self) -> bool:
        """Whether its best valid plan came after its time limit."""
        return self.has_valid_plan and self.overran and self.cost_at_limit != self.cost

    @property
    def stopped_by(self) -> str:
        """The failure, or else the stop reason. Empty for a plan computed elsewhere, and in some older runs."""
        return self.status if self.failed else self.stop_reason

    @property
    def is_built_in(self) -> bool:
        """Whether its solver ships with pftbench."""
        if self.external or self.code_fingerprint:
            return False
        if not self.made_by:  # The first version did not record plug-ins.
            return self.method in built_in_solvers()
        return self.made_by.keys() == {"pftbench"}

    @property
    def is_trusted(self) -> bool:
        """Whether its proofs may measure other runs."""
        return self.is_built_in if self.trusted is None else self.trusted

    @property
    def external(self) -> bool:
        """Whether the plan was computed elsewhere."""
        return not self.method

    @property
    def pftbench_version(self) -> str:
        if "pftbench" not in self.made_by:
            # Only the first version left this out. Its `versions` cannot be trusted: they name the installed
            # package, which need not have been the running code.
            return FIRST_VERSION
        return self.versions.get("pftbench", self.made_by["pftbench"])

    @property
    def is_of_this_version(self) -> bool:
        return self.pftbench_version == __version__

    @property
    def version_note(self) -> str:
        """To follow whatever is said of a run that another version made."""
        return "" if self.is_of_this_version else f" (pftbench {self.pftbench_version})"

    @property
    def solver_and_version(self) -> str:
        if self.software in self.solver:  # Merged folders give each version's runs a name of their own.
            return self.solver
        return self.solver + self.version_note

    @property
    def software(self) -> str:
        """The versions of pftbench and of any plug-in."""
        packages = sorted({"pftbench", *self.made_by})
        return ", ".join(f"{package} {self._version_of(package)}" for package in packages)

    def was_made_by(self, wanted: dict[str, str]) -> bool:
        return all(self._version_of(package) == version for package, version in wanted.items())

    def _version_of(self, package: str) -> str | None:
        """`made_by` is what the campaign asked for. `versions` is what the run had, which can differ on a cluster."""
        if package == "pftbench":
            return self.pftbench_version
        return self.versions.get(package, self.made_by.get(package))


def outcome_of(result: Result) -> dict[str, Any]:
    """The fields of a record that a result fills."""
    outcome_fields = RunRecord.model_fields.keys() - RunSettings.model_fields.keys() - {"format"}
    outcome = {name: value for name, value in result.to_dict().items() if name in outcome_fields}
    return outcome | {"solver_at_fault": result.solver_at_fault, "proof_refuted": result.proof_refuted}


def record_of(result: Result, name: str = "") -> RunRecord:
    """The record of a run that was made outside a campaign."""
    return RunRecord(
        instance=result.instance,
        solver=name or result.solver,
        method=result.solver,
        objective=result.objective,
        seed=result.seed,
        made_by={"pftbench": __version__},
        **outcome_of(result),
    )
