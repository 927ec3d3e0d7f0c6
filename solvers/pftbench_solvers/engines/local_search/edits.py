"""The edit that every move is made of. It changes labels and moves cars, and is then kept or undone as a whole."""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner
from pftbench_solvers.engines.kernels.random_numbers import between
from pftbench_solvers.engines.local_search.flows import reinsert_removed, remove_flows_through
from pftbench_solvers.engines.local_search.labels import toggle, undo_label_changes
from pftbench_solvers.engines.local_search.loads import touch, undo_plan_changes
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import BARRED, NONE, UNREACHABLE, USUAL, SearchState


@inlined
def edit_loss(totals: Any) -> float:
    """How much worse the edit has made the plan, in cost and penalties."""
    if totals.is_incomplete:
        return UNREACHABLE
    return (totals.cost - totals.cost_before) + (totals.penalty - totals.penalty_before)


@inlined
def estimated_loss(totals: Any) -> float:
    """The same by the labels, without the penalties for forming."""
    return UNREACHABLE if totals.stranded_count > 0 else totals.estimate


@inner
def set_status(state: SearchState, candidate_id: int, status: int) -> None:
    """Offer or bar a candidate to the flows that this edit reinserts."""
    touch(state, candidate_id)
    state.candidates[candidate_id].status = status


@inner
def bar_and_empty(state: SearchState, candidate_id: int) -> None:
    """Bar a destination, and remove its flows."""
    set_status(state, candidate_id, as_int64(BARRED))
    candidate = state.candidates[candidate_id]
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        node = state.nodes[ride.node]
        if node.riders > 0 and node.next_candidate == candidate_id:
            remove_flows_through(state, as_int64(ride.node))


@inner
def remove_flows_at(state: SearchState, station_id: int, draws: int) -> None:
    """Remove the flows of a random node at a station: of the first of so many draws that has a bundle, or the last."""
    station = state.stations[station_id]
    if station.first_node == station.end_node:
        return
    for _ in range(draws):
        node_id = state.lists[between(state.random, station.first_node, station.end_node)]
        if state.nodes[node_id].riders > 0:
            break
    remove_flows_through(state, as_int64(node_id))


@inner
def complete_edit(state: SearchState, max_loss: float) -> bool:
    """Reinsert the removed flows, and tell whether the edit loses less than `max_loss`.

    If only an overload is in the way, other flows are ejected from the overloaded station to make room.
    """
    totals = state.totals[0]
    for ejections in range(MOVES.max_ejections + 1):
        if ejections > 0:
            remove_flows_at(state, as_int64(totals.overloaded_station), as_int64(MOVES.ejection_draws))
        reinsert_removed(state)
        if edit_loss(totals) < max_loss:
            return True
        loss_without_any_penalty = totals.cost - totals.cost_before - totals.penalty_before
        if totals.is_incomplete or totals.overloaded_station == NONE or loss_without_any_penalty >= max_loss:
            break
    return False


@inner
def end_edit(state: SearchState, keep: bool) -> None:
    """Keep the edit or undo it, and begin the next. Afterwards exactly the formed candidates are open."""
    totals = state.totals[0]
    if not keep:
        undo_plan_changes(state, as_int64(0))
        undo_label_changes(state, as_int64(0))
        # Exactly the old values, so that rounding errors do not add up.
        totals.cost = totals.cost_before
        totals.penalty = totals.penalty_before
    for candidate_id in state.touched[: totals.touched_count]:
        candidate = state.candidates[candidate_id]
        if candidate.is_open != (candidate.riders > 0):
            totals.label_changes = 0
            toggle(state, as_int64(candidate_id))
        candidate.touched = False
        candidate.status = USUAL
    for flow_id in state.removed[: totals.removed_count]:
        state.flows[flow_id].edited = False
    totals.cost_before = totals.cost
    totals.penalty_before = totals.penalty
    totals.estimate = 0.0
    totals.stranded_count = 0
    totals.label_changes = 0
    totals.plan_changes = 0
    totals.touched_count = 0
    totals.removed_count = 0
    totals.reinserted_count = 0
    totals.overloaded_station = NONE
    totals.is_incomplete = False
