"""The flows' routes as a forest, whose roots are the final stations.

A node is a stop together with the rest of the route from it, and its parent is the next stop. The cars that are sorted
at a node are its bundle, and all leave in one destination. If flows share their nodes, one step moves a whole bundle,
and a large network has some ten times fewer nodes than stops. If they do not, every plan can be expressed.
"""

from dataclasses import dataclass

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints


@dataclass(frozen=True)
class Forest:
    """Nodes are numbered in preorder, so a node's subtree is the range of `size` nodes that it begins.

    `stop` is one of the stops that a node stands for, and `depth` counts the stops after it.
    """

    node_of_stop: Ints
    stop: Ints
    parent: Ints
    depth: Ints
    size: Ints

    def __len__(self) -> int:
        return len(self.stop)


def route_of_stops(problem: Problem) -> Ints:
    first_stop = problem.routes.first_stop
    return np.repeat(np.arange(len(first_stop) - 1), np.diff(first_stop))


def build_forest(problem: Problem, bundled: bool) -> Forest:
    """With `bundled`, all flows with the same rest of the route share a node. A flow of 0 cars never shares."""
    routes = problem.routes
    route = route_of_stops(problem)
    stop_depth = routes.first_stop[route + 1] - 1 - np.arange(len(route))
    shares = bundled & (problem.cars[routes.flow[route]] > 0)
    root_key = np.where(shares, routes.stop_station, len(problem.stations) + route)
    segment_count = int(routes.stop_segment.max()) + 1

    # Number the nodes depth by depth. A node is its parent together with the segment that leads there.
    node_of_stop = np.empty(len(route), np.int64)
    stops_by_depth = np.split(np.argsort(stop_depth, kind="stable"), np.cumsum(np.bincount(stop_depth))[:-1])
    levels: list[Ints] = []
    node_count = 0
    for depth, stops in enumerate(stops_by_depth):
        key = root_key[stops] if depth == 0 else node_of_stop[stops + 1] * segment_count + routes.stop_segment[stops]
        _, first_with_key, number = np.unique(key, return_index=True, return_inverse=True)
        node_of_stop[stops] = node_count + number
        node_count += len(first_with_key)
        levels.append(stops[first_with_key])

    size = np.ones(node_count, np.int64)
    for level in reversed(levels[1:]):
        np.add.at(size, node_of_stop[level + 1], size[node_of_stop[level]])
    preorder = _preorder(levels, node_of_stop, size)

    in_preorder = np.argsort(preorder)
    stop = np.concatenate(levels)[in_preorder]
    depth_of_node = stop_depth[stop]
    parent = np.full(node_count, -1)
    parent[depth_of_node > 0] = preorder[node_of_stop[stop[depth_of_node > 0] + 1]]
    return Forest(
        node_of_stop=preorder[node_of_stop], stop=stop, parent=parent, depth=depth_of_node, size=size[in_preorder]
    )


def _preorder(levels: list[Ints], node_of_stop: Ints, size: Ints) -> Ints:
    """Each node's place in preorder. Within a level, the children of one parent are numbered one after another."""
    preorder = np.zeros(len(size), np.int64)
    for depth, stops in enumerate(levels):
        nodes = node_of_stop[stops]
        nodes_before = np.cumsum(size[nodes]) - size[nodes]
        if depth == 0:
            preorder[nodes] = nodes_before
            continue
        parents = node_of_stop[stops + 1]
        first_sibling = np.searchsorted(parents, parents)
        preorder[nodes] = preorder[parents] + 1 + nodes_before - nodes_before[first_sibling]
    return preorder
