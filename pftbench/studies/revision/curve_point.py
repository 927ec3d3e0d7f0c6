"""One point on the curve of saving against changes."""

from dataclasses import dataclass, field
from typing import Any

from pftbench.model.plan import Plan
from pftbench.solving.result import Status


@dataclass(frozen=True)
class CurvePoint:
    """The best valid plan found within `max_changes`, which itself makes `changes`, and a bound on all such plans."""

    max_changes: int
    status: Status
    changes: int | None
    cost: float | None
    bound: float | None
    saving: float | None
    plan: Plan | None = field(repr=False)

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "plan"} | {"proved": self.proved}
