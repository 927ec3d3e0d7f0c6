"""Put cars on a chain or take them off, keeping the cost and the rows' loads exact, and undo that."""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_bool, as_int64, inlined, inner
from pftbench_solvers.engines.local_search.penalties import add_load, extra_penalty, volume_penalty
from pftbench_solvers.engines.local_search.state import NONE, SearchState

_WORK_PER_LEG = 8


@inlined
def touch(state: SearchState, candidate_id: int) -> None:
    """Note a candidate as one that the current edit may have changed."""
    candidate = state.candidates[candidate_id]
    if not candidate.touched:
        candidate.touched = True
        totals = state.totals[0]
        state.touched[totals.touched_count] = candidate_id
        totals.touched_count += 1


@inlined
def set_next_leg(state: SearchState, node_id: int, target: int, candidate_id: int) -> None:
    """Choose the leg of a node that has no riders."""
    node = state.nodes[node_id]
    if node.next_node == target and node.next_candidate == candidate_id:
        return
    change = _new_change(state, node_id)
    change.riders = 0
    change.target = node.next_node
    change.candidate = node.next_candidate
    node.next_node = target
    node.next_candidate = candidate_id


@inlined
def carry(state: SearchState, node_id: int, cars: float, riders: int) -> None:
    """Put so many cars and flows on the chain from a node to its root. Negative amounts take them off."""
    change = _new_change(state, node_id)
    change.cars = cars
    change.riders = riders
    add_to_chain(state, node_id, cars, riders)


@inlined
def _new_change(state: SearchState, node_id: int) -> Any:
    totals = state.totals[0]
    change = state.plan_changes[totals.plan_changes]
    totals.plan_changes += 1
    change.node = node_id
    return change


@inner
def undo_plan_changes(state: SearchState, kept_count: int) -> None:
    """Undo all changes of the plan after the first `kept_count`."""
    totals = state.totals[0]
    while totals.plan_changes > kept_count:
        totals.plan_changes -= 1
        change = state.plan_changes[totals.plan_changes]
        if change.riders != 0:
            add_to_chain(state, as_int64(change.node), -change.cars, as_int64(-change.riders))
        else:
            state.nodes[change.node].next_node = change.target
            state.nodes[change.node].next_candidate = change.candidate


@inner
def add_to_chain(state: SearchState, node_id: int, cars: float, riders: int) -> None:
    """`carry`, without a note by which to undo it."""
    totals = state.totals[0]
    node = state.nodes[node_id]
    while node.next_node != NONE:
        totals.work += _WORK_PER_LEG
        had_riders = node.riders > 0
        node.riders += riders
        node.cars = node.cars + cars if node.riders > 0 else 0.0
        candidate_id = node.next_candidate
        if totals.merge_row != NONE and had_riders != (node.riders > 0):
            breaches = merge_breaches(state, node_id, as_int64(candidate_id))
            add_load(totals, state.rows[totals.merge_row], -breaches if had_riders else breaches)
        node_id = as_int64(node.next_node)
        node = state.nodes[node_id]
        if candidate_id == NONE:
            continue

        # The first flow on a candidate forms it, and the last one off drops it.
        touch(state, candidate_id)
        candidate = state.candidates[candidate_id]
        was_formed = candidate.riders > 0
        is_formed = candidate.riders + riders > 0
        if was_formed != is_formed:
            sign = 1.0 if is_formed else -1.0
            totals.cost += sign * candidate.accumulation
            for term in state.terms[candidate.first_formed : candidate.end_formed]:
                add_load(totals, state.rows[term.row], sign * term.value)
        if candidate.has_volume_rule:
            volume_penalty(totals, state.rows, candidate, cars, was_formed, is_formed, apply=as_bool(True))

        # Riding.
        candidate.riders += riders
        candidate.cars = candidate.cars + cars if is_formed else 0.0
        totals.cost += cars * candidate.hours
        for term in state.terms[candidate.first_ridden : candidate.end_ridden]:
            add_load(totals, state.rows[term.row], cars * term.value)

        # Re-sorting at the leg's end.
        if node.next_node != NONE:
            station = state.stations[candidate.end]
            totals.cost += cars * station.processing
            for term in state.terms[station.first_resorted : station.end_resorted]:
                add_load(totals, state.rows[term.row], cars * term.value)


@inner
def merge_breaches(state: SearchState, node_id: int, candidate_id: int) -> float:
    """How many twins of a node send their bundles off in another candidate than this one."""
    breaches = 0.0
    twin_id = state.tree[node_id].twin
    while twin_id != node_id:
        twin = state.nodes[twin_id]
        if twin.riders > 0 and twin.next_candidate != candidate_id:
            breaches += 1.0
        twin_id = state.tree[twin_id].twin
    return breaches


@inlined
def riding_cost(state: SearchState, node_id: int, candidate_id: int, cars: float, is_formed: bool) -> float:
    """What so many cars more on a leg from this node would add in cost and penalties, apart from forming it."""
    totals = state.totals[0]
    candidate = state.candidates[candidate_id]
    cost = cars * candidate.hours
    for term in state.terms[candidate.first_ridden : candidate.end_ridden]:
        cost += extra_penalty(state.rows[term.row], cars * term.value)
    if candidate.has_volume_rule:
        cost += volume_penalty(totals, state.rows, candidate, cars, is_formed, as_bool(True), apply=as_bool(False))
    if totals.merge_row != NONE and state.nodes[node_id].riders == 0:
        breaches = merge_breaches(state, as_int64(node_id), as_int64(candidate_id))
        cost += extra_penalty(state.rows[totals.merge_row], breaches)
    return cost


@inlined
def resorting_cost(state: SearchState, station_id: int, cars: float) -> float:
    """What re-sorting so many cars more at a station would add in cost and penalties."""
    station = state.stations[station_id]
    cost = cars * station.processing
    for term in state.terms[station.first_resorted : station.end_resorted]:
        cost += extra_penalty(state.rows[term.row], cars * term.value)
    return cost
