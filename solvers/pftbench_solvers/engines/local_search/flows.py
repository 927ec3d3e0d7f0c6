"""Move single flows: remove some, and reinsert each on its cheapest chain, which may form new destinations."""

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner
from pftbench_solvers.engines.kernels.random_numbers import uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.loads import carry, resorting_cost, riding_cost, set_next_leg
from pftbench_solvers.engines.local_search.penalties import forming_penalty
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import BARRED, NONE, OFFERED, UNREACHABLE, SearchState

_WORK_PER_LEG = 3


@inner
def remove_flow(state: SearchState, flow_id: int) -> None:
    """Take a flow off its chain, at most once in an edit, and only if it has another."""
    flow = state.flows[flow_id]
    has_choice = flow.depth > 2 or flow.end_route - flow.first_route > 1
    if flow.edited or not has_choice:
        return
    flow.edited = True
    totals = state.totals[0]
    state.removed[totals.removed_count] = flow_id
    totals.removed_count += 1
    carry(state, as_int64(flow.node), -flow.cars, as_int64(-1))


@inner
def remove_flows_through(state: SearchState, node_id: int) -> None:
    """Remove the flows that could be sorted at a node, or at a twin of it."""
    twin_id = node_id
    while True:
        for upstream in state.tree[twin_id : state.tree[twin_id].end_subtree]:
            if upstream.flow != NONE:
                remove_flow(state, as_int64(upstream.flow))
        twin_id = as_int64(state.tree[twin_id].twin)
        if twin_id == node_id:
            return


@inner
def reinsert_removed(state: SearchState) -> None:
    """Give every removed flow its best chain, one after another."""
    totals = state.totals[0]
    waiting = state.removed[totals.reinserted_count : totals.removed_count]
    totals.reinserted_count = totals.removed_count
    # The first flows take the capacity, so their order matters.
    _shuffle(state.random, waiting)
    if uniform(state.random) < MOVES.ranking_chance:
        _sort_by_rank(state.flows, waiting)
    for flow_id in waiting:
        if not insert_flow(state, as_int64(flow_id)):
            totals.is_incomplete = True
            return


@inlined
def _shuffle(random: Records, items: Records) -> None:
    """The Fisher–Yates shuffle."""
    for position in range(1, len(items)):
        other = int(uniform(random) * (position + 1))
        items[position], items[other] = items[other], items[position]


@inlined
def _sort_by_rank(flows: Records, flow_ids: Records) -> None:
    """Shell's sort, since kernels allocate nothing."""
    gap = len(flow_ids)
    while gap > 1:
        # Gaps that shrink by a factor of 2.2 are a usual choice.
        gap = max(1, gap * 5 // 11)
        for start in range(gap, len(flow_ids)):
            flow_id = flow_ids[start]
            position = start
            while position >= gap and flows[flow_ids[position - gap]].rank > flows[flow_id].rank:
                flow_ids[position] = flow_ids[position - gap]
                position -= gap
            flow_ids[position] = flow_id


@inner
def insert_flow(state: SearchState, flow_id: int) -> bool:
    """Put a flow that has no chain on its cheapest one, penalties included. False if there is none."""
    flow = state.flows[flow_id]
    cheapest = UNREACHABLE
    cheapest_route = NONE
    # The path is scratch space, so unless the last route is the cheapest, that one's path is found once more.
    for attempt in range(flow.first_route, flow.end_route + 1):
        route_id = attempt if attempt < flow.end_route else cheapest_route
        if route_id == NONE:
            return False
        if attempt == flow.end_route and route_id == flow.end_route - 1:
            break
        cost = _find_path(state, as_int64(state.routes[route_id].first_node), flow.cars)
        if cost < cheapest:
            cheapest = cost
            cheapest_route = route_id

    node_id = state.routes[cheapest_route].first_node
    if node_id != flow.node:
        set_next_leg(state, flow.node, node_id, NONE)
    while state.tree[node_id].depth > 0:
        step = state.path[state.tree[node_id].depth]
        set_next_leg(state, node_id, step.target, step.candidate)
        node_id = step.target
    carry(state, as_int64(flow.node), flow.cars, as_int64(1))
    return True


@inlined
def _find_path(state: SearchState, first_node: int, cars: float) -> float:
    """Fill `path`, by depth, with the cheapest ways on from the nodes of one route. Gives the cost of the whole way."""
    totals = state.totals[0]
    path = state.path
    first_depth = state.tree[first_node].depth
    node_id = first_node
    for depth in range(first_depth, -1, -1):
        path[depth].node = node_id
        node_id = as_int64(state.tree[node_id].parent)
    path[0].cost = 0.0

    for depth in range(1, first_depth + 1):
        step = path[depth]
        step.cost = UNREACHABLE
        node = state.nodes[step.node]
        end_leg = state.tree[step.node].end_leg
        totals.work += _WORK_PER_LEG * (end_leg - node.first_leg)
        # A node with a bundle has no choice but that bundle's leg.
        for leg_id in range(node.first_leg, node.first_leg + 1 if node.riders > 0 else end_leg):
            target = node.next_node if node.riders > 0 else state.legs[leg_id].target
            candidate_id = node.next_candidate if node.riders > 0 else state.legs[leg_id].candidate
            candidate = state.candidates[candidate_id]
            if candidate.status == BARRED:
                continue
            # A destination that the edit has emptied is still open, and free until the edit ends.
            is_free = candidate.is_open > 0 or candidate.riders > 0 or candidate.status == OFFERED
            cost = path[state.tree[target].depth].cost
            if not is_free:
                cost += candidate.accumulation
            # Penalties only add, so a dearer leg is out, except where joining a destination can lower them.
            if cost + cars * candidate.hours >= step.cost and not (totals.has_rewards and is_free):
                continue
            cost += riding_cost(state, step.node, candidate_id, cars, is_formed=is_free)
            if not is_free:
                cost += forming_penalty(state.rows, state.terms, candidate, 1.0)
            elif totals.has_rewards and candidate.riders == 0:
                cost += min(0.0, forming_penalty(state.rows, state.terms, candidate, 1.0))
            if cost < step.cost:
                step.cost = cost
                step.target = target
                step.candidate = candidate_id
        if depth < first_depth:
            step.cost += resorting_cost(state, state.tree[step.node].station, cars)
    return path[first_depth].cost
