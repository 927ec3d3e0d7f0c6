"""Stations that cannot re-sort add nothing to the search, and change nothing for plug-ins."""

from itertools import pairwise

import numpy as np
import pytest

from pftbench import Destination, Instance, Plan, Run, generate, solve
from support import line


def test_small_stations_add_no_stops_or_rows_and_plans_list_them():
    instance = generate("network", 400, yards=7, seed=3)
    problem = Run(instance).yard_problem
    assert (len(problem.stations), len(problem.limits.capacity)) == (7, 0)
    assert len(problem.leg_candidate) == instance.polygon.legs
    solvers = ("milp", "hybrid", "ga", "classical", "ga-paper", "anneal", "vlsn", "tabular")
    results = [solve(instance, solver, iterations=2) for solver in solvers]
    assert all(result.valid for result in results) and results[0].cost == pytest.approx(results[1].cost)
    assert max(len(destination.route) for destination in results[0].plan.destinations) > 7


def test_the_tightest_limit_along_a_line_of_small_stations_counts():
    def instance(trains):
        small = [
            {"id": name, "resort_cars": 0, "throughput_trains": limit}
            for name, limit in zip("xyz", trains, strict=True)
        ]
        return Instance(
            train_length=50,
            rules={"max_routes": 2, "max_detour": 2},
            stations=[{"id": "A", "accumulation_hours": 10}, {"id": "B"}, {"id": "w", "resort_cars": 0}, *small],
            sections=[{"from": a, "to": b, "length_km": 10, "speed_kmh": 10} for a, b in pairwise("AxyzB")]
            + [{"from": a, "to": b, "length_km": 30, "speed_kmh": 10} for a, b in pairwise("AwB")],
            flows=[{"from": "A", "to": "B", "cars": 100}],
        )

    assert Run(instance([9, 1, 9])).yard_problem.limits.names == (("station_throughput", ("y",)),)
    assert [solve(instance(trains), "milp").cost for trains in ([9, 2, 9], [9, 1, 9])] == [900, 1100]


class ByReleasedArrays:
    """Sorts wherever the limits allow. It reads each documented array as the first release laid it out."""

    def solve(self, run, parameters):
        problem = run.problem
        polygon = run.instance.polygon
        routes = problem.routes
        limits = problem.limits
        candidates = problem.candidates
        legs = []
        carried = {}
        for flow, pair in enumerate(problem.flows):
            route = routes.first[flow]
            stops = routes.stop_station[routes.first_stop[route] : routes.first_stop[route + 1]]
            names = tuple(problem.stations[station] for station in stops)
            assert names == polygon.routes[pair][0] and routes.flow[route] == flow
            room = np.append(limits.capacity, np.inf)[limits.resort_row[stops]]
            cuts = sorted({0, len(stops) - 1, *np.flatnonzero(room >= problem.cars[flow]).tolist()})
            for first, last in pairwise(cuts):
                legs.append(routes.first_leg[route] + last * (last - 1) // 2 + first)
                d = problem.leg_candidate[legs[-1]]
                assert (candidates.origin[d], candidates.end[d]) == (stops[first], stops[last])
                assert (candidates.span[d], problem.route_of(d)) == (last - first, names[first : last + 1])
                uses = slice(limits.first_use[d], limits.first_use[d + 1])
                assert [limits.names[row] for row in limits.use_row[uses]] == [("station_throughput", ("B",))] * (
                    "B" in names[first : last + 1]
                )
                assert (limits.use_per_car[uses] == 1 / candidates.train_length[d]).all()
                carried.setdefault(names[first : last + 1], []).append(pair)
        assert limits.capacity[limits.track_row[0]] == 5 and limits.cars_per_track[0] == 200
        plan = Plan(destinations=[Destination(route=route, flows=flows) for route, flows in sorted(carried.items())])
        assert plan == problem.plan(np.array(legs)) and sorted(problem.legs_of(plan)) == sorted(legs)
        run.offer(plan)


def test_a_plug_in_written_against_the_first_release_works():
    stations = {"A": {"sort_tracks": 5, "cars_per_track": 200}, "B": {"resort_cars": 0, "throughput_trains": 20}}
    assert solve(line(station=stations), ByReleasedArrays()).cost == 3 * 500 + 130 * 4
    # It knows nothing of minimum volumes, so the evaluator judges it.
    exceptions = [{"from": "A", "to": "C", "min_cars": 500}]
    assert solve(line(station=stations, destinations=exceptions), ByReleasedArrays()).status == "violates_limits"
