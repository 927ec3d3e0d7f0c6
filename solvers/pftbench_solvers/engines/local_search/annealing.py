"""The sweeps of the annealing: a move on each candidate in turn, and new prices every so often."""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_bool, inlined, kernel
from pftbench_solvers.engines.kernels.random_numbers import acceptance_threshold, uniform
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.bundles import reroute_bundle
from pftbench_solvers.engines.local_search.edits import complete_edit, end_edit
from pftbench_solvers.engines.local_search.labels import relabel_all
from pftbench_solvers.engines.local_search.loading import save_if_best
from pftbench_solvers.engines.local_search.moves import try_dropping, try_forming
from pftbench_solvers.engines.local_search.packing import attract, divert, repack
from pftbench_solvers.engines.local_search.penalties import set_penalties
from pftbench_solvers.engines.local_search.settings import IS_BREAKOUT, MOVES, TEMPERATURE, WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import NONE, SearchState

_WORK_PER_STEP = 5


@kernel
def anneal(state: SearchState, order: Records, schedule: Records, step: int) -> int:
    """Make a sweep for each Stage in `schedule`, with a step for each candidate in `order`.

    A call does one slice of work from `step` on, and gives the step to go on from.
    """
    totals = state.totals[0]
    totals.work = 0
    steps_per_pricing = len(order) // MOVES.pricings_per_sweep + 1
    while step < len(schedule) * len(order) and totals.work < WORK_PER_SLICE:
        sweep, position = divmod(step, len(order))
        stage = schedule[sweep]
        temperature = stage[TEMPERATURE] * totals.typical_cost
        if totals.is_limited and position % steps_per_pricing == 0:
            reprice(state, stage, as_bool(True))

        candidate_id = order[position]
        _form_or_drop(state, candidate_id, temperature)
        candidate = state.candidates[candidate_id]
        is_overloaded = state.stations[candidate.origin].is_overloaded or state.stations[candidate.end].is_overloaded
        if totals.is_limited and (totals.is_small or (stage[IS_BREAKOUT] and is_overloaded)):
            _pack(state, candidate_id, temperature)

        if totals.is_small or position == len(order) - 1:
            save_if_best(state)
        totals.work += _WORK_PER_STEP
        step += 1
    return step


@kernel
def reprice(state: SearchState, stage: Records, reroute: bool) -> None:
    """Set the penalties and label all nodes at the new prices. With `reroute`, the bundles then follow the prices."""
    totals = state.totals[0]
    set_penalties(totals, state.rows, stage)
    for station in state.stations:
        station.is_overloaded = False
    for row in state.rows:
        if row.station != NONE and row.load > row.max_load:
            state.stations[row.station].is_overloaded = True
    relabel_all(state)
    if reroute:
        for node_id in range(len(state.nodes)):
            if _may_want_another_leg(totals, state.nodes[node_id]):
                reroute_bundle(state, node_id)
                totals.plan_changes = 0
    end_edit(state, as_bool(True))
    save_if_best(state)


@inlined
def _may_want_another_leg(totals: Any, node: Any) -> bool:
    """The labels know only prices. Where the penalties say more than those, every bundle with a choice is asked."""
    if node.riders == 0:
        return False
    asks_all = totals.is_small or totals.has_rewards
    return node.cheapest_node != node.next_node or (asks_all and node.open_count > 1)


@inlined
def _form_or_drop(state: SearchState, candidate_id: int, temperature: float) -> None:
    """A move that lost much when it was last tried is tried less often."""
    candidate = state.candidates[candidate_id]
    if candidate.is_open:
        last_loss = candidate.least_loss
    else:
        last_loss = MOVES.forming_loss_share * (candidate.accumulation - candidate.gain)
    near_loss = MOVES.near_temperatures * temperature + MOVES.near_loss * state.totals[0].typical_cost
    if last_loss >= near_loss and uniform(state.random) >= MOVES.retry_chance:
        return
    if candidate.is_open:
        keep = try_dropping(state, candidate_id, temperature)
    else:
        keep = try_forming(state, candidate_id, temperature)
    end_edit(state, keep)


@inlined
def _pack(state: SearchState, candidate_id: int, temperature: float) -> None:
    """One of the moves on single flows."""
    candidate = state.candidates[candidate_id]
    if not candidate.is_open:
        chance = MOVES.volume_attracting_chance if candidate.has_volume_rule else MOVES.attracting_chance
        if uniform(state.random) >= chance:
            return
        attract(state, candidate_id)
    elif candidate.track_row != NONE and uniform(state.random) < MOVES.repacking_chance:
        repack(state, candidate_id)
    else:
        divert(state, candidate_id)
    end_edit(state, complete_edit(state, acceptance_threshold(state.random, temperature)))
