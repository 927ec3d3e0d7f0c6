"""Move whole bundles: the labels say which may want another leg, and the exact penalties decide."""

from pftbench_solvers.engines.kernels.compilation import as_bool, as_int64, inlined, inner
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
        set_next_leg(state, node_id, leg.target, leg.candidate)
        reached_id = leg.target
        while state.nodes[reached_id].riders == 0 and state.nodes[reached_id].next_node != NONE:
            reached = state.nodes[reached_id]
            set_next_leg(state, reached_id, reached.cheapest_node, reached.cheapest_candidate)
            reached_id = reached.next_node
    carry(state, node_id, cars, riders)
    if cheapest_leg == NONE:
        totals.plan_changes = changes_before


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
        follows_bundle = is_own or reached.riders > 0
        target = reached.next_node if follows_bundle else reached.cheapest_node
        candidate_id = reached.next_candidate if follows_bundle else reached.cheapest_candidate
    return cost
