"""The kernels that Python calls: load a plan, anneal it, and mix it with another."""

from pftbench_solvers.chance import between, uniform
from pftbench_solvers.compiled import inner, kernel, wide
from pftbench_solvers.ga.chains import begin, carry, choose_chain, lift
from pftbench_solvers.ga.labels import SLIGHT, relabel_all
from pftbench_solvers.ga.moves import (
    ban,
    conclude,
    offer,
    try_diverting,
    try_dropping,
    try_forming,
    try_rerouting,
)
from pftbench_solvers.ga.penalties import penalty
from pftbench_solvers.ga.state import Records, State
from pftbench_solvers.legs import TOLERANCE

# Up to this many genes, copying the plan after every improving move costs next to nothing.
CHEAP_COPY = 20_000
# Legs that a kernel goes through before it lets Python look at the clock: some hundredths of a second.
SLICE = 3_000_000
PRICE_STEP = 0.15


@inner
def note_if_best(s: State) -> None:
    totals = s.totals[0]
    if totals.broken == 0 and totals.cost < totals.best_cost - SLIGHT:
        totals.best_cost = totals.cost
        for stop in range(len(s.hops)):
            s.best_hops[stop] = s.hops[stop]


@inner
def reprice(s: State, stiffness: float, weight: float, step: float) -> None:
    """Set the penalties, in typical destination costs per row scale, and move prices toward the loads."""
    totals = s.totals[0]
    totals.penalty = 0.0
    for row in s.rows:
        excess = row.load - row.capacity
        if step > 0:
            row.boost = min(1e6, row.boost * 1.3) if excess > TOLERANCE else max(1.0, row.boost * 0.8)
        row.stiffness = stiffness * totals.typical_cost / row.scale**2 if row.station >= 0 else 0.0
        row.weight = (weight if row.station >= 0 else max(weight, 0.2)) * row.boost * totals.typical_cost / row.scale
        row.price = max(0.0, row.price + step * row.stiffness * max(-row.scale, min(row.scale, excess)))
        row.price = min(row.price, 100 * totals.typical_cost / row.scale)
        totals.penalty += penalty(row, row.load)


@kernel
def load_plan(s: State, hops: Records, order: Records, stiffness: float, weight: float, label: bool) -> bool:
    """Take in a chromosome. Flows without a chain get their best one, in `order`; False if there is none."""
    totals = s.totals[0]
    totals.cost, totals.broken = 0.0, 0
    for d in range(len(s.candidates)):
        s.candidates[d].riders, s.candidates[d].cars = 0, 0.0
        s.prices[d].toll = s.candidates[d].accumulation
    for row in s.rows:
        row.load = 0.0
    for choice in s.choices:
        choice.riders = s.node_choices[choice.node] = 0
    reprice(s, stiffness, weight, 0.0)
    for stop in range(len(hops)):
        s.hops[stop] = hops[stop]
    for f in range(len(s.flows)):
        s.flows[f].route = -1
        for r in range(s.flows[f].first_route, s.flows[f].end_route):
            if hops[s.routes[r].first_stop]:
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

    A row holds temperature, stiffness and weight. A call does one slice of work from `step` on, and
    gives the step to go on from.
    """
    totals = s.totals[0]
    sweep_steps = len(order) + len(s.stations)
    totals.work = 0
    while step < len(schedule) * sweep_steps and totals.work < SLICE:
        sweep, place = divmod(step, sweep_steps)
        temperature = schedule[sweep, 0] * totals.typical_cost
        if place == 0 and totals.limited:
            reprice(s, schedule[sweep, 1], schedule[sweep, 2], PRICE_STEP)
        if place == 0 and (totals.limited or totals.stamp > 1 << 30):
            relabel_all(s)
        if place >= len(order):
            # On a large network this costs as much as the rest of the sweep, and prices move slowly.
            if totals.limited and (temperature == 0 or len(s.hops) <= CHEAP_COPY or (sweep + place) % 3 == 0):
                try_rerouting(s, place - len(order), temperature)
        elif s.candidates[order[place]].formed:
            totals.work += 5 * (s.candidates[order[place]].end_ride - s.candidates[order[place]].first_ride)
            try_dropping(s, order[place], temperature)
            if totals.limited and s.candidates[order[place]].formed:
                try_diverting(s, order[place], temperature)
        else:
            try_forming(s, order[place], temperature)
        if place == sweep_steps - 1 or len(s.hops) <= CHEAP_COPY:
            note_if_best(s)
        step, totals.work = step + 1, totals.work + 5
    return step


@inner
def _grow_cluster(s: State, hops: Records, wanted: Records, seed: int, size: int) -> int:
    """List destinations that only one parent forms and that compete for the same flows as `seed`."""
    s.listed[0], s.candidates[seed].listed, listed = seed, 1, 1
    for _ in range(4 * size):
        candidate = s.candidates[s.listed[between(s.random, 0, listed)]]
        own, theirs = (s.hops, hops) if candidate.formed else (hops, s.hops)
        chosen, cars = -1, 0.0
        for k in range(candidate.first_ride, candidate.end_ride):
            route = s.routes[s.rides[k].route]
            if own[route.first_stop + s.rides[k].first] == s.rides[k].last:
                cars += s.flows[route.flow].cars + SLIGHT
                if uniform(s.random) * cars <= s.flows[route.flow].cars + SLIGHT:
                    chosen = k
        if chosen < 0:
            continue
        ride = s.rides[chosen]
        flow = s.flows[s.routes[ride.route].flow]
        for r in range(flow.first_route, flow.end_route):
            route, first = s.routes[r], 0
            while theirs[route.first_stop + first]:
                last = theirs[route.first_stop + first]
                d = s.dense_candidate[route.dense_leg + last * (last - 1) // 2 + first]
                overlaps = r != ride.route or (first < ride.last and last > ride.first)
                if overlaps and s.candidates[d].formed != wanted[d] and not s.candidates[d].listed:
                    s.listed[listed], s.candidates[d].listed = d, 1
                    listed += 1
                first = last
        if listed >= size:
            break
    return listed


@kernel
def mix(s: State, hops: Records, wanted: Records, seeds: Records, sizes: Records, step: int) -> int:
    """Crossover: around each seed, take over a cluster of the other parent's choices where that is better."""
    s.totals[0].work = 0
    for k in range(step, len(seeds)):
        if s.totals[0].work > SLICE:
            return k
        if s.candidates[seeds[k]].formed == wanted[seeds[k]]:
            continue
        cluster = s.listed[: _grow_cluster(s, hops, wanted, seeds[k], sizes[k])]
        begin(s)
        for d in cluster:
            s.candidates[d].listed = 0
            if not wanted[d]:
                ban(s, wide(d))
                continue
            offer(s, wide(d))
            for ride in s.rides[s.candidates[d].first_ride : s.candidates[d].end_ride]:
                if hops[s.routes[ride.route].first_stop + ride.first] == ride.last:
                    lift(s, s.routes[ride.route].flow)
        conclude(s, -SLIGHT)
    note_if_best(s)
    return len(seeds)
