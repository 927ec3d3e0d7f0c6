"""The kernel of the crossover: the loaded plan takes over clusters of destinations from another plan, the donor."""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_int64, inner, kernel
from pftbench_solvers.engines.kernels.random_numbers import between, uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.annealing import save_if_best
from pftbench_solvers.engines.local_search.edits import (
    begin_edit,
    close_candidate,
    conclude_edit,
    open_candidate,
    remove_flow,
)
from pftbench_solvers.engines.local_search.flows import is_ridden, problem_leg
from pftbench_solvers.engines.local_search.labels import EPSILON
from pftbench_solvers.engines.local_search.settings import WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import SearchState

# A cluster that has not reached its size after this many tries for each destination stays smaller.
_TRIES_PER_MEMBER = 4


@kernel
def take_clusters(
    state: SearchState, donor_genes: Records, donor_formed: Records, seeds: Records, sizes: Records, first_step: int
) -> int:
    """Around each seed, take over a cluster of the donor's choices where that is better.

    A call does one slice of work from `first_step` on, and gives the step to go on from.
    """
    totals = state.totals[0]
    totals.work = 0
    for step in range(first_step, len(seeds)):
        if totals.work > WORK_PER_SLICE:
            return step
        seed = seeds[step]
        if state.candidates[seed].formed == donor_formed[seed]:
            continue
        cluster_size = _grow_cluster(state, donor_genes, donor_formed, seed, sizes[step])
        begin_edit(totals)
        for candidate_id in state.listed[:cluster_size]:
            candidate = state.candidates[candidate_id]
            candidate.listed = False
            if not donor_formed[candidate_id]:
                close_candidate(state, as_int64(candidate_id))
                continue
            open_candidate(state, as_int64(candidate_id))
            # The flows that ride it in the donor get their chance too, whatever the labels say.
            for ride in state.rides[candidate.first_ride : candidate.end_ride]:
                route = state.routes[ride.route]
                if is_ridden(donor_genes, route, ride):
                    remove_flow(state, route.flow)
        conclude_edit(state, max_loss=-EPSILON)
    save_if_best(state)
    return len(seeds)


@inner
def _grow_cluster(state: SearchState, donor_genes: Records, donor_formed: Records, seed: int, size: int) -> int:
    """List destinations that only one parent forms and that compete for the same flows as `seed`. Gives their number.

    Each try draws a member and one of its flows, and adds what that flow rides in its place in the other parent.
    """
    state.listed[0] = seed
    state.candidates[seed].listed = True
    listed_count = as_int64(1)
    for _ in range(_TRIES_PER_MEMBER * size):
        member = state.candidates[state.listed[between(state.random, 0, listed_count)]]
        genes_with_member = state.genes if member.formed else donor_genes
        genes_without_member = donor_genes if member.formed else state.genes
        ride_id = _draw_ride(state, member, genes_with_member)
        if ride_id < 0:
            continue
        ride = state.rides[ride_id]
        flow = state.flows[state.routes[ride.route].flow]
        for route_id in range(flow.first_route, flow.end_route):
            route = state.routes[route_id]
            first = 0
            while genes_without_member[route.first_stop + first] != 0:
                last = genes_without_member[route.first_stop + first]
                rival_id = state.problem_leg_candidate[problem_leg(route, first, last)]
                rival = state.candidates[rival_id]
                overlaps = route_id != ride.route or (first < ride.last and last > ride.first)
                if overlaps and rival.formed != donor_formed[rival_id] and not rival.listed:
                    rival.listed = True
                    state.listed[listed_count] = rival_id
                    listed_count += 1
                first = last
        if listed_count >= size:
            break
    return listed_count


@inner
def _draw_ride(state: SearchState, candidate: Any, genes: Records) -> int:
    """One of the legs that ride the candidate in `genes`, drawn in proportion to its cars; -1 if there is none."""
    drawn = -1
    total_weight = 0.0
    # Reservoir sampling. EPSILON lets a flow without cars be drawn where it is the only one.
    for ride_id in range(candidate.first_ride, candidate.end_ride):
        ride = state.rides[ride_id]
        route = state.routes[ride.route]
        if is_ridden(genes, route, ride):
            weight = state.flows[route.flow].cars + EPSILON
            total_weight += weight
            if uniform(state.random) * total_weight <= weight:
                drawn = ride_id
    return drawn
