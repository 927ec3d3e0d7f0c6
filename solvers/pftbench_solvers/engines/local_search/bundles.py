"""Move whole bundles: the labels say which may want another leg, and the exact penalties decide."""

from pftbench_solvers.engines.kernels.compilation import as_bool, as_int64, inlined, inner
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.layers import leg_onward, list_bundles_of_stop, open_target
from pftbench_solvers.engines.local_search.loads import carry, resorting_cost, riding_cost, set_next_leg
from pftbench_solvers.engines.local_search.penalties import forming_penalty
from pftbench_solvers.engines.local_search.state import EPSILON, NONE, UNREACHABLE, SearchState

_WORK_PER_LEG = 4


@inner
def follow_label_changes(state: SearchState, first_change: int) -> None:
    """Reconsider each bundle whose cheapest leg the label changes of this edit have moved."""
    totals = state.totals[0]
    for change in state.label_changes[first_change : totals.label_changes]:
        if change.node == NONE:
            continue
        node = state.nodes[change.node]
        # A flow of 0 cars is indifferent by the labels, although a row may reward its choice.
        if node.riders > 0 and (node.cheapest_node != node.next_node or node.cars == 0):
            reroute_bundle(state, as_int64(change.node))


@inner
def reroute_bundle(state: SearchState, node_id: int) -> None:
    """Send a bundle by the open leg that adds least to the cost and the penalties.

    From that leg's end it goes with the bundles that it meets, and by the labels where there is none.
    """
    totals = state.totals[0]
    if len(state.plan_changes) - totals.plan_changes < len(state.plan_changes) // 2:
        return  # The other half of the list is kept for single flows.
    bundle_count = list_bundles_of_stop(state, node_id) if totals.merges_layers else 1
    if bundle_count > 1:
        _reroute_together(state, state.lifted[:bundle_count])
    else:
        _reroute_alone(state, node_id)


@inlined
def _reroute_alone(state: SearchState, node_id: int) -> None:
    totals = state.totals[0]
    node = state.nodes[node_id]
    cars = node.cars
    riders = as_int64(node.riders)
    changes_before = totals.plan_changes
    carry(state, node_id, -cars, -riders)

    # Its own chain is weighed first, and wins a tie.
    cheapest = UNREACHABLE
    cheapest_leg = NONE
    for leg_id in range(node.first_leg - 1, node.first_leg + node.open_count):
        is_own_chain = leg_id < node.first_leg
        target = node.next_node if is_own_chain else state.open_legs[leg_id].target
        candidate_id = node.next_candidate if is_own_chain else state.open_legs[leg_id].candidate
        cost = _chain_cost(state, node_id, target, candidate_id, cars, is_own_chain, cheapest)
        if cost < cheapest - EPSILON:
            cheapest = cost
            cheapest_leg = NONE if is_own_chain else leg_id

    if cheapest_leg != NONE:
        leg = state.open_legs[cheapest_leg]
        _lay_chain(state, node_id, leg.target, leg.candidate)
    carry(state, node_id, cars, riders)
    if cheapest_leg == NONE:
        totals.plan_changes = changes_before


@inner
def _reroute_together(state: SearchState, bundles: Records) -> None:
    """Under the merge rule, the bundles of a stop's layers leave in one destination, so none can move alone.

    They choose among the legs of the first, which has the lowest allowance: the others have those legs too.
    """
    totals = state.totals[0]
    changes_before = totals.plan_changes
    first = state.nodes[bundles[0].node]
    cheapest = 0.0
    for bundle in bundles:
        carry(state, as_int64(bundle.node), -bundle.cars, as_int64(-bundle.riders))
    for bundle in bundles:
        node = state.nodes[bundle.node]
        cheapest += _chain_cost(state, bundle.node, node.next_node, node.next_candidate, bundle.cars, True, UNREACHABLE)
        if node.next_candidate != first.next_candidate:
            cheapest = UNREACHABLE  # Any common leg is better than parting.

    cheapest = min(cheapest, UNREACHABLE)
    cheapest_id = as_int64(NONE)
    for leg in state.open_legs[first.first_leg : first.first_leg + first.open_count]:
        cost = 0.0
        for bundle in bundles:
            target = open_target(state, as_int64(bundle.node), as_int64(leg.candidate))
            cost += _chain_cost(state, bundle.node, target, leg.candidate, bundle.cars, False, cheapest - cost)
            if cost >= cheapest:
                break
        if cost < cheapest - EPSILON:
            cheapest = cost
            cheapest_id = as_int64(leg.candidate)

    for bundle in bundles:
        node_id = as_int64(bundle.node)
        if cheapest_id != NONE:
            _lay_chain(state, node_id, open_target(state, node_id, cheapest_id), cheapest_id)
        carry(state, node_id, bundle.cars, as_int64(bundle.riders))
    if cheapest_id == NONE:
        totals.plan_changes = changes_before


@inlined
def _lay_chain(state: SearchState, node_id: int, target: int, candidate_id: int) -> None:
    """Give a node this leg, and each node without a bundle on the way from there its leg onward."""
    set_next_leg(state, node_id, target, candidate_id)
    reached_id = as_int64(target)
    while state.nodes[reached_id].riders == 0 and state.nodes[reached_id].next_node != NONE:
        onward_id, onward_candidate = leg_onward(state, reached_id)
        set_next_leg(state, reached_id, onward_id, onward_candidate)
        reached_id = onward_id


@inlined
def _chain_cost(
    state: SearchState, node_id: int, target: int, candidate_id: int, cars: float, is_own: bool, cost_to_beat: float
) -> float:
    """What the cars add on the chain that begins with this leg. A chain that passes `cost_to_beat` is given up."""
    totals = state.totals[0]
    cost = 0.0
    while cost < cost_to_beat:
        totals.work += _WORK_PER_LEG
        reached = state.nodes[target]
        if reached.label >= UNREACHABLE:
            return UNREACHABLE
        if candidate_id != NONE:
            candidate = state.candidates[candidate_id]
            if not candidate.is_open:
                return UNREACHABLE
            cost += riding_cost(state, node_id, candidate_id, cars, is_formed=as_bool(True))
            if totals.has_rewards and candidate.riders == 0:
                cost += min(0.0, forming_penalty(state.rows, state.terms, candidate, 1.0))
            if reached.next_node == NONE:
                break
            cost += resorting_cost(state, candidate.end, cars)
        node_id = target
        if is_own or reached.riders > 0:
            target = reached.next_node
            candidate_id = reached.next_candidate
        else:
            target, candidate_id = leg_onward(state, as_int64(node_id))
    return cost
