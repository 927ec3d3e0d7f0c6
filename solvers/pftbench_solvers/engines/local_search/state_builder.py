"""Lay a problem out as the state of a search."""

from collections.abc import Callable

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.compilation import kernel
from pftbench_solvers.engines.kernels.legs import Flags, Ints, further_track_rows
from pftbench_solvers.engines.kernels.random_numbers import random_state
from pftbench_solvers.engines.kernels.records import Records, filled
from pftbench_solvers.engines.kernels.scales import row_scales, typical_cost
from pftbench_solvers.engines.local_search.settings import PENALTY
from pftbench_solvers.engines.local_search.state import (
    CANDIDATE,
    CHOICE,
    FLOW,
    LEG,
    PATH_STOP,
    PRICE,
    RIDE,
    ROUTE,
    ROW,
    STATION,
    STOP,
    TERM,
    TOTALS,
    SearchState,
)

LEGS_BETWEEN_CHECKPOINTS = 2_000_000


class _JoinedLists:
    """Lists of items by group, which are stored one after another in a single array."""

    def __init__(self) -> None:
        self._parts: list[Ints] = []

    def add(self, items: Ints, group_of_item: Ints, group_count: int) -> Ints:
        """Gives where each group begins in the array, and then where the last one ends."""
        offset = sum(len(part) for part in self._parts)
        self._parts.append(items[np.argsort(group_of_item, kind="stable")])
        group_sizes = np.bincount(group_of_item, minlength=group_count)
        return offset + np.cumsum([0, *group_sizes])

    def array(self) -> Ints:
        return np.concatenate(self._parts).astype(np.int32)


def build_state(
    problem: Problem, rng: np.random.Generator, allowed: Flags | None, checkpoint: Callable[[], None]
) -> SearchState:
    """An empty plan. `allowed` limits the candidates that the search may form."""
    usable = problem.leg_candidate >= 0
    if allowed is not None:
        usable &= allowed[problem.leg_candidate]
    checkpoint()

    leg_count = int(usable.sum())
    stop_count = len(problem.routes.stop_station)
    candidate_count = len(problem.candidates.span)
    lists = _JoinedLists()
    stations = _stations(problem, lists)
    rows, merge_row, volume_row = _with_rule_rows(problem, _limit_rows(problem, lists))
    routes = _routes(problem)
    choices, problem_leg_choice = _choices(problem)
    state = SearchState(
        totals=filled(
            TOTALS,
            1,
            typical_cost=typical_cost(problem),
            best_cost=np.inf,
            is_limited=len(rows) > 0,
            has_rewards=volume_row >= 0 or (problem.limits.formed.value < 0).any(),
            merge_row=merge_row,
            volume_row=volume_row,
        ),
        flows=_flows(problem),
        routes=routes,
        stops=_stops(problem),
        legs=np.zeros(leg_count, LEG),
        rides=np.zeros(leg_count, RIDE),
        prices=filled(
            PRICE, candidate_count, fixed_charge=problem.candidates.accumulation, hours=problem.candidates.hours
        ),
        candidates=_candidates(problem),
        terms=_terms(problem),
        rows=rows,
        stations=stations,
        choices=choices,
        problem_leg_candidate=problem.leg_candidate,
        problem_leg_choice=problem_leg_choice,
        choices_in_use=np.zeros(len(choices), np.int32),
        lists=lists.array(),
        genes=np.zeros(stop_count, np.int16),
        saved_genes=np.zeros(stop_count, np.int16),
        best_genes=np.zeros(stop_count, np.int16),
        removed=np.zeros(2 * len(problem.cars), np.int32),
        touched=np.zeros(candidate_count, np.int32),
        listed=np.zeros(candidate_count, np.int32),
        path=np.zeros(int(routes["stop_count"].max()), PATH_STOP),
        random=random_state(rng),
    )
    _list_legs(state, usable, checkpoint)
    return state


def _flows(problem: Problem) -> Records:
    return filled(
        FLOW,
        len(problem.cars),
        cars=problem.cars,
        first_route=problem.routes.first[:-1],
        end_route=problem.routes.first[1:],
        final_station=problem.final_station,
        route=-1,
    )


def _routes(problem: Problem) -> Records:
    routes = problem.routes
    return filled(
        ROUTE,
        len(routes.flow),
        flow=routes.flow,
        first_stop=routes.first_stop[:-1],
        stop_count=np.diff(routes.first_stop),
        first_problem_leg=routes.first_leg[:-1],
    )


def _stops(problem: Problem) -> Records:
    routes = problem.routes
    route_of_stop = np.repeat(np.arange(len(routes.flow)), np.diff(routes.first_stop))
    return filled(STOP, len(route_of_stop), station=routes.stop_station, route=route_of_stop)


def _terms(problem: Problem) -> Records:
    """`_stations` and `_candidates` count on this order of the three lists."""
    limits = problem.limits
    row = np.concatenate([limits.ridden.row, limits.resorted.row, limits.formed.row])
    value = np.concatenate([limits.ridden.value, limits.resorted.value, limits.formed.value])
    return filled(TERM, len(row), row=row, value=value)


def _candidates(problem: Problem) -> Records:
    candidates = problem.candidates
    limits = problem.limits
    first_formed = len(limits.ridden.row) + len(limits.resorted.row) + limits.formed.first
    track_row = further_track_rows(problem)
    return filled(
        CANDIDATE,
        len(candidates.span),
        accumulation=candidates.accumulation,
        origin=candidates.origin,
        end=candidates.end,
        first_ridden=limits.ridden.first[:-1],
        end_ridden=limits.ridden.first[1:],
        first_formed=first_formed[:-1],
        end_formed=first_formed[1:],
        least_cars=candidates.least_cars,
        first_track_cars=limits.first_track_cars[candidates.origin],
        cars_per_track=limits.cars_per_track[candidates.origin],
        track_row=track_row,
        has_volume_rule=(track_row >= 0) | (candidates.least_cars > 0),
    )


def _stations(problem: Problem, lists: _JoinedLists) -> Records:
    station_count = len(problem.stations)
    stop_station = problem.routes.stop_station
    first_visit = lists.add(np.arange(len(stop_station)), stop_station, station_count)
    first_arrival = lists.add(np.arange(len(problem.cars)), problem.final_station, station_count)
    first_resorted = len(problem.limits.ridden.row) + problem.limits.resorted.first
    return filled(
        STATION,
        station_count,
        processing=problem.processing_hours,
        first_resorted=first_resorted[:-1],
        end_resorted=first_resorted[1:],
        first_visit=first_visit[:-1],
        end_visit=first_visit[1:],
        first_arrival=first_arrival[:-1],
        end_arrival=first_arrival[1:],
    )


def _limit_rows(problem: Problem, lists: _JoinedLists) -> Records:
    limits = problem.limits
    adds_load = limits.formed.value > 0
    first_member = lists.add(limits.formed.item[adds_load], limits.formed.row[adds_load], len(limits.names))
    return filled(
        ROW,
        len(limits.names),
        max_load=limits.max_load,
        scale=row_scales(problem),
        station=limits.station,
        first_member=first_member[:-1],
        end_member=first_member[1:],
    )


def _with_rule_rows(problem: Problem, rows: Records) -> tuple[Records, int, int]:
    """Add a row for the merge rule and one for minimum volumes. Gives the index of each, or -1 if it is not needed."""
    merge_row = -1
    if problem.merge_by_destination:
        merge_row = len(rows)
        rows = np.append(rows, _rule_row(scale=PENALTY.merge_rule_scale))
    volume_row = -1
    if problem.candidates.least_cars.any():
        volume_row = len(rows)
        rows = np.append(rows, _rule_row(scale=1.0))
    return rows.astype(ROW), merge_row, volume_row


def _rule_row(scale: float) -> Records:
    return filled(ROW, 1, max_load=PENALTY.rule_tolerance, scale=scale, station=-1, is_rule=1)


def _choices(problem: Problem) -> tuple[Records, Records]:
    """Under the merge rule, number the pairs of a candidate and a final station. Gives them, and each leg's pair."""
    if not problem.merge_by_destination:
        return np.zeros(0, CHOICE), np.zeros(0, np.int32)
    # A pair (x, final station) is coded as x · station_count + final station.
    station_count = len(problem.stations)
    final_of_leg = np.repeat(problem.final_station[problem.routes.flow], np.diff(problem.routes.first_leg))
    choice_code_of_leg = problem.leg_candidate.astype(np.int64) * station_count + final_of_leg
    choice_codes, choice_of_leg = np.unique(choice_code_of_leg, return_inverse=True)
    candidate, final_station = np.divmod(choice_codes, station_count)
    node_codes = problem.candidates.origin[candidate].astype(np.int64) * station_count + final_station
    _, node = np.unique(node_codes, return_inverse=True)
    return filled(CHOICE, len(node), node=node), choice_of_leg.astype(np.int32)


def _list_legs(state: SearchState, usable: Flags, checkpoint: Callable[[], None]) -> None:
    """Fill `legs`, and then `rides` by a counting sort of the legs."""
    route_count = len(state.routes)
    batch_count = min(route_count, 1 + len(usable) // LEGS_BETWEEN_CHECKPOINTS)
    batches = np.array_split(np.arange(route_count), batch_count)
    ride_counts = np.zeros(len(state.candidates), np.int64)
    for route_ids in batches:
        checkpoint()
        _list_by_route(state.routes, route_ids, state.problem_leg_candidate, usable, state.legs, ride_counts)
    state.candidates["first_ride"] = np.cumsum(ride_counts) - ride_counts
    state.candidates["end_ride"] = state.candidates["first_ride"]
    for route_ids in batches:
        checkpoint()
        _list_by_candidate(state.routes, route_ids, state.legs, state.candidates, state.rides)


@kernel
def _list_by_route(
    routes: Records, route_ids: Ints, problem_leg_candidate: Ints, usable: Flags, legs: Records, ride_counts: Ints
) -> None:
    """List the usable legs of some routes, in order of their last stop, and count them by candidate."""
    for route_id in route_ids:
        route = routes[route_id]
        route.first_leg = routes[route_id - 1].end_leg if route_id > 0 else 0
        leg_id = route.first_leg
        problem_leg = route.first_problem_leg
        for last in range(1, route.stop_count):
            for first in range(last):
                if usable[problem_leg]:
                    leg = legs[leg_id]
                    leg.candidate = problem_leg_candidate[problem_leg]
                    leg.first = first
                    leg.last = last
                    ride_counts[leg.candidate] += 1
                    leg_id += 1
                problem_leg += 1
        route.end_leg = leg_id


@kernel
def _list_by_candidate(routes: Records, route_ids: Ints, legs: Records, candidates: Records, rides: Records) -> None:
    """Append the legs of some routes to the rides of their candidates."""
    for route_id in route_ids:
        route = routes[route_id]
        for leg in legs[route.first_leg : route.end_leg]:
            candidate = candidates[leg.candidate]
            ride = rides[candidate.end_ride]
            ride.route = route_id
            ride.first = leg.first
            ride.last = leg.last
            candidate.end_ride += 1
