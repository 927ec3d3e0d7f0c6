"""The ways in which flows can leave one yard, and what each flow costs without any of them.

Routes are loop-free, so a flow's cheapest way to the yard, and on from any later stop, does not depend on what the yard
forms. The search's labels hold the ways on, and the ways to the yard are found here. Under a cap on re-sortings, a
flow goes on from the yard with the allowance that its cheapest way there leaves it.
"""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_int64, inner
from pftbench_solvers.engines.local_search.layers import layers_of_stop
from pftbench_solvers.engines.local_search.state import UNREACHABLE, SearchState
from pftbench_solvers.vlsn.scratch import YardScratch

# A flow that the yard has left without a chain counts as this many typical destinations dearer than its best one.
STRANDED_COST = 20.0


@inner
def list_options(state: SearchState, scratch: YardScratch, yard: int) -> int:
    """Fill `options`, flow by flow, and set `flow_costs` for those flows. Gives the number of options."""
    station = state.stations[yard]
    for node_id in state.lists[station.first_node : station.end_node]:
        first_layer, end_layer = layers_of_stop(state, as_int64(node_id))
        if node_id == first_layer:
            _find_approaches(state, scratch, yard, first_layer, end_layer)
    option_count = as_int64(0)
    for flow_id in range(len(state.flows)):
        flow = state.flows[flow_id]
        for route in state.routes[flow.first_route : flow.end_route]:
            if scratch.approaches[route.first_node].yard == yard:
                option_count = _list_for_flow(state, scratch, yard, flow_id, option_count)
                break
    state.totals[0].work += len(state.routes)
    return option_count


@inner
def _find_approaches(state: SearchState, scratch: YardScratch, yard: int, first_layer: int, end_layer: int) -> None:
    """For the nodes that lead to one stop at the yard, by the open candidates. Every leg leads to an earlier node."""
    for node_id in range(first_layer, state.tree[first_layer].end_subtree):
        node = state.nodes[node_id]
        approach = scratch.approaches[node_id]
        is_at_yard = node_id < end_layer
        approach.yard = yard
        approach.first_layer = first_layer
        approach.yard_node = node_id if is_at_yard else first_layer
        approach.to_yard = 0.0 if is_at_yard else UNREACHABLE
        approach.passing = UNREACHABLE
        if is_at_yard:
            continue
        for leg in state.open_legs[node.first_leg : node.first_leg + node.open_count]:
            hours = state.priced_hours[leg.candidate]
            target = state.nodes[leg.target]
            if leg.target < first_layer:
                approach.passing = min(approach.passing, hours + target.label)
                continue
            onward = scratch.approaches[leg.target]
            approach.passing = min(approach.passing, hours + target.resorting + onward.passing)
            if hours + target.resorting + onward.to_yard < approach.to_yard:
                approach.to_yard = hours + target.resorting + onward.to_yard
                approach.yard_node = onward.yard_node


@inner
def _list_for_flow(state: SearchState, scratch: YardScratch, yard: int, flow_id: int, first_option: int) -> int:
    """Gives the new number of options. None is added if passing the yard by is as cheap as the best of them."""
    totals = state.totals[0]
    flow = state.flows[flow_id]
    option_count = first_option
    cheapest_passing = UNREACHABLE
    cheapest_option = UNREACHABLE
    for route in state.routes[flow.first_route : flow.end_route]:
        start = state.nodes[route.first_node]
        approach = scratch.approaches[route.first_node]
        if approach.yard != yard:
            cheapest_passing = min(cheapest_passing, _for_cars(flow, start.label - start.resorting))
            continue
        cheapest_passing = min(cheapest_passing, _cost_of_passing(state, flow, as_int64(route.first_node), approach))
        legs = state.legs[state.nodes[approach.yard_node].first_leg : state.tree[approach.yard_node].end_leg]
        totals.work += len(legs)
        for leg in legs:
            option = scratch.options[option_count]
            hours = approach.to_yard + state.priced_hours[leg.candidate] + state.nodes[leg.target].label
            option.cost = _for_cars(flow, hours)
            option.flow = flow_id
            option.node = approach.yard_node
            option.candidate = leg.candidate
            option_count += 1
            cheapest_option = min(cheapest_option, option.cost)
    scratch.flow_costs[flow_id] = min(cheapest_passing, cheapest_option + STRANDED_COST * totals.typical_cost)
    return option_count if cheapest_option < cheapest_passing else first_option


@inner
def _cost_of_passing(state: SearchState, flow: Any, first_node: int, approach: Any) -> float:
    """By the open candidates, or by one that the flow forms at its origin and pays for alone."""
    cheapest = _for_cars(flow, approach.passing)
    if first_node == approach.yard_node:
        return cheapest
    for leg in state.legs[state.nodes[first_node].first_leg : state.tree[first_node].end_leg]:
        if leg.target < approach.first_layer:
            cost = _for_cars(flow, state.priced_hours[leg.candidate] + state.nodes[leg.target].label)
            cheapest = min(cheapest, cost + state.candidates[leg.candidate].accumulation)
    return cheapest


@inner
def _for_cars(flow: Any, hours: float) -> float:
    """A way that does not exist is none for a flow of 0 cars either."""
    return flow.cars * hours if hours < UNREACHABLE else UNREACHABLE
