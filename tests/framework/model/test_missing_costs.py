"""An instance is refused exactly when some destination or re-sorting that a plan could use lacks a figure."""

import random
from itertools import combinations, pairwise

import pytest

from pftbench import InputError, Instance

LINE = "ABCDE"


def sparse_line(rng):
    """A line on which most figures are given, and the train length only here and there."""

    def some(chance, **fields):
        return {name: value for name, value in fields.items() if rng.random() < chance}

    stations = []
    for name in LINE:
        station = {"id": name} | some(0.93, processing_hours=4) | some(0.15, resort_cars=0)
        station |= some(0.05, processing_trains=9, throughput_trains=9, accumulation_sd=1, sort_tracks=0)
        station |= some(0.93, accumulation_car_hours=500) or some(0.5, accumulation_hours=10)
        stations.append(station)
    sections = [
        {"from": a, "to": b} | some(0.5, train_length=50) | some(0.05, throughput_trains=9) for a, b in pairwise(LINE)
    ]
    pairs = list(combinations(LINE, 2))
    exceptions = []
    for origin, end in rng.sample(pairs, 3):
        status = rng.choice([None, "required", "forbidden"])
        exceptions.append(
            {"from": origin, "to": end, "status": status} | some(0.2, accumulation_hours=9, train_length=40)
        )
    flows = [{"from": origin, "to": end, "cars": 5} for origin, end in rng.sample(pairs, 2)]
    return {"stations": stations, "sections": sections, "flows": flows, "destinations": exceptions}


def missing_by_definition(data):
    stations = {station["id"]: station for station in data["stations"]}
    exceptions = {(row["from"], row["to"]): row for row in data["destinations"]}
    missing = set()
    possible = {ends for ends, row in exceptions.items() if row["status"] == "required"}
    for flow in data["flows"]:
        passed = LINE[LINE.index(flow["from"]) + 1 : LINE.index(flow["to"])]
        yards = [
            name for name in passed if 0 not in (stations[name].get("resort_cars"), stations[name].get("sort_tracks"))
        ]
        if any("processing_hours" not in stations[name] for name in yards):
            missing.add("processing_hours")
        possible.update(combinations([flow["from"], *yards, flow["to"]], 2))

    for origin, end in possible:
        own = exceptions.get((origin, end), {})
        if own.get("status") == "forbidden":
            continue
        source = own if "accumulation_hours" in own else stations[origin]
        if not {"accumulation_hours", "accumulation_car_hours"} & source.keys():
            missing.add("accumulation_car_hours")
        first = LINE.index(origin)
        last = LINE.index(end)
        sections = data["sections"][first:last]
        has_length = "train_length" in own or all("train_length" in section for section in sections)
        in_hours = "accumulation_hours" in source or "accumulation_sd" in stations[origin]
        used = data["stations"][first : last + 1] + sections
        is_counted = "processing_trains" in stations[end] or any("throughput_trains" in place for place in used)
        if not has_length and (in_hours or is_counted):
            missing.add("train_length")
    return missing


def test_the_quick_search_finds_what_the_definition_does():
    seen = set()
    for seed in range(1500):
        data = sparse_line(random.Random(seed))
        try:
            Instance(**data)
            found = set()
        except InputError as error:
            found = {fault.missing for fault in error.faults}
        assert found == missing_by_definition(data), seed
        seen.add(frozenset(found))
    assert len(seen) == 8


@pytest.mark.parametrize(
    ("route", "words"),
    [("AZC", 'unknown station "Z"'), ("BAC", 'must start at "A"'), ("ABABC", "visits a station twice")],
)
def test_a_flows_own_route_must_be_a_way_between_its_ends(route, words):
    data = sparse_line(random.Random(0)) | {"flows": [{"from": "A", "to": "C", "cars": 1, "route": list(route)}]}
    with pytest.raises(InputError, match=words):
        Instance(**data)
