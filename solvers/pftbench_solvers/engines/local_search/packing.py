"""The moves that pack flows into the limits, whatever the labels say. Their caller reinserts the removed flows."""

from pftbench_solvers.engines.kernels.compilation import as_int64, inner
from pftbench_solvers.engines.kernels.random_numbers import between, uniform
from pftbench_solvers.engines.local_search.edits import bar_and_empty, remove_flows_at, set_status
from pftbench_solvers.engines.local_search.flows import remove_flows_through
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import BARRED, NONE, OFFERED, SearchState


@inner
def divert(state: SearchState, candidate_id: int) -> None:
    """Push one flow, a few or all off a destination, perhaps onto a random candidate."""
    candidate = state.candidates[candidate_id]
    rides = state.rides[candidate.first_ride : candidate.end_ride]
    bundles_left = 1
    if uniform(state.random) >= MOVES.divert_one_chance:
        bundles_left = between(state.random, 2, MOVES.max_diverted_bundles + 1)
    if uniform(state.random) < MOVES.divert_all_chance:
        bundles_left = len(rides)
    start = between(state.random, 0, len(rides))
    for offset in range(len(rides)):
        node_id = rides[(start + offset) % len(rides)].node
        node = state.nodes[node_id]
        if bundles_left > 0 and node.riders > 0 and node.next_candidate == candidate_id:
            remove_flows_through(state, as_int64(node_id))
            bundles_left -= 1
    if uniform(state.random) < MOVES.divert_offering_chance:
        attract(state, _candidate_for_removed(state))
    set_status(state, candidate_id, as_int64(BARRED))


@inner
def repack(state: SearchState, candidate_id: int) -> None:
    """Whole tracks: sort some flows anew at both ends of a destination, since one flow alone seldom frees a track."""
    candidate = state.candidates[candidate_id]
    if uniform(state.random) < MOVES.repack_closing_chance:
        bar_and_empty(state, candidate_id)
    for station_id in (candidate.origin, candidate.end):
        for _ in range(between(state.random, 2, MOVES.max_repacked_flows + 1)):
            remove_flows_at(state, as_int64(station_id), as_int64(1))

    # A candidate that several of them could share is too dear for the first one, so a random one is made free.
    if uniform(state.random) < MOVES.repack_offering_chance:
        offered_id = _candidate_for_removed(state)
        if offered_id != NONE:
            set_status(state, offered_id, as_int64(OFFERED))


@inner
def attract(state: SearchState, candidate_id: int) -> None:
    """Offer a candidate, and remove the flows that would gain by it at the labels' prices.

    Below its minimum volume it also needs flows that lose by it. Not all will join, so twice the minimum is removed.
    """
    if candidate_id == NONE:
        return
    set_status(state, candidate_id, as_int64(OFFERED))
    candidate = state.candidates[candidate_id]
    rides = state.rides[candidate.first_ride : candidate.end_ride]
    hours = state.priced_hours[candidate_id]
    lacking_cars = 2 * candidate.least_cars
    start = between(state.random, 0, len(rides))
    for offset in range(len(rides)):
        ride = rides[(start + offset) % len(rides)]
        node = state.nodes[ride.node]
        would_gain = node.riders > 0 and hours + state.nodes[ride.target].label + node.resorting < node.label
        if would_gain or lacking_cars > 0:
            lacking_cars -= state.tree[ride.node].subtree_cars
            remove_flows_through(state, as_int64(ride.node))


@inner
def _candidate_for_removed(state: SearchState) -> int:
    """A random candidate that a random removed flow could ride, or NONE."""
    totals = state.totals[0]
    if totals.removed_count == 0:
        return as_int64(NONE)
    flow = state.flows[state.removed[between(state.random, 0, as_int64(totals.removed_count))]]
    route = state.routes[between(state.random, flow.first_route, flow.end_route)]
    leg_count = route.stop_count * (route.stop_count - 1) // 2
    candidate_id = state.problem_leg_candidate[route.first_problem_leg + between(state.random, 0, leg_count)]
    return as_int64(candidate_id)
