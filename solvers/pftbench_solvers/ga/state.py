"""The arrays that the search kernels work on: a problem, one plan of it, and scratch space.

A plan is stored as `hops`, which is also the chromosome: one gene for each stop of each route, holding the
position that the flow rides to from there, or 0 where the flow is not sorted.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pftbench import Problem
from pftbench_solvers.chance import random_state
from pftbench_solvers.compiled import kernel
from pftbench_solvers.legs import Flags, Ints
from pftbench_solvers.records import Records, filled, record
from pftbench_solvers.scales import row_scales, typical_cost

LEGS_AT_ONCE = 2_000_000
Hops = NDArray[np.int16]


FLOW = record("cars best", "first_route end_route route final lifted saved_route seen")
ROUTE = record(ints="flow first_stop stops dense_leg first_leg end_leg")
STOP = record("forward backward", "station route")
LEG = record(ints="candidate", shorts="first last")
RIDE = record(ints="route", shorts="first last")
# What the inner loops read, kept apart so that it stays in the processor's cache.
PRICE = record("toll hours priced_hours gain")
CANDIDATE = record(
    "accumulation cars worth extra_gain flow_gain",
    "origin end riders formed touched listed seen first_ride end_ride first_use end_use",
)
USE = record("per_car", "row")
ROW = record("capacity scale load price stiffness weight boost", "station")
STATION = record(
    "processing priced_processing cars_per_track",
    "resort_row track_row first_start end_start first_visit end_visit first_arrival end_arrival seen",
)
CHOICE = record(ints="node riders")
TOTALS = record(
    "cost penalty cost_before penalty_before best_cost typical_cost work",
    "broken lifted placed touched limited merge_row overloaded stamp stranded",
)


class State(NamedTuple):
    totals: Records
    flows: Records
    routes: Records
    stops: Records
    legs: Records
    rides: Records
    prices: Records
    candidates: Records
    uses: Records
    rows: Records
    stations: Records
    choices: Records
    dense_candidate: Records
    dense_choice: Records
    # Destinations in use at each (station, final station), under the merge rule.
    node_choices: Records
    # Candidates by first station, stops by station, and flows by final station, one list after another.
    lists: Records
    hops: Records
    saved_hops: Records
    best_hops: Records
    lifted: Records
    touched: Records
    listed: Records
    # Cost and previous stop along one route.
    path: Records
    random: Records


def build_state(
    problem: Problem, rng: np.random.Generator, allowed: Flags | None, checkpoint: Callable[[], None]
) -> State:
    """An empty plan. `allowed` limits the candidates that the search may form."""
    routes, stations = problem.routes, len(problem.stations)
    count, stop_count = len(problem.candidates.span), len(routes.stop_station)
    sizes = np.diff(routes.first_stop)
    rows = _rows(problem)
    usable = problem.leg_candidate >= 0
    if allowed is not None:
        usable &= allowed[problem.leg_candidate]
    checkpoint()
    leg_count = int(usable.sum())
    choices, dense_choice = _choices(problem)
    lists, spans = _lists(stations, problem.candidates.origin, routes.stop_station, problem.final_station)
    limits = problem.limits
    state = State(
        totals=filled(
            TOTALS,
            1,
            typical_cost=typical_cost(problem),
            best_cost=np.inf,
            limited=len(rows) > 0,
            merge_row=len(rows) - 1 if problem.merge_by_destination else -1,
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
        prices=filled(PRICE, count, toll=problem.candidates.accumulation, hours=problem.candidates.hours),
        candidates=filled(
            CANDIDATE,
            count,
            accumulation=problem.candidates.accumulation,
            origin=problem.candidates.origin,
            end=problem.candidates.end,
            first_use=limits.first_use[:-1],
            end_use=limits.first_use[1:],
        ),
        uses=filled(USE, len(limits.use_row), row=limits.use_row, per_car=limits.use_per_car),
        rows=rows,
        stations=filled(
            STATION,
            stations,
            processing=problem.processing_hours,
            cars_per_track=limits.cars_per_track,
            resort_row=limits.resort_row,
            track_row=limits.track_row,
            **spans,
        ),
        choices=choices,
        dense_candidate=problem.leg_candidate,
        dense_choice=dense_choice,
        node_choices=np.zeros(stations**2 if problem.merge_by_destination else 0, np.int32),
        lists=lists,
        hops=np.zeros(stop_count, np.int16),
        saved_hops=np.zeros(stop_count, np.int16),
        best_hops=np.zeros(stop_count, np.int16),
        lifted=np.zeros(2 * len(problem.cars), np.int32),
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


def hops_of(problem: Problem, legs: Ints) -> Hops:
    route, first, last = problem.locate(legs)
    hops = np.zeros(len(problem.routes.stop_station), np.int16)
    hops[problem.routes.first_stop[route] + first] = last
    return hops


def legs_of(problem: Problem, hops: Hops) -> Ints:
    stops = np.flatnonzero(hops)
    route = np.searchsorted(problem.routes.first_stop, stops, side="right") - 1
    return problem.leg_between(route, stops - problem.routes.first_stop[route], hops[stops])


def _rows(problem: Problem) -> Records:
    limits, index = problem.limits, {name: station for station, name in enumerate(problem.stations)}
    station = [index[place[-1]] for _, place in limits.names]
    rows = filled(ROW, len(station), capacity=limits.capacity, scale=row_scales(problem), station=station, boost=1.0)
    if problem.merge_by_destination:
        # The merge rule is one more limit: no station may have a second destination for one final station.
        rows = np.append(rows, filled(ROW, 1, scale=0.2, station=-1, boost=1.0)).astype(ROW)
    return rows


def _choices(problem: Problem) -> tuple[Records, Records]:
    """Under the merge rule, number the pairs of a candidate and a final station."""
    if not problem.merge_by_destination:
        return np.zeros(0, CHOICE), np.zeros(0, np.int32)
    stations = len(problem.stations)
    final = np.repeat(problem.final_station[problem.routes.flow], np.diff(problem.routes.first_leg))
    keys, choice = np.unique(problem.leg_candidate.astype(np.int64) * stations + final, return_inverse=True)
    node = problem.candidates.origin[keys // stations] * stations + keys % stations
    return filled(CHOICE, len(keys), node=node), choice.astype(np.int32)


def _lists(stations: int, *station_of: Ints) -> tuple[Records, dict[str, Ints]]:
    parts: list[Ints] = []
    spans = {}
    for name, station in zip(("start", "visit", "arrival"), station_of, strict=True):
        edges = sum(map(len, parts)) + np.cumsum([0, *np.bincount(station, minlength=stations)])
        spans[f"first_{name}"], spans[f"end_{name}"] = edges[:-1], edges[1:]
        parts.append(np.argsort(station, kind="stable"))
    return np.concatenate(parts).astype(np.int32), spans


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
