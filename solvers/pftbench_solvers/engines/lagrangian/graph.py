"""The graph in which the relaxation finds each flow's cheapest chain: its routes, with their stops in layers.

A flow without a cap on re-sortings has a node for each stop and an arc for each leg. Under a cap, a stop has a node for
each of its layers (see `kernels.resortings`), and a leg has an arc from each layer that may ride it. Every chain that
keeps the cap is one path, so the bound holds as before.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints, ranges
from pftbench_solvers.engines.kernels.resortings import Allowances, allowances, has_caps

LEGS_BETWEEN_CHECKPOINTS = 2_000_000
# Nodes are numbered along their route in 16 bits.
MAX_NODES_OF_ROUTE = np.iinfo(np.int16).max
# A higher cap would multiply the arcs of its flow, and seldom binds.
MAX_LAYERED_CAP = 5


@dataclass(frozen=True)
class ChainGraph:
    """Route r has the nodes from first_node[r] on, and the arcs from first_arc[r] on, in the order of their heads.

    `tail` and `head` are positions among the nodes of the arc's route.
    """

    first_node: Ints
    node_station: Ints
    first_arc: Ints
    leg: Ints
    tail: Ints
    head: Ints


def chain_graph(problem: Problem, legs: Ints, checkpoint: Callable[[], None]) -> ChainGraph:
    """`legs` must be in rising order."""
    routes = problem.routes
    tail = np.zeros(len(legs), np.int16)
    head = np.zeros(len(legs), np.int16)
    for start in range(0, len(legs), LEGS_BETWEEN_CHECKPOINTS):
        batch = slice(start, start + LEGS_BETWEEN_CHECKPOINTS)
        _, tail[batch], head[batch] = problem.locate(legs[batch])
        checkpoint()
    first_arc = np.searchsorted(legs, routes.first_leg)
    plain = ChainGraph(routes.first_stop, routes.stop_station, first_arc, legs, tail, head)
    return _in_layers(problem, plain) if has_caps(problem) else plain


def _layered_caps(problem: Problem) -> Ints:
    """The caps that the graph keeps. Leaving one out only admits more chains, which lowers the bound."""
    uncapped = problem.routes.most_inner_stops()
    caps = problem.max_resortings
    fits = (caps <= MAX_LAYERED_CAP) & ((uncapped + 2) * np.maximum(1, caps) <= MAX_NODES_OF_ROUTE)
    return np.where(fits, caps, uncapped)


def _in_layers(problem: Problem, plain: ChainGraph) -> ChainGraph:
    routes = problem.routes
    caps = _layered_caps(problem)
    layers = allowances(problem, caps)
    first_layer = np.concatenate([[0], np.cumsum(layers.layer_counts)])
    first_node = first_layer[routes.first_stop]

    # An arc for each leg and each layer of its first stop.
    route = np.repeat(np.arange(len(routes.flow)), np.diff(plain.first_arc))
    copies = layers.layer_counts[routes.first_stop[route] + plain.tail]
    arc = np.repeat(np.arange(len(route)), copies)
    allowance = ranges(layers.least[routes.first_stop[route] + plain.tail], copies)
    route = route[arc]
    from_stop = routes.first_stop[route] + plain.tail[arc]
    to_stop = routes.first_stop[route] + plain.head[arc]
    tail = first_layer[from_stop] + allowance - layers.least[from_stop]
    head = first_layer[to_stop] + _layer_reached(layers, to_stop, allowance)

    ends_route = to_stop + 1 == routes.first_stop[route + 1]
    is_reached = (plain.tail[arc] == 0) | (caps[routes.flow[route]] > 0)
    kept = np.flatnonzero(is_reached & (ends_route | (allowance > 0)))
    kept = kept[np.argsort(head[kept], kind="stable")]
    route = route[kept]
    return ChainGraph(
        first_node=first_node,
        node_station=np.repeat(routes.stop_station, layers.layer_counts),
        first_arc=np.searchsorted(route, np.arange(len(first_node))),
        leg=plain.leg[arc[kept]],
        tail=tail[kept] - first_node[route],
        head=head[kept] - first_node[route],
    )


def _layer_reached(layers: Allowances, to_stop: Ints, allowance: Ints) -> Ints:
    """Its position among the layers of the stop, for cars that set out with this allowance."""
    return np.clip(allowance - 1, layers.least[to_stop], layers.most[to_stop]) - layers.least[to_stop]
