"""The layers of one stop, whose bundles the merge rule sends off in one destination."""

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner
from pftbench_solvers.engines.local_search.state import NONE, UNREACHABLE, SearchState


@inner
def layers_of_stop(state: SearchState, node_id: int) -> tuple[int, int]:
    """The range of nodes that stand for the same stop as this one."""
    tree = state.tree
    station = tree[node_id].station
    first = node_id
    while tree[first].parent != NONE and tree[tree[first].parent].station == station:
        first -= 1
    end = node_id + 1
    while end < tree[node_id].end_subtree and tree[end].station == station:
        end += 1
    return first, end


@inner
def list_bundles_of_stop(state: SearchState, node_id: int) -> int:
    """Write the bundles of all layers of this node's stop into `lifted`, and give their number."""
    first, end = layers_of_stop(state, node_id)
    count = as_int64(0)
    for layer_id in range(first, end):
        layer = state.nodes[layer_id]
        if layer.riders > 0:
            bundle = state.lifted[count]
            bundle.node = layer_id
            bundle.cars = layer.cars
            bundle.riders = layer.riders
            count += 1
    return count


@inner
def open_target(state: SearchState, node_id: int, candidate_id: int) -> int:
    """Where a node's open leg on this candidate leads, or NONE if it has no such leg."""
    node = state.nodes[node_id]
    for leg in state.open_legs[node.first_leg : node.first_leg + node.open_count]:
        if leg.candidate == candidate_id:
            return as_int64(leg.target)
    return as_int64(NONE)


@inlined
def leg_onward(state: SearchState, node_id: int) -> tuple[int, int]:
    """The target and the candidate for cars that reach a node without a bundle."""
    node = state.nodes[node_id]
    if state.totals[0].merges_layers:
        return _leg_of_other_layer(state, node_id)
    return as_int64(node.cheapest_node), as_int64(node.cheapest_candidate)


@inner
def _leg_of_other_layer(state: SearchState, node_id: int) -> tuple[int, int]:
    """They join the bundle of another layer of the stop if their allowance lets them, and else follow the labels."""
    first, end = layers_of_stop(state, node_id)
    for layer in state.nodes[first:end]:
        if layer.riders > 0:
            target = open_target(state, node_id, as_int64(layer.next_candidate))
            if target != NONE and state.nodes[target].label < UNREACHABLE:
                return target, as_int64(layer.next_candidate)
    node = state.nodes[node_id]
    return as_int64(node.cheapest_node), as_int64(node.cheapest_candidate)
