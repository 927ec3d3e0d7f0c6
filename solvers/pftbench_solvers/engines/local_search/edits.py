"""The edit that every move is made of.

A move calls `begin_edit`, opens or closes some candidates, and removes some flows. `conclude_edit` then reinserts each
flow on its best chain, and keeps the result or undoes it.
"""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_int64, inner
from pftbench_solvers.engines.kernels.random_numbers import between, uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.flows import (
    CLOSED,
    OPEN,
    carry,
    choose_chain,
    erase_chain,
    is_ridden,
    set_fixed_charge,
)
from pftbench_solvers.engines.local_search.labels import EPSILON, UNREACHABLE, relabel_around
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import SearchState

# A flow's `edit_status`.
UNTOUCHED = 0
REMOVED = 1
REINSERTED = 2
# In place of a candidate's index.
NO_CANDIDATE = as_int64(-1)


@inner
def begin_edit(totals: Any) -> None:
    totals.cost_before = totals.cost
    totals.penalty_before = totals.penalty
    totals.overloaded_station = -1
    totals.is_stranded = False


@inner
def edit_loss(totals: Any) -> float:
    """How much worse the edit has made the plan, in cost and penalties."""
    if totals.is_stranded:
        return UNREACHABLE
    return (totals.cost - totals.cost_before) + (totals.penalty - totals.penalty_before)


@inner
def remove_flow(state: SearchState, flow_id: int) -> None:
    """Take a flow off its chain, at most once in an edit, and remember the chain."""
    flow = state.flows[flow_id]
    if flow.edit_status != UNTOUCHED:
        return
    flow.edit_status = REMOVED
    totals = state.totals[0]
    state.removed[totals.removed_count] = flow_id
    totals.removed_count += 1

    flow.saved_route = flow.route
    route = state.routes[flow.route]
    for stop_id in range(route.first_stop, route.first_stop + route.stop_count):
        state.saved_genes[stop_id] = state.genes[stop_id]
    carry(state, flow_id, -1)
    erase_chain(state, flow_id)


@inner
def remove_merged_flows(state: SearchState, stop_id: int) -> None:
    """Remove the flow that has this stop and, under the merge rule, those sorted there for the same final station."""
    stop = state.stops[stop_id]
    flow_id = state.routes[stop.route].flow
    remove_flow(state, flow_id)
    if state.totals[0].merge_row < 0:
        return
    station = state.stations[stop.station]
    for other_stop_id in state.lists[station.first_visit : station.end_visit]:
        is_sorted_here = state.genes[other_stop_id] != 0
        if is_sorted_here:
            other_flow_id = state.routes[state.stops[other_stop_id].route].flow
            if state.flows[other_flow_id].final_station == state.flows[flow_id].final_station:
                remove_flow(state, other_flow_id)


@inner
def close_candidate(state: SearchState, candidate_id: int) -> None:
    """Bar a destination, and remove its flows."""
    set_fixed_charge(state, candidate_id, CLOSED)
    candidate = state.candidates[candidate_id]
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        route = state.routes[ride.route]
        if is_ridden(state.genes, route, ride):
            remove_flow(state, route.flow)


@inner
def open_candidate(state: SearchState, candidate_id: int) -> None:
    """Make a candidate free, and remove the flows that may want to ride it."""
    set_fixed_charge(state, candidate_id, OPEN)
    candidate = state.candidates[candidate_id]
    hours = state.prices[candidate_id].priced_hours
    rides = state.rides[candidate.first_ride : candidate.end_ride]
    # The stamp marks the final stations of the removed flows.
    totals = state.totals[0]
    totals.stamp += 1

    # The flows that gain by it, going by their labels.
    lacking_cars = candidate.least_cars
    for ride in rides:
        route = state.routes[ride.route]
        flow = state.flows[route.flow]
        before = state.stops[route.first_stop + ride.first].forward
        after = state.stops[route.first_stop + ride.last].backward
        if before + after + flow.cars * hours < flow.best_cost - EPSILON:
            remove_flow(state, route.flow)
            state.stations[flow.final_station].seen = totals.stamp
            lacking_cars -= flow.cars

    # Below its minimum volume it also needs flows that lose by it. Not all will join, so twice the minimum is removed.
    if lacking_cars > 0:
        start = between(state.random, 0, len(rides))
        for offset in range(len(rides)):
            flow_id = state.routes[rides[(start + offset) % len(rides)].route].flow
            flow = state.flows[flow_id]
            if lacking_cars > -candidate.least_cars and flow.edit_status == UNTOUCHED:
                remove_flow(state, flow_id)
                state.stations[flow.final_station].seen = totals.stamp
                lacking_cars -= flow.cars

    # Under the merge rule, flows for one final station can only change over together.
    if totals.merge_row >= 0:
        for ride in rides:
            flow_id = state.routes[ride.route].flow
            if state.stations[state.flows[flow_id].final_station].seen == totals.stamp:
                remove_flow(state, flow_id)


@inner
def reinsert_removed(state: SearchState) -> None:
    """Give every removed flow its best chain, one after another."""
    totals = state.totals[0]
    waiting = state.removed[totals.reinserted_count : totals.removed_count]
    # Under limits the first flows take the capacity, so their order matters.
    if totals.is_limited and len(waiting) > 1:
        _shuffle(state.random, waiting)
        if totals.merge_row >= 0 and uniform(state.random) < MOVES.shortest_first_chance:
            # Flows from farther away then follow the choices of those that they join.
            _sort_shortest_first(state.flows, state.routes, waiting)
    for flow_id in waiting:
        if not choose_chain(state, flow_id):
            totals.is_stranded = True
            break
        carry(state, flow_id, 1)
        state.flows[flow_id].edit_status = REINSERTED
    totals.reinserted_count = totals.removed_count


@inner
def _shuffle(random: Records, items: Records) -> None:
    """The Fisher–Yates shuffle."""
    for position in range(1, len(items)):
        other = int(uniform(random) * (position + 1))
        items[position], items[other] = items[other], items[position]


@inner
def _sort_shortest_first(flows: Records, routes: Records, flow_ids: Records) -> None:
    """Sort flows by the stops on their first route. This is Shell's sort, since kernels allocate nothing."""
    gap = len(flow_ids)
    while gap > 1:
        # Gaps that shrink by a factor of 2.2 are a usual choice.
        gap = max(1, gap * 5 // 11)
        for start in range(gap, len(flow_ids)):
            flow_id = flow_ids[start]
            stop_count = routes[flows[flow_id].first_route].stop_count
            position = start
            while position >= gap:
                earlier_id = flow_ids[position - gap]
                if routes[flows[earlier_id].first_route].stop_count <= stop_count:
                    break
                flow_ids[position] = earlier_id
                position -= gap
            flow_ids[position] = flow_id


@inner
def end_edit(state: SearchState, keep: bool) -> None:
    """Keep the edit or undo it, and bring the charges and the labels up to date."""
    totals = state.totals[0]
    removed = state.removed[: totals.removed_count]
    if not keep:
        for flow_id in removed:
            flow = state.flows[flow_id]
            if flow.edit_status == REINSERTED:
                carry(state, flow_id, -1)
                erase_chain(state, flow_id)
            flow.route = flow.saved_route
            route = state.routes[flow.route]
            for stop_id in range(route.first_stop, route.first_stop + route.stop_count):
                state.genes[stop_id] = state.saved_genes[stop_id]
            carry(state, flow_id, 1)
        # Exactly the old values, so that rounding errors do not add up.
        totals.cost = totals.cost_before
        totals.penalty = totals.penalty_before
    for flow_id in removed:
        state.flows[flow_id].edit_status = UNTOUCHED

    touched = state.touched[: totals.touched_count]
    for candidate_id in touched:
        candidate = state.candidates[candidate_id]
        candidate.touched = False
        state.prices[candidate_id].fixed_charge = 0.0 if candidate.riders > 0 else candidate.accumulation

    # Only now are all charges final, so that the labels can follow.
    totals.stamp += 1
    stamp = totals.stamp
    for candidate_id in touched:
        candidate = state.candidates[candidate_id]
        is_formed = candidate.riders > 0
        if candidate.formed != is_formed:
            candidate.formed = is_formed
            if candidate.accumulation > 0:
                relabel_around(state, candidate_id, stamp)

    totals.removed_count = 0
    totals.reinserted_count = 0
    totals.touched_count = 0


@inner
def conclude_edit(state: SearchState, max_loss: float) -> bool:
    """Reinsert the removed flows, and keep the edit if it loses less than `max_loss`. Gives whether it was kept.

    If only an overload is in the way, other flows are ejected from the overloaded station to make room.
    """
    totals = state.totals[0]
    reinsert_removed(state)
    for _ in range(MOVES.max_ejections):
        if totals.is_stranded or totals.overloaded_station < 0 or edit_loss(totals) < max_loss:
            break
        loss_without_any_penalty = totals.cost - totals.cost_before - totals.penalty_before
        if loss_without_any_penalty >= max_loss:
            break
        station = state.stations[totals.overloaded_station]
        if station.end_visit == station.first_visit:
            break
        # A random flow through the station, preferably one that is sorted there.
        for _ in range(MOVES.ejection_draws):
            stop_id = state.lists[between(state.random, station.first_visit, station.end_visit)]
            route_id = state.stops[stop_id].route
            if state.flows[state.routes[route_id].flow].route == route_id and state.genes[stop_id] != 0:
                break
        remove_merged_flows(state, stop_id)
        reinsert_removed(state)
    keep = edit_loss(totals) < max_loss
    end_edit(state, keep)
    return keep


@inner
def exchange(state: SearchState, to_form: int, to_drop: int, max_loss: float) -> None:
    """A whole edit that forms one candidate and drops another. Either may be NO_CANDIDATE."""
    begin_edit(state.totals[0])
    if to_drop != NO_CANDIDATE:
        close_candidate(state, to_drop)
    if to_form != NO_CANDIDATE:
        open_candidate(state, to_form)
    conclude_edit(state, max_loss)
