"""Steps 1 to 4: own destinations for the large flows, pools of the others, and the initial plan."""

from collections.abc import Callable

import numpy as np

from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints, flow_of_legs
from pftbench_solvers.tabular.formation import Formation
from pftbench_solvers.tabular.working import TabularWorking


def draw_up_initial_plan(formation: Formation, working: TabularWorking, checkpoint: Callable[[], None]) -> None:
    problem = formation.problem
    through = np.flatnonzero((problem.cars > 0) & (formation.span > 1))
    working.tabulate(through)

    with_own = _paying_for_own_destination(formation, through)
    _bar_resorting(formation, with_own)
    working.own_destinations(through, with_own)

    # Each flow is to ride from its `first` stop to its `last` in one destination. From 0 to 0 asks for nothing.
    first = np.zeros(len(problem.cars), dtype=np.int64)
    last = np.zeros(len(problem.cars), dtype=np.int64)
    last[with_own] = formation.span[with_own]
    opened = formation.available()
    opened[formation.own[with_own]] = True
    remaining = np.zeros(len(problem.cars), dtype=bool)
    remaining[np.setdiff1d(through, with_own)] = True
    for legs in _open_pools(formation, remaining, opened, working, checkpoint):
        flows = flow_of_legs(problem, legs)
        _, first[flows], last[flows] = problem.locate(legs)

    for batch in formation.batches(through):
        flows = through[batch]
        _assign_chains(formation, flows, opened, first=first[flows], last=last[flows])
    working.initial_plan(np.flatnonzero(remaining))


def _paying_for_own_destination(formation: Formation, flows: Ints) -> Ints:
    """Step 3: the flows with N·Σt ≥ cm. One whose own destination is forbidden can only be pooled."""
    allowed = flows[formation.own[flows] >= 0]
    own = formation.own[allowed]
    saving = formation.problem.cars[allowed] * formation.saving_hours[own]
    return allowed[saving >= formation.accumulation[own] - TOLERANCE]


def _bar_resorting(formation: Formation, flows: Ints) -> None:
    """Step 2. Where N·t ≥ cm, the flow's own destination is no dearer than re-sorting it at that one station."""
    problem = formation.problem
    stops = formation.stops_of(flows)
    flow = np.repeat(flows, formation.span[flows] + 1)
    position = stops - problem.routes.first_stop[formation.route[flow]]
    is_inner = (position > 0) & (position < formation.span[flow])
    saving = problem.cars[flow] * formation.station_saving[problem.routes.stop_station[stops]]
    formation.never_resorted[stops] = is_inner & (saving >= formation.accumulation[formation.own[flow]] - TOLERANCE)


def _open_pools(
    formation: Formation, remaining: Flags, opened: Flags, working: TabularWorking, checkpoint: Callable[[], None]
) -> list[Ints]:
    """Step 4: the legs of each pool that pays for a destination. Its flows leave `remaining`, and it is `opened`."""
    cars = _cars_on_candidates(formation, np.flatnonzero(remaining))
    pools: list[Ints] = []
    while True:
        checkpoint()
        saving = cars * formation.saving_hours - formation.accumulation
        saving[opened | (cars <= TOLERANCE)] = -np.inf
        working.pools(saving, remaining)
        best = int(np.argmax(saving))
        if saving[best] < -TOLERANCE:
            return pools
        legs = formation.legs_on(best)
        legs = legs[remaining[flow_of_legs(formation.problem, legs)]]
        flows = flow_of_legs(formation.problem, legs)
        pools.append(legs)
        working.pooled(best, flows)
        opened[best] = True
        remaining[flows] = False
        cars -= _cars_on_candidates(formation, flows)


def _cars_on_candidates(formation: Formation, flows: Ints) -> Floats:
    """For each candidate, the cars of those of these flows that may ride it."""
    cars = np.zeros(len(formation.accumulation))
    for batch in formation.batches(flows):
        graph = formation.leg_graph(flows[batch])
        np.add.at(cars, graph.candidate, formation.problem.cars[flows[batch]][graph.entry])
    return cars


def _assign_chains(formation: Formation, flows: Ints, opened: Flags, *, first: Ints, last: Ints) -> None:
    """Each flow rides its stretch, and the best destinations for the rest. Without such a chain it stays as it is."""
    graph = formation.leg_graph(flows, only=opened)
    stretch_first = first[graph.entry]
    stretch_last = last[graph.entry]
    is_outside = (graph.last <= stretch_first) | (graph.first >= stretch_last)
    is_stretch = (graph.first == stretch_first) & (graph.last == stretch_last)
    chains, saving = graph.best_chains(is_outside | is_stretch)
    formation.move(old=formation.legs(flows[np.isfinite(saving)]), new=graph.leg[chains])
