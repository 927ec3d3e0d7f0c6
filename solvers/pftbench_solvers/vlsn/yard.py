"""Rebuild one yard's destinations, greedily by maximum saving.

Choosing the yard's destinations is a facility location problem: each flow takes the cheapest one that is built, or else
its cheapest chain that passes the yard by.
"""

from pftbench_solvers.engines.kernels.compilation import as_bool, as_int64, inner, kernel
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.edits import bar_and_empty, complete_edit, edit_loss, end_edit, set_status
from pftbench_solvers.engines.local_search.flows import reinsert_removed, remove_flow, remove_flows_through
from pftbench_solvers.engines.local_search.loading import save_if_best
from pftbench_solvers.engines.local_search.penalties import extra_penalty, forming_penalty, shortfall
from pftbench_solvers.engines.local_search.settings import WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import EPSILON, NONE, OFFERED, SearchState
from pftbench_solvers.vlsn.options import list_options
from pftbench_solvers.vlsn.scratch import YardScratch


@kernel
def pass_over_yards(state: SearchState, scratch: YardScratch, order: Records, step: int) -> int:
    """Re-optimise the yards in `order` from `step` on, for one slice of work. Gives the step to go on from."""
    totals = state.totals[0]
    totals.work = 0
    while step < len(order) and totals.work < WORK_PER_SLICE:
        _reoptimise(state, scratch, order[step])
        if totals.is_limited:
            _reroute_arrivals(state, order[step])
        save_if_best(state)
        step += 1
    return step


@inner
def _reroute_arrivals(state: SearchState, final_station: int) -> None:
    """Let the flows for one final station follow the prices: singly, or together under the merge rule."""
    totals = state.totals[0]
    station = state.stations[final_station]
    for position in range(station.first_arrival, station.end_arrival):
        remove_flow(state, as_int64(state.lists[position]))
        if not totals.is_bundled or position == station.end_arrival - 1:
            reinsert_removed(state)
            end_edit(state, edit_loss(totals) < -EPSILON)


@inner
def _reoptimise(state: SearchState, scratch: YardScratch, yard: int) -> None:
    """Put the greedy choice in place of the yard's destinations, if the plan gains with its flows re-routed."""
    candidate_ids = scratch.by_origin[scratch.first_of_yard[yard] : scratch.first_of_yard[yard + 1]]
    options = scratch.options[: list_options(state, scratch, yard)]
    _choose_destinations(state, scratch, candidate_ids, options)
    if _try_changes(state, scratch, candidate_ids, options):
        return
    # The changes do not gain together, so each is tried by itself.
    for position in range(len(candidate_ids)):
        _try_changes(state, scratch, candidate_ids[position : position + 1], options)


@inner
def _try_changes(state: SearchState, scratch: YardScratch, candidate_ids: Records, options: Records) -> bool:
    """Form or drop these candidates as the greedy rule has chosen. Gives whether that gained, and so was kept."""
    for candidate_id in candidate_ids:
        is_built = scratch.tallies[candidate_id].built
        if state.candidates[candidate_id].is_open and not is_built:
            bar_and_empty(state, candidate_id)
        elif is_built and not state.candidates[candidate_id].is_open:
            _offer(state, candidate_id, options)
    is_gain = complete_edit(state, -EPSILON)
    end_edit(state, is_gain)
    return is_gain


@inner
def _offer(state: SearchState, candidate_id: int, options: Records) -> None:
    """Make a candidate free, and remove the flows that gain by it, and others while it lacks its minimum volume."""
    set_status(state, candidate_id, as_int64(OFFERED))
    lacking_cars = state.candidates[candidate_id].least_cars
    for option in options:
        if option.candidate != candidate_id:
            continue
        flow = state.flows[option.flow]
        start = state.nodes[flow.node]
        if option.cost < flow.cars * (start.label - start.resorting) - EPSILON or lacking_cars > 0:
            lacking_cars -= flow.cars
            remove_flows_through(state, as_int64(option.node))


@inner
def _choose_destinations(state: SearchState, scratch: YardScratch, candidate_ids: Records, options: Records) -> None:
    """Mark as `built` what the greedy rule forms at the yard, once all its destinations are deleted."""
    for candidate_id in candidate_ids:
        scratch.tallies[candidate_id].built = False
        if state.candidates[candidate_id].is_open:
            _count_as_formed(state, candidate_id, -1.0)

    for _ in candidate_ids:
        best = _maximum_saving(state, scratch, candidate_ids, options)
        if best == NONE:
            break
        scratch.tallies[best].built = True
        _count_as_formed(state, best, 1.0)
        for option in options:
            if option.candidate == best:
                scratch.flow_costs[option.flow] = min(scratch.flow_costs[option.flow], option.cost)

    # Put the loads back as they were.
    for candidate_id in candidate_ids:
        is_formed = state.candidates[candidate_id].is_open
        if is_formed != scratch.tallies[candidate_id].built:
            _count_as_formed(state, candidate_id, 1.0 if is_formed else -1.0)


@inner
def _count_as_formed(state: SearchState, candidate_id: int, sign: float) -> None:
    """Move the rows' loads alone, as if a candidate were formed (+1) or dropped (-1). The caller takes it back."""
    candidate = state.candidates[candidate_id]
    for term in state.terms[candidate.first_formed : candidate.end_formed]:
        state.rows[term.row].load += sign * term.value


@inner
def _maximum_saving(state: SearchState, scratch: YardScratch, candidate_ids: Records, options: Records) -> int:
    """The candidate that saves most beside those built, after its accumulation and penalties; or NONE."""
    totals = state.totals[0]
    totals.work += len(options)
    for candidate_id in candidate_ids:
        tally = scratch.tallies[candidate_id]
        tally.saving = 0.0
        tally.cars = 0.0
        tally.last_flow = -1

    for option in options:
        gain = scratch.flow_costs[option.flow] - option.cost
        if gain <= EPSILON:
            continue
        tally = scratch.tallies[option.candidate]
        if tally.last_flow != option.flow:
            tally.last_flow = option.flow
            tally.last_gain = 0.0
            tally.cars += state.flows[option.flow].cars
        tally.saving += max(0.0, gain - tally.last_gain)
        tally.last_gain = max(gain, tally.last_gain)

    best = as_int64(NONE)
    best_saving = EPSILON
    for candidate_id in candidate_ids:
        tally = scratch.tallies[candidate_id]
        if tally.built:
            continue
        candidate = state.candidates[candidate_id]
        saving = tally.saving - candidate.accumulation - forming_penalty(state.rows, state.terms, candidate, 1.0)
        if candidate.least_cars > 0:
            lacking = shortfall(candidate, as_bool(True), tally.cars)
            saving -= extra_penalty(state.rows[candidate.volume_row], lacking)
        if saving > best_saving:
            best = candidate_id
            best_saving = saving
    return best
