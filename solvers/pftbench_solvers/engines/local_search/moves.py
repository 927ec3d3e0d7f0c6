"""Local moves: form, drop or swap a destination, and re-route flows. Labels propose; an edit decides."""

from typing import Any

import numpy as np

from pftbench_solvers.engines.kernels.compilation import inner, wide
from pftbench_solvers.engines.kernels.random_numbers import acceptance_threshold, between, uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.edits import (
    CLOSED,
    OPEN,
    UNTOUCHED,
    begin,
    change,
    finish,
    reinsert_removed,
    remove_flow,
    set_fixed_charge,
)
from pftbench_solvers.engines.local_search.labels import EPSILON, UNREACHABLE
from pftbench_solvers.engines.local_search.penalties import extra_penalty, forming_penalty, penalty, volume_penalty
from pftbench_solvers.engines.local_search.settings import (
    FORMING_CUTOFF,
    RELIEF_TRIES,
    REPACKING_DRAWS,
    SHORT_ROW,
    SWAPPING_CUTOFF,
)
from pftbench_solvers.engines.local_search.state import State

NONE = wide(-1)


@inner
def close_candidate(s: State, d: int) -> None:
    """Within an edit: drop a destination and remove its flows."""
    set_fixed_charge(s, d, CLOSED)
    for ride in s.rides[s.candidates[d].first_ride : s.candidates[d].end_ride]:
        route = s.routes[ride.route]
        if s.genes[route.first_stop + ride.first] == ride.last:
            remove_flow(s, route.flow)


@inner
def open_candidate(s: State, d: int) -> None:
    """Within an edit: make a candidate free, and remove the flows that would gain by it."""
    set_fixed_charge(s, d, OPEN)
    totals, hours = s.totals[0], s.prices[d].priced_hours
    totals.stamp += 1
    lacking = s.candidates[d].least_cars
    rides = s.rides[s.candidates[d].first_ride : s.candidates[d].end_ride]
    for ride in rides:
        route = s.routes[ride.route]
        flow = s.flows[route.flow]
        around = s.stops[route.first_stop + ride.first].forward + s.stops[route.first_stop + ride.last].backward
        if around + flow.cars * hours < flow.best - EPSILON:
            remove_flow(s, route.flow)
            s.stations[flow.final].seen = totals.stamp
            lacking -= flow.cars
    # Below its minimum volume it also needs flows that lose by it.
    start = between(s.random, 0, len(rides)) if lacking > 0 else 0
    for k in range(len(rides) if lacking > 0 else 0):
        f = s.routes[rides[(start + k) % len(rides)].route].flow
        if lacking > -s.candidates[d].least_cars and s.flows[f].removed == UNTOUCHED:
            remove_flow(s, f)
            s.stations[s.flows[f].final].seen = totals.stamp
            lacking -= s.flows[f].cars
    if totals.merge_row >= 0:
        for ride in rides:
            if s.stations[s.flows[s.routes[ride.route].flow].final].seen == totals.stamp:
                remove_flow(s, s.routes[ride.route].flow)


@inner
def remove_with_companions(s: State, stop: int) -> None:
    """Remove the flow that has this stop and, under the merge rule, those sorted there with it."""
    f = s.routes[s.stops[stop].route].flow
    remove_flow(s, f)
    if s.totals[0].merge_row >= 0:
        station = s.stations[s.stops[stop].station]
        for other in s.lists[station.first_visit : station.end_visit]:
            if s.genes[other]:
                companion = s.routes[s.stops[other].route].flow
                if s.flows[companion].final == s.flows[f].final:
                    remove_flow(s, companion)


@inner
def conclude(s: State, allowed: float) -> bool:
    """Reinsert the removed flows; if only an overload is in the way, let other flows make room. Keep or undo."""
    totals = s.totals[0]
    reinsert_removed(s)
    for _ in range(RELIEF_TRIES):
        if totals.stranded or totals.overloaded < 0 or change(s) < allowed:
            break
        if totals.cost - totals.cost_before - totals.penalty_before >= allowed:
            break
        # A random flow through the overloaded station, for choice one that is sorted there.
        station = s.stations[totals.overloaded]
        if station.end_visit == station.first_visit:
            break
        for _ in range(8):
            stop = s.lists[between(s.random, station.first_visit, station.end_visit)]
            r = s.stops[stop].route
            if s.flows[s.routes[r].flow].route == r and s.genes[stop]:
                break
        remove_with_companions(s, stop)
        reinsert_removed(s)
    keep = change(s) < allowed
    finish(s, keep)
    return keep


@inner
def exchange(s: State, formed: int, dropped: int, allowed: float) -> None:
    begin(s)
    if dropped >= 0:
        close_candidate(s, dropped)
    if formed >= 0:
        open_candidate(s, formed)
    conclude(s, allowed)


@inner
def try_forming(s: State, d: int, temperature: float) -> None:
    """Form a candidate, or where a row has no room for it, put it in place of that row's least useful destination."""
    candidate = s.candidates[d]
    loss = candidate.accumulation - s.prices[d].gain
    reward = min(0.0, forming_penalty(s.rows, s.terms, candidate, 1.0)) if s.totals[0].rewarding else 0.0
    if s.prices[d].gain <= EPSILON or loss + reward > FORMING_CUTOFF * temperature + EPSILON:
        return
    allowed, crowding = acceptance_threshold(s.random, temperature), forming_penalty(s.rows, s.terms, candidate, 1.0)
    if loss + crowding < allowed + 2 * EPSILON:
        exchange(s, d, NONE, allowed)
    elif crowding > 0:
        fullest, highest = 0, 0.0
        for term in s.terms[candidate.first_formed : candidate.end_formed]:
            if extra_penalty(s.rows[term.row], term.value) > highest:
                fullest, highest = term.row, extra_penalty(s.rows[term.row], term.value)
        members = s.lists[s.rows[fullest].first_member : s.rows[fullest].end_member]
        if len(members) > SHORT_ROW and loss >= 0:
            return
        s.totals[0].work += len(members)
        weakest, least = NONE, UNREACHABLE
        for other in members:
            if s.candidates[other].formed:
                worth = s.candidates[other].worth - acceptance_threshold(s.random, temperature)
                if worth < least:
                    weakest, least = other, worth
        if loss + least < 0:
            exchange(s, d, weakest, allowed)


@inner
def swapping_penalty(rows: Records, terms: Records, dropped: Any, formed: Any) -> float:
    """Of the linear rows, for forming one candidate once another is dropped."""
    total = 0.0
    for term in terms[formed.first_formed : formed.end_formed]:
        load = rows[term.row].load
        for freed in terms[dropped.first_formed : dropped.end_formed]:
            if freed.row == term.row:
                load -= freed.value
        total += penalty(rows[term.row], load + term.value) - penalty(rows[term.row], load)
    return total


@inner
def weigh_dropping(s: State, d: int) -> int:
    """Set a destination's `worth`, and list the candidates that would gain more without it."""
    candidate, listed = s.candidates[d], 0
    candidate.worth = -candidate.accumulation
    for ride in s.rides[candidate.first_ride : candidate.end_ride]:
        if s.genes[s.routes[ride.route].first_stop + ride.first] != ride.last:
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
                        without = min(without, cost + price.fixed_charge)
                    elif cost < without - EPSILON:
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
    freed = forming_penalty(s.rows, s.terms, candidate, -1.0)
    if candidate.by_volume:
        freed += volume_penalty(s.totals[0], s.rows, candidate, True, False, -candidate.cars, False)
    allowed = acceptance_threshold(s.random, temperature)
    best, swap = candidate.worth + freed - allowed, NONE
    for e in s.listed[:listed]:
        other = s.candidates[e]
        other.listed = 0
        loss = candidate.worth + other.accumulation - s.prices[e].gain - other.extra_gain
        if other.formed or loss + freed > SWAPPING_CUTOFF * temperature + EPSILON:
            continue
        loss += freed + swapping_penalty(s.rows, s.terms, candidate, other)
        drawn = acceptance_threshold(s.random, temperature)
        if loss - drawn < best:
            best, swap, allowed = loss - drawn, e, drawn
    if best < 2 * EPSILON:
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
        if s.genes[route.first_stop + ride.first] != ride.last:
            continue
        remove_with_companions(s, route.first_stop + ride.first)
        wanted -= 1
        if wanted == 0 or s.candidates[d].riders == 0:
            flow = s.flows[route.flow]
            other = s.routes[between(s.random, flow.first_route, flow.end_route)]
            if uniform(s.random) < 0.3 and other.end_leg > other.first_leg:
                open_candidate(s, wide(s.legs[between(s.random, other.first_leg, other.end_leg)].candidate))
            break
    set_fixed_charge(s, d, CLOSED)
    conclude(s, acceptance_threshold(s.random, temperature))


@inner
def try_repacking(s: State, d: int, temperature: float) -> None:
    """Whole tracks: sort some flows anew at both ends of a destination, since one flow alone seldom frees a track."""
    begin(s)
    if uniform(s.random) < 0.3:
        close_candidate(s, d)
    for end in (s.candidates[d].origin, s.candidates[d].end):
        station = s.stations[end]
        for _ in range(between(s.random, 2, REPACKING_DRAWS) if station.end_visit > station.first_visit else 0):
            remove_with_companions(s, s.lists[between(s.random, station.first_visit, station.end_visit)])
    # A candidate that several of them could share is too dear for the first one.
    if s.totals[0].removed and uniform(s.random) < 0.7:
        flow = s.flows[s.removed[between(s.random, 0, s.totals[0].removed)]]
        route = s.routes[between(s.random, flow.first_route, flow.end_route)]
        if route.end_leg > route.first_leg:
            set_fixed_charge(s, wide(s.legs[between(s.random, route.first_leg, route.end_leg)].candidate), OPEN)
    conclude(s, acceptance_threshold(s.random, temperature))


@inner
def try_rerouting(s: State, final: int, temperature: float) -> None:
    """Let the flows for one final station follow the prices: singly, or together under the merge rule."""
    flows = s.lists[s.stations[final].first_arrival : s.stations[final].end_arrival]
    together = s.totals[0].merge_row >= 0
    for k in range(len(flows)):
        if k == 0 or not together:
            begin(s)
        remove_flow(s, flows[k])
        if k == len(flows) - 1 or not together:
            reinsert_removed(s)
            finish(s, change(s) < (acceptance_threshold(s.random, temperature) if together else -EPSILON))
