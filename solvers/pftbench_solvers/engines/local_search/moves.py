"""Local moves: form, drop or swap a destination, and re-route flows.

A move estimates its loss from the labels first. Only if that looks acceptable does it make an edit, which gives the
true loss. `max_loss` is the loss that the Metropolis rule will accept, drawn beforehand.
"""

from typing import Any

import numpy as np

from pftbench_solvers.engines.kernels.compilation import as_int32, as_int64, inlined, inner
from pftbench_solvers.engines.kernels.random_numbers import acceptance_threshold, between, uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.edits import (
    NO_CANDIDATE,
    begin_edit,
    close_candidate,
    conclude_edit,
    edit_loss,
    end_edit,
    exchange,
    open_candidate,
    reinsert_removed,
    remove_flow,
    remove_merged_flows,
)
from pftbench_solvers.engines.local_search.flows import CLOSED, OPEN, is_ridden, set_fixed_charge
from pftbench_solvers.engines.local_search.labels import EPSILON, UNREACHABLE
from pftbench_solvers.engines.local_search.penalties import (
    extra_penalty,
    forming_penalty,
    swapping_penalty,
    volume_penalty,
)
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import SearchState

# Taken modulo the length of a list, a draw below this gives a random place to start in it.
_LARGE_NUMBER = 1 << 30


@inner
def try_forming(state: SearchState, candidate_id: int, temperature: float) -> None:
    """Form a candidate, or where a row has no room for it, put it in place of that row's least useful destination."""
    totals = state.totals[0]
    candidate = state.candidates[candidate_id]
    gain = state.prices[candidate_id].gain
    if gain <= EPSILON:
        return
    loss = candidate.accumulation - gain
    reward = 0.0
    if totals.has_rewards:
        reward = min(0.0, forming_penalty(state.rows, state.terms, candidate, 1.0))
    if loss + reward > MOVES.forming_cutoff * temperature + EPSILON:
        return

    max_loss = acceptance_threshold(state.random, temperature)
    row_penalty = forming_penalty(state.rows, state.terms, candidate, 1.0)
    if loss + row_penalty < max_loss + 2 * EPSILON:
        exchange(state, to_form=candidate_id, to_drop=NO_CANDIDATE, max_loss=max_loss)
    elif row_penalty > 0:
        row = state.rows[_most_penalised_row(state.rows, state.terms, candidate)]
        members = state.lists[row.first_member : row.end_member]
        if len(members) > MOVES.max_members_to_scan and loss >= 0:
            return
        totals.work += len(members)
        displaced, worth = _least_useful(state.candidates, members, state.random, temperature)
        if loss + worth < 0:
            exchange(state, to_form=candidate_id, to_drop=displaced, max_loss=max_loss)


@inner
def _most_penalised_row(rows: Records, terms: Records, candidate: Any) -> int:
    """The row whose penalty rises most if the candidate is formed."""
    row_id = 0
    highest = 0.0
    for term in terms[candidate.first_formed : candidate.end_formed]:
        rise = extra_penalty(rows[term.row], term.value)
        if rise > highest:
            row_id = term.row
            highest = rise
    return row_id


@inner
def _least_useful(candidates: Records, members: Records, random: Records, temperature: float) -> tuple[int, float]:
    """The formed member of least worth, and that worth. Noise at the temperature gives the others a chance too."""
    least_useful = NO_CANDIDATE
    least_worth = UNREACHABLE
    for candidate_id in members:
        candidate = candidates[candidate_id]
        if candidate.formed:
            worth = candidate.worth - acceptance_threshold(random, temperature)
            if worth < least_worth:
                least_useful = candidate_id
                least_worth = worth
    return least_useful, least_worth


@inner
def try_dropping(state: SearchState, candidate_id: int, temperature: float) -> None:
    """Drop a destination, or swap it for the overlapping candidate that looks best."""
    candidate = state.candidates[candidate_id]
    substitute_count = _estimate_dropping(state, candidate_id)
    penalty_change = forming_penalty(state.rows, state.terms, candidate, -1.0)
    if candidate.has_volume_rule:
        penalty_change += volume_penalty(
            state.totals[0], state.rows, candidate, -candidate.cars, was_formed=True, is_formed=False, apply=False
        )

    # Dropping alone and each swap draw a threshold of their own. The one that is furthest below it is tried.
    max_loss = acceptance_threshold(state.random, temperature)
    best_margin = candidate.worth + penalty_change - max_loss
    best_substitute = NO_CANDIDATE
    for substitute_id in state.listed[:substitute_count]:
        substitute = state.candidates[substitute_id]
        substitute.listed = False
        loss = candidate.worth + substitute.accumulation - state.prices[substitute_id].gain - substitute.extra_gain
        if substitute.formed or loss + penalty_change > MOVES.swapping_cutoff * temperature + EPSILON:
            continue
        loss += penalty_change + swapping_penalty(state.rows, state.terms, candidate, substitute)
        threshold = acceptance_threshold(state.random, temperature)
        if loss - threshold < best_margin:
            best_margin = loss - threshold
            best_substitute = substitute_id
            max_loss = threshold
    if best_margin < 2 * EPSILON:
        exchange(state, to_form=best_substitute, to_drop=candidate_id, max_loss=max_loss)


@inner
def _estimate_dropping(state: SearchState, candidate_id: int) -> int:
    """Set a destination's `worth`, and list the candidates that would gain more without it. Gives their number."""
    candidate = state.candidates[candidate_id]
    candidate.worth = -candidate.accumulation
    listed_count = as_int64(0)
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        route = state.routes[ride.route]
        if not is_ridden(state.genes, route, ride):
            continue
        flow = state.flows[route.flow]
        cost_without = _cost_without(state, flow, ride, candidate_id)
        if cost_without < UNREACHABLE:
            listed_count = _list_substitutes(state, flow, ride, candidate_id, cost_without, listed_count)
        candidate.worth += cost_without - flow.best_cost
    return listed_count


@inlined
def _cost_without(state: SearchState, flow: Any, ride: Any, candidate_id: int) -> float:
    """The flow's cheapest chain without the destination that it rides.

    Every chain crosses the destination's first section, and the labels at the ends of a leg across that section do
    not depend on the destination. So the best other such leg gives the answer, and no shortest path is solved again.
    """
    cheapest = UNREACHABLE
    for route_id in range(flow.first_route, flow.end_route):
        route = state.routes[route_id]
        stops = state.stops[route.first_stop : route.first_stop + route.stop_count]
        first, _ = _stretch_on_route(state.legs, route, route_id, ride, candidate_id)
        for leg_id in range(route.end_leg - 1, route.first_leg - 1, -1):
            leg = state.legs[np.uint32(leg_id)]
            if leg.last <= first:
                break
            if leg.first > first or leg.candidate == candidate_id:
                continue
            price = state.prices[np.uint32(leg.candidate)]
            cheapest = min(cheapest, _cost_via(stops, leg, price, flow.cars) + price.fixed_charge)
    return cheapest


@inlined
def _list_substitutes(
    state: SearchState, flow: Any, ride: Any, candidate_id: int, cost_without: float, listed_count: int
) -> int:
    """List the overlapping candidates that the flow would gain by without its destination, and add to `extra_gain`.

    Gives the new length of the list.
    """
    for route_id in range(flow.first_route, flow.end_route):
        route = state.routes[route_id]
        stops = state.stops[route.first_stop : route.first_stop + route.stop_count]
        first, last = _stretch_on_route(state.legs, route, route_id, ride, candidate_id)
        for leg_id in range(route.end_leg - 1, route.first_leg - 1, -1):
            leg = state.legs[np.uint32(leg_id)]
            if leg.last <= first:
                break
            if leg.first >= last or leg.candidate == candidate_id:
                continue
            cost = _cost_via(stops, leg, state.prices[np.uint32(leg.candidate)], flow.cars)
            if cost < cost_without - EPSILON:
                substitute = state.candidates[leg.candidate]
                if not substitute.listed:
                    substitute.listed = True
                    substitute.extra_gain = 0.0
                    state.listed[listed_count] = leg.candidate
                    listed_count += 1
                substitute.extra_gain += cost_without - max(cost, flow.best_cost)
    return listed_count


@inlined
def _stretch_on_route(legs: Records, route: Any, route_id: int, ride: Any, candidate_id: int) -> tuple[int, int]:
    """The positions between which a ridden destination runs on one of its flow's routes; all, if it is not on it."""
    if route_id == ride.route:
        return as_int64(ride.first), as_int64(ride.last)
    for leg in legs[route.first_leg : route.end_leg]:
        if leg.candidate == candidate_id:
            return as_int64(leg.first), as_int64(leg.last)
    return as_int64(0), as_int64(route.stop_count)


@inlined
def _cost_via(stops: Records, leg: Any, price: Any, cars: float) -> float:
    """The cheapest chain that rides this leg, by the labels, without the leg's own fixed charge."""
    rest_of_chain = stops[np.uint16(leg.first)].forward + stops[np.uint16(leg.last)].backward
    return rest_of_chain + cars * price.priced_hours


@inner
def try_diverting(state: SearchState, candidate_id: int, temperature: float) -> None:
    """Push one flow, or a few, off a destination, perhaps onto a random candidate, whatever the labels say."""
    candidate = state.candidates[candidate_id]
    ride_count = candidate.end_ride - candidate.first_ride
    if ride_count == 0:
        return
    begin_edit(state.totals[0])
    flows_to_divert = 1
    if uniform(state.random) >= MOVES.divert_one_chance:
        flows_to_divert = between(state.random, 2, MOVES.max_diverted_flows + 1)
    start = between(state.random, 0, as_int64(_LARGE_NUMBER))
    for offset in range(ride_count):
        ride = state.rides[candidate.first_ride + (start + offset) % ride_count]
        route = state.routes[ride.route]
        if not is_ridden(state.genes, route, ride):
            continue
        remove_merged_flows(state, as_int32(route.first_stop + ride.first))
        flows_to_divert -= 1
        if flows_to_divert == 0 or candidate.riders == 0:
            flow = state.flows[route.flow]
            new_route = state.routes[between(state.random, flow.first_route, flow.end_route)]
            if uniform(state.random) < MOVES.divert_opening_chance and new_route.end_leg > new_route.first_leg:
                new_leg = state.legs[between(state.random, new_route.first_leg, new_route.end_leg)]
                open_candidate(state, as_int64(new_leg.candidate))
            break
    set_fixed_charge(state, candidate_id, CLOSED)
    conclude_edit(state, acceptance_threshold(state.random, temperature))


@inner
def try_repacking(state: SearchState, candidate_id: int, temperature: float) -> None:
    """Whole tracks: sort some flows anew at both ends of a destination, since one flow alone seldom frees a track."""
    totals = state.totals[0]
    candidate = state.candidates[candidate_id]
    begin_edit(totals)
    if uniform(state.random) < MOVES.repack_closing_chance:
        close_candidate(state, candidate_id)
    for station_id in (candidate.origin, candidate.end):
        station = state.stations[station_id]
        if station.end_visit == station.first_visit:
            continue
        for _ in range(between(state.random, 2, MOVES.max_repacked_flows + 1)):
            stop_id = state.lists[between(state.random, station.first_visit, station.end_visit)]
            remove_merged_flows(state, stop_id)

    # A candidate that several of them could share is too dear for the first one, so a random one is made free.
    if totals.removed_count > 0 and uniform(state.random) < MOVES.repack_opening_chance:
        flow = state.flows[state.removed[between(state.random, 0, as_int64(totals.removed_count))]]
        route = state.routes[between(state.random, flow.first_route, flow.end_route)]
        if route.end_leg > route.first_leg:
            leg = state.legs[between(state.random, route.first_leg, route.end_leg)]
            set_fixed_charge(state, leg.candidate, OPEN)
    conclude_edit(state, acceptance_threshold(state.random, temperature))


@inner
def try_rerouting(state: SearchState, final_station: int, temperature: float) -> None:
    """Let the flows for one final station follow the prices: singly, or together under the merge rule."""
    totals = state.totals[0]
    station = state.stations[final_station]
    flow_ids = state.lists[station.first_arrival : station.end_arrival]
    if totals.merge_row < 0:
        for flow_id in flow_ids:
            begin_edit(totals)
            remove_flow(state, flow_id)
            reinsert_removed(state)
            end_edit(state, keep=edit_loss(totals) < -EPSILON)
    elif len(flow_ids) > 0:
        begin_edit(totals)
        for flow_id in flow_ids:
            remove_flow(state, flow_id)
        reinsert_removed(state)
        end_edit(state, keep=edit_loss(totals) < acceptance_threshold(state.random, temperature))
