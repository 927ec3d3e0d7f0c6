"""Incremental estimates: each flow's cheapest way to and from every stop, and each candidate's gain.

Limits enter as fixed prices per car. Without limits the estimates are exact.
"""

import numpy as np

from pftbench_solvers.engines.kernels.compilation import as_int32, inner
from pftbench_solvers.engines.local_search.penalties import marginal_price
from pftbench_solvers.engines.local_search.state import SearchState

# Costs that differ by less than this count as equal.
EPSILON = 1e-7
# The cost of a way that does not exist.
UNREACHABLE = 1e30
# The work of labelling, for each leg: a pass forward, one backward, and one for the gains.
_WORK_PER_LEG = 3


@inner
def _label_flow(state: SearchState, flow_id: int) -> None:
    """Set the labels of a flow's stops. `forward` and `backward` both include re-sorting at their own stop."""
    flow = state.flows[flow_id]
    flow.best_cost = UNREACHABLE
    # Scratch space, for the cost of re-sorting the flow at each stop.
    resorting = state.path
    for route in state.routes[flow.first_route : flow.end_route]:
        state.totals[0].work += _WORK_PER_LEG * (route.end_leg - route.first_leg)
        stops = state.stops[route.first_stop : route.first_stop + route.stop_count]
        for position in range(route.stop_count):
            stop = stops[position]
            stop.forward = UNREACHABLE
            stop.backward = UNREACHABLE
            resorting[position].cost = flow.cars * state.stations[stop.station].priced_processing
        final = route.stop_count - 1
        resorting[0].cost = 0.0
        resorting[final].cost = 0.0
        stops[0].forward = 0.0
        stops[final].backward = 0.0

        for leg_id in range(route.first_leg, route.end_leg):
            leg = state.legs[np.uint32(leg_id)]
            price = state.prices[np.uint32(leg.candidate)]
            first = np.uint16(leg.first)
            last = np.uint16(leg.last)
            leg_cost = price.fixed_charge + flow.cars * price.priced_hours + resorting[last].cost
            stops[last].forward = min(stops[last].forward, stops[first].forward + leg_cost)

        for leg_id in range(route.end_leg - 1, route.first_leg - 1, -1):
            leg = state.legs[np.uint32(leg_id)]
            price = state.prices[np.uint32(leg.candidate)]
            first = np.uint16(leg.first)
            last = np.uint16(leg.last)
            leg_cost = price.fixed_charge + flow.cars * price.priced_hours + resorting[first].cost
            stops[first].backward = min(stops[first].backward, stops[last].backward + leg_cost)

        flow.best_cost = min(flow.best_cost, stops[0].backward)


@inner
def _add_gains(state: SearchState, flow_id: int, sign: float) -> None:
    """Add (+1), or take back (-1), what the flow would save by each candidate if that were formed."""
    totals = state.totals[0]
    totals.stamp += 1
    flow = state.flows[flow_id]
    has_several_routes = flow.end_route - flow.first_route > 1
    for route in state.routes[flow.first_route : flow.end_route]:
        stops = state.stops[route.first_stop : route.first_stop + route.stop_count]
        for leg_id in range(route.first_leg, route.end_leg):
            leg = state.legs[np.uint32(leg_id)]
            price = state.prices[np.uint32(leg.candidate)]
            rest_of_chain = stops[np.uint16(leg.first)].forward + stops[np.uint16(leg.last)].backward
            gain = max(0.0, flow.best_cost - rest_of_chain - flow.cars * price.priced_hours)
            if has_several_routes and gain > 0:
                # A candidate on two of the flow's routes counts once, at its best.
                candidate = state.candidates[leg.candidate]
                counted = candidate.flow_gain if candidate.seen == totals.stamp else 0.0
                candidate.seen = totals.stamp
                candidate.flow_gain = max(gain, counted)
                gain = max(0.0, gain - counted)
            price.gain += sign * gain


@inner
def relabel_all(state: SearchState) -> None:
    """Take in the limits' current prices, and start every estimate, and the stamps, afresh."""
    state.totals[0].stamp = 0
    for station in state.stations:
        station.seen = 0
        station.priced_processing = station.processing
        for term in state.terms[station.first_resorted : station.end_resorted]:
            station.priced_processing += term.value * marginal_price(state.rows[term.row])
    for candidate_id in range(len(state.candidates)):
        candidate = state.candidates[candidate_id]
        candidate.seen = 0
        price = state.prices[candidate_id]
        price.gain = 0.0
        price.priced_hours = price.hours
        for term in state.terms[candidate.first_ridden : candidate.end_ridden]:
            price.priced_hours += term.value * marginal_price(state.rows[term.row])
    for flow_id in range(len(state.flows)):
        state.flows[flow_id].seen = 0
        _label_flow(state, as_int32(flow_id))
        _add_gains(state, as_int32(flow_id), 1.0)


@inner
def relabel_around(state: SearchState, candidate_id: int, stamp: int) -> None:
    """Bring up to date the flows whose labels depend on a candidate that was just formed or dropped.

    A flow that was relabelled under the same `stamp` is up to date already.
    """
    candidate = state.candidates[candidate_id]
    hours = state.prices[candidate_id].priced_hours
    # A new leg matters if it shortens the way to or from a stop; a lost one, if that way ran over it.
    max_slack = -EPSILON if candidate.formed else EPSILON
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        route = state.routes[ride.route]
        flow = state.flows[route.flow]
        if flow.seen == stamp:
            continue
        first = state.stops[route.first_stop + ride.first]
        last = state.stops[route.first_stop + ride.last]
        forward_hours = hours
        if ride.last < route.stop_count - 1:
            forward_hours += state.stations[last.station].priced_processing
        backward_hours = hours
        if ride.first > 0:
            backward_hours += state.stations[first.station].priced_processing
        forward_slack = first.forward + flow.cars * forward_hours - last.forward
        backward_slack = last.backward + flow.cars * backward_hours - first.backward
        if min(forward_slack, backward_slack) < max_slack:
            flow.seen = stamp
            _add_gains(state, route.flow, -1.0)
            _label_flow(state, route.flow)
            _add_gains(state, route.flow, 1.0)
