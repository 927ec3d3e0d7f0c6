"""Tiny instances, random ones with every feature, and their optimum by brute force."""

import csv
import json
import math
import sys
import time
from itertools import combinations, pairwise, permutations, product

import psutil
from hypothesis import assume
from hypothesis import strategies as st

from pftbench import Destination, Instance, Plan, evaluate

MOST_PLANS = 1500


def line_data(flows=None, station=None, **top):
    """A line A-B-C-D. `station` holds more fields by station id."""
    flows = {"AC": 100, "AD": 50, "BD": 80} if flows is None else flows
    common = {"accumulation_hours": 10, "processing_hours": 4}
    return {
        "train_length": 50,
        "stations": [{"id": name, **common, **(station or {}).get(name, {})} for name in "ABCD"],
        "sections": [{"from": a, "to": b} for a, b in pairwise("ABCD")],
        "flows": [{"from": a, "to": b, "cars": cars} for (a, b), cars in flows.items()],
        **top,
    }


def line(*args, **kwargs):
    return Instance(**line_data(*args, **kwargs))


def plan_of(**carried):
    """plan_of(ABC="AC AD") is one destination A-B-C with the flows A-C and A-D."""
    return Plan(
        destinations=[
            Destination(route=tuple(route), flows=[tuple(pair) for pair in flows.split()])
            for route, flows in carried.items()
        ]
    )


@st.composite
def instances(draw, limits=True, rules=True):
    def sometimes(values, odds=3):
        return draw(values) if draw(st.integers(1, odds)) == odds else None

    def given(**fields):
        return {name: value for name, value in fields.items() if value is not None}

    names = "ABCDE"[: draw(st.integers(3, 5))]
    stations = []
    for name in names:
        cost = {"accumulation_hours": draw(st.integers(4, 12))}
        station = given(
            id=name,
            **(sometimes(st.fixed_dictionaries({"accumulation_car_hours": st.integers(0, 700)})) or cost),
            processing_hours=draw(st.integers(0, 16)) / 2,
            transit_hours=sometimes(st.sampled_from([0.5, 1.5])),
            accumulation_sd=sometimes(st.sampled_from([0.4, 2.5])),
        )
        if limits:
            station |= given(
                resort_cars=sometimes(st.sampled_from([0, 60, 150]), 4),
                sort_tracks=sometimes(st.integers(1, 3), 4),
                cars_per_track=sometimes(st.sampled_from([100, 150])),
                processing_trains=sometimes(st.integers(3, 8), 5),
                throughput_trains=sometimes(st.integers(6, 16), 5),
                passenger_trains=sometimes(st.integers(0, 2)),
            )
        stations.append(station)
    edges = [
        (names[k - 1 if draw(st.booleans()) else draw(st.integers(0, k - 1))], names[k]) for k in range(1, len(names))
    ]
    spare = [edge for edge in combinations(names, 2) if edge not in edges]
    extra = draw(st.lists(st.sampled_from(spare), max_size=2, unique=True))
    sections = [
        given(
            **{"from": a, "to": b},
            length_km=draw(st.sampled_from([100, 120, 200, 220])),
            speed_kmh=sometimes(st.sampled_from([40, 50]), 2),
            train_length=sometimes(st.sampled_from([40, 70])),
            throughput_trains=sometimes(st.integers(3, 8), 4) if limits else None,
            one_way=(a, b) in extra and draw(st.booleans()),
        )
        for a, b in edges + extra
    ]
    pairs = sorted(permutations(names, 2), key=lambda pair: (pair in edges or pair[::-1] in edges, pair[1]))
    chosen = draw(st.lists(st.sampled_from(pairs), min_size=2, max_size=5, unique=True))
    data = {
        "train_length": 50,
        "stations": stations,
        "sections": sections,
        "flows": [{"from": a, "to": b, "cars": draw(st.sampled_from([40, 12.5, 75, 110, 160]))} for a, b in chosen],
        "rules": {"local_trains": draw(st.sampled_from(["paid", "free"]))},
    }
    if rules:
        data["rules"] |= {
            "merge": draw(st.sampled_from(["free", "by_destination"])),
            "max_routes": draw(st.integers(1, 3)),
            "max_detour": draw(st.sampled_from([3, 1.3])),
        }
        data["destinations"] = [
            given(
                **{"from": a, "to": b},
                status=draw(st.sampled_from([None, "required", "forbidden"])),
                accumulation_hours=sometimes(st.integers(2, 9)),
                accumulation_sd=sometimes(st.just(1.0)),
                train_length=sometimes(st.just(45)),
            )
            for a, b in draw(st.lists(st.sampled_from(pairs), max_size=2, unique=True))
        ]
        if draw(st.integers(0, 3)) == 3:
            data["flows"][0]["route"] = Instance(**data).polygon.routes[chosen[0]][-1]
    instance = Instance(**data)
    assume(math.prod(map(len, _options(instance))) <= MOST_PLANS)
    return instance


def _options(instance):
    def chains(route):
        for count in range(len(route) - 1):
            for cuts in combinations(range(1, len(route) - 1), count):
                yield [route[a : b + 1] for a, b in pairwise((0, *cuts, len(route) - 1))]

    polygon = instance.polygon
    flows = [[(pair, chain) for route in routes for chain in chains(route)] for pair, routes in polygon.routes.items()]
    return flows + [[(None, [route]) for route in routes] for routes in polygon.required.values()]


def every_plan(instance):
    for choice in product(*_options(instance)):
        carried = {}
        for pair, chain in choice:
            for route in chain:
                carried.setdefault(route, []).extend([pair] if pair else [])
        yield Plan(destinations=[Destination(route=route, flows=flows) for route, flows in carried.items()])


def brute_force(instance, objective="deterministic"):
    """The least cost of a valid plan, or None."""
    evaluations = (evaluate(instance, plan, objective) for plan in every_plan(instance))
    return min((evaluation.cost for evaluation in evaluations if evaluation.valid), default=None)


objectives = st.sampled_from(["deterministic", "stochastic"])


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def stored_runs(folder):
    runs = [json.loads(path.read_text("utf-8")) for path in folder.glob("store/runs/*.json")]
    return sorted(runs, key=lambda run: (run["instance"], run["solver"], run["seed"]))


def command(*arguments):
    return [sys.executable, "-m", "pftbench", *map(str, arguments)]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def are_gone(pid_file):
    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(is_gone(int(pid)) for pid in pid_file.read_text().split())


def renamed(data, names):
    def walk(node):
        if isinstance(node, dict):
            return {key: walk(value) for key, value in node.items()}
        return [walk(item) for item in node] if isinstance(node, list) else names.get(node, node)

    return Instance(**walk(data))
