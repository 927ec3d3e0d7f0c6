"""The kernels that Python calls: load a plan, and anneal it."""

from pftbench_solvers.engines.kernels.compilation import as_int32, inner, kernel
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.flows import carry, choose_chain
from pftbench_solvers.engines.local_search.labels import EPSILON, relabel_all
from pftbench_solvers.engines.local_search.moves import (
    try_diverting,
    try_dropping,
    try_forming,
    try_repacking,
    try_rerouting,
)
from pftbench_solvers.engines.local_search.penalties import set_penalties
from pftbench_solvers.engines.local_search.settings import MOVES, PENALTY, WORK_PER_SLICE
from pftbench_solvers.engines.local_search.state import SearchState

# The columns of a schedule, which has a row for each sweep.
SCHEDULE_COLUMNS = 3
_TEMPERATURE, _QUADRATIC, _WEIGHT = range(SCHEDULE_COLUMNS)
# Stamps start afresh past this, long before they could overflow.
_MAX_STAMP = 1 << 30
# The work of any step, and of weighing a destination for each leg that could ride it.
_WORK_PER_STEP = 5
_WORK_PER_RIDE = 5


@inner
def save_if_best(state: SearchState) -> None:
    """Copy the plan to `best_genes` if it is valid and the cheapest so far."""
    totals = state.totals[0]
    if totals.broken_rows == 0 and totals.cost < totals.best_cost - EPSILON:
        totals.best_cost = totals.cost
        for stop_id in range(len(state.genes)):
            state.best_genes[stop_id] = state.genes[stop_id]


@inner
def _clear_plan(state: SearchState) -> None:
    """No flow rides anything, and no row has a load."""
    totals = state.totals[0]
    totals.cost = 0.0
    for candidate_id in range(len(state.candidates)):
        candidate = state.candidates[candidate_id]
        candidate.riders = 0
        candidate.cars = 0.0
        state.prices[candidate_id].fixed_charge = candidate.accumulation
    totals.broken_rows = 0
    for row in state.rows:
        row.load = 0.0
        if row.max_load < 0:
            totals.broken_rows += 1
    for choice in state.choices:
        choice.riders = 0
        state.choices_in_use[choice.node] = 0


@kernel
def load_plan(
    state: SearchState, genes: Records, insertion_order: Records, quadratic: float, weight: float, label: bool
) -> bool:
    """Take in a chromosome, and with `label` make it ready for moves.

    Flows without a chain get their best one, in `insertion_order`. Gives False if some flow has none.
    """
    totals = state.totals[0]
    _clear_plan(state)
    set_penalties(totals, state.rows, quadratic, weight, price_step=0.0)
    for stop_id in range(len(genes)):
        state.genes[stop_id] = genes[stop_id]

    for flow_id in range(len(state.flows)):
        flow = state.flows[flow_id]
        flow.route = -1
        for route_id in range(flow.first_route, flow.end_route):
            if genes[state.routes[route_id].first_stop] != 0:
                flow.route = route_id
                carry(state, as_int32(flow_id), 1)

    is_complete = True
    for flow_id in insertion_order:
        if state.flows[flow_id].route >= 0:
            continue
        if choose_chain(state, as_int32(flow_id)):
            carry(state, as_int32(flow_id), 1)
        else:
            is_complete = False

    for candidate in state.candidates:
        candidate.formed = candidate.riders > 0
        candidate.touched = False
    totals.touched_count = 0
    if is_complete:
        save_if_best(state)
        if label:
            relabel_all(state)
    return is_complete


@kernel
def anneal(state: SearchState, order: Records, schedule: Records, step: int) -> int:
    """Make a sweep for each row of `schedule`: a step for each candidate in `order`, then one for each final station.

    A call does one slice of work from `step` on, and gives the step to go on from.
    """
    totals = state.totals[0]
    totals.work = 0
    steps_per_sweep = len(order) + len(state.stations)
    is_small = len(state.genes) <= MOVES.max_genes_of_small_plan
    while step < len(schedule) * steps_per_sweep and totals.work < WORK_PER_SLICE:
        sweep, position = divmod(step, steps_per_sweep)
        temperature = schedule[sweep, _TEMPERATURE] * totals.typical_cost

        if position == 0:
            if totals.is_limited:
                quadratic = schedule[sweep, _QUADRATIC]
                weight = schedule[sweep, _WEIGHT]
                set_penalties(totals, state.rows, quadratic, weight, price_step=PENALTY.price_step)
            if totals.is_limited or totals.stamp > _MAX_STAMP:
                relabel_all(state)

        if position < len(order):
            candidate_id = order[position]
            candidate = state.candidates[candidate_id]
            if candidate.formed:
                totals.work += _WORK_PER_RIDE * (candidate.end_ride - candidate.first_ride)
                try_dropping(state, candidate_id, temperature)
                if totals.is_limited and candidate.formed:
                    try_diverting(state, candidate_id, temperature)
                if candidate.track_row >= 0:
                    try_repacking(state, candidate_id, temperature)
            else:
                try_forming(state, candidate_id, temperature)
        elif totals.is_limited:
            # On a large network this costs as much as the rest of the sweep, and prices move slowly.
            is_due = (sweep + position) % MOVES.rerouting_period == 0
            if is_due or is_small or temperature == 0:
                try_rerouting(state, position - len(order), temperature)

        if is_small or position == steps_per_sweep - 1:
            save_if_best(state)
        totals.work += _WORK_PER_STEP
        step += 1
    return step
