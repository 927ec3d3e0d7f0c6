"""A plan for a generated instance, and limits that this plan meets, so that the instance is feasible."""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise

from pftbench.benchmark.generator.recipe import Recipe
from pftbench.benchmark.generator.yards import RowData
from pftbench.common.progress import report_progress
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.loads import load_by_place
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Destination, Plan

TRAIN_LENGTH = 55
# The share of the yards at which the plan prefers to re-sort cars.
HUB_SHARE = 0.35
# At the loosest, a limit is twice the plan's load and this much more.
SPARE_TRACKS = 4
SPARE_TRAINS = 4

# A line runs from one yard to the next. A way is a run of lines, each given by its number.
Way = tuple[int, ...]


@dataclass(frozen=True)
class _CutRoutes:
    """The flows' shortest routes, cut into lines at the yards that they pass."""

    lines: list[Route]
    ways: dict[Pair, Way]
    passing_cars: dict[str, float]

    def start_of(self, line: int) -> str:
        return self.lines[line][0]

    def route_of(self, way: Way) -> Route:
        stations = [self.start_of(way[0])]
        for line in way:
            stations += self.lines[line][1:]
        return tuple(stations)


def feasible_plan(instance: Instance) -> Plan:
    """A sensible plan: cars ride from hub to hub until a direct train pays.

    It keeps the merge rule, as all cars with the same rest of the way leave together. It keeps `rules.min_cars`, as
    cars too few for a destination go to the next yard, which is exempt. It takes the stations with processing_hours
    for the yards and reads no limit, so that it stays the same once limits are added.
    """
    polygon = instance.polygon
    processing_hours = {
        name: station.processing_hours
        for name, station in polygon.stations.items()
        if station.processing_hours is not None
    }
    routes = _cut_at_yards(instance, processing_hours)
    hubs = _choose_hubs(routes.passing_cars, processing_hours)

    def lines_to_ride(way: Way, cars: float) -> int:
        """To the first hub, unless passing all hubs saves as much as a direct destination costs."""
        yards = [routes.start_of(line) for line in way]
        at_hubs = [position for position in range(1, len(way)) if yards[position] in hubs]
        saving = cars * sum(processing_hours[yards[position]] for position in at_hubs)
        accumulation = TRAIN_LENGTH * (polygon.stations[yards[0]].accumulation_hours or 0)
        if at_hubs and saving < accumulation:
            return at_hubs[0]
        return len(way)

    # The flows by how many lines they have left, and then by those lines. The longest ways are settled first, so all
    # the cars that share the rest of a way have arrived before it is settled.
    waiting: dict[int, dict[Way, list[Pair]]] = defaultdict(lambda: defaultdict(list))
    for pair, way in routes.ways.items():
        waiting[len(way)][way].append(pair)
    carried: dict[Way, list[Pair]] = defaultdict(list)
    for lines_left in range(max(waiting, default=0), 0, -1):
        for way, flows in waiting.pop(lines_left, {}).items():
            cars = sum(polygon.cars[pair] for pair in flows)
            ridden = way[: lines_to_ride(way, cars)]
            if cars < instance.rules.min_cars and ridden not in carried:
                ridden = way[:1]
            carried[ridden] += flows
            if rest := way[len(ridden) :]:
                waiting[len(rest)][rest] += flows
    destinations = [Destination(route=routes.route_of(way), flows=tuple(flows)) for way, flows in carried.items()]
    return Plan(destinations=tuple(destinations))


def _cut_at_yards(instance: Instance, yards: Container[str]) -> _CutRoutes:
    polygon = instance.polygon
    line_numbers: dict[Route, int] = {}
    ways = {}
    passing_cars: dict[str, float] = defaultdict(float)
    for done, (pair, cars) in enumerate(polygon.cars.items()):
        report_progress("Making a plan that fits", done, len(polygon.cars))
        route = polygon.routes[pair][0]
        at_yards = [position for position in range(1, len(route) - 1) if route[position] in yards]
        for position in at_yards:
            passing_cars[route[position]] += cars
        way = []
        for start, end in pairwise([0, *at_yards, len(route) - 1]):
            line = route[start : end + 1]
            way.append(line_numbers.setdefault(line, len(line_numbers)))
        ways[pair] = tuple(way)
    return _CutRoutes(list(line_numbers), ways, passing_cars)


def _choose_hubs(passing_cars: dict[str, float], processing_hours: dict[str, float]) -> set[str]:
    """The yards that many cars pass and that re-sort quickly."""
    score = {name: cars / (processing_hours[name] or 1) ** 2 for name, cars in passing_cars.items()}
    best_first = sorted(score, key=lambda name: (-score[name], name))
    return set(best_first[: math.ceil(HUB_SHARE * len(processing_hours))])


def add_limits(yards: list[RowData], sections: list[RowData], instance: Instance, recipe: Recipe) -> None:
    """Write into these rows limits that the instance's `feasible_plan` meets, with none to spare at tightness 1."""
    evaluation = evaluate(instance, feasible_plan(instance))
    slack = 1 - recipe.tightness

    def limit_above(load: float, spare: float) -> int:
        return math.ceil(load * (1 + slack) + slack * spare)

    work_by_station = {work.station: work for work in evaluation.stations}
    for yard in yards:
        work = work_by_station[yard["id"]]
        yard["resort_cars"] = limit_above(work.resorted_cars, spare=recipe.traffic)
        yard["sort_tracks"] = limit_above(work.destinations, spare=SPARE_TRACKS)
    if recipe.routes > 1:
        trains = load_by_place(instance.polygon, "section_throughput", evaluation.destinations)
        for section in sections:
            forward = trains.get((section["from"], section["to"]), 0)
            backward = trains.get((section["to"], section["from"]), 0)
            section["throughput_trains"] = limit_above(max(forward, backward), spare=SPARE_TRAINS)
