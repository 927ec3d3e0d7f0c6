"""The costs and the bound that are known for one instance under one objective."""

from dataclasses import dataclass
from enum import StrEnum


class Origin(StrEnum):
    """Where a cost comes from. The values are written to results.csv."""

    STORED = "stored"  # A plan that ships with pftbench.
    GIVEN = "given"  # A plan of the user's.
    RUNS = "runs"  # A plan that a run of the report found.
    UNVERIFIED = "unverified"  # A figure of the user's, which has no plan.


@dataclass(frozen=True)
class KnownCost:
    """Unless it is unverified, the evaluator has just found a plan valid at this cost. `source` says whose it is."""

    cost: float
    origin: Origin
    source: str

    @property
    def is_verified(self) -> bool:
        return self.origin != Origin.UNVERIFIED


@dataclass(frozen=True)
class Knowledge:
    """`bound` is the best lower bound that ships with pftbench."""

    costs: tuple[KnownCost, ...] = ()
    bound: float | None = None
