"""One flow at a time: find its cheapest chain, and put it on a chain or take it off, keeping cost and loads exact."""

from typing import Any

import numpy as np

from pftbench_solvers.engines.kernels.compilation import inlined, inner
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.labels import UNREACHABLE
from pftbench_solvers.engines.local_search.penalties import add_load, extra_penalty, forming_penalty, volume_penalty
from pftbench_solvers.engines.local_search.state import SearchState

# The fixed charge of a candidate that an edit offers to flows for nothing, and of one that it bars.
OPEN = 0.0
CLOSED = UNREACHABLE
# The work of a shortest path with penalties.
_WORK_PER_ROUTE = 20
_WORK_PER_LEG = 2


@inlined
def problem_leg(route: Any, first: int, last: int) -> int:
    """The problem's own index of the leg between two positions on a route."""
    return route.first_problem_leg + last * (last - 1) // 2 + first


@inlined
def is_ridden(genes: Records, route: Any, ride: Any) -> bool:
    """Whether the plan in `genes` uses this leg of the route."""
    return genes[route.first_stop + ride.first] == ride.last


@inner
def set_fixed_charge(state: SearchState, candidate_id: int, fixed_charge: float) -> None:
    """Until the edit ends, this is what a flow pays for being the first on the candidate."""
    state.prices[candidate_id].fixed_charge = fixed_charge
    candidate = state.candidates[candidate_id]
    if not candidate.touched:
        candidate.touched = True
        totals = state.totals[0]
        state.touched[totals.touched_count] = candidate_id
        totals.touched_count += 1


@inner
def carry(state: SearchState, flow_id: int, sign: int) -> None:
    """Put a flow on the chain that `genes` gives it (+1), or take it off (-1)."""
    totals = state.totals[0]
    flow = state.flows[flow_id]
    route = state.routes[flow.route]
    cars = sign * flow.cars
    first = 0
    while first < route.stop_count - 1:
        last = state.genes[route.first_stop + first]
        leg = problem_leg(route, first, last)
        candidate_id = state.problem_leg_candidate[leg]
        candidate = state.candidates[candidate_id]
        price = state.prices[candidate_id]

        # The first flow on a candidate forms it, and the last one off drops it.
        was_formed = candidate.riders > 0
        is_formed = candidate.riders + sign > 0
        if was_formed != is_formed:
            totals.cost += sign * candidate.accumulation
            # A dropped candidate keeps its charge until the edit ends, but is noted as touched.
            set_fixed_charge(state, candidate_id, OPEN if is_formed else price.fixed_charge)
            for term in state.terms[candidate.first_formed : candidate.end_formed]:
                add_load(totals, state.rows[term.row], sign * term.value)
        if candidate.has_volume_rule:
            volume_penalty(totals, state.rows, candidate, cars, was_formed, is_formed, apply=True)

        # Riding.
        candidate.riders += sign
        candidate.cars = candidate.cars + cars if is_formed else 0.0
        totals.cost += cars * price.hours
        for term in state.terms[candidate.first_ridden : candidate.end_ridden]:
            add_load(totals, state.rows[term.row], cars * term.value)

        # Re-sorting at the leg's end.
        if last < route.stop_count - 1:
            station = state.stations[candidate.end]
            totals.cost += cars * station.processing
            for term in state.terms[station.first_resorted : station.end_resorted]:
                add_load(totals, state.rows[term.row], cars * term.value)

        if totals.merge_row >= 0 and flow.cars > 0:
            choice = state.choices[state.problem_leg_choice[leg]]
            if _count_rider(choice, state.choices_in_use, sign):
                add_load(totals, state.rows[totals.merge_row], float(sign))
        first = last


@inlined
def _count_rider(choice: Any, choices_in_use: Records, sign: int) -> bool:
    """Count a flow in (+1) or out (-1) of a choice. Gives whether that makes, or mends, a breach of the merge rule.

    Each choice in use at a node, beyond the first, is one breach.
    """
    choice.riders += sign
    if sign > 0 and choice.riders == 1:
        choices_in_use[choice.node] += 1
        return choices_in_use[choice.node] > 1
    if sign < 0 and choice.riders == 0:
        choices_in_use[choice.node] -= 1
        return choices_in_use[choice.node] > 0
    return False


@inner
def erase_chain(state: SearchState, flow_id: int) -> None:
    """Clear a flow's genes. It must have been taken off its chain."""
    flow = state.flows[flow_id]
    if flow.route < 0:
        return
    route = state.routes[flow.route]
    for stop_id in range(route.first_stop, route.first_stop + route.stop_count):
        state.genes[stop_id] = 0
    flow.route = -1


@inner
def choose_chain(state: SearchState, flow_id: int) -> bool:
    """Write a removed flow's cheapest chain, penalties included, into `genes`. False if it has none."""
    flow = state.flows[flow_id]
    flow.route = -1
    best_cost = UNREACHABLE
    for route_id in range(flow.first_route, flow.end_route):
        route = state.routes[route_id]
        cost = _find_shortest_path(state, route, flow, best_cost)
        if cost < best_cost:
            best_cost = cost
            erase_chain(state, flow_id)
            flow.route = route_id
            last = route.stop_count - 1
            while last > 0:
                first = state.path[last].previous
                state.genes[route.first_stop + first] = last
                last = first
    return flow.route >= 0


@inlined
def _find_shortest_path(state: SearchState, route: Any, flow: Any, cost_to_beat: float) -> float:
    """Fill `path` for one route, and give the cost at its end. Ways that cannot beat `cost_to_beat` are given up."""
    totals = state.totals[0]
    totals.work += _WORK_PER_ROUTE + _WORK_PER_LEG * (route.end_leg - route.first_leg)
    path = state.path
    path[0].cost = 0.0
    leg_id = route.first_leg
    for last in range(1, route.stop_count):
        cheapest = cost_to_beat
        while leg_id < route.end_leg and state.legs[np.uint32(leg_id)].last == last:
            leg = state.legs[np.uint32(leg_id)]
            leg_id += 1
            price = state.prices[np.uint32(leg.candidate)]
            cost = path[np.uint16(leg.first)].cost + price.fixed_charge + flow.cars * price.hours
            # Penalties only add, so a dearer leg is out, except where joining a destination can lower them.
            if totals.is_limited and (cost < cheapest or (totals.has_rewards and price.fixed_charge == OPEN)):
                cost = _plus_leg_penalties(state, route, leg, flow.cars, cost)
            if cost < cheapest:
                cheapest = cost
                path[last].previous = leg.first

        if cheapest >= cost_to_beat:
            cheapest = UNREACHABLE
        elif last < route.stop_count - 1:
            station = state.stations[state.stops[route.first_stop + last].station]
            cheapest += flow.cars * station.processing
            for term in state.terms[station.first_resorted : station.end_resorted]:
                cheapest += extra_penalty(state.rows[term.row], flow.cars * term.value)
        path[last].cost = cheapest
    return path[route.stop_count - 1].cost


@inlined
def _plus_leg_penalties(state: SearchState, route: Any, leg: Any, cars: float, cost: float) -> float:
    """`cost`, plus what the penalties rise by if so many cars ride the leg."""
    totals = state.totals[0]
    candidate = state.candidates[leg.candidate]
    price = state.prices[np.uint32(leg.candidate)]
    # What forming an opened candidate does to the rows is no matter for its first flow.
    is_open = candidate.riders > 0 or (candidate.touched > 0 and price.fixed_charge == OPEN)
    if not is_open:
        cost += forming_penalty(state.rows, state.terms, candidate, 1.0)
    if candidate.has_volume_rule:
        cost += volume_penalty(totals, state.rows, candidate, cars, was_formed=is_open, is_formed=True, apply=False)
    for term in state.terms[candidate.first_ridden : candidate.end_ridden]:
        cost += extra_penalty(state.rows[term.row], cars * term.value)
    if totals.merge_row >= 0 and cars > 0:
        choice = state.choices[state.problem_leg_choice[problem_leg(route, leg.first, leg.last)]]
        if choice.riders == 0 and state.choices_in_use[choice.node] > 0:
            cost += extra_penalty(state.rows[totals.merge_row], 1.0)
    return cost
