"""The nodes of a search, with their legs and the flows that start at them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints, ranges, route_of_stops
from pftbench_solvers.engines.kernels.records import Records, filled
from pftbench_solvers.engines.local_search.forest import Forest
from pftbench_solvers.engines.local_search.state import FLOW, LEG, NODE, NONE, RIDE, ROUTE, TREE_NODE

LEGS_BETWEEN_CHECKPOINTS = 1_000_000
# In the labels a flow of 0 cars counts as this many, so that it is noticed when it has no way.
_TRIFLE_OF_CARS = 1e-12


@dataclass(frozen=True)
class NodeLayout:
    """The arrays of `SearchState` that depend on the forest. Candidate d has the rides from `first_ride[d]` on."""

    nodes: Records
    tree: Records
    legs: Records
    rides: Records
    first_ride: Ints
    flows: Records
    routes: Records


def build_nodes(problem: Problem, forest: Forest, bundled: bool, checkpoint: Callable[[], None]) -> NodeLayout:
    routes = _routes(problem, forest)
    route_counts = np.diff(problem.routes.first)
    forked_flows = np.flatnonzero(route_counts > 1)
    flows = _flows(problem, routes)
    # In bundles, longer flows follow the choices of those that they join. Single flows pack as in a knapsack.
    flows["rank"] = flows["depth"] if bundled else -flows["cars"]
    flows["node"][forked_flows] = len(forest) + np.arange(len(forked_flows))
    forked_routes = np.flatnonzero(route_counts[problem.routes.flow] > 1)
    fork_of_route = flows["node"][problem.routes.flow[forked_routes]]

    leg_node, legs = _legs(problem, forest, checkpoint)
    by_candidate = np.argsort(legs["candidate"], kind="stable")
    rides = filled(RIDE, len(legs), node=leg_node[by_candidate], target=legs["target"][by_candidate])
    ride_counts = np.bincount(legs["candidate"], minlength=len(problem.candidates.span))
    fork_legs = filled(LEG, len(forked_routes), target=routes["first_node"][forked_routes], candidate=NONE)
    checkpoint()

    node_count = len(forest) + len(forked_flows)
    leg_counts = np.bincount(np.concatenate([leg_node, fork_of_route]), minlength=node_count)
    first_leg = np.cumsum(leg_counts) - leg_counts
    nodes = filled(NODE, node_count, first_leg=first_leg, fork=NONE, cheapest_node=NONE, next_candidate=NONE)
    nodes["next_node"][np.flatnonzero(forest.depth == 0)] = NONE
    nodes["own_cars"][flows["node"]] = np.maximum(problem.cars, _TRIFLE_OF_CARS)
    nodes["fork"][fork_legs["target"]] = fork_of_route
    nodes["open_count"][len(forest) :] = leg_counts[len(forest) :]
    tree = _tree(problem, forest, routes, node_count)
    tree["end_leg"] = np.cumsum(leg_counts)
    tree["flow"][flows["node"]] = np.arange(len(flows))
    return NodeLayout(
        nodes=nodes,
        tree=tree,
        legs=np.concatenate([legs, fork_legs]).astype(LEG, copy=False),
        rides=rides,
        first_ride=np.concatenate([[0], np.cumsum(ride_counts)]),
        flows=flows,
        routes=routes,
    )


def _routes(problem: Problem, forest: Forest) -> Records:
    routes = problem.routes
    return filled(
        ROUTE,
        len(routes.flow),
        first_node=forest.node_of_stop[routes.first_stop[:-1]],
        first_stop=routes.first_stop[:-1],
        stop_count=np.diff(routes.first_stop),
        first_problem_leg=routes.first_leg[:-1],
    )


def _flows(problem: Problem, routes: Records) -> Records:
    first_route = problem.routes.first[:-1]
    return filled(
        FLOW,
        len(problem.cars),
        cars=problem.cars,
        node=routes["first_node"][first_route],
        first_route=first_route,
        end_route=problem.routes.first[1:],
        depth=routes["stop_count"][first_route],
    )


def _legs(problem: Problem, forest: Forest, checkpoint: Callable[[], None]) -> tuple[Ints, Records]:
    """The legs that the search may use, in the order of the nodes that they leave, and each one's node."""
    route_of_stop = route_of_stops(problem)
    batch_count = 1 + int(forest.stops_ahead.sum()) // LEGS_BETWEEN_CHECKPOINTS
    leg_nodes = []
    legs = []
    for nodes in np.array_split(np.arange(len(forest)), batch_count):
        checkpoint()
        node = np.repeat(nodes, forest.stops_ahead[nodes])
        from_stop = forest.stop[node]
        to_stop = ranges(forest.stop[nodes] + 1, forest.stops_ahead[nodes])
        route = route_of_stop[from_stop]
        first_stop = problem.routes.first_stop[route]
        candidate = problem.leg_candidate[problem.leg_between(route, from_stop - first_stop, to_stop - first_stop)]
        usable = candidate >= 0
        if forest.layer_key is None:
            target = forest.node_of_stop[to_stop[usable]]
        else:
            ends_route = to_stop - from_stop == forest.stops_ahead[node]
            usable &= ends_route | (forest.allowance[node] > 0)
            target = forest.node_at(to_stop[usable], np.maximum(0, forest.allowance[node[usable]] - 1))
        leg_nodes.append(node[usable].astype(np.int32))
        legs.append(filled(LEG, len(target), target=target, candidate=candidate[usable]))
    return np.concatenate(leg_nodes), np.concatenate(legs)


def _tree(problem: Problem, forest: Forest, routes: Records, node_count: int) -> Records:
    """A fork has no station and no parent, and is its own subtree and twin."""
    itself = np.arange(node_count)
    tree = filled(TREE_NODE, node_count, station=NONE, parent=NONE, flow=NONE, twin=itself, end_subtree=itself + 1)
    in_forest = tree[: len(forest)]
    in_forest["station"] = problem.routes.stop_station[forest.stop]
    in_forest["parent"] = forest.parent
    in_forest["depth"] = forest.depth
    in_forest["end_subtree"] = itself[: len(forest)] + forest.size
    in_forest["flow"][routes["first_node"]] = problem.routes.flow

    starting_cars = np.bincount(routes["first_node"], problem.cars[problem.routes.flow], len(forest))
    cars_before = np.concatenate([[0], np.cumsum(starting_cars)])
    in_forest["subtree_cars"] = cars_before[in_forest["end_subtree"]] - cars_before[:-1]
    if problem.merge_by_destination:
        _join_twins(problem, forest, in_forest)
    return tree


def _join_twins(problem: Problem, forest: Forest, tree: Records) -> None:
    """The merge rule does not concern a flow of 0 cars, nor a root."""
    flow = problem.routes.flow[route_of_stops(problem)[forest.stop]]
    nodes = np.flatnonzero((problem.cars[flow] > 0) & (forest.depth > 0))
    key = tree["station"][nodes].astype(np.int64) * len(problem.stations) + problem.final_station[flow[nodes]]
    order = np.argsort(key, kind="stable")
    nodes = nodes[order]
    key = key[order]
    following = np.arange(1, len(key) + 1)
    is_last_of_ring = following == np.searchsorted(key, key, side="right")
    first_of_ring = np.searchsorted(key, key)
    tree["twin"][nodes] = nodes[np.where(is_last_of_ring, first_of_ring, following)]
