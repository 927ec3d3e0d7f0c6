"""Rebuild one yard's destinations, greedily by maximum saving.

Routes are loop-free, so a flow's cheapest way to the yard, and on from any later stop, does not depend on what the yard
forms. The search's labels hold those costs. Choosing the yard's destinations is then a facility location problem: each
flow takes the cheapest one that is built, or else its cheapest chain that passes the yard by.
"""

from typing import NamedTuple

import numpy as np

from pftbench_solvers.engines.kernels.compilation import inner, kernel, wide
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.kernels.records import Records, record
from pftbench_solvers.engines.local_search.annealing import note_if_best, reprice
from pftbench_solvers.engines.local_search.edits import begin
from pftbench_solvers.engines.local_search.labels import EPSILON, UNREACHABLE, relabel_all
from pftbench_solvers.engines.local_search.moves import (
    NONE,
    close_candidate,
    conclude,
    exchange,
    open_candidate,
    try_rerouting,
)
from pftbench_solvers.engines.local_search.penalties import extra_penalty, forming_penalty, shortfall
from pftbench_solvers.engines.local_search.settings import PRICE_STEP, WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import State

# A flow that the yard has left without a chain counts as this many typical destinations dearer than its best one.
STRANDED_COST = 20.0

# What a flow's whole chain costs if it leaves the yard in a candidate.
OPTION = record("cost", "flow candidate")
# `last_flow` and `last_gain` let a candidate that lies on two routes of a flow count once, at its best.
PROSPECT = record("saving cars last_gain", "last_flow built")


class Scratch(NamedTuple):
    options: Records
    prospects: Records
    # For each flow, what its chain costs with the destinations built so far.
    held: Records
    # The candidates of yard y are by_origin[first[y] : first[y + 1]].
    by_origin: Records
    first: Records


def scratch_for(s: State) -> Scratch:
    origin, rides = s.candidates["origin"], s.candidates["end_ride"] - s.candidates["first_ride"]
    usable = np.flatnonzero(rides)
    return Scratch(
        options=np.zeros(int(np.bincount(origin, rides).max()), OPTION),
        prospects=np.zeros(len(origin), PROSPECT),
        held=np.zeros(len(s.flows)),
        by_origin=usable[np.argsort(origin[usable], kind="stable")],
        first=np.cumsum([0, *np.bincount(origin[usable], minlength=len(s.stations))]),
    )


@inner
def list_options(s: State, w: Scratch, yard: int, f: int, count: int) -> int:
    """Add a flow's ways out of the yard to the first `count` options, and set what it costs without any."""
    flow, first_option, passing, cheapest = s.flows[f], count, UNREACHABLE, UNREACHABLE
    for route in s.routes[flow.first_route : flow.end_route]:
        stops, at = s.stops[route.first_stop : route.first_stop + route.stops], -1
        for position in range(route.stops):
            if stops[position].station == yard:
                at = position
        if at < 0:
            passing = min(passing, stops[0].backward)
            continue
        s.totals[0].work += route.end_leg - route.first_leg
        for leg in s.legs[route.first_leg : route.end_leg]:
            if leg.first <= at < leg.last:
                price = s.prices[leg.candidate]
                cost = stops[leg.first].forward + flow.cars * price.priced_hours + stops[leg.last].backward
                if leg.first < at:
                    passing = min(passing, cost + price.fixed_charge)
                else:
                    option = w.options[count]
                    option.cost, option.flow, option.candidate = cost, f, leg.candidate
                    cheapest, count = min(cheapest, cost), count + 1
    w.held[f] = min(passing, cheapest + STRANDED_COST * s.totals[0].typical_cost)
    return count if cheapest < passing else first_option


@inner
def count_as_formed(s: State, d: int, sign: float) -> None:
    """Move the rows' loads alone, as if a candidate were formed (+1) or dropped (-1). The caller takes it back."""
    for term in s.terms[s.candidates[d].first_formed : s.candidates[d].end_formed]:
        s.rows[term.row].load += sign * term.value


@inner
def maximum_saving(s: State, w: Scratch, candidates: Records, count: int) -> int:
    """The candidate that saves most beside those built, after its accumulation and penalties; or NONE."""
    for d in candidates:
        w.prospects[d].saving, w.prospects[d].cars, w.prospects[d].last_flow = 0.0, 0.0, -1
    s.totals[0].work += count
    for option in w.options[:count]:
        gain, prospect = w.held[option.flow] - option.cost, w.prospects[option.candidate]
        if gain > EPSILON:
            if prospect.last_flow != option.flow:
                prospect.last_flow, prospect.last_gain = option.flow, 0.0
                prospect.cars += s.flows[option.flow].cars
            prospect.saving += max(0.0, gain - prospect.last_gain)
            prospect.last_gain = max(gain, prospect.last_gain)
    best, most = NONE, EPSILON
    for d in candidates:
        prospect, candidate = w.prospects[d], s.candidates[d]
        if prospect.built:
            continue
        saving = prospect.saving - candidate.accumulation - forming_penalty(s.rows, s.terms, candidate, 1.0)
        if candidate.least_cars > 0:
            saving -= extra_penalty(s.rows[s.totals[0].volume_row], shortfall(candidate, True, prospect.cars))
        if saving > most:
            best, most = d, saving
    return best


@inner
def choose_destinations(s: State, w: Scratch, yard: int, candidates: Records) -> None:
    """Mark as `built` what the greedy rule forms at the yard, once all its destinations are deleted."""
    count, previous = wide(0), NONE
    for stop in s.lists[s.stations[yard].first_visit : s.stations[yard].end_visit]:
        f = wide(s.routes[s.stops[stop].route].flow)
        if f != previous and s.flows[f].final != yard:
            count, previous = list_options(s, w, yard, f, count), f
    for d in candidates:
        w.prospects[d].built = 0
        if s.candidates[d].formed:
            count_as_formed(s, d, -1.0)
    for _ in candidates:
        best = maximum_saving(s, w, candidates, count)
        if best == NONE:
            break
        w.prospects[best].built = 1
        count_as_formed(s, best, 1.0)
        for option in w.options[:count]:
            if option.candidate == best:
                w.held[option.flow] = min(w.held[option.flow], option.cost)
    for d in candidates:
        count_as_formed(s, d, 1.0 * (s.candidates[d].formed - w.prospects[d].built))


@inner
def reoptimise(s: State, w: Scratch, yard: int) -> None:
    """Put the greedy choice in place of the yard's destinations, if the plan gains with its flows re-routed."""
    candidates = w.by_origin[w.first[yard] : w.first[yard + 1]]
    choose_destinations(s, w, yard, candidates)
    begin(s)
    for d in candidates:
        if s.candidates[d].formed and not w.prospects[d].built:
            close_candidate(s, d)
    for d in candidates:
        if w.prospects[d].built and not s.candidates[d].formed:
            open_candidate(s, d)
    if conclude(s, -EPSILON):
        return
    for d in candidates:
        if s.candidates[d].formed and not w.prospects[d].built:
            exchange(s, NONE, d, -EPSILON)
        elif w.prospects[d].built and not s.candidates[d].formed:
            exchange(s, d, NONE, -EPSILON)


@kernel
def pass_over_yards(s: State, w: Scratch, order: Ints, quadratic: float, weight: float, step: int) -> int:
    """Re-optimise the yards in `order` from `step` on, for one slice of work. Gives the step to go on from."""
    totals = s.totals[0]
    totals.work = 0
    if step == 0:
        reprice(s, quadratic, weight, PRICE_STEP)
        relabel_all(s)
    while True:
        reoptimise(s, w, order[step])
        if totals.limited:
            try_rerouting(s, order[step], 0.0)
        note_if_best(s)
        step += 1
        if step == len(order) or totals.work >= WORK_PER_SLICE:
            return step
