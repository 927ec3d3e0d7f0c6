"""Lay a problem out as the state of a search."""

from collections.abc import Callable

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.compilation import kernel
from pftbench_solvers.engines.kernels.legs import Flags, Ints, further_track_rows
from pftbench_solvers.engines.kernels.random_numbers import random_state
from pftbench_solvers.engines.kernels.records import Records, filled, record
from pftbench_solvers.engines.kernels.scales import row_scales, typical_cost
from pftbench_solvers.engines.local_search.settings import MERGE_BREACHES_PER_SCALE, RULE_DRIFT
from pftbench_solvers.engines.local_search.state import (
    CANDIDATE,
    CHOICE,
    FLOW,
    LEG,
    PRICE,
    RIDE,
    ROUTE,
    ROW,
    STATION,
    STOP,
    TERM,
    TOTALS,
    State,
)

LEGS_AT_ONCE = 2_000_000


def build_state(
    problem: Problem, rng: np.random.Generator, allowed: Flags | None, checkpoint: Callable[[], None]
) -> State:
    """An empty plan. `allowed` limits the candidates that the search may form."""
    routes, stations = problem.routes, len(problem.stations)
    count, stop_count = len(problem.candidates.span), len(routes.stop_station)
    sizes = np.diff(routes.first_stop)
    usable = problem.leg_candidate >= 0
    if allowed is not None:
        usable &= allowed[problem.leg_candidate]
    checkpoint()
    leg_count = int(usable.sum())
    choices, dense_choice = _choices(problem)
    limits, candidates = problem.limits, problem.candidates
    ridden, resorted, formed = limits.ridden, limits.resorted, limits.formed
    first_resorted = len(ridden.row) + resorted.first
    first_formed = len(ridden.row) + len(resorted.row) + formed.first
    loading = formed.value > 0
    lists, (visits, arrivals, members) = _lists(
        (np.arange(stop_count), routes.stop_station, stations),
        (np.arange(len(problem.cars)), problem.final_station, stations),
        (formed.item[loading], formed.row[loading], len(limits.names)),
    )
    rows, merge_row, volume_row = _rows(problem, members)
    track_row = further_track_rows(problem)
    state = State(
        totals=filled(
            TOTALS,
            1,
            typical_cost=typical_cost(problem),
            best_cost=np.inf,
            limited=len(rows) > 0,
            rewarding=volume_row >= 0 or (formed.value < 0).any(),
            merge_row=merge_row,
            volume_row=volume_row,
        ),
        flows=filled(
            FLOW,
            len(problem.cars),
            cars=problem.cars,
            first_route=routes.first[:-1],
            end_route=routes.first[1:],
            final=problem.final_station,
            route=-1,
        ),
        routes=filled(
            ROUTE,
            len(sizes),
            flow=routes.flow,
            first_stop=routes.first_stop[:-1],
            stops=sizes,
            dense_leg=routes.first_leg[:-1],
        ),
        stops=filled(STOP, stop_count, station=routes.stop_station, route=np.repeat(np.arange(len(sizes)), sizes)),
        legs=np.zeros(leg_count, LEG),
        rides=np.zeros(leg_count, RIDE),
        prices=filled(PRICE, count, fixed_charge=problem.candidates.accumulation, hours=problem.candidates.hours),
        candidates=filled(
            CANDIDATE,
            count,
            accumulation=candidates.accumulation,
            origin=candidates.origin,
            end=candidates.end,
            first_ridden=ridden.first[:-1],
            end_ridden=ridden.first[1:],
            first_formed=first_formed[:-1],
            end_formed=first_formed[1:],
            least_cars=candidates.least_cars,
            first_track_cars=limits.first_track_cars[candidates.origin],
            cars_per_track=limits.cars_per_track[candidates.origin],
            track_row=track_row,
            by_volume=(track_row >= 0) | (candidates.least_cars > 0),
        ),
        terms=filled(
            TERM,
            first_formed[-1],
            row=np.concatenate([ridden.row, resorted.row, formed.row]),
            value=np.concatenate([ridden.value, resorted.value, formed.value]),
        ),
        rows=rows,
        stations=filled(
            STATION,
            stations,
            processing=problem.processing_hours,
            first_resorted=first_resorted[:-1],
            end_resorted=first_resorted[1:],
            first_visit=visits[:-1],
            end_visit=visits[1:],
            first_arrival=arrivals[:-1],
            end_arrival=arrivals[1:],
        ),
        choices=choices,
        dense_candidate=problem.leg_candidate,
        dense_choice=dense_choice,
        node_choices=np.zeros(len(choices), np.int32),
        lists=lists,
        genes=np.zeros(stop_count, np.int16),
        saved_genes=np.zeros(stop_count, np.int16),
        best_genes=np.zeros(stop_count, np.int16),
        removed=np.zeros(2 * len(problem.cars), np.int32),
        touched=np.zeros(count, np.int32),
        listed=np.zeros(count, np.int32),
        path=np.zeros(int(sizes.max()), record("cost", "previous")),
        random=random_state(rng),
    )
    pieces = np.array_split(np.arange(len(sizes)), min(len(sizes), 1 + len(usable) // LEGS_AT_ONCE))
    for piece in pieces:
        checkpoint()
        _list_by_route(state.routes, piece, state.legs, state.candidates, problem.leg_candidate, usable)
    rides = state.candidates["end_ride"].copy()
    state.candidates["first_ride"] = state.candidates["end_ride"] = np.cumsum(rides) - rides
    for piece in pieces:
        checkpoint()
        _list_by_candidate(state.routes, piece, state.legs, state.candidates, state.rides)
    return state


def _rows(problem: Problem, members: Ints) -> tuple[Records, int, int]:
    """The limits' rows, then one for all breaches of the merge rule and one for all of minimum volumes, or -1."""
    limits, merge_row, volume_row = problem.limits, -1, -1
    rows = filled(ROW, len(limits.names), max_load=limits.max_load, scale=row_scales(problem), station=limits.station)
    rows["first_member"], rows["end_member"] = members[:-1], members[1:]
    if problem.merge_by_destination:
        merge_row = len(rows)
        rows = np.append(rows, _rule_row(MERGE_BREACHES_PER_SCALE))
    if problem.candidates.least_cars.any():
        volume_row = len(rows)
        rows = np.append(rows, _rule_row(1.0))
    return rows.astype(ROW), merge_row, volume_row


def _rule_row(scale: float) -> Records:
    return filled(ROW, 1, max_load=RULE_DRIFT, scale=scale, station=-1, is_rule=1)


def _choices(problem: Problem) -> tuple[Records, Records]:
    """Under the merge rule, number the pairs of a candidate and a final station."""
    if not problem.merge_by_destination:
        return np.zeros(0, CHOICE), np.zeros(0, np.int32)
    stations = len(problem.stations)
    final = np.repeat(problem.final_station[problem.routes.flow], np.diff(problem.routes.first_leg))
    keys, choice = np.unique(problem.leg_candidate.astype(np.int64) * stations + final, return_inverse=True)
    node = problem.candidates.origin[keys // stations].astype(np.int64) * stations + keys % stations
    return filled(CHOICE, len(keys), node=np.unique(node, return_inverse=True)[1]), choice.astype(np.int32)


def _lists(*groupings: tuple[Ints, Ints, int]) -> tuple[Records, list[Ints]]:
    """Given (items, each one's group, number of groups): all items by group in one array, and where groups begin."""
    parts: list[Ints] = []
    starts = []
    for items, group, groups in groupings:
        starts.append(sum(map(len, parts)) + np.cumsum([0, *np.bincount(group, minlength=groups)]))
        parts.append(items[np.argsort(group, kind="stable")])
    return np.concatenate(parts).astype(np.int32), starts


@kernel
def _list_by_route(
    routes: Records, piece: Ints, legs: Records, candidates: Records, dense: Records, usable: Flags
) -> None:
    """List the usable legs of some routes, in order of their last stop, and count them by candidate."""
    for r in piece:
        route, count = routes[r], routes[r - 1].end_leg if r else 0
        route.first_leg, index = count, route.dense_leg
        for last in range(1, route.stops):
            for first in range(last):
                if usable[index]:
                    legs[count].candidate, legs[count].first, legs[count].last = dense[index], first, last
                    candidates[dense[index]].end_ride += 1
                    count += 1
                index += 1
        route.end_leg = count


@kernel
def _list_by_candidate(routes: Records, piece: Ints, legs: Records, candidates: Records, rides: Records) -> None:
    for r in piece:
        for leg in legs[routes[r].first_leg : routes[r].end_leg]:
            ride = rides[candidates[leg.candidate].end_ride]
            ride.route, ride.first, ride.last = r, leg.first, leg.last
            candidates[leg.candidate].end_ride += 1
