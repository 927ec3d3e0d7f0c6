"""What is kept of one run of a comparison."""

from typing import Any, Literal

from pydantic import ConfigDict, Field

from pftbench.model.fields import Objective, Record
from pftbench.solving.result import Result, Status


class TracePoint(Record):
    seconds: float
    cost: float
    valid: bool
    bound: float | None = None


class RunRecord(Record):
    """`solver` is the name shown in reports. Costs are the evaluator's."""

    model_config = ConfigDict(extra="ignore")

    format: Literal["pftbench-run/1"] = "pftbench-run/1"
    instance: str
    solver: str
    objective: Objective
    seed: int
    time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1
    parameters: dict[str, Any] = Field(default_factory=dict)
    status: Status
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    setup_seconds: float | None = None
    message: str = ""
    violations: tuple[dict[str, Any], ...] = ()
    trace: tuple[TracePoint, ...] = ()
    details: dict[str, Any] = Field(default_factory=dict)
    plan: dict[str, Any] | None = None

    @property
    def valid(self) -> bool:
        return self.status in ("optimal", "feasible")


def record_of(result: Result, **known: Any) -> RunRecord:
    data = {key: value for key, value in result.to_dict().items() if key != "format"}
    return RunRecord.model_validate({**data, **known})
