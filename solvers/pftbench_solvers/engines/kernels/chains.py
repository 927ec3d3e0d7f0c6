"""Each flow's cheapest chain of given legs, with array operations."""

from dataclasses import dataclass

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, flow_of_legs, leg_table, route_of_stops
from pftbench_solvers.engines.kernels.resortings import exceeds_cap

# Chains whose costs differ by less than this share are tied.
_TIE = 1e-12


@dataclass(frozen=True)
class _Graph:
    """Legs as arcs between stops, numbered as the stops of all routes are."""

    from_stop: Ints
    to_stop: Ints
    cost_per_car: Floats
    stops_ahead: Ints


def cheapest_chains(problem: Problem, legs: Ints, fixed_charge: Floats) -> Ints:
    """Each flow's cheapest chain of `legs`, where riding a candidate costs its fixed_charge on top of the hours.

    Ties go to the longer leg, so flows with a common rest of the way choose alike. A flow without a chain that keeps
    its cap on re-sortings is left out.
    """
    chains = legs[_cheapest_of_all(problem, _graph_of(problem, legs, fixed_charge))]
    too_long = exceeds_cap(problem, chains)
    if too_long.any():
        their_legs = legs[too_long[flow_of_legs(problem, legs)]]
        within_caps = their_legs[_cheapest_within_caps(problem, _graph_of(problem, their_legs, fixed_charge))]
        chains = np.concatenate([chains[~too_long[flow_of_legs(problem, chains)]], within_caps])
    return np.sort(chains)


def _graph_of(problem: Problem, legs: Ints, fixed_charge: Floats) -> _Graph:
    first_stop = problem.routes.first_stop
    table = leg_table(problem, legs)
    from_stop = first_stop[table.route] + table.first
    return _Graph(
        from_stop=from_stop,
        to_stop=first_stop[table.route] + table.last,
        cost_per_car=table.hours + fixed_charge[table.candidate] / np.where(table.cars > 0, table.cars, 1),
        stops_ahead=first_stop[table.route + 1] - from_stop,
    )


def _cheapest_of_all(problem: Problem, graph: _Graph) -> Ints:
    """The arcs of each flow's cheapest chain, by dynamic programming backwards along all routes at once."""
    cost_to_end = _costs_of_arrived(problem)
    next_arc = np.full(len(cost_to_end), -1)
    for stage in _grouped_by(graph.stops_ahead):
        _relax(graph, stage, onward_cost=cost_to_end, cost_to_end=cost_to_end, next_arc=next_arc)
    route_cost = cost_to_end[problem.routes.first_stop[:-1]]
    return _follow(next_arc, graph.to_stop, starts=_origins_of_best_routes(problem, route_cost))


def _cheapest_within_caps(problem: Problem, graph: _Graph) -> Ints:
    """The same by the Bellman–Ford method, whose round r finds the cheapest ways on with at most r re-sortings."""
    routes = problem.routes
    every_arc = np.arange(len(graph.from_stop))
    cap_of_stop = problem.max_resortings[routes.flow[route_of_stops(problem)]]
    origins = routes.first_stop[:-1]
    route_cost = np.full(len(origins), np.inf)
    onward_cost = _costs_of_arrived(problem)
    next_arc_by_round = []
    for allowance in range(cap_of_stop[graph.from_stop].max() + 1):
        cost_to_end = _costs_of_arrived(problem)
        next_arc = np.full(len(cost_to_end), -1)
        _relax(graph, every_arc, onward_cost=onward_cost, cost_to_end=cost_to_end, next_arc=next_arc)
        next_arc_by_round.append(next_arc)
        route_cost = np.where(cap_of_stop[origins] == allowance, cost_to_end[origins], route_cost)
        onward_cost = cost_to_end

    # From the last round back, each flow sets out in the round of its cap.
    starts = _origins_of_best_routes(problem, route_cost)
    stops = starts[:0]
    ridden = []
    for allowance, next_arc in reversed(list(enumerate(next_arc_by_round))):
        leaving = next_arc[np.concatenate([stops, starts[cap_of_stop[starts] == allowance]])]
        ridden.append(leaving[leaving >= 0])
        stops = graph.to_stop[ridden[-1]]
    return np.concatenate(ridden)


def _costs_of_arrived(problem: Problem) -> Floats:
    """For each stop, the cost of the way on without any leg: 0 at a route's end, and infinite elsewhere."""
    costs = np.full(len(problem.routes.stop_station), np.inf)
    costs[problem.routes.first_stop[1:] - 1] = 0
    return costs


def _relax(graph: _Graph, arcs: Ints, *, onward_cost: Floats, cost_to_end: Floats, next_arc: Ints) -> None:
    """For each stop that these arcs leave, write the cost of the cheapest way on, and the arc that begins it."""
    from_stop = graph.from_stop[arcs]
    cost = graph.cost_per_car[arcs] + onward_cost[graph.to_stop[arcs]]
    np.minimum.at(cost_to_end, from_stop, cost)
    is_cheapest = np.isfinite(cost) & (cost <= cost_to_end[from_stop] * (1 + _TIE))
    np.maximum.at(next_arc, from_stop[is_cheapest], arcs[is_cheapest])


def _origins_of_best_routes(problem: Problem, route_cost: Floats) -> Ints:
    """For each flow, the first stop of its cheapest route."""
    routes = problem.routes
    best_route = np.lexsort((route_cost, routes.flow))[routes.first[:-1]]
    return routes.first_stop[best_route]


def _grouped_by(keys: Ints) -> list[Ints]:
    """The positions that hold each key, the smallest key first."""
    # numpy sorts 16-bit integers in linear time.
    order = np.argsort(keys.astype(np.int16), kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _follow(next_arc: Ints, to_stop: Ints, starts: Ints) -> Ints:
    """All arcs on the ways from the stops `starts` to their routes' ends."""
    ridden = []
    stops = starts
    while True:
        leaving = next_arc[stops]
        leaving = leaving[leaving >= 0]
        ridden.append(leaving)
        if len(leaving) == 0:
            return np.concatenate(ridden)
        stops = to_stop[leaving]


def chains_over(problem: Problem, formed: Flags, legs: Ints) -> Ints:
    """Every flow on its cheapest chain of `legs` that are formed, or else on one that forms the least more."""
    formed_legs = legs[formed[problem.leg_candidate[legs]]]
    chains = cheapest_chains(problem, formed_legs, fixed_charge=np.zeros(len(formed)))
    stranded = np.ones(len(problem.flows), dtype=bool)
    stranded[flow_of_legs(problem, chains)] = False
    if not stranded.any():
        return chains
    of_stranded_flow = np.repeat(stranded[problem.routes.flow], np.diff(problem.routes.first_leg))
    their_legs = np.flatnonzero(of_stranded_flow & (problem.leg_candidate >= 0))
    fixed_charge = np.where(formed, 0, problem.candidates.accumulation)
    return np.union1d(chains, cheapest_chains(problem, their_legs, fixed_charge))
