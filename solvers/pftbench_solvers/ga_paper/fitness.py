"""Formula (1), with limits (2)-(4) and the model's other limits and rules as penalties."""

import math
from typing import NamedTuple

import numpy as np

from pftbench import Instance, Problem
from pftbench_solvers.engines.kernels.compilation import inner, kernel
from pftbench_solvers.engines.kernels.legs import Floats, Ints, further_track_rows
from pftbench_solvers.engines.kernels.scales import row_scales
from pftbench_solvers.ga_paper.encoding import Genes, Layout, group_of, join_groups, required_flows

# First entry of each item, rows, values.
Terms = tuple[Ints, Ints, Floats]


class Costs(NamedTuple):
    """The problem's arrays, and scratch. `real_gene` is where a candidate's c is, or -1."""

    reach: float
    joining_may_lose: bool
    cars: Floats
    final: Ints
    first_route: Ints
    first_leg: Ints
    first_stop: Ints
    leg_candidate: Ints
    origin: Ints
    end: Ints
    hours: Floats
    accumulation: Floats
    fixed_charge: Floats
    mean: Floats
    sd: Floats
    train_length: Floats
    real_gene: Ints
    processing: Floats
    max_load: Floats
    scale: Floats
    ridden: Terms
    resorted: Terms
    formed: Terms
    track_row: Ints
    cars_per_track: Floats
    first_track_cars: Floats
    least_cars: Floats
    required: Ints
    load: Floats
    carried: Floats
    leaving: Ints
    group_cars: Floats
    path: Floats


def costs_of(problem: Problem, layout: Layout, instance: Instance, decided: Ints) -> Costs:
    candidates, limits, routes = problem.candidates, problem.limits, problem.routes
    real_gene = np.full(len(candidates.span), -1)
    real_gene[decided] = len(layout.passes_on) + np.arange(len(decided))
    slow_passing = any(s.transit_hours > (s.processing_hours or 0) for s in instance.stations)
    exceptional = instance.destinations or instance.rules.local_trains == "free" or slow_passing
    fixed_charge = candidates.accumulation.copy()
    required = problem.leg_candidate[np.repeat(required_flows(problem)[routes.flow], np.diff(routes.first_leg))]
    fixed_charge[required[required >= 0]] = 0
    return Costs(
        reach=float(instance.rules.accumulation_reach),
        joining_may_lose=bool(exceptional),
        cars=problem.cars,
        final=problem.final_station,
        first_route=routes.first,
        first_leg=routes.first_leg,
        first_stop=routes.first_stop,
        leg_candidate=problem.leg_candidate,
        origin=candidates.origin,
        end=candidates.end,
        hours=candidates.hours,
        accumulation=candidates.accumulation,
        fixed_charge=fixed_charge,
        mean=candidates.mean_hours,
        sd=candidates.sd,
        train_length=candidates.train_length,
        real_gene=real_gene,
        processing=problem.processing_hours,
        max_load=limits.max_load,
        scale=row_scales(problem),
        ridden=(limits.ridden.first, limits.ridden.row, limits.ridden.value),
        resorted=(limits.resorted.first, limits.resorted.row, limits.resorted.value),
        formed=(limits.formed.first, limits.formed.row, limits.formed.value),
        track_row=further_track_rows(problem),
        cars_per_track=limits.cars_per_track,
        first_track_cars=limits.first_track_cars,
        least_cars=candidates.least_cars,
        required=np.flatnonzero(required_flows(problem)),
        load=np.zeros(len(limits.names)),
        carried=np.zeros(len(candidates.span)),
        leaving=np.zeros(len(problem.stations) ** 2 if problem.merge_by_destination else 0, np.int64),
        group_cars=np.zeros(len(layout.passes_on)),
        path=np.zeros((len(problem.stations), 2)),
    )


@kernel
def find_destinations(layout: Layout, p: Costs, genes: Genes) -> None:
    """Join identical groups. In the paper's model that always pays; where it may not, cut the run where cheapest."""
    join_groups(layout, genes)
    if not p.joining_may_lose:
        return
    for group in range(len(p.group_cars)):
        p.group_cars[group] = 0.0
    for passage in range(len(layout.passes_on)):
        p.group_cars[group_of(layout, genes, passage)] += p.cars[layout.flow_of_passage[passage]]
    for f in range(len(layout.first_passage) - 1):
        passes_on, start = layout.passes_on[layout.first_passage[f] : layout.first_passage[f + 1]], 0
        for end in range(1, len(passes_on) + 1):
            if not passes_on[end - 1]:
                if end - start > 1:
                    cars = p.group_cars[group_of(layout, genes, layout.first_passage[f] + start)]
                    _cut_run(p, p.first_leg[p.first_route[f]], passes_on, start, end, cars)
                start = end


@inner
def _cut_run(p: Costs, first_leg: int, passes_on: Ints, start: int, end: int, cars: float) -> None:
    p.path[start, 0] = 0.0
    for last in range(start + 1, end + 1):
        p.path[last, 0], p.path[last, 1] = np.inf, start
        for first in range(start, last):
            d = p.leg_candidate[first_leg + last * (last - 1) // 2 + first]
            if d >= 0:
                cost = (
                    p.path[first, 0] + p.fixed_charge[d] + cars * (p.hours[d] + (last < end) * p.processing[p.end[d]])
                )
                if cost < p.path[last, 0] - 1e-9:
                    p.path[last, 0], p.path[last, 1] = cost, first
    while p.path[end, 1] > start:
        end = int(p.path[end, 1])
        passes_on[end - 1] = 0


@kernel
def score(layout: Layout, p: Costs, population: Genes, cost: Floats, excess: Floats) -> None:
    """Each chromosome's cost and its excess, in which every broken limit or rule counts at least 0.1."""
    for k in range(len(population)):
        find_destinations(layout, p, population[k])
        cost[k], excess[k] = _ride(layout, p)
        accumulation, short = _form(p, population[k])
        cost[k] += accumulation
        excess[k] += short
        for row in range(len(p.load)):
            if p.load[row] > p.max_load[row]:
                excess[k] += 0.1 + (p.load[row] - p.max_load[row]) / p.scale[row]


@inner
def _ride(layout: Layout, p: Costs) -> tuple[float, float]:
    """Put the flows on their destinations; gives the cost per car summed, and the rules broken."""
    cost = broken = 0.0
    for d in range(len(p.carried)):
        p.carried[d] = -1.0
    for row in range(len(p.load)):
        p.load[row] = 0.0
    for node in range(len(p.leaving)):
        p.leaving[node] = -1
    for f in range(len(layout.first_passage) - 1):
        first = 0
        for last in range(1, layout.first_passage[f + 1] - layout.first_passage[f] + 1):
            if layout.passes_on[layout.first_passage[f] + last - 1]:
                continue
            d = p.leg_candidate[p.first_leg[p.first_route[f]] + last * (last - 1) // 2 + first]
            first = last
            if d < 0:
                broken += 1.0
                continue
            p.carried[d] = max(p.carried[d], 0.0) + p.cars[f]
            cost += p.cars[f] * p.hours[d]
            if p.end[d] != p.final[f]:
                cost += p.cars[f] * p.processing[p.end[d]]
                _add_loads(p.load, p.resorted, p.end[d], p.cars[f])
            if len(p.leaving):
                node = p.origin[d] * len(p.processing) + p.final[f]
                broken += 0.5 * (p.leaving[node] >= 0 and p.leaving[node] != d)
                p.leaving[node] = d
    for f in p.required:
        required = -1
        for r in range(p.first_route[f], p.first_route[f + 1]):
            d = p.leg_candidate[p.first_leg[r + 1] - (p.first_stop[r + 1] - p.first_stop[r] - 1)]
            if required < 0 or p.carried[d] >= 0:
                required = d
        p.carried[required] = max(p.carried[required], 0.0)
    return cost, broken


@inner
def _form(p: Costs, genes: Genes) -> tuple[float, float]:
    """The accumulation of all formed destinations, and how far they fall short of their minimum; adds their loads."""
    cost = short = 0.0
    for d in range(len(p.carried)):
        if p.carried[d] < 0:
            continue
        if p.real_gene[d] < 0:
            cost += p.accumulation[d]
        else:
            c = p.mean[d] * (1 - p.reach * genes[p.real_gene[d]])
            risk = 0.5 * math.erfc((c - p.mean[d]) / (p.sd[d] * math.sqrt(2.0)))
            cost += p.train_length[d] * (c + risk * (p.mean[d] - c))
        _add_loads(p.load, p.ridden, d, p.carried[d])
        _add_loads(p.load, p.formed, d, 1.0)
        if p.track_row[d] >= 0:
            beyond_first = max(0.0, p.carried[d] - p.first_track_cars[p.origin[d]])
            p.load[p.track_row[d]] += math.ceil(beyond_first / p.cars_per_track[p.origin[d]])
        if p.carried[d] < p.least_cars[d]:
            short += 1.1 - p.carried[d] / p.least_cars[d]
    return cost, short


@inner
def _add_loads(load: Floats, terms: Terms, item: int, amount: float) -> None:
    first, row, value = terms
    for k in range(first[item], first[item + 1]):
        load[row[k]] += amount * value[k]
