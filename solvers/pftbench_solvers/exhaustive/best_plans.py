"""The cheapest few plans that the enumeration has found."""

import heapq
import math
from dataclasses import dataclass

# A plan displaces a listed one only if it is cheaper by this much.
MIN_GAIN = 1e-9


@dataclass(frozen=True)
class FoundPlan:
    cost: float
    legs: tuple[int, ...]


class BestPlans:
    """Once `count` plans are listed, only one that costs less than `cutoff` is of interest."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._added = 0
        # The worst plan is on top: the dearest, and of equal ones the latest.
        self._heap: list[tuple[float, int, FoundPlan]] = []
        self.least_cost = math.inf
        self.cutoff = math.inf

    def add(self, plan: FoundPlan) -> None:
        self._added += 1
        self.least_cost = min(self.least_cost, plan.cost)
        heapq.heappush(self._heap, (-plan.cost, -self._added, plan))
        if len(self._heap) > self._count:
            heapq.heappop(self._heap)
        if len(self._heap) == self._count:
            _, _, worst = self._heap[0]
            self.cutoff = worst.cost - MIN_GAIN

    def ranking(self) -> list[FoundPlan]:
        """The cheapest first."""
        return [plan for _, _, plan in sorted(self._heap, reverse=True)]
