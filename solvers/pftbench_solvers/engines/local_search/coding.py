"""Between a problem's legs and the chromosomes of a search.

A chromosome has a gene for each node of the forest: the node to which its bundle rides, or NONE if it has no bundle.
So it says what a railway's plan book says: where each yard sends the cars for each final station.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.local_search.forest import Forest
from pftbench_solvers.engines.local_search.state import NONE

Genes = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Coding:
    """A flow starts at its `node_of_flow`, which is its fork if it has several routes. `node_count` includes those."""

    problem: Problem
    forest: Forest
    node_of_flow: Ints
    node_count: int

    def blank(self) -> Genes:
        """A chromosome that gives no flow a chain."""
        return np.full(self.node_count, NONE, np.int32)

    def genes_of(self, legs: Ints) -> Genes:
        """Where flows that share a node leave it by different legs, all take the leg of the one with most cars.

        A chain that re-sorts its flow too often is cut off where the cap is passed.
        """
        routes = self.problem.routes
        legs = np.sort(legs)
        route, first, last = self.problem.locate(legs)
        flow = routes.flow[route]
        first_stop = routes.first_stop[route]
        genes = self.blank()
        genes[self.node_of_flow[flow]] = self.forest.node_of_stop[first_stop]

        # In rising order, the legs of a chain come as they are ridden.
        allowance = self.problem.max_resortings[flow] - (np.arange(len(legs)) - np.searchsorted(route, route))
        ends_route = first_stop + last + 1 == routes.first_stop[route + 1]
        kept = np.flatnonzero((allowance > 0) | (ends_route & (allowance == 0)))
        # Of several assignments to one gene, the last one holds.
        kept = kept[np.argsort(self.problem.cars[flow[kept]], kind="stable")]
        left = self.forest.node_at((first_stop + first)[kept], allowance[kept])
        genes[left] = self.forest.node_at((first_stop + last)[kept], np.maximum(0, allowance[kept] - 1))
        return genes

    def legs_of(self, genes: Genes) -> Ints:
        """The legs that the flows ride, in rising order. Every flow must have a chain."""
        routes = self.problem.routes
        stops_ahead = self.forest.stops_ahead
        first_node = self.forest.node_of_stop[routes.first_stop[:-1]]
        flow_node = self.node_of_flow[routes.flow]
        route = np.flatnonzero((flow_node == first_node) | (genes[flow_node] == first_node))
        node = first_node[route]
        last_position = stops_ahead[first_node]
        legs: list[Ints] = [route[:0]]
        while len(route) > 0:
            target = genes[node]
            first = last_position[route] - stops_ahead[node]
            last = last_position[route] - stops_ahead[target]
            legs.append(self.problem.leg_between(route, first, last))
            goes_on = stops_ahead[target] > 0
            route = route[goes_on]
            node = target[goes_on]
        return np.sort(np.concatenate(legs))
