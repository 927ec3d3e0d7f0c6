"""Between a problem's legs and the chromosomes of a search.

A chromosome has a gene for each node of the forest: the node to which its bundle rides, or NONE if it has no bundle.
So it says what a railway's plan book says: where each yard sends the cars for each final station.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.local_search.state import NONE

Genes = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Coding:
    """`depth` is for each node. A flow starts at its `node_of_flow`, which is its fork if it has several routes."""

    problem: Problem
    node_of_stop: Ints
    node_of_flow: Ints
    depth: Ints

    def blank(self) -> Genes:
        """A chromosome that gives no flow a chain."""
        return np.full(len(self.depth), NONE, np.int32)

    def genes_of(self, legs: Ints) -> Genes:
        """Where flows that share a node leave it by different legs, all take the leg of the one with most cars."""
        routes = self.problem.routes
        route, first, last = self.problem.locate(legs)
        by_cars = np.argsort(self.problem.cars[routes.flow[route]], kind="stable")
        first_stop = routes.first_stop[route]
        genes = self.blank()
        genes[self.node_of_flow[routes.flow[route]]] = self.node_of_stop[first_stop]
        # Of several assignments to one gene, the last one holds.
        genes[self.node_of_stop[first_stop + first][by_cars]] = self.node_of_stop[first_stop + last][by_cars]
        return genes

    def legs_of(self, genes: Genes) -> Ints:
        """The legs that the flows ride, in rising order. Every flow must have a chain."""
        routes = self.problem.routes
        first_node = self.node_of_stop[routes.first_stop[:-1]]
        flow_node = self.node_of_flow[routes.flow]
        route = np.flatnonzero((flow_node == first_node) | (genes[flow_node] == first_node))
        node = first_node[route]
        route_depth = self.depth[first_node]
        legs: list[Ints] = [route[:0]]
        while len(route) > 0:
            target = genes[node]
            first = route_depth[route] - self.depth[node]
            last = route_depth[route] - self.depth[target]
            legs.append(self.problem.leg_between(route, first, last))
            goes_on = self.depth[target] > 0
            route = route[goes_on]
            node = target[goes_on]
        return np.sort(np.concatenate(legs))
