"""Formula (1), with limits (2)-(4) and the model's other limits and rules as penalties."""

import math
from typing import NamedTuple

import numpy as np

from pftbench import Instance, Problem
from pftbench_solvers.engines.kernels.compilation import inner, kernel
from pftbench_solvers.engines.kernels.legs import Floats, Ints, further_track_rows
from pftbench_solvers.engines.kernels.scales import row_scales
from pftbench_solvers.ga_paper.encoding import ChromosomeLayout, Genes, group_of, join_groups, required_flows

# A broken limit or minimum volume adds at least this to the excess, and more the more it is broken by.
MIN_EXCESS = 0.1
# The excess of riding a destination that no plan may use, and of leaving a station against the merge rule.
UNUSABLE_LEG_EXCESS = 1.0
MERGE_EXCESS = 0.5
# The cars of a candidate that is not formed. A formed one may have 0.
NOT_FORMED = -1.0
# A way to cut a run must be cheaper by this much than one with fewer cuts.
MIN_GAIN = 1e-9


class RowTerms(NamedTuple):
    """Item i has value[k] in row[k], for k in first[i]..first[i+1]."""

    first: Ints
    row: Ints
    value: Floats


class FitnessArrays(NamedTuple):
    """The problem's arrays in a form that kernels can read, and their working space."""

    reach: float
    joining_may_lose: bool
    required_flows: Ints
    # By flow.
    cars: Floats
    final: Ints
    first_route: Ints
    # By route, and by leg.
    first_leg: Ints
    first_stop: Ints
    leg_candidate: Ints
    # By candidate. `fixed_charge` is the accumulation, unless that is paid anyway. `real_gene` holds its c, or is -1.
    origin: Ints
    end: Ints
    hours: Floats
    accumulation: Floats
    fixed_charge: Floats
    mean_hours: Floats
    sd: Floats
    train_length: Floats
    real_gene: Ints
    least_cars: Floats
    track_row: Ints
    # By station.
    processing_hours: Floats
    cars_per_track: Floats
    first_track_cars: Floats
    # The limits.
    max_load: Floats
    row_scale: Floats
    ridden: RowTerms
    resorted: RowTerms
    formed: RowTerms
    # Working space: by row, by candidate, by station and final station under the merge rule, and by group.
    load: Floats
    carried: Floats
    leaving: Ints
    group_cars: Floats
    # Working space by position on a route: the least cost of getting there, and the position before on that way.
    cost_to: Floats
    previous: Ints


def fitness_arrays(problem: Problem, layout: ChromosomeLayout, instance: Instance, decided: Ints) -> FitnessArrays:
    """The c of the `decided` candidates is in the real-valued genes, which follow the others."""
    candidates = problem.candidates
    limits = problem.limits
    routes = problem.routes
    station_count = len(problem.stations)
    integer_count = len(layout.passage_of_gene)
    real_gene = np.full(len(candidates.span), -1)
    real_gene[decided] = integer_count + np.arange(len(decided))
    return FitnessArrays(
        reach=float(instance.rules.accumulation_reach),
        joining_may_lose=_joining_may_lose(instance),
        required_flows=np.flatnonzero(required_flows(problem)),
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
        fixed_charge=_fixed_charges(problem),
        mean_hours=candidates.mean_hours,
        sd=candidates.sd,
        train_length=candidates.train_length,
        real_gene=real_gene,
        least_cars=candidates.least_cars,
        track_row=further_track_rows(problem),
        processing_hours=problem.processing_hours,
        cars_per_track=limits.cars_per_track,
        first_track_cars=limits.first_track_cars,
        max_load=limits.max_load,
        row_scale=row_scales(problem),
        ridden=RowTerms(limits.ridden.first, limits.ridden.row, limits.ridden.value),
        resorted=RowTerms(limits.resorted.first, limits.resorted.row, limits.resorted.value),
        formed=RowTerms(limits.formed.first, limits.formed.row, limits.formed.value),
        load=np.zeros(len(limits.names)),
        carried=np.zeros(len(candidates.span)),
        leaving=np.zeros(station_count**2 if problem.merge_by_destination else 0, np.int64),
        group_cars=np.zeros(integer_count),
        cost_to=np.zeros(station_count),
        previous=np.zeros(station_count, np.int64),
    )


def _joining_may_lose(instance: Instance) -> bool:
    """Whether the instance goes beyond the paper's model, in which one train for an unchanged group always pays."""
    passing_is_slower = any(station.transit_hours > (station.processing_hours or 0) for station in instance.stations)
    return bool(instance.destinations) or instance.rules.local_trains == "free" or passing_is_slower


def _fixed_charges(problem: Problem) -> Floats:
    """Each candidate's accumulation, or 0 for a required one."""
    route_is_required = required_flows(problem)[problem.routes.flow]
    leg_is_required = np.repeat(route_is_required, np.diff(problem.routes.first_leg))
    required = problem.leg_candidate[leg_is_required]
    fixed_charge = problem.candidates.accumulation.copy()
    fixed_charge[required[required >= 0]] = 0
    return fixed_charge


@kernel
def find_destinations(layout: ChromosomeLayout, arrays: FitnessArrays, genes: Genes) -> None:
    """Set `passes_on`. A run is the sections over which a group stays the same.

    In the paper's model, one destination for a whole run always pays. Where it may not, the run is cut where cheapest.
    """
    join_groups(layout, genes)
    if not arrays.joining_may_lose:
        return
    for group in range(len(arrays.group_cars)):
        arrays.group_cars[group] = 0.0
    for passage in range(len(layout.passes_on)):
        arrays.group_cars[group_of(layout, genes, passage)] += arrays.cars[layout.flow_of_passage[passage]]
    for flow in range(len(layout.first_passage) - 1):
        first_passage = layout.first_passage[flow]
        passes_on = layout.passes_on[first_passage : layout.first_passage[flow + 1]]
        start = 0
        for end in range(1, len(passes_on) + 1):
            if passes_on[end - 1]:
                continue
            if end - start > 1:
                cars = arrays.group_cars[group_of(layout, genes, first_passage + start)]
                _cut_run(arrays, arrays.first_leg[arrays.first_route[flow]], passes_on, start, end, cars)
            start = end


@inner
def _cut_run(arrays: FitnessArrays, first_leg: int, passes_on: Ints, start: int, end: int, cars: float) -> None:
    """Find the cheapest chain for so many cars between two positions on a route, and break the run where it does."""
    arrays.cost_to[start] = 0.0
    for last in range(start + 1, end + 1):
        arrays.cost_to[last] = np.inf
        arrays.previous[last] = start
        for first in range(start, last):
            candidate = arrays.leg_candidate[_leg(first_leg, first, last)]
            if candidate < 0:
                continue
            hours = arrays.hours[candidate]
            if last < end:
                hours += arrays.processing_hours[arrays.end[candidate]]
            cost = arrays.cost_to[first] + arrays.fixed_charge[candidate] + cars * hours
            if cost < arrays.cost_to[last] - MIN_GAIN:
                arrays.cost_to[last] = cost
                arrays.previous[last] = first
    cut = arrays.previous[end]
    while cut > start:
        passes_on[cut - 1] = 0
        cut = arrays.previous[cut]


@inner
def _leg(first_leg: int, first: int, last: int) -> int:
    """The leg between two positions on the route whose legs begin at `first_leg`."""
    return first_leg + last * (last - 1) // 2 + first


@kernel
def score(layout: ChromosomeLayout, arrays: FitnessArrays, population: Genes, cost: Floats, excess: Floats) -> None:
    """Fill in each chromosome's cost and its excess, which is 0 only for a valid plan."""
    for number in range(len(population)):
        genes = population[number]
        find_destinations(layout, arrays, genes)
        _clear_plan(arrays)
        riding_cost, rule_excess = _ride(layout, arrays)
        _form_required(arrays)
        accumulation, volume_excess = _form(arrays, genes)
        cost[number] = riding_cost + accumulation
        excess[number] = rule_excess + volume_excess
        for row in range(len(arrays.load)):
            overload = arrays.load[row] - arrays.max_load[row]
            if overload > 0:
                excess[number] += MIN_EXCESS + overload / arrays.row_scale[row]


@inner
def _clear_plan(arrays: FitnessArrays) -> None:
    for candidate in range(len(arrays.carried)):
        arrays.carried[candidate] = NOT_FORMED
    for row in range(len(arrays.load)):
        arrays.load[row] = 0.0
    for pair in range(len(arrays.leaving)):
        arrays.leaving[pair] = -1


@inner
def _ride(layout: ChromosomeLayout, arrays: FitnessArrays) -> tuple[float, float]:
    """Put the flows on their destinations. Gives all cost but accumulation, and the excess of the rules broken."""
    cost = 0.0
    excess = 0.0
    has_merge_rule = len(arrays.leaving) > 0
    station_count = len(arrays.processing_hours)
    for flow in range(len(layout.first_passage) - 1):
        cars = arrays.cars[flow]
        first_passage = layout.first_passage[flow]
        first_leg = arrays.first_leg[arrays.first_route[flow]]
        first = 0
        for last in range(1, layout.first_passage[flow + 1] - first_passage + 1):
            if layout.passes_on[first_passage + last - 1]:
                continue
            candidate = arrays.leg_candidate[_leg(first_leg, first, last)]
            first = last
            if candidate < 0:
                excess += UNUSABLE_LEG_EXCESS
                continue
            arrays.carried[candidate] = max(arrays.carried[candidate], 0.0) + cars
            cost += cars * arrays.hours[candidate]
            end = arrays.end[candidate]
            if end != arrays.final[flow]:
                cost += cars * arrays.processing_hours[end]
                _add_loads(arrays.load, arrays.resorted, end, cars)
            if has_merge_rule:
                pair = arrays.origin[candidate] * station_count + arrays.final[flow]
                if arrays.leaving[pair] >= 0 and arrays.leaving[pair] != candidate:
                    excess += MERGE_EXCESS
                arrays.leaving[pair] = candidate
    return cost, excess


@inner
def _form_required(arrays: FitnessArrays) -> None:
    """A required destination that is formed by none of its routes is formed by the first."""
    for flow in arrays.required_flows:
        chosen = -1
        for route in range(arrays.first_route[flow], arrays.first_route[flow + 1]):
            last_stop = arrays.first_stop[route + 1] - arrays.first_stop[route] - 1
            candidate = arrays.leg_candidate[_leg(arrays.first_leg[route], 0, last_stop)]
            if chosen < 0 or arrays.carried[candidate] != NOT_FORMED:
                chosen = candidate
        arrays.carried[chosen] = max(arrays.carried[chosen], 0.0)


@inner
def _form(arrays: FitnessArrays, genes: Genes) -> tuple[float, float]:
    """Add the formed destinations' loads. Gives their accumulation, and the excess of those below their minimum."""
    cost = 0.0
    excess = 0.0
    for candidate in range(len(arrays.carried)):
        cars = arrays.carried[candidate]
        if cars == NOT_FORMED:
            continue
        if arrays.real_gene[candidate] < 0:
            cost += arrays.accumulation[candidate]
        else:
            mean = arrays.mean_hours[candidate]
            planned = mean * (1 - arrays.reach * genes[arrays.real_gene[candidate]])
            risk = 0.5 * math.erfc((planned - mean) / (arrays.sd[candidate] * math.sqrt(2.0)))
            cost += arrays.train_length[candidate] * (planned + risk * (mean - planned))
        _add_loads(arrays.load, arrays.ridden, candidate, cars)
        _add_loads(arrays.load, arrays.formed, candidate, 1.0)
        if arrays.track_row[candidate] >= 0:
            origin = arrays.origin[candidate]
            beyond_first_track = max(0.0, cars - arrays.first_track_cars[origin])
            arrays.load[arrays.track_row[candidate]] += math.ceil(beyond_first_track / arrays.cars_per_track[origin])
        if cars < arrays.least_cars[candidate]:
            excess += MIN_EXCESS + 1 - cars / arrays.least_cars[candidate]
    return cost, excess


@inner
def _add_loads(load: Floats, terms: RowTerms, item: int, amount: float) -> None:
    for entry in range(terms.first[item], terms.first[item + 1]):
        load[terms.row[entry]] += amount * terms.value[entry]
