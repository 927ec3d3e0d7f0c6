"""Branch and bound on the relaxation: form a destination, or do not."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pftbench_solvers.bounding.relaxation import Relaxation
from pftbench_solvers.legs import Flags, Floats

# A node is closed once its bound is this close to the best plan, which is within what counts as a proof.
CLOSE = 5e-7
NODE_HEATS = np.geomspace(0.025, 0.0015, 60)
LEAF_HEATS = np.geomspace(0.002, 0.0001, 60)
MOST_LEGS_KEPT = 25_000_000


@dataclass(order=True)
class _Node:
    """A decision still to be tried on its parent."""

    bound: float
    order: int
    parent: Relaxation = field(compare=False)
    candidate: int = field(compare=False)
    formed: bool = field(compare=False)


class Tree:
    """`ceiling` gives the cost of the best plan known; `try_rounding` is shown promising sets of destinations."""

    def __init__(
        self,
        root: Relaxation,
        ceiling: Callable[[], float],
        try_rounding: Callable[[Relaxation, Flags], None],
        checkpoint: Callable[[], None],
    ) -> None:
        self._ceiling, self._try_rounding, self._checkpoint = ceiling, try_rounding, checkpoint
        self._open: list[_Node] = []
        self._closed_bound = self._working_bound = math.inf
        self._legs_kept = self.nodes = 0
        self._branch(root)

    @property
    def bound(self) -> float:
        return min(
            self._closed_bound, self._working_bound, self._open[0].bound if self._open else math.inf, self._ceiling()
        )

    @property
    def finished(self) -> bool:
        return not self._open

    def step(self) -> int:
        """Work on one node, the one with the lowest bound while memory lasts; gives the legs gone through."""
        if self._legs_kept > MOST_LEGS_KEPT:
            node = self._open.pop(min(range(len(self._open)), key=lambda k: self._open[k].order))
            heapq.heapify(self._open)
        else:
            node = heapq.heappop(self._open)
        self._legs_kept -= len(node.parent.legs)
        if self._closes(node.bound):
            return 0
        self.nodes += 1
        self._working_bound = node.bound
        child = node.parent.deciding(node.candidate, node.formed)
        passes = self._tighten(child, NODE_HEATS)
        self._branch(child)
        self._working_bound = math.inf
        return passes * len(child.legs)

    def _closes(self, bound: float) -> bool:
        closes = bound >= self._ceiling() * (1 - CLOSE)
        if closes:
            self._closed_bound = min(self._closed_bound, bound)
        return closes

    def _tighten(self, relaxation: Relaxation, heats: Floats) -> int:
        for passes, heat in enumerate(heats.tolist()):
            if passes % 4 == 0 or len(relaxation.legs) > 200_000:
                self._checkpoint()
            if relaxation.iterate(heat) >= self._ceiling() * (1 - CLOSE):
                break
        return passes + 1

    def _branch(self, relaxation: Relaxation) -> None:
        if self._closes(relaxation.bound):
            return
        shares = relaxation.shares
        if np.count_nonzero(relaxation.undecided & (np.minimum(shares, 1 - shares) > 0.1)) <= 6:
            self._try_rounding(relaxation, shares > 0.5)
            self._tighten(relaxation, LEAF_HEATS)
            if self._closes(relaxation.bound):
                return
        relaxation = relaxation.without_hopeless(self._ceiling())
        undecided, shares = relaxation.undecided, relaxation.shares
        if not undecided.any():
            # All destinations are decided. If limits or the merge rule still leave a gap, it stays in the bound.
            self._try_rounding(relaxation, np.ones(len(shares), dtype=bool))
            self._tighten(relaxation, LEAF_HEATS)
            self._closed_bound = min(self._closed_bound, relaxation.bound)
            return
        # A half-formed destination that many cars would ride moves the bound most, either way.
        merit = (1.0001 - shares) * (relaxation.arrays.candidates["carried"] + 1e-6)
        candidate = int(np.argmax(np.where(undecided, merit, -1)))
        for formed in (False, True):
            heapq.heappush(self._open, _Node(relaxation.bound, -2 * self.nodes - formed, relaxation, candidate, formed))
            self._legs_kept += len(relaxation.legs)
