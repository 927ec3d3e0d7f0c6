"""Flows on their chains, with cost and loads kept exact, and the one edit that every move is made of.

An edit offers or bans some candidates, lifts some flows, gives each its best chain, and is kept or undone.
"""

import numpy as np

from pftbench_solvers.chance import uniform
from pftbench_solvers.compiled import inner
from pftbench_solvers.ga.labels import UNREACHABLE, relabel_around
from pftbench_solvers.ga.penalties import add_load, extra_penalty, tracks
from pftbench_solvers.ga.state import State

OFFERED, BANNED = 0.0, UNREACHABLE
RESTING, IN_THE_AIR, MOVED = 0, 1, 2


@inner
def set_toll(s: State, d: int, toll: float) -> None:
    """Until the edit ends, this is what a flow pays for being the first on the candidate."""
    s.prices[d].toll = toll
    if not s.candidates[d].touched:
        s.candidates[d].touched = 1
        s.touched[s.totals[0].touched] = d
        s.totals[0].touched += 1


@inner
def carry(s: State, f: int, sign: int) -> None:
    """Put a flow on the chain that `hops` gives it (+1), or take it off (-1)."""
    totals, flow = s.totals[0], s.flows[f]
    route, cars, first = s.routes[flow.route], sign * flow.cars, 0
    while first < route.stops - 1:
        last = s.hops[route.first_stop + first]
        leg = route.dense_leg + last * (last - 1) // 2 + first
        d = s.dense_candidate[leg]
        candidate = s.candidates[d]
        origin, end = s.stations[candidate.origin], s.stations[candidate.end]
        if origin.track_row >= 0:
            more = tracks(candidate.riders + sign, candidate.cars + cars, origin.cars_per_track)
            more -= tracks(candidate.riders, candidate.cars, origin.cars_per_track)
            if more:
                add_load(totals, s.rows[origin.track_row], float(more))
        candidate.riders += sign
        candidate.cars += cars
        if candidate.riders == (sign > 0):
            totals.cost += sign * candidate.accumulation
            set_toll(s, d, OFFERED if sign > 0 else s.prices[d].toll)
        totals.cost += cars * s.prices[d].hours
        for use in s.uses[candidate.first_use : candidate.end_use]:
            add_load(totals, s.rows[use.row], cars * use.per_car)
        if last < route.stops - 1:
            totals.cost += cars * end.processing
            if end.resort_row >= 0:
                add_load(totals, s.rows[end.resort_row], cars)
        if totals.merge_row >= 0 and flow.cars > 0:
            choice = s.choices[s.dense_choice[leg]]
            choice.riders += sign
            if choice.riders == (sign > 0):
                s.node_choices[choice.node] += sign
                if s.node_choices[choice.node] > (sign > 0):
                    add_load(totals, s.rows[totals.merge_row], float(sign))
        first = last


@inner
def choose_chain(s: State, f: int) -> bool:
    """Write a lifted flow's cheapest chain, penalties included, into `hops`. False if it has none."""
    totals, flow, path = s.totals[0], s.flows[f], s.path
    best, flow.route = UNREACHABLE, -1
    for r in range(flow.first_route, flow.end_route):
        route, k = s.routes[r], s.routes[r].first_leg
        path[0].cost = 0.0
        totals.work += 20 + 2 * (route.end_leg - k)
        for last in range(1, route.stops):
            cheapest = best
            while k < route.end_leg and s.legs[np.uint32(k)].last == last:
                leg = s.legs[np.uint32(k)]
                k += 1
                price = s.prices[np.uint32(leg.candidate)]
                cost = path[np.uint16(leg.first)].cost + price.toll + flow.cars * price.hours
                if cost < cheapest and totals.limited:
                    candidate = s.candidates[leg.candidate]
                    origin = s.stations[candidate.origin]
                    if origin.track_row >= 0:
                        # The first track of an offered destination is part of the offer.
                        has = candidate.riders + (candidate.touched and price.toll == OFFERED)
                        more = tracks(1, candidate.cars + flow.cars, origin.cars_per_track)
                        more -= tracks(has, candidate.cars, origin.cars_per_track)
                        if more:
                            cost += extra_penalty(s.rows[origin.track_row], float(more))
                    for use in s.uses[candidate.first_use : candidate.end_use]:
                        cost += extra_penalty(s.rows[use.row], flow.cars * use.per_car)
                    if totals.merge_row >= 0 and flow.cars > 0:
                        choice = s.choices[s.dense_choice[route.dense_leg + last * (last - 1) // 2 + leg.first]]
                        if choice.riders == 0 and s.node_choices[choice.node] > 0:
                            cost += extra_penalty(s.rows[totals.merge_row], 1.0)
                if cost < cheapest:
                    cheapest, path[last].previous = cost, leg.first
            if cheapest >= best:
                cheapest = UNREACHABLE
            elif last < route.stops - 1:
                station = s.stations[s.stops[route.first_stop + last].station]
                cheapest += flow.cars * station.processing
                if station.resort_row >= 0:
                    cheapest += extra_penalty(s.rows[station.resort_row], flow.cars)
            path[last].cost = cheapest
        last = route.stops - 1
        if path[last].cost < best:
            erase_chain(s, f)
            best, flow.route = path[last].cost, r
            while last > 0:
                s.hops[route.first_stop + path[last].previous] = last
                last = path[last].previous
    return flow.route >= 0


@inner
def erase_chain(s: State, f: int) -> None:
    if s.flows[f].route >= 0:
        route = s.routes[s.flows[f].route]
        for stop in range(route.first_stop, route.first_stop + route.stops):
            s.hops[stop] = 0
        s.flows[f].route = -1


@inner
def begin(s: State) -> None:
    totals = s.totals[0]
    totals.cost_before, totals.penalty_before = totals.cost, totals.penalty
    totals.overloaded, totals.stranded = -1, 0


@inner
def lift(s: State, f: int) -> None:
    """Take a flow off its chain, once in an edit, and remember the chain."""
    flow, totals = s.flows[f], s.totals[0]
    if flow.lifted != RESTING:
        return
    flow.lifted, flow.saved_route = IN_THE_AIR, flow.route
    s.lifted[totals.lifted] = f
    totals.lifted += 1
    route = s.routes[flow.route]
    for stop in range(route.first_stop, route.first_stop + route.stops):
        s.saved_hops[stop] = s.hops[stop]
    carry(s, f, -1)
    erase_chain(s, f)


@inner
def place_lifted(s: State) -> None:
    """Give every flow in the air its best chain, one after another."""
    totals = s.totals[0]
    waiting = s.lifted[totals.placed : totals.lifted]
    if totals.limited and len(waiting) > 1:
        for k in range(1, len(waiting)):
            other = int(uniform(s.random) * (k + 1))
            waiting[k], waiting[other] = waiting[other], waiting[k]
        if totals.merge_row >= 0 and uniform(s.random) < 0.8:
            _nearest_first(s, waiting)
    for f in waiting:
        if choose_chain(s, f):
            carry(s, f, 1)
            s.flows[f].lifted = MOVED
        else:
            totals.stranded = 1
            break
    totals.placed = totals.lifted


@inner
def _nearest_first(s: State, flows: np.ndarray) -> None:
    """Under the merge rule, flows from farther away then follow the choices of those they join."""
    gap = len(flows)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for k in range(gap, len(flows)):
            f, size = flows[k], s.routes[s.flows[flows[k]].first_route].stops
            while k >= gap and s.routes[s.flows[flows[k - gap]].first_route].stops > size:
                flows[k] = flows[k - gap]
                k -= gap
            flows[k] = f


@inner
def change(s: State) -> float:
    totals = s.totals[0]
    if totals.stranded:
        return UNREACHABLE
    return (totals.cost - totals.cost_before) + (totals.penalty - totals.penalty_before)


@inner
def finish(s: State, keep: bool) -> None:
    """Keep the edit or undo it."""
    totals = s.totals[0]
    for f in s.lifted[: totals.lifted]:
        flow = s.flows[f]
        if not keep:
            if flow.lifted == MOVED:
                carry(s, f, -1)
                erase_chain(s, f)
            flow.route = flow.saved_route
            route = s.routes[flow.route]
            for stop in range(route.first_stop, route.first_stop + route.stops):
                s.hops[stop] = s.saved_hops[stop]
            carry(s, f, 1)
        flow.lifted = RESTING
    if not keep:
        totals.cost, totals.penalty = totals.cost_before, totals.penalty_before
    for d in s.touched[: totals.touched]:
        s.candidates[d].touched = 0
        s.prices[d].toll = 0.0 if s.candidates[d].riders else s.candidates[d].accumulation
    totals.stamp += 1
    stamp = totals.stamp
    for d in s.touched[: totals.touched]:
        candidate = s.candidates[d]
        if candidate.formed != (candidate.riders > 0):
            candidate.formed = candidate.riders > 0
            if candidate.accumulation > 0:
                relabel_around(s, d, stamp)
    totals.lifted = totals.placed = totals.touched = 0
