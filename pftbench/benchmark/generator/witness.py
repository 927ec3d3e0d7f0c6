"""The plan that shows a generated instance to be feasible, and limits that it meets."""

import math
from collections import defaultdict
from itertools import pairwise

from pftbench.benchmark.generator.geography import Row
from pftbench.benchmark.generator.recipe import Recipe
from pftbench.common.progress import report_progress
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.limits import load_by_place
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Destination, Plan

TRAIN_LENGTH = 55
HUB_SHARE = 0.35

# A route as its lines from one yard to the next, each by its number.
Lines = tuple[int, ...]


def witness_plan(instance: Instance) -> Plan:
    """A sensible plan: cars ride from hub to hub until a direct train pays.

    It keeps the merge rule, as all cars with the same rest of the way leave together. It keeps `rules.min_cars`, as
    cars too few for a destination go to the next yard, which is exempt. It takes the stations with processing_hours
    for the yards and reads no limit, so that it stays the same once limits are added.
    """
    polygon = instance.polygon
    hours = {name: s.processing_hours for name, s in polygon.stations.items() if s.processing_hours is not None}
    numbers: dict[Route, int] = {}
    passing: dict[str, float] = defaultdict(float)
    waiting: dict[int, dict[Lines, list[Pair]]] = defaultdict(lambda: defaultdict(list))
    for done, (pair, cars) in enumerate(polygon.cars.items()):
        report_progress("Making a plan that fits", done, len(polygon.cars))
        route = polygon.routes[pair][0]
        yards = [k for k in range(1, len(route) - 1) if route[k] in hours]
        cuts = pairwise([0, *yards, len(route) - 1])
        rest = tuple(numbers.setdefault(route[a : b + 1], len(numbers)) for a, b in cuts)
        waiting[len(rest)][rest].append(pair)
        for k in yards:
            passing[route[k]] += cars
    lines = list(numbers)
    merit = {name: cars / (hours[name] or 1) ** 2 for name, cars in passing.items()}
    hubs = set(sorted(merit, key=lambda name: (-merit[name], name))[: math.ceil(HUB_SHARE * len(hours))])

    carried: dict[Lines, list[Pair]] = defaultdict(list)
    for size in range(max(waiting, default=0), 0, -1):
        for rest, flows in waiting.pop(size, {}).items():
            cars = sum(polygon.cars[pair] for pair in flows)
            stops = [k for k in range(1, size) if lines[rest[k]][0] in hubs]
            saving = cars * sum(hours[lines[rest[k]][0]] for k in stops)
            cost = TRAIN_LENGTH * (polygon.stations[lines[rest[0]][0]].accumulation_hours or 0)
            ridden = stops[0] if stops and saving < cost else size
            if cars < instance.rules.min_cars and rest[:ridden] not in carried:
                ridden = 1
            carried[rest[:ridden]] += flows
            if ridden < size:
                waiting[size - ridden][rest[ridden:]] += flows

    def whole(ride: Lines) -> Route:
        return lines[ride[0]][0], *(name for number in ride for name in lines[number][1:])

    return Plan(destinations=tuple(Destination(route=whole(r), flows=tuple(flows)) for r, flows in carried.items()))


def add_limits(yards: list[Row], sections: list[Row], instance: Instance, recipe: Recipe) -> None:
    """Give these rows limits that the witness plan meets, with less to spare as tightness nears 1."""
    evaluation, spare = evaluate(instance, witness_plan(instance)), 1 - recipe.tightness
    work = {station.station: station for station in evaluation.stations}
    for yard in yards:
        yard["resort_cars"] = math.ceil(work[yard["id"]].resorted_cars * (1 + spare) + spare * recipe.traffic)
        yard["sort_tracks"] = math.ceil(work[yard["id"]].destinations * (1 + spare) + 4 * spare)
    if recipe.routes > 1:
        trains = load_by_place(instance.polygon, "section_throughput", evaluation.destinations)
        for section in sections:
            ends = section["from"], section["to"]
            busier = max(trains.get(ends, 0), trains.get(ends[::-1], 0))
            section["throughput_trains"] = math.ceil(busier * (1 + spare) + 4 * spare)
