"""Rebuild one yard's destinations, greedily by maximum saving.

Routes are loop-free, so a flow's cheapest way to the yard, and on from any later stop, does not depend on what the yard
forms. The search's labels hold those costs. Choosing the yard's destinations is then a facility location problem: each
flow takes the cheapest one that is built, or else its cheapest chain that passes the yard by.
"""

from typing import NamedTuple

import numpy as np

from pftbench_solvers.engines.kernels.compilation import as_int64, inner, kernel
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.kernels.records import Records, record
from pftbench_solvers.engines.local_search.annealing import save_if_best
from pftbench_solvers.engines.local_search.edits import (
    NO_CANDIDATE,
    begin_edit,
    close_candidate,
    conclude_edit,
    exchange,
    open_candidate,
)
from pftbench_solvers.engines.local_search.labels import EPSILON, UNREACHABLE, relabel_all
from pftbench_solvers.engines.local_search.moves import try_rerouting
from pftbench_solvers.engines.local_search.penalties import extra_penalty, forming_penalty, set_penalties, shortfall
from pftbench_solvers.engines.local_search.settings import PENALTY, WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import SearchState

# A flow that the yard has left without a chain counts as this many typical destinations dearer than its best one.
STRANDED_COST = 20.0

# What a flow's whole chain costs if it leaves the yard in a candidate.
OPTION = record(floats="cost", ints="flow candidate")
# A candidate of the yard, while the greedy rule chooses.
# saving, cars           what flows would save by it beside those already `built`, and their cars
# last_flow, last_gain   these let a candidate that lies on two routes of a flow count once, at its best
TALLY = record(floats="saving cars last_gain", ints="last_flow built")


class YardScratch(NamedTuple):
    options: Records
    # For each candidate.
    tallies: Records
    # For each flow, what its chain costs with the destinations built so far.
    flow_costs: Records
    # The candidates of yard y are by_origin[first_of_yard[y] : first_of_yard[y + 1]].
    by_origin: Records
    first_of_yard: Records


def scratch_for(state: SearchState) -> YardScratch:
    origin = state.candidates["origin"]
    ride_counts = state.candidates["end_ride"] - state.candidates["first_ride"]
    usable = np.flatnonzero(ride_counts)
    max_rides_from_a_yard = int(np.bincount(origin, ride_counts).max())
    return YardScratch(
        options=np.zeros(max_rides_from_a_yard, OPTION),
        tallies=np.zeros(len(origin), TALLY),
        flow_costs=np.zeros(len(state.flows)),
        by_origin=usable[np.argsort(origin[usable], kind="stable")],
        first_of_yard=np.cumsum([0, *np.bincount(origin[usable], minlength=len(state.stations))]),
    )


@kernel
def pass_over_yards(
    state: SearchState, scratch: YardScratch, order: Ints, quadratic: float, weight: float, step: int
) -> int:
    """Re-optimise the yards in `order` from `step` on, for one slice of work. Gives the step to go on from."""
    totals = state.totals[0]
    totals.work = 0
    if step == 0:
        set_penalties(totals, state.rows, quadratic, weight, price_step=PENALTY.price_step)
        relabel_all(state)
    while True:
        yard = order[step]
        _reoptimise(state, scratch, yard)
        if totals.is_limited:
            try_rerouting(state, final_station=yard, temperature=0.0)
        save_if_best(state)
        step += 1
        if step == len(order) or totals.work >= WORK_PER_SLICE:
            return step


@inner
def _reoptimise(state: SearchState, scratch: YardScratch, yard: int) -> None:
    """Put the greedy choice in place of the yard's destinations, if the plan gains with its flows re-routed."""
    candidate_ids = scratch.by_origin[scratch.first_of_yard[yard] : scratch.first_of_yard[yard + 1]]
    _choose_destinations(state, scratch, yard, candidate_ids)

    begin_edit(state.totals[0])
    for candidate_id in candidate_ids:
        if state.candidates[candidate_id].formed and not scratch.tallies[candidate_id].built:
            close_candidate(state, candidate_id)
    for candidate_id in candidate_ids:
        if scratch.tallies[candidate_id].built and not state.candidates[candidate_id].formed:
            open_candidate(state, candidate_id)
    if conclude_edit(state, max_loss=-EPSILON):
        return

    # The changes do not gain together, so each is tried by itself.
    for candidate_id in candidate_ids:
        is_formed = state.candidates[candidate_id].formed
        is_built = scratch.tallies[candidate_id].built
        if is_formed and not is_built:
            exchange(state, to_form=NO_CANDIDATE, to_drop=candidate_id, max_loss=-EPSILON)
        elif is_built and not is_formed:
            exchange(state, to_form=candidate_id, to_drop=NO_CANDIDATE, max_loss=-EPSILON)


@inner
def _choose_destinations(state: SearchState, scratch: YardScratch, yard: int, candidate_ids: Records) -> None:
    """Mark as `built` what the greedy rule forms at the yard, once all its destinations are deleted."""
    station = state.stations[yard]
    option_count = as_int64(0)
    previous_flow_id = -1
    for stop_id in state.lists[station.first_visit : station.end_visit]:
        # A flow with several routes through the yard has several stops here, one after another.
        flow_id = state.routes[state.stops[stop_id].route].flow
        if flow_id != previous_flow_id and state.flows[flow_id].final_station != yard:
            option_count = _list_options(state, scratch, yard, flow_id, option_count)
            previous_flow_id = flow_id
    options = scratch.options[:option_count]

    for candidate_id in candidate_ids:
        scratch.tallies[candidate_id].built = False
        if state.candidates[candidate_id].formed:
            _count_as_formed(state, candidate_id, -1.0)

    for _ in candidate_ids:
        best = _maximum_saving(state, scratch, candidate_ids, options)
        if best == NO_CANDIDATE:
            break
        scratch.tallies[best].built = True
        _count_as_formed(state, best, 1.0)
        for option in options:
            if option.candidate == best:
                scratch.flow_costs[option.flow] = min(scratch.flow_costs[option.flow], option.cost)

    # Put the loads back as they were.
    for candidate_id in candidate_ids:
        is_formed = state.candidates[candidate_id].formed
        if is_formed != scratch.tallies[candidate_id].built:
            _count_as_formed(state, candidate_id, 1.0 if is_formed else -1.0)


@inner
def _list_options(state: SearchState, scratch: YardScratch, yard: int, flow_id: int, first_option: int) -> int:
    """List a flow's ways out of the yard from `first_option` on, and set what it costs without any.

    Gives the new number of options. None is added if passing the yard by is as cheap as the best of them.
    """
    totals = state.totals[0]
    flow = state.flows[flow_id]
    option_count = first_option
    cheapest_passing = UNREACHABLE
    cheapest_option = UNREACHABLE
    for route in state.routes[flow.first_route : flow.end_route]:
        stops = state.stops[route.first_stop : route.first_stop + route.stop_count]
        yard_position = -1
        for position in range(route.stop_count):
            if stops[position].station == yard:
                yard_position = position
        if yard_position < 0:
            cheapest_passing = min(cheapest_passing, stops[0].backward)
            continue
        totals.work += route.end_leg - route.first_leg
        for leg in state.legs[route.first_leg : route.end_leg]:
            if not leg.first <= yard_position < leg.last:
                continue
            price = state.prices[leg.candidate]
            cost = stops[leg.first].forward + flow.cars * price.priced_hours + stops[leg.last].backward
            if leg.first < yard_position:
                cheapest_passing = min(cheapest_passing, cost + price.fixed_charge)
            else:
                option = scratch.options[option_count]
                option.cost = cost
                option.flow = flow_id
                option.candidate = leg.candidate
                option_count += 1
                cheapest_option = min(cheapest_option, cost)
    scratch.flow_costs[flow_id] = min(cheapest_passing, cheapest_option + STRANDED_COST * totals.typical_cost)
    return option_count if cheapest_option < cheapest_passing else first_option


@inner
def _count_as_formed(state: SearchState, candidate_id: int, sign: float) -> None:
    """Move the rows' loads alone, as if a candidate were formed (+1) or dropped (-1). The caller takes it back."""
    candidate = state.candidates[candidate_id]
    for term in state.terms[candidate.first_formed : candidate.end_formed]:
        state.rows[term.row].load += sign * term.value


@inner
def _maximum_saving(state: SearchState, scratch: YardScratch, candidate_ids: Records, options: Records) -> int:
    """The candidate that saves most beside those built, after its accumulation and penalties; or NO_CANDIDATE."""
    totals = state.totals[0]
    totals.work += len(options)
    for candidate_id in candidate_ids:
        tally = scratch.tallies[candidate_id]
        tally.saving = 0.0
        tally.cars = 0.0
        tally.last_flow = -1

    for option in options:
        gain = scratch.flow_costs[option.flow] - option.cost
        if gain <= EPSILON:
            continue
        tally = scratch.tallies[option.candidate]
        if tally.last_flow != option.flow:
            tally.last_flow = option.flow
            tally.last_gain = 0.0
            tally.cars += state.flows[option.flow].cars
        tally.saving += max(0.0, gain - tally.last_gain)
        tally.last_gain = max(gain, tally.last_gain)

    best = NO_CANDIDATE
    best_saving = EPSILON
    for candidate_id in candidate_ids:
        tally = scratch.tallies[candidate_id]
        if tally.built:
            continue
        candidate = state.candidates[candidate_id]
        saving = tally.saving - candidate.accumulation - forming_penalty(state.rows, state.terms, candidate, 1.0)
        if candidate.least_cars > 0:
            saving -= extra_penalty(state.rows[totals.volume_row], shortfall(candidate, True, tally.cars))
        if saving > best_saving:
            best = candidate_id
            best_saving = saving
    return best
