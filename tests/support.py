"""Tiny instances, random ones with every feature, and their optimum by brute force."""

import csv
import json
import math
import sys
import time
from functools import cache
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import psutil
import pytest
from hypothesis import assume
from hypothesis import strategies as st

from pftbench import Destination, Instance, Plan, evaluate
from pftbench.evaluation import loads
from pftbench.model import limits as declared
from pftbench.problem import limit_rows

MAX_PLANS = 1500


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


def ring_data():
    """A line A-B-C-D, with a longer way from B to C by E."""
    lengths = {"AB": 100, "BC": 100, "CD": 100, "BE": 120, "EC": 120}
    flows = {"AD": 300, "AC": 200, "AB": 50, "CD": 40, "BE": 30, "EC": 20}
    return {
        "name": "ring",
        "stations": [{"id": name, "accumulation_car_hours": 500, "processing_hours": 4} for name in "ABCDE"],
        "sections": [{"from": a, "to": b, "length_km": km} for (a, b), km in lengths.items()],
        "flows": [{"from": a, "to": b, "cars": cars} for (a, b), cars in flows.items()],
    }


def plan_of(**carried):
    """plan_of(ABC="AC AD") is one destination A-B-C with the flows A-C and A-D."""
    return Plan(
        destinations=[
            Destination(route=tuple(route), flows=[tuple(pair) for pair in flows.split()])
            for route, flows in carried.items()
        ]
    )


@cache
def amounts(typical, least=0.0):
    """Round values that tie, 0, fractions, and values up to three orders of magnitude to either side."""
    return st.one_of(
        st.sampled_from([1, 0.5, 2, 1.5, 0]),
        st.integers(1, 300).map(lambda hundredths: hundredths / 100),
        st.builds(lambda digits, order: digits / 100 * 10.0**order, st.integers(100, 999), st.integers(-4, 3)),
    ).map(lambda factor: max(least, factor * typical))


@st.composite
def instances(draw, limits=True, rules=True):
    def sometimes(values, odds=3):
        return draw(values) if draw(st.integers(1, odds)) == odds else None

    def given(**fields):
        return {name: value for name, value in fields.items() if value is not None}

    def accumulation():
        in_hours = {"accumulation_hours": draw(amounts(8 * hour))}
        return sometimes(st.fixed_dictionaries({"accumulation_car_hours": amounts(400 * hour)})) or in_hours

    def throughput(typical):
        trains = sometimes(amounts(typical), 5) if limits else None
        passenger = sometimes(st.integers(0, 2)) or 0
        return {} if trains is None else {"throughput_trains": trains + passenger, "passenger_trains": passenger}

    # Half of the instances that may have limits have none, since some reductions apply only then.
    limits = limits and draw(st.booleans())
    hour = draw(st.sampled_from([1, 1, 1, 1e-6, 1e2]))
    names = "ABCDEF"[: draw(st.integers(3, 6))]
    stations = []
    for name in names:
        station = given(
            id=name,
            **accumulation(),
            processing_hours=draw(amounts(4 * hour)),
            transit_hours=sometimes(amounts(4 * hour), 2),
            accumulation_sd=sometimes(amounts(hour)),
        )
        if limits:
            station |= throughput(10) | given(
                resort_cars=sometimes(st.just(0) | amounts(80), 3),
                sort_tracks=sometimes(st.sampled_from([2, 1, 3, 0]), 4),
                cars_per_track=sometimes(amounts(160, least=1e-3)),
                processing_trains=sometimes(amounts(6), 5),
            )
            if station.get("resort_cars") == 0 and draw(st.booleans()):
                del station["processing_hours"]
        stations.append(station)
    edges = [
        (names[k - 1 if draw(st.booleans()) else draw(st.integers(0, k - 1))], names[k]) for k in range(1, len(names))
    ]
    spare = [edge for edge in combinations(names, 2) if edge not in edges]
    extra = draw(st.lists(st.sampled_from(spare), max_size=2, unique=True))
    sections = [
        given(
            **{"from": a, "to": b},
            length_km=draw(st.sampled_from([100, 120, 200, 220, 0.5])),
            speed_kmh=sometimes(st.sampled_from([40 / hour, 50 / hour]), 2),
            train_length=sometimes(amounts(50, least=0.5)),
            **throughput(6),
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
        "flows": [{"from": a, "to": b, "cars": draw(amounts(80, 0 if k else 0.01))} for k, (a, b) in enumerate(chosen)],
        "rules": {"local_trains": draw(st.sampled_from(["paid", "free"]))},
    }
    if rules:
        data["rules"] |= {
            "merge": draw(st.sampled_from(["free", "by_destination"])),
            "max_routes": draw(st.integers(1, 3)),
            "max_detour": draw(st.sampled_from([3, 1.3, 1])),
            "min_cars": sometimes(amounts(100)) or 0,
            "accumulation_reach": draw(st.sampled_from([0.1, 0, 1])),
        }
        data["destinations"] = [
            given(
                **{"from": a, "to": b},
                status=draw(st.sampled_from([None, "required", "forbidden"])),
                **(accumulation() if draw(st.booleans()) else {}),
                accumulation_sd=sometimes(amounts(hour)),
                train_length=sometimes(amounts(45, least=0.5)),
                min_cars=sometimes(amounts(100), 4),
            )
            for a, b in draw(st.lists(st.sampled_from(pairs), max_size=2, unique=True))
        ]
        if draw(st.integers(0, 2)) == 2:
            data["rules"] |= given(max_resortings=sometimes(st.sampled_from([1, 2, 0]), 2))
            for flow in data["flows"]:
                flow |= given(max_resortings=sometimes(st.sampled_from([0, 1, 2, 9])))
        if draw(st.integers(0, 3)) == 3:
            data["flows"][0]["route"] = Instance(**data).polygon.routes[chosen[0]][-1]
    instance = Instance(**data)
    assume(math.prod(map(len, _options(instance))) <= MAX_PLANS)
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


def declare_polygon_limit(monkeypatch, name, capacity, load, row=None, load_words="points"):
    """One more limit on the whole polygon, for instances that are made after this call. It needs no field."""

    class Fixed(declared.LimitKind):
        def capacity(self, record):
            return capacity

    words = {"description": "", "title": "", "load_words": load_words, "need_words": "{more}"}
    kinds = [*declared.LIMIT_KINDS, Fixed(name=name, field="", site="polygon", unit=declared.Unit.CARS, **words)]
    for module in (declared, limit_rows):
        monkeypatch.setattr(module, "LIMIT_KINDS", kinds)
    monkeypatch.setitem(loads.LOADS, name, load)
    monkeypatch.setitem(limit_rows.ROWS, name, row)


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


STORED = Path(__file__).parent / "stored"
CASES = Path(__file__).parent / "solvers" / "cases"


def reference_cases(folder):
    """Each case's path and reference values, as parameters of a test."""
    values = json.loads((CASES / "reference.json").read_text("utf-8"))
    return [
        pytest.param(CASES / f"{key}.json", value, id=key) for key, value in values.items() if key.startswith(folder)
    ]
