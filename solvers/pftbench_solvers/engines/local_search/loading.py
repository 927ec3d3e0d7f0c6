"""Take a chromosome into the state of a search, and write the loaded plan out as one."""

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner, kernel
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.flows import insert_flow
from pftbench_solvers.engines.local_search.labels import toggle_legs
from pftbench_solvers.engines.local_search.loads import add_to_chain
from pftbench_solvers.engines.local_search.penalties import set_penalties
from pftbench_solvers.engines.local_search.state import EPSILON, NONE, SearchState


@kernel
def load_plan(state: SearchState, genes: Records, insertion_order: Records, stage: Records) -> None:
    """Put the flows on the chains in `genes`. The state must have no riders and no loads.

    A flow whose chain is not whole there gets its cheapest one, in `insertion_order` and at this Stage's penalties.
    """
    for node_id in range(len(genes)):
        _take_gene(state, node_id, genes[node_id])
    for flow in state.flows:
        flow.edited = not _has_chain(state, flow.node)
        if not flow.edited:
            add_to_chain(state, as_int64(flow.node), flow.cars, as_int64(1))
    _open_formed(state)
    set_penalties(state.totals[0], state.rows, stage)
    for flow_id in insertion_order:
        flow = state.flows[flow_id]
        if flow.edited:
            flow.edited = False
            insert_flow(state, as_int64(flow_id))
            state.totals[0].plan_changes = 0
    _open_formed(state)


@inlined
def _take_gene(state: SearchState, node_id: int, target: int) -> None:
    """A node that has no leg to the target, and is no root, is left pointing to itself."""
    node = state.nodes[node_id]
    if node.next_node == NONE:
        return
    node.next_node = node_id
    if target == NONE:
        return
    for leg in state.legs[node.first_leg : state.tree[node_id].end_leg]:
        if leg.target == target:
            node.next_node = target
            node.next_candidate = leg.candidate


@inlined
def _has_chain(state: SearchState, node_id: int) -> bool:
    while state.nodes[node_id].next_node != NONE:
        if state.nodes[node_id].next_node == node_id:
            return False
        node_id = state.nodes[node_id].next_node
    return True


@inner
def _open_formed(state: SearchState) -> None:
    """Open exactly the formed candidates. The labels are then out of date."""
    for candidate_id in range(len(state.candidates)):
        candidate = state.candidates[candidate_id]
        if candidate.is_open != (candidate.riders > 0):
            toggle_legs(state, as_int64(candidate_id))


@inner
def save_if_best(state: SearchState) -> None:
    """Copy the plan to `best_genes` if it is valid and the cheapest so far."""
    totals = state.totals[0]
    if totals.broken_rows == 0 and totals.cost < totals.best_cost - EPSILON:
        totals.best_cost = totals.cost
        for node_id in range(len(state.nodes)):
            node = state.nodes[node_id]
            state.best_genes[node_id] = node.next_node if node.riders > 0 else NONE
