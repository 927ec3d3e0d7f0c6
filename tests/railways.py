"""Seeded networks with wayside stations, sparse flows and a choice of routes, for the tests of plan books."""

import random
from itertools import pairwise, permutations

import openpyxl

from pftbench import Instance


def railway_data(seed, yards=8, share_of_flows=0.4, **rules):
    rng = random.Random(seed)
    names = [f"Y{k}" for k in range(yards)]
    stations = [
        {"id": name, "accumulation_car_hours": rng.choice([300, 500]), "processing_hours": rng.choice([3, 4, 6])}
        for name in names
    ]
    lines = [(rng.choice(names[max(0, k - 3) : k]), names[k]) for k in range(1, yards)]
    lines += [line for line in {tuple(sorted(rng.sample(names, 2))) for _ in range(3)} if line not in lines]
    sections = []
    for number, (first, last) in enumerate(sorted(lines)):
        halts = [f"h{number}"] if rng.random() < 0.4 else []
        stations += [{"id": halt, "resort_cars": 0} for halt in halts]
        stops = [first, *halts, last]
        for start, end in pairwise(stops):
            sections.append({"from": start, "to": end, "length_km": rng.choice([50, 100, 100, 130]), "speed_kmh": 50})
    pairs = [pair for pair in permutations(names, 2) if rng.random() < share_of_flows]
    return {
        "name": f"railway-{seed}",
        "train_length": 50,
        "rules": {"merge": "by_destination", **rules},
        "stations": stations,
        "sections": sections,
        "flows": [{"from": origin, "to": final, "cars": rng.randint(5, 150)} for origin, final in pairs],
    }


def railway(*args, **kwargs):
    return Instance(**railway_data(*args, **kwargs))


def with_every_flow(data, stations=None):
    """One more car a day between each pair of these stations, or of the yards, that has no flow."""
    stations = stations or [row["id"] for row in data["stations"] if row.get("resort_cars") != 0]
    given = {(flow["from"], flow["to"]) for flow in data["flows"]}
    added = [{"from": a, "to": b, "cars": 1} for a, b in permutations(stations, 2) if (a, b) not in given]
    return Instance(**data | {"flows": [*data["flows"], *added]})


def workbook(path, *rows, **more_sheets):
    book = openpyxl.Workbook()
    for title, table in {"Plan": rows, **more_sheets}.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    book.remove(book.worksheets[0])
    book.save(path)
    return path


def rides(plan):
    return {destination.route: set(destination.flows) for destination in plan.destinations}
