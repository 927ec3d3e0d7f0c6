"""What is kept of one run of a campaign."""

from typing import Any, Literal, get_args

from pydantic import Field

from pftbench import __version__
from pftbench.model.fields import Objective, Record
from pftbench.solving.result import Result, Status

Failure = Literal["crashed", "timed_out", "out_of_memory"]
FIRST_VERSION = "0.1.0"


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


class RunRecord(RunSettings):
    """A run's settings and how it ended. Costs are the evaluator's.

    A failed run keeps its last plan, but never counts as valid.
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
    plan: dict[str, Any] | None = None
    # As in Result. Only `pftbench conform` needs it, so it is not stored.
    solver_at_fault: bool = Field(default=False, exclude=True)

    @property
    def valid(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def failed(self) -> bool:
        return self.status in get_args(Failure)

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
    return outcome | {"solver_at_fault": result.solver_at_fault}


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
