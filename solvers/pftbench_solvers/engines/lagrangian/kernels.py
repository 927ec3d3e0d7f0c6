"""One pass of the smoothed Lagrangian relaxation.

Each link between a flow and a candidate has a multiplier per car. They are improved like a Sinkhorn iteration: flows
spread over their chains at a temperature, and each candidate sets its multipliers so that they add up to its cost and
all flows that pay use it to the same degree. The smoothing only steers: the bound is L(u, λ) itself, computed in
double precision from exact shortest paths, and needs no more of the multipliers than that they are not negative.
"""

import math
from typing import Any

import numpy as np

from pftbench_solvers.engines.kernels.compilation import inlined, inner, kernel
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.lagrangian.arrays import RelaxationArrays

# The cost of a way that does not exist.
UNREACHABLE = 1e30
# The threshold of a candidate that costs nothing, on which nobody pays a multiplier.
FREE_THRESHOLD = 1e9
# The break-even value of a link that its flow would not ride at any multiplier.
_MIN_BREAK_EVEN = -1e4
# Smaller values become 0, before they decay into subnormal numbers, which are slow.
_MIN_VELOCITY = 1e-12
_MIN_MULTIPLIER = 1e-10
# The odds that a flow rides a link are cut off at this.
_MAX_ODDS = 1e6
# A leg with a smaller detour, in car-hours, lies on a cheapest chain.
_NO_DETOUR = 1e-7


@kernel
def iterate(arrays: RelaxationArrays, temperature: float, step: float, momentum: float, max_detour: float) -> float:
    """Move the multipliers, then give the bound that they prove, before the limits' prices are taken off.

    Flows spread only over legs whose detour is below `max_detour`.
    """
    for candidate in arrays.candidates:
        candidate.paid = 0.0
        candidate.surplus = 0.0
        candidate.paying_cars = 0.0
        candidate.carried = 0.0
        candidate.max_break_even = -UNREACHABLE
    for station in arrays.stations:
        station.resorted = 0.0

    bound = 0.0
    for flow in arrays.flows:
        _move_multipliers(arrays.links, arrays.candidates, flow, step, momentum)
        best = _label_flow(arrays, flow)
        bound += flow.weight * best
        if best < UNREACHABLE:
            near_count = _list_near_legs(arrays, flow, best, temperature, max_detour)
            _spread_flow(arrays, flow, near_count, temperature)
        _add_targets(arrays.links, arrays.candidates, flow)

    for candidate in arrays.candidates:
        bound += min(0.0, candidate.cost - candidate.paid)
        if candidate.cost <= 0:
            candidate.threshold = FREE_THRESHOLD
        elif candidate.paying_cars > 0 and candidate.threshold < FREE_THRESHOLD:
            # A Newton step toward the threshold at which the targets add up to the cost.
            candidate.threshold += (candidate.surplus - candidate.cost) / candidate.paying_cars
        elif candidate.max_break_even > -UNREACHABLE:
            # Nobody pays yet, so the flow that would pay most begins to.
            candidate.threshold = candidate.max_break_even - temperature
    return bound


@inlined
def _move_multipliers(links: Records, candidates: Records, flow: Any, step: float, momentum: float) -> None:
    """Move a flow's multipliers toward their targets, never below 0, and add them to what the candidates are paid."""
    for link_id in range(flow.first_link, flow.end_link):
        link = links[np.uint32(link_id)]
        candidate = candidates[np.uint32(link.candidate)]
        target = max(0.0, link.break_even - candidate.threshold)
        velocity = max(-link.multiplier, step * (target - link.multiplier) + momentum * link.velocity)
        multiplier = link.multiplier + velocity
        link.velocity = velocity if abs(velocity) > _MIN_VELOCITY else 0.0
        link.multiplier = multiplier if multiplier > _MIN_MULTIPLIER else 0.0
        link.break_even = _MIN_BREAK_EVEN
        # Read back in single precision, so that the candidate is paid exactly what the flow pays.
        candidate.paid += flow.weight * link.multiplier


@inlined
def _add_targets(links: Records, candidates: Records, flow: Any) -> None:
    """Add what the flow would pay at the present thresholds to the candidates' sums."""
    for link_id in range(flow.first_link, flow.end_link):
        link = links[np.uint32(link_id)]
        candidate = candidates[np.uint32(link.candidate)]
        above_threshold = link.break_even - candidate.threshold
        candidate.surplus += flow.weight * max(0.0, above_threshold)
        candidate.paying_cars += flow.weight if above_threshold > 0 else 0.0
        candidate.max_break_even = max(candidate.max_break_even, link.break_even)


@inner
def _label_flow(arrays: RelaxationArrays, flow: Any) -> float:
    """Find the costs of a flow's legs, and its cheapest ways to and from each stop. Gives its cheapest chain."""
    first_route = arrays.routes[flow.first_route]
    flow_first_stop = first_route.first_stop
    flow_first_leg = first_route.first_leg
    # 1, or 0 for a flow without cars, which pays only multipliers.
    real_share = flow.cars / flow.weight
    best = UNREACHABLE
    for route in arrays.routes[flow.first_route : flow.end_route]:
        offset = route.first_stop - flow_first_stop
        stops = arrays.stops[offset : offset + route.stop_count]
        for position in range(route.stop_count):
            stop = stops[position]
            stop.forward = UNREACHABLE
            stop.backward = UNREACHABLE
            stop.forward_weight = 0.0
            stop.backward_weight = 0.0
            stop.resorting = real_share * arrays.stations[arrays.stop_station[route.first_stop + position]].processing
        origin = stops[0]
        origin.forward = 0.0
        origin.forward_weight = 1.0
        final = stops[route.stop_count - 1]
        final.backward = 0.0
        final.backward_weight = 1.0
        final.resorting = 0.0

        for leg_id in range(route.first_leg, route.end_leg):
            leg = arrays.legs[np.uint32(leg_id)]
            link = arrays.links[np.uint32(leg.link)]
            last = stops[np.uint16(leg.last)]
            cost = real_share * arrays.candidates[np.uint32(link.candidate)].hours + link.multiplier + last.resorting
            arrays.leg_costs[np.uint32(leg_id - flow_first_leg)] = cost
            last.forward = min(last.forward, stops[np.uint16(leg.first)].forward + cost)

        for leg_id in range(route.end_leg - 1, route.first_leg - 1, -1):
            leg = arrays.legs[np.uint32(leg_id)]
            first = stops[np.uint16(leg.first)]
            cost = arrays.leg_costs[np.uint32(leg_id - flow_first_leg)]
            first.backward = min(first.backward, stops[np.uint16(leg.last)].backward + cost)

        best = min(best, origin.backward)
    return best


@inlined
def _list_near_legs(arrays: RelaxationArrays, flow: Any, best: float, temperature: float, max_detour: float) -> int:
    """List and weigh the legs on a labelled flow's nearly cheapest chains, and give their number.

    A chain weighs exp(-(its cost - best) / temperature), which is the product of its legs' weights. Every link gets
    a first break-even value from its detour.
    """
    first_route = arrays.routes[flow.first_route]
    flow_first_stop = first_route.first_stop
    flow_first_leg = first_route.first_leg
    near_count = 0
    for route in arrays.routes[flow.first_route : flow.end_route]:
        offset = route.first_stop - flow_first_stop
        for leg_id in range(route.first_leg, route.end_leg):
            leg = arrays.legs[np.uint32(leg_id)]
            link = arrays.links[np.uint32(leg.link)]
            first = arrays.stops[np.uint32(offset + leg.first)]
            last = arrays.stops[np.uint32(offset + leg.last)]
            cost_to_last = first.forward + arrays.leg_costs[np.uint32(leg_id - flow_first_leg)]
            detour = cost_to_last + last.backward - best
            link.break_even = max(link.break_even, link.multiplier - detour)
            if detour >= max_detour:
                continue

            near = arrays.near_legs[near_count]
            near_count += 1
            near.first = offset + leg.first
            near.last = offset + leg.last
            near.link = leg.link
            if leg.last == route.stop_count - 1:
                near.station = -1
                reduced_cost = cost_to_last - best
            else:
                near.station = arrays.stop_station[route.first_stop + leg.last]
                reduced_cost = cost_to_last - last.forward
            near.weight = math.exp(-reduced_cost / temperature) if reduced_cost > 0 else 1.0
            last.forward_weight += first.forward_weight * near.weight
    return near_count


@inlined
def _spread_flow(arrays: RelaxationArrays, flow: Any, near_count: int, temperature: float) -> None:
    """Spread a flow over its near legs by the weights of their chains; add up its loads and set its break-evens."""
    flow_first_stop = arrays.routes[flow.first_route].first_stop
    total_weight = 0.0
    for route in arrays.routes[flow.first_route : flow.end_route]:
        total_weight += arrays.stops[route.first_stop - flow_first_stop + route.stop_count - 1].forward_weight
    if total_weight <= 0:
        return  # At a temperature below the rounding error, even the cheapest chain can look negligible.

    link_shares = arrays.link_values
    for near_id in range(near_count - 1, -1, -1):
        near = arrays.near_legs[near_id]
        first = arrays.stops[near.first]
        last = arrays.stops[near.last]
        first.backward_weight += near.weight * last.backward_weight
        share = first.forward_weight * near.weight * last.backward_weight / total_weight
        link_shares[near.link - flow.first_link] += share
        if near.station >= 0:
            arrays.stations[near.station].resorted += share * flow.cars

    for near in arrays.near_legs[:near_count]:
        share = link_shares[near.link - flow.first_link]
        if share > 0:
            link_shares[near.link - flow.first_link] = 0.0
            link = arrays.links[near.link]
            arrays.candidates[link.candidate].carried += share * flow.cars
            # At this multiplier the flow would ride the link with even odds.
            odds = share / (1.0 - share) if share < 1.0 - 1 / _MAX_ODDS else _MAX_ODDS
            link.break_even = link.multiplier + temperature * math.log(odds)


@kernel
def probe(arrays: RelaxationArrays, detours: Records, gains: Records, losses: Records) -> float:
    """With the multipliers as they are, give the cost of all flows' cheapest chains. Also write, in car-hours:

    detours   for each leg, what riding it costs its flow beyond the cheapest chain
    gains     for each candidate, what flows would gain if it had no multipliers
    losses    for each candidate, at least what flows would lose without it
    """
    total_cost = 0.0
    link_gains = arrays.link_values
    for flow in arrays.flows:
        best = _label_flow(arrays, flow)
        total_cost += flow.weight * best
        first_route = arrays.routes[flow.first_route]
        for route in arrays.routes[flow.first_route : flow.end_route]:
            stops = arrays.stops[route.first_stop - first_route.first_stop :]
            for leg_id in range(route.first_leg, route.end_leg):
                leg = arrays.legs[leg_id]
                cost = arrays.leg_costs[leg_id - first_route.first_leg]
                detour = stops[leg.first].forward + cost + stops[leg.last].backward - best
                detours[leg_id] = flow.weight * detour
                # A link on two of the flow's routes counts once, at its best.
                gain = flow.weight * (arrays.links[leg.link].multiplier - detour)
                link_gains[leg.link - flow.first_link] = max(link_gains[leg.link - flow.first_link], gain)
        for link_id in range(flow.first_link, flow.end_link):
            gains[arrays.links[link_id].candidate] += link_gains[link_id - flow.first_link]
            link_gains[link_id - flow.first_link] = 0.0
        # A flow with several routes is counted as losing nothing, which is on the safe side.
        if flow.end_route - flow.first_route == 1:
            _add_losses(arrays.legs, arrays.links, first_route, detours, losses)
    return total_cost


@inner
def _add_losses(legs: Records, links: Records, route: Any, detours: Records, losses: Records) -> None:
    """For each leg on a cheapest chain of a flow's only route, add what the flow loses without it.

    Every chain of the route crosses the segment after the leg's first stop, by that leg or by another. So the flow
    loses the least detour of those others. That holds with layers too, since every arc leads to a later node. If
    one of the others rides the same candidate from another layer, the loss is only understated.
    """
    for leg_id in range(route.first_leg, route.end_leg):
        if detours[leg_id] >= _NO_DETOUR:
            continue
        leg = legs[leg_id]
        least_detour = UNREACHABLE
        for other_id in range(route.first_leg, route.end_leg):
            other = legs[other_id]
            if other_id != leg_id and other.first <= leg.first < other.last:
                least_detour = min(least_detour, detours[other_id])
        losses[links[leg.link].candidate] += least_detour
