"""Local moves: form, drop or swap a destination, and re-route flows. Labels propose; an edit decides."""

import numpy as np

from pftbench_solvers.chance import allowance, between, uniform
from pftbench_solvers.compiled import inner, wide
from pftbench_solvers.ga.chains import BANNED, OFFERED, begin, change, finish, lift, place_lifted, set_toll
from pftbench_solvers.ga.labels import SLIGHT, UNREACHABLE
from pftbench_solvers.ga.penalties import extra_penalty, tracks
from pftbench_solvers.ga.state import State

NONE = wide(-1)
RELIEF_TRIES = 12


@inner
def ban(s: State, d: int) -> None:
    """Within an edit: drop a destination and lift its flows."""
    set_toll(s, d, BANNED)
    for ride in s.rides[s.candidates[d].first_ride : s.candidates[d].end_ride]:
        route = s.routes[ride.route]
        if s.hops[route.first_stop + ride.first] == ride.last:
            lift(s, route.flow)


@inner
def offer(s: State, d: int) -> None:
    """Within an edit: make a candidate free, and lift the flows that would gain by it."""
    set_toll(s, d, OFFERED)
    totals, hours = s.totals[0], s.prices[d].priced_hours
    totals.stamp += 1
    rides = s.rides[s.candidates[d].first_ride : s.candidates[d].end_ride]
    for ride in rides:
        route = s.routes[ride.route]
        flow = s.flows[route.flow]
        around = s.stops[route.first_stop + ride.first].forward + s.stops[route.first_stop + ride.last].backward
        if around + flow.cars * hours < flow.best - SLIGHT:
            lift(s, route.flow)
            s.stations[flow.final].seen = totals.stamp
    if totals.merge_row >= 0:
        for ride in rides:
            if s.stations[s.flows[s.routes[ride.route].flow].final].seen == totals.stamp:
                lift(s, s.routes[ride.route].flow)


@inner
def lift_with_companions(s: State, stop: int) -> None:
    """Lift the flow that has this stop and, under the merge rule, those sorted there with it."""
    f = s.routes[s.stops[stop].route].flow
    lift(s, f)
    if s.totals[0].merge_row >= 0:
        station = s.stations[s.stops[stop].station]
        for other in s.lists[station.first_visit : station.end_visit]:
            if s.hops[other]:
                companion = s.routes[s.stops[other].route].flow
                if s.flows[companion].final == s.flows[f].final:
                    lift(s, companion)


@inner
def conclude(s: State, allowed: float) -> bool:
    """Place the lifted flows; if only an overload is in the way, let other flows make room. Keep or undo."""
    totals = s.totals[0]
    place_lifted(s)
    for _ in range(RELIEF_TRIES):
        if totals.stranded or totals.overloaded < 0 or change(s) < allowed:
            break
        if totals.cost - totals.cost_before - totals.penalty_before >= allowed:
            break
        station = s.stations[totals.overloaded]
        for _ in range(8):
            stop = s.lists[between(s.random, station.first_visit, station.end_visit)]
            r = s.stops[stop].route
            if s.flows[s.routes[r].flow].route == r and s.hops[stop]:
                break
        lift_with_companions(s, stop)
        place_lifted(s)
    keep = change(s) < allowed
    finish(s, keep)
    return keep


@inner
def exchange(s: State, formed: int, dropped: int, allowed: float) -> None:
    begin(s)
    if dropped >= 0:
        ban(s, dropped)
    if formed >= 0:
        offer(s, formed)
    conclude(s, allowed)


@inner
def track_penalty(s: State, d: int, more: int) -> float:
    row = s.stations[s.candidates[d].origin].track_row
    return extra_penalty(s.rows[row], float(more)) if row >= 0 else 0.0


@inner
def try_forming(s: State, d: int, temperature: float) -> None:
    """Form a candidate, or where tracks are short, put it in place of its station's least useful one."""
    loss = s.candidates[d].accumulation - s.prices[d].gain
    if s.prices[d].gain <= SLIGHT or loss > 12 * temperature + SLIGHT:
        return
    allowed, crowding = allowance(s.random, temperature), track_penalty(s, d, wide(1))
    if loss + crowding < allowed + 2 * SLIGHT:
        exchange(s, d, NONE, allowed)
    elif crowding > 0:
        station, weakest, least = s.stations[s.candidates[d].origin], NONE, UNREACHABLE
        for other in s.lists[station.first_start : station.end_start]:
            if s.candidates[other].formed:
                worth = s.candidates[other].worth - allowance(s.random, temperature)
                if worth < least:
                    weakest, least = other, worth
        if loss + least < 0:
            exchange(s, d, weakest, allowed)


@inner
def weigh_dropping(s: State, d: int) -> int:
    """Set a destination's `worth`, and list the candidates that would gain more without it."""
    candidate, listed = s.candidates[d], 0
    candidate.worth = -candidate.accumulation
    for ride in s.rides[candidate.first_ride : candidate.end_ride]:
        if s.hops[s.routes[ride.route].first_stop + ride.first] != ride.last:
            continue
        flow = s.flows[s.routes[ride.route].flow]
        # Every chain crosses the destination's first section, and the labels of legs across it do not
        # depend on the destination. So no shortest path has to be solved again.
        without = UNREACHABLE
        for second_pass in (False, True):
            for r in range(flow.first_route, flow.end_route):
                route, first, last = s.routes[r], wide(ride.first), wide(ride.last)
                stops = s.stops[route.first_stop : route.first_stop + route.stops]
                if r != ride.route:
                    first, last = 0, route.stops
                    for leg in s.legs[route.first_leg : route.end_leg]:
                        if leg.candidate == d:
                            first, last = leg.first, leg.last
                for k in range(route.end_leg - 1, route.first_leg - 1, -1):
                    leg = s.legs[np.uint32(k)]
                    if leg.last <= first:
                        break
                    if leg.first >= (last if second_pass else first + 1) or leg.candidate == d:
                        continue
                    price = s.prices[np.uint32(leg.candidate)]
                    cost = stops[np.uint16(leg.first)].forward + stops[np.uint16(leg.last)].backward
                    cost += flow.cars * price.priced_hours
                    if not second_pass:
                        without = min(without, cost + price.toll)
                    elif cost < without - SLIGHT:
                        other = s.candidates[leg.candidate]
                        if not other.listed:
                            other.listed, other.extra_gain, s.listed[listed] = 1, 0.0, leg.candidate
                            listed += 1
                        other.extra_gain += without - max(cost, flow.best)
            if without >= UNREACHABLE:
                break
        candidate.worth += without - flow.best
    return listed


@inner
def try_dropping(s: State, d: int, temperature: float) -> None:
    """Drop a destination, or swap it for the overlapping candidate that looks best."""
    candidate = s.candidates[d]
    listed = weigh_dropping(s, d)
    used = tracks(candidate.riders, candidate.cars, s.stations[candidate.origin].cars_per_track)
    freed = track_penalty(s, d, -used)
    allowed = allowance(s.random, temperature)
    best, swap = candidate.worth + freed - allowed, NONE
    for e in s.listed[:listed]:
        other = s.candidates[e]
        other.listed = 0
        loss = candidate.worth + other.accumulation - s.prices[e].gain - other.extra_gain
        if other.formed or loss + freed > 8 * temperature + SLIGHT:
            continue
        if other.origin != candidate.origin:
            loss += freed + track_penalty(s, e, wide(1))
        drawn = allowance(s.random, temperature)
        if loss - drawn < best:
            best, swap, allowed = loss - drawn, e, drawn
    if best < 2 * SLIGHT:
        exchange(s, swap, d, allowed)


@inner
def try_diverting(s: State, d: int, temperature: float) -> None:
    """Push one flow, or a few, off a destination, perhaps onto a random candidate, whatever the labels say."""
    candidate = s.candidates[d]
    if candidate.end_ride == candidate.first_ride:
        return
    begin(s)
    wanted = 1 if uniform(s.random) < 0.6 else between(s.random, 2, 5)
    count, start = candidate.end_ride - candidate.first_ride, between(s.random, 0, 1 << 30)
    for k in range(count):
        ride = s.rides[candidate.first_ride + (start + k) % count]
        route = s.routes[ride.route]
        if s.hops[route.first_stop + ride.first] != ride.last:
            continue
        lift_with_companions(s, route.first_stop + ride.first)
        wanted -= 1
        if wanted == 0 or s.candidates[d].riders == 0:
            flow = s.flows[route.flow]
            other = s.routes[between(s.random, flow.first_route, flow.end_route)]
            if uniform(s.random) < 0.3 and other.end_leg > other.first_leg:
                offer(s, wide(s.legs[between(s.random, other.first_leg, other.end_leg)].candidate))
            break
    set_toll(s, d, BANNED)
    conclude(s, allowance(s.random, temperature))


@inner
def try_rerouting(s: State, final: int, temperature: float) -> None:
    """Let the flows for one final station follow the prices: singly, or together under the merge rule."""
    flows = s.lists[s.stations[final].first_arrival : s.stations[final].end_arrival]
    together = s.totals[0].merge_row >= 0
    for k in range(len(flows)):
        if k == 0 or not together:
            begin(s)
        lift(s, flows[k])
        if k == len(flows) - 1 or not together:
            place_lifted(s)
            finish(s, change(s) < (allowance(s.random, temperature) if together else -SLIGHT))
