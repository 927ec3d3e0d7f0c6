"""Partition crossover: the loaded plan takes over, from a donor plan, each cluster of destinations that improves it.

A cluster grows from one destination on which the plans differ, always by the one that is most closely tied to those
in it. Each step opens or closes that destination as the donor has it, and the labels tell what the cluster would lose
or gain so far. The best of these clusters is then tried with the cars.
"""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, kernel
from pftbench_solvers.engines.kernels.random_numbers import uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.bundles import follow_label_changes
from pftbench_solvers.engines.local_search.differences import Differences
from pftbench_solvers.engines.local_search.edits import edit_loss, end_edit
from pftbench_solvers.engines.local_search.labels import toggle, undo_label_changes
from pftbench_solvers.engines.local_search.loading import save_if_best
from pftbench_solvers.engines.local_search.loads import undo_plan_changes
from pftbench_solvers.engines.local_search.settings import CLUSTERS, WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import EPSILON, UNREACHABLE, SearchState

# A bundle that moves can make another leg the best for one that was weighed before it.
_FOLLOWING_PASSES = 2


@kernel
def take_clusters(state: SearchState, differences: Differences, seeds: Records, first_step: int) -> int:
    """Try a cluster around each seed. A call does one slice of work, and gives the step to go on from."""
    totals = state.totals[0]
    totals.work = 0
    for step in range(first_step, len(seeds)):
        if totals.work > WORK_PER_SLICE:
            return step
        if differences.members[seeds[step]].visits >= CLUSTERS.max_visits:
            continue
        _toggle_best_cluster(state, differences, seeds[step], step)
        for _ in range(_FOLLOWING_PASSES):
            follow_label_changes(state, as_int64(0))
        end_edit(state, edit_loss(totals) < -EPSILON)
    save_if_best(state)
    return len(seeds)


@inlined
def _toggle_best_cluster(state: SearchState, differences: Differences, seed: int, step: int) -> None:
    """Grow a cluster, and leave as much of it toggled as loses least. That is nothing, unless it nearly gains."""
    totals = state.totals[0]
    differences.frontier[0] = seed
    differences.members[seed].seen_in_step = step
    frontier_size = as_int64(1)
    least_loss = CLUSTERS.max_loss_to_retry * totals.typical_cost
    best_change_count = as_int64(0)
    best_plan_changes = as_int64(0)
    for _ in range(CLUSTERS.max_size):
        # The other half of the list of changes is room enough for any one toggle.
        if frontier_size == 0 or totals.label_changes > len(state.label_changes) // 2:
            break
        member = _pop_most_attached(differences, frontier_size)
        frontier_size -= 1
        candidate = state.candidates[member.candidate]
        if candidate.is_open == member.in_donor:
            continue
        first_change = as_int64(totals.label_changes)
        member.visits += 1
        toggle(state, as_int64(member.candidate))
        follow_label_changes(state, first_change)
        loss = edit_loss(totals)
        if loss < least_loss:
            best_plan_changes = as_int64(totals.plan_changes)
            least_loss = loss
            best_change_count = as_int64(totals.label_changes)
        # While a flow is stranded, a later member is sure to give it a way again.
        if CLUSTERS.max_interim_loss * totals.typical_cost < loss < UNREACHABLE:
            break
        frontier_size = _attach_neighbours(state, differences, member, frontier_size, step)
    undo_plan_changes(state, best_plan_changes)
    undo_label_changes(state, best_change_count)


@inlined
def _pop_most_attached(differences: Differences, frontier_size: int) -> Any:
    members = differences.members
    frontier = differences.frontier
    chosen = 0
    for position in range(frontier_size):
        if members[frontier[position]].attachment > members[frontier[chosen]].attachment:
            chosen = position
    member = members[frontier[chosen]]
    frontier[chosen] = frontier[frontier_size - 1]
    return member


@inlined
def _attach_neighbours(state: SearchState, differences: Differences, member: Any, frontier_size: int, step: int) -> int:
    """Add a member's ties to the attachment of its neighbours, with some noise. Gives the new size of the frontier."""
    for tie in differences.ties[member.first_tie : member.end_tie]:
        neighbour = differences.members[tie.member]
        if neighbour.seen_in_step != step:
            neighbour.seen_in_step = step
            neighbour.attachment = 0.0
            differences.frontier[frontier_size] = tie.member
            frontier_size += 1
        neighbour.attachment += tie.strength * (1 + CLUSTERS.noise * uniform(state.random))
    return frontier_size
