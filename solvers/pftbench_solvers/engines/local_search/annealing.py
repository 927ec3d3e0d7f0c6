"""The kernels that Python calls: load a plan, and anneal it."""

from pftbench_solvers.engines.kernels.compilation import inner, kernel
from pftbench_solvers.engines.kernels.records import Records
from pftbench_solvers.engines.local_search.edits import carry, choose_chain
from pftbench_solvers.engines.local_search.labels import EPSILON, relabel_all
from pftbench_solvers.engines.local_search.moves import (
    try_diverting,
    try_dropping,
    try_forming,
    try_repacking,
    try_rerouting,
)
from pftbench_solvers.engines.local_search.penalties import penalty
from pftbench_solvers.engines.local_search.settings import (
    CHEAP_COPY,
    ESCALATION,
    MAX_PRICE,
    MIN_RULE_WEIGHT,
    PRICE_STEP,
    RELIEF,
    WORK_PER_SLICE,
)
from pftbench_solvers.engines.local_search.state import State


@inner
def note_if_best(s: State) -> None:
    totals = s.totals[0]
    if totals.broken == 0 and totals.cost < totals.best_cost - EPSILON:
        totals.best_cost = totals.cost
        for stop in range(len(s.genes)):
            s.best_genes[stop] = s.genes[stop]


@inner
def reprice(s: State, quadratic: float, weight: float, step: float) -> None:
    """Set the penalties, in typical destination costs per row scale, and move prices toward the loads."""
    totals = s.totals[0]
    totals.penalty = 0.0
    for row in s.rows:
        excess = row.load - row.max_load
        if step > 0 and excess > 0:
            row.escalation = min(1e6, row.escalation * ESCALATION)
        elif step > 0:
            row.escalation = max(1.0, row.escalation * RELIEF)
        unit = totals.typical_cost / row.scale
        row.quadratic = 0.0 if row.is_rule else quadratic * unit / row.scale
        row.weight = (max(weight, MIN_RULE_WEIGHT) if row.is_rule else weight) * row.escalation * unit
        row.price = max(0.0, row.price + step * row.quadratic * max(-row.scale, min(row.scale, excess)))
        row.price = min(row.price, MAX_PRICE * unit)
        totals.penalty += penalty(row, row.load)


@kernel
def load_plan(s: State, genes: Records, order: Records, quadratic: float, weight: float, label: bool) -> bool:
    """Take in a chromosome. Flows without a chain get their best one, in `order`; False if there is none."""
    totals = s.totals[0]
    totals.cost, totals.broken = 0.0, 0
    for d in range(len(s.candidates)):
        s.candidates[d].riders, s.candidates[d].cars = 0, 0.0
        s.prices[d].fixed_charge = s.candidates[d].accumulation
    for row in s.rows:
        row.load = 0.0
        totals.broken += row.max_load < 0
    for choice in s.choices:
        choice.riders = s.node_choices[choice.node] = 0
    reprice(s, quadratic, weight, 0.0)
    for stop in range(len(genes)):
        s.genes[stop] = genes[stop]
    for f in range(len(s.flows)):
        s.flows[f].route = -1
        for r in range(s.flows[f].first_route, s.flows[f].end_route):
            if genes[s.routes[r].first_stop]:
                s.flows[f].route = r
                carry(s, f, 1)
    whole = True
    for f in order:
        if s.flows[f].route < 0:
            if choose_chain(s, f):
                carry(s, f, 1)
            else:
                whole = False
    for candidate in s.candidates:
        candidate.formed, candidate.touched = candidate.riders > 0, 0
    totals.touched = 0
    if whole:
        note_if_best(s)
        if label:
            relabel_all(s)
    return whole


@kernel
def anneal(s: State, order: Records, schedule: Records, step: int) -> int:
    """Sweep the candidates in `order`, then the final stations, once for each row of `schedule`.

    A row holds temperature, quadratic and weight. A call does one slice of work from `step` on, and
    gives the step to go on from.
    """
    totals = s.totals[0]
    sweep_steps = len(order) + len(s.stations)
    totals.work = 0
    while step < len(schedule) * sweep_steps and totals.work < WORK_PER_SLICE:
        sweep, place = divmod(step, sweep_steps)
        temperature = schedule[sweep, 0] * totals.typical_cost
        if place == 0 and totals.limited:
            reprice(s, schedule[sweep, 1], schedule[sweep, 2], PRICE_STEP)
        if place == 0 and (totals.limited or totals.stamp > 1 << 30):
            relabel_all(s)
        if place >= len(order):
            # On a large network this costs as much as the rest of the sweep, and prices move slowly.
            if totals.limited and (temperature == 0 or len(s.genes) <= CHEAP_COPY or (sweep + place) % 3 == 0):
                try_rerouting(s, place - len(order), temperature)
        elif s.candidates[order[place]].formed:
            totals.work += 5 * (s.candidates[order[place]].end_ride - s.candidates[order[place]].first_ride)
            try_dropping(s, order[place], temperature)
            if totals.limited and s.candidates[order[place]].formed:
                try_diverting(s, order[place], temperature)
            if s.candidates[order[place]].track_row >= 0:
                try_repacking(s, order[place], temperature)
        else:
            try_forming(s, order[place], temperature)
        if place == sweep_steps - 1 or len(s.genes) <= CHEAP_COPY:
            note_if_best(s)
        step, totals.work = step + 1, totals.work + 5
    return step
