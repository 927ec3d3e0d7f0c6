"""Each node's cheapest way to its root by the open candidates, kept up to date as they open and close.

Limits enter as fixed prices per car. So without limits the labels are exact, and with them they estimate a move.
"""

from typing import Any

import numpy as np

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner
from pftbench_solvers.engines.local_search.loads import touch
from pftbench_solvers.engines.local_search.settings import PENALTY
from pftbench_solvers.engines.local_search.state import NONE, UNREACHABLE, SearchState

_WORK_PER_NODE = 4


@inner
def toggle(state: SearchState, candidate_id: int) -> None:
    """Open a closed candidate, or close an open one. List the nodes that this concerns in `label_changes`."""
    totals = state.totals[0]
    change = state.label_changes[totals.label_changes]
    totals.label_changes += 1
    change.node = NONE
    change.candidate = candidate_id
    touch(state, candidate_id)
    toggle_legs(state, candidate_id)

    candidate = state.candidates[candidate_id]
    totals.estimate += candidate.accumulation if candidate.is_open else -candidate.accumulation
    hours = state.priced_hours[candidate_id]
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        node = state.nodes[ride.node]
        if candidate.is_open:
            is_affected = hours + state.nodes[ride.target].label + node.resorting < node.label
        else:
            is_affected = node.cheapest_candidate == candidate_id
        if is_affected:
            _relabel(state, as_int64(ride.node), as_int64(state.tree[ride.node].end_subtree))
        elif node.riders > 0 and node.next_candidate == candidate_id:
            _note_label(state, ride.node, node)


@inner
def toggle_legs(state: SearchState, candidate_id: int) -> None:
    """Enter a candidate's legs in `open_legs`, or take them out."""
    candidate = state.candidates[candidate_id]
    candidate.is_open = not candidate.is_open
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        node = state.nodes[ride.node]
        if candidate.is_open:
            leg = state.open_legs[node.first_leg + node.open_count]
            leg.target = ride.target
            leg.candidate = candidate_id
            node.open_count += 1
        else:
            node.open_count -= 1
            leg_id = node.first_leg + node.open_count
            last = state.open_legs[leg_id]
            while state.open_legs[leg_id].candidate != candidate_id:
                leg_id -= 1
            state.open_legs[leg_id].target = last.target
            state.open_legs[leg_id].candidate = last.candidate


@inner
def _relabel(state: SearchState, first_node: int, end_node: int) -> None:
    """Label a range of nodes anew. Every leg leads to an earlier node, so one pass is enough."""
    totals = state.totals[0]
    totals.work += _WORK_PER_NODE * (end_node - first_node)
    nodes = state.nodes
    open_legs = state.open_legs
    priced_hours = state.priced_hours
    for node_id in range(first_node, end_node):
        node = nodes[np.uint32(node_id)]
        cheapest = UNREACHABLE
        cheapest_leg = 0
        for leg_id in range(node.first_leg, node.first_leg + node.open_count):
            leg = open_legs[np.uint32(leg_id)]
            cost = priced_hours[np.uint32(leg.candidate)] + nodes[np.uint32(leg.target)].label
            if cost < cheapest:
                cheapest = cost
                cheapest_leg = leg_id
        # UNREACHABLE is so large that adding hours does not change it.
        label = cheapest + node.resorting
        leg = open_legs[np.uint32(cheapest_leg)]
        if label != node.label or (cheapest < UNREACHABLE and leg.target != node.cheapest_node):
            _set_label(state, node_id, label, as_int64(leg.target), as_int64(leg.candidate))
            if node.fork != NONE:
                _relabel_fork(state, as_int64(node.fork))


@inner
def _relabel_fork(state: SearchState, fork_id: int) -> None:
    fork = state.nodes[fork_id]
    cheapest = UNREACHABLE
    cheapest_node = as_int64(NONE)
    for leg in state.legs[fork.first_leg : fork.first_leg + fork.open_count]:
        start = state.nodes[leg.target]
        if start.label - start.resorting < cheapest:
            cheapest = start.label - start.resorting
            cheapest_node = as_int64(leg.target)
    _set_label(state, fork_id, cheapest, cheapest_node, as_int64(NONE))


@inlined
def _set_label(state: SearchState, node_id: int, label: float, target: int, candidate_id: int) -> None:
    totals = state.totals[0]
    node = state.nodes[np.uint32(node_id)]
    _note_label(state, node_id, node)
    if max(label, node.label) < UNREACHABLE:
        totals.estimate += node.own_cars * (label - node.label)
    elif node.own_cars > 0 and label < UNREACHABLE:
        totals.estimate += node.own_cars * label
        totals.stranded_count -= 1
    elif node.own_cars > 0 and node.label < UNREACHABLE:
        totals.estimate -= node.own_cars * node.label
        totals.stranded_count += 1
    node.label = label
    node.cheapest_node = target
    node.cheapest_candidate = candidate_id


@inlined
def _note_label(state: SearchState, node_id: int, node: Any) -> None:
    totals = state.totals[0]
    change = state.label_changes[np.uint32(totals.label_changes)]
    totals.label_changes += 1
    change.node = node_id
    change.label = node.label
    change.target = node.cheapest_node
    change.candidate = node.cheapest_candidate


@inner
def undo_label_changes(state: SearchState, kept_count: int) -> None:
    """Undo all changes of the labels after the first `kept_count`. The estimate is not restored."""
    totals = state.totals[0]
    for position in range(totals.label_changes - 1, kept_count - 1, -1):
        change = state.label_changes[np.uint32(position)]
        if change.node == NONE:
            toggle_legs(state, as_int64(change.candidate))
        else:
            node = state.nodes[np.uint32(change.node)]
            node.label = change.label
            node.cheapest_node = change.target
            node.cheapest_candidate = change.candidate
    totals.label_changes = kept_count


@inner
def relabel_all(state: SearchState) -> None:
    """Take in the rows' present prices, and label every node anew."""
    totals = state.totals[0]
    for station in state.stations:
        station.priced_processing = station.processing
        for term in state.terms[station.first_resorted : station.end_resorted]:
            station.priced_processing += term.value * state.rows[term.row].label_price
    if totals.prices_riding:
        for candidate_id in range(len(state.candidates)):
            candidate = state.candidates[candidate_id]
            hours = candidate.hours
            for term in state.terms[candidate.first_ridden : candidate.end_ridden]:
                hours += term.value * state.rows[term.row].label_price
            if candidate.track_row != NONE:
                hours += PENALTY.track_share * state.rows[candidate.track_row].label_price / candidate.cars_per_track
            state.priced_hours[candidate_id] = hours

    root_id = 0
    while root_id < len(state.nodes) and state.tree[root_id].station != NONE:
        end_subtree = as_int64(state.tree[root_id].end_subtree)
        for node_id in range(root_id + 1, end_subtree):
            state.nodes[node_id].resorting = state.stations[state.tree[node_id].station].priced_processing
        _relabel(state, root_id + 1, end_subtree)
        totals.label_changes = 0
        root_id = end_subtree
