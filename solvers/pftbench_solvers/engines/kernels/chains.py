"""Each flow's cheapest chain of given legs, with array operations."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, flow_of_legs, leg_table

# Chains whose costs differ by less than this share are tied.
_TIE = 1e-12


def cheapest_chains(problem: Problem, legs: Ints, fixed_charge: Floats) -> Ints:
    """Each flow's cheapest chain of `legs`, where riding a candidate costs its fixed_charge on top of the hours.

    Ties go to the longer leg, so flows with a common rest of the way choose alike. A flow without a chain
    is left out.
    """
    routes = problem.routes
    table = leg_table(problem, legs)
    cost_per_car = table.hours + fixed_charge[table.candidate] / np.where(table.cars > 0, table.cars, 1)
    from_stop = routes.first_stop[table.route] + table.first
    to_stop = routes.first_stop[table.route] + table.last

    # For each stop: the cost of the cheapest way on to its route's end, and the leg that begins that way.
    cost_to_end = np.full(len(routes.stop_station), np.inf)
    cost_to_end[routes.first_stop[1:] - 1] = 0
    next_leg = np.full(len(routes.stop_station), -1)
    stops_ahead = routes.first_stop[table.route + 1] - from_stop
    # Dynamic programming, backwards along all routes at once.
    for stage in _grouped_by(stops_ahead):
        cost = cost_per_car[stage] + cost_to_end[to_stop[stage]]
        np.minimum.at(cost_to_end, from_stop[stage], cost)
        is_cheapest = np.isfinite(cost) & (cost <= cost_to_end[from_stop[stage]] * (1 + _TIE))
        cheapest = stage[is_cheapest]
        np.maximum.at(next_leg, from_stop[cheapest], cheapest)

    route_cost = cost_to_end[routes.first_stop[:-1]]
    best_route = np.lexsort((route_cost, routes.flow))[routes.first[:-1]]
    ridden = _follow(next_leg, to_stop, starts=routes.first_stop[best_route])
    return np.sort(legs[ridden])


def _grouped_by(keys: Ints) -> list[Ints]:
    """The positions that hold each key, the smallest key first."""
    # numpy sorts 16-bit integers in linear time.
    order = np.argsort(keys.astype(np.int16), kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _follow(next_leg: Ints, to_stop: Ints, starts: Ints) -> Ints:
    """All legs on the ways from the stops `starts` to their routes' ends."""
    ridden = []
    stops = starts
    while True:
        leaving = next_leg[stops]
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
