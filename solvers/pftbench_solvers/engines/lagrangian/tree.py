"""Branch and bound on the relaxation: form a destination, or do not."""

import heapq
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pftbench_solvers.engines.kernels.legs import Flags
from pftbench_solvers.engines.lagrangian.relaxation import ROUNDING_THRESHOLD, Relaxation
from pftbench_solvers.engines.lagrangian.settings import TREE, GeometricCooling

# How long a thread waits while another has the only node.
_IDLE_SECONDS = 0.001
# These keep the two factors of a branching score above 0, so that either can decide where the other is 0.
_JUST_ABOVE_ONE = 1.0001
_MIN_CARS = 1e-6


@dataclass(order=True)
class _OpenNode:
    """A decision still to be tried on its parent, whose bound it has. A lower `age` is a newer node."""

    bound: float
    age: int
    parent: Relaxation = field(compare=False)
    candidate: int = field(compare=False)
    formed: bool = field(compare=False)


@dataclass(order=True)
class Leaf:
    """A node with few undecided destinations. Its gap comes mostly of packing flows, which a MILP solver closes.

    `attempts` counts the times that one has stopped short of that.
    """

    bound: float
    relaxation: Relaxation = field(compare=False)
    attempts: int = field(default=0, compare=False)


class Tree:
    """`upper_bound` gives the cost of the best plan known; `try_rounding` is shown promising sets of destinations.

    With `keeps_leaves`, the caller finishes the leaves. Several threads may call `step` at once.
    """

    def __init__(
        self,
        root: Relaxation,
        upper_bound: Callable[[], float],
        try_rounding: Callable[[Relaxation, Flags], None],
        checkpoint: Callable[[], None],
        keeps_leaves: bool = False,
    ) -> None:
        self.nodes = 0
        self._keeps_leaves = keeps_leaves
        self._upper_bound = upper_bound
        self._try_rounding = try_rounding
        # Two heaps, with the lowest bound first.
        self._open: list[_OpenNode] = []
        self._leaves: list[Leaf] = []
        self._legs_in_open_nodes = 0
        self._bounds_in_progress: list[float] = []
        self._lowest_closed_bound = math.inf
        self._lock = threading.Lock()
        self._close_or_branch(root, checkpoint)

    @property
    def bound(self) -> float:
        """Each valid plan is in a closed, waiting or active node, or costs more than an upper bound."""
        with self._lock:
            waiting = [heap[0].bound for heap in (self._open, self._leaves) if heap]
            return min(self._lowest_closed_bound, self._upper_bound(), *waiting, *self._bounds_in_progress)

    @property
    def finished(self) -> bool:
        with self._lock:
            return not self._open and not self._leaves and not self._bounds_in_progress

    def take_leaf(self) -> Leaf | None:
        """The leaf that holds the bound down, if a leaf does. It stays in the bound until it is given back."""
        with self._lock:
            if not self._leaves or (self._open and self._open[0].bound < self._leaves[0].bound):
                return None
            leaf = heapq.heappop(self._leaves)
            self._bounds_in_progress.append(leaf.bound)
            return leaf

    def give_back(self, leaf: Leaf, bound: float, try_again: bool) -> None:
        """`bound` is what has been proved of the leaf's plans."""
        bound = max(bound, leaf.bound)
        if try_again and not self._reaches_upper_bound(bound):
            self._keep(Leaf(bound, leaf.relaxation, leaf.attempts + 1))
        else:
            self._close(bound)
        with self._lock:
            self._bounds_in_progress.remove(leaf.bound)

    def step(self, checkpoint: Callable[[], None] = lambda: None) -> int:
        """Work on one node, the one with the lowest bound while memory lasts; gives the legs gone through."""
        node = self._take_node()
        if node is None:
            time.sleep(_IDLE_SECONDS)
            return 0
        work = 0
        if self._reaches_upper_bound(node.bound):
            self._close(node.bound)
        else:
            self.nodes += 1
            relaxation = node.parent.branch(node.candidate, node.formed)
            passes = self._tighten(relaxation, TREE.node_cooling, checkpoint)
            work = passes * len(relaxation.legs)
            self._close_or_branch(relaxation, checkpoint)
        # If a checkpoint has raised, this is not reached, and so the unfinished node stays in the bound.
        with self._lock:
            self._bounds_in_progress.remove(node.bound)
        return work

    def _take_node(self) -> _OpenNode | None:
        with self._lock:
            if not self._open:
                return None
            if self._legs_in_open_nodes > TREE.max_legs_for_best_first:
                newest = min(range(len(self._open)), key=lambda index: self._open[index].age)
                node = self._open.pop(newest)
                heapq.heapify(self._open)
            else:
                node = heapq.heappop(self._open)
            self._legs_in_open_nodes -= len(node.parent.legs)
            self._bounds_in_progress.append(node.bound)
            return node

    def _reaches_upper_bound(self, bound: float) -> bool:
        return bound >= self._upper_bound() * (1 - TREE.closing_gap)

    def _close(self, bound: float) -> None:
        """The tree's bound never passes that of a closed node, so closing one early loses strength, not validity."""
        with self._lock:
            self._lowest_closed_bound = min(self._lowest_closed_bound, bound)

    def _keep(self, leaf: Leaf) -> None:
        with self._lock:
            heapq.heappush(self._leaves, leaf)

    def _tighten(self, relaxation: Relaxation, cooling: GeometricCooling, checkpoint: Callable[[], None]) -> int:
        """Cool a node until it can be closed, or to the end. Gives the passes made."""
        passes_are_slow = len(relaxation.legs) > TREE.max_legs_in_quick_pass
        passes = 0
        for temperature in cooling.temperatures:
            if passes_are_slow or passes % TREE.passes_per_checkpoint == 0:
                checkpoint()
            bound = relaxation.iterate(temperature)
            passes += 1
            if self._reaches_upper_bound(bound):
                break
        return passes

    def _close_or_branch(self, relaxation: Relaxation, checkpoint: Callable[[], None]) -> None:
        if self._reaches_upper_bound(relaxation.bound):
            self._close(relaxation.bound)
            return

        shares = relaxation.shares
        fractional = relaxation.undecided & (np.minimum(shares, 1 - shares) > TREE.fractional_distance)
        if np.count_nonzero(fractional) <= TREE.max_fractional_in_leaf:
            self._try_rounding(relaxation, shares > ROUNDING_THRESHOLD)
            self._tighten(relaxation, TREE.leaf_cooling, checkpoint)
            if self._reaches_upper_bound(relaxation.bound):
                self._close(relaxation.bound)
                return

        relaxation = relaxation.after_fixing(self._upper_bound())
        undecided_count = np.count_nonzero(relaxation.undecided)
        if relaxation.strands_a_flow:
            return  # It holds no plan within the upper bound.
        if self._keeps_leaves and undecided_count <= TREE.max_undecided_in_leaf:
            self._keep(Leaf(relaxation.bound, relaxation))
        elif undecided_count == 0:
            # All destinations are decided. If rows or rules still leave a gap, it stays in the bound.
            self._try_rounding(relaxation, np.ones(len(shares), dtype=bool))
            self._tighten(relaxation, TREE.leaf_cooling, checkpoint)
            self._close(relaxation.bound)
        elif self._legs_in_open_nodes > TREE.max_legs_in_dive:
            self._close(relaxation.bound)
        else:
            self._add_children(relaxation, _branching_candidate(relaxation))

    def _add_children(self, parent: Relaxation, candidate: int) -> None:
        with self._lock:
            # The child that forms the candidate counts as the newer, so it is tried first.
            age = -2 * self.nodes
            for formed, child_age in ((False, age), (True, age - 1)):
                child = _OpenNode(bound=parent.bound, age=child_age, parent=parent, candidate=candidate, formed=formed)
                heapq.heappush(self._open, child)
                self._legs_in_open_nodes += len(parent.legs)


def _branching_candidate(relaxation: Relaxation) -> int:
    """A half-formed destination that many cars would ride moves the bound most, either way."""
    score = (_JUST_ABOVE_ONE - relaxation.shares) * (relaxation.arrays.candidates["carried"] + _MIN_CARS)
    return int(np.argmax(np.where(relaxation.undecided, score, -1)))
