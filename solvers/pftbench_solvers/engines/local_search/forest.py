"""The flows' routes as a forest, whose roots are the final stations.

A node is a stop together with the rest of the route from it, and its parent is the next stop. The cars that are sorted
at a node are its bundle, and all leave in one destination. If flows share their nodes, one step moves a whole bundle,
and a large network has some ten times fewer nodes than stops. If they do not, every plan can be expressed.

Under caps on re-sorting, a stop has a node for each of its layers (see `kernels.resortings`), so every chain in the
forest keeps the caps. The layers of a stop hang one below the other, the lowest allowance first. Every leg then still
leads to an ancestor.
"""

from dataclasses import dataclass

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints, ranges, route_of_stops
from pftbench_solvers.engines.kernels.resortings import allowances, has_caps


@dataclass(frozen=True)
class Forest:
    """Nodes are numbered in preorder, so a node's subtree is the range of `size` nodes that it begins.

    `stop` is one of the stops that a node stands for, and `depth` counts its ancestors. `node_of_stop` is the layer
    with the most allowance that the stop's flow can have there, and so a flow starts at that of its first stop.
    """

    node_of_stop: Ints
    stop: Ints
    parent: Ints
    depth: Ints
    size: Ints
    stops_ahead: Ints
    allowance: Ints
    # Rises with the nodes, and within one stop by as much as the allowance. None if no flow has a cap.
    layer_key: Ints | None = None

    def __len__(self) -> int:
        return len(self.stop)

    def node_at(self, stops: Ints, allowance: Ints) -> Ints:
        """The layers of these stops. A flow must be able to have that allowance there, or else more than it can use."""
        nodes = self.node_of_stop[stops]
        if self.layer_key is None:
            return nodes
        usable = np.minimum(allowance, np.maximum(0, self.stops_ahead[nodes] - 1))
        return np.searchsorted(self.layer_key, self.layer_key[nodes] - self.allowance[nodes] + usable)


def build_forest(problem: Problem, bundled: bool) -> Forest:
    """With `bundled`, all flows with the same rest of the route share a node. A flow of 0 cars never shares."""
    forest = _forest_of_stops(problem, bundled)
    return _in_layers(problem, forest) if has_caps(problem) else forest


def _forest_of_stops(problem: Problem, bundled: bool) -> Forest:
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
        node_of_stop=preorder[node_of_stop],
        stop=stop,
        parent=parent,
        depth=depth_of_node,
        size=size[in_preorder],
        stops_ahead=depth_of_node,
        allowance=np.maximum(0, depth_of_node - 1),
    )


def _in_layers(problem: Problem, plain: Forest) -> Forest:
    """Each node of the plain forest becomes one for each allowance that some flow can have there."""
    by_stop = allowances(problem, problem.max_resortings)
    width = int(plain.depth.max()) + 1
    key_of_stop = plain.node_of_stop * width
    layer_key = np.unique(ranges(key_of_stop + by_stop.least, by_stop.layer_counts))
    plain_node, allowance = np.divmod(layer_key, width)
    first_layer = np.searchsorted(plain_node, np.arange(len(plain) + 1))
    layer_counts = np.diff(first_layer)

    # A stop's first layer hangs below the last layer of the next stop.
    nodes = np.arange(len(layer_key))
    parent = nodes - 1
    parent[first_layer[:-1]] = first_layer[plain.parent + 1] - 1

    layers_ahead = np.zeros(len(plain), np.int64)
    for depth in range(1, width):
        level = np.flatnonzero(plain.depth == depth)
        layers_ahead[level] = layers_ahead[plain.parent[level]] + layer_counts[plain.parent[level]]
    return Forest(
        node_of_stop=np.searchsorted(layer_key, key_of_stop + by_stop.most),
        stop=plain.stop[plain_node],
        parent=parent,
        depth=layers_ahead[plain_node] + nodes - first_layer[plain_node],
        size=first_layer[plain_node + plain.size[plain_node]] - nodes,
        stops_ahead=plain.stops_ahead[plain_node],
        allowance=allowance,
        layer_key=layer_key,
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
