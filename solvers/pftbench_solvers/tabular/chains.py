"""The chains that save most, for many flows at once, each along its one route."""

from dataclasses import dataclass

import numpy as np

from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints

# Chains whose savings are this close are equally good.
TIE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class LegGraph:
    """The legs of some listed flows, as arcs between nodes. A flow that is listed twice has two sets of nodes.

    For each leg, `entry` is its flow's place in the list, and `first` and `last` are positions on the route.
    Entry e has the nodes first_node[e]..first_node[e+1], one for each stop.
    """

    leg: Ints
    entry: Ints
    first: Ints
    last: Ints
    candidate: Ints
    saving: Floats
    first_node: Ints

    def best_chains(self, usable: Flags) -> tuple[Ints, Floats]:
        """Each entry's best chain, as places in this graph, and its saving: minus infinity if it has none."""
        start, end = self._nodes()
        onward = self._best_onward(usable)
        arcs = np.flatnonzero(usable)
        saving_by_arc = self.saving[arcs] + onward[end[arcs]]
        is_best = np.isfinite(saving_by_arc) & (saving_by_arc >= onward[start[arcs]] - TIE_TOLERANCE)
        best_arcs = arcs[is_best]
        # Legs are in order of their last stop, so a tie goes to the longer one.
        leaving = np.full(self.first_node[-1], -1)
        np.maximum.at(leaving, start[best_arcs], best_arcs)

        # All entries take their first legs, then their second ones, and so on.
        ridden = []
        nodes = self._origins
        while True:
            arcs = leaving[nodes]
            arcs = arcs[arcs >= 0]
            ridden.append(arcs)
            if not len(arcs):
                return np.concatenate(ridden), onward[self._origins]
            nodes = end[arcs]

    def savings_through(self, usable: Flags) -> tuple[Floats, Floats]:
        """What the best chain through each leg would save if that leg were usable too; and each entry's best now."""
        start, end = self._nodes()
        so_far = self._longest_paths(usable, tail=start, head=end, level=self.last, sources=self._origins)
        onward = self._best_onward(usable)
        return so_far[start] + self.saving + onward[end], onward[self._origins]

    @property
    def _origins(self) -> Ints:
        return self.first_node[:-1]

    def _nodes(self) -> tuple[Ints, Ints]:
        """Where each leg starts and ends."""
        origin = self.first_node[self.entry]
        return origin + self.first, origin + self.last

    def _best_onward(self, usable: Flags) -> Floats:
        """The most that can be saved from each node to its flow's final station."""
        start, end = self._nodes()
        finals = self.first_node[1:] - 1
        return self._longest_paths(usable, tail=end, head=start, level=-self.first, sources=finals)

    def _longest_paths(self, usable: Flags, *, tail: Ints, head: Ints, level: Ints, sources: Ints) -> Floats:
        """The most that can be saved on the way from a source to each node.

        All arcs into a node have one `level`, and those out of it a higher one.
        """
        labels = np.full(self.first_node[-1], -np.inf)
        labels[sources] = 0.0
        arcs = np.flatnonzero(usable)
        arcs = arcs[np.argsort(level[arcs], kind="stable")]
        level_starts = np.flatnonzero(np.diff(level[arcs])) + 1
        for group in np.split(arcs, level_starts):
            np.maximum.at(labels, head[group], labels[tail[group]] + self.saving[group])
        return labels
