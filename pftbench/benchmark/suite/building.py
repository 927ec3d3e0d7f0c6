"""Make one instance of suite-1 from its recipe, with a plan that shows it to be feasible.

The generator lays out the network and its flows, and this module adds the traits and the limits. The order of the
random draws is part of every instance.
"""

import math
from typing import Any, cast

import networkx as nx
import numpy as np

from pftbench.benchmark.generator import Recipe, draw_without_limits, feasible_plan
from pftbench.benchmark.generator.yards import RowData
from pftbench.benchmark.suite.recipes import TIGHTNESS, SuiteMember, SuiteRecipe, Trait
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.loads import load_by_place
from pftbench.model.fields import ends_of, validated
from pftbench.model.instance import Instance
from pftbench.model.limits import LIMIT_KINDS, Unit
from pftbench.model.plan import Destination, Plan

ROUTES = 3
MIN_CARS = 150
CARS_PER_TRACK = 200
SHORT_TRAIN_LENGTH = 45
# Ranges from which values are drawn evenly.
TRANSIT_HOURS = (0.4, 1.2)
PASSENGER_TRAINS = (4, 25)
# One in so many sections, flows or yards gets a trait's exception.
SECTIONS_PER_SHORT_TRAIN = 4
SPARE_SECTIONS_PER_ONE_WAY = 2
FLOWS_PER_OWN_ROUTE = 20
YARDS_PER_EXCEPTION = 4
# At tightness 0, a limit would be twice the known plan's load and this much more.
SPARE = {Unit.CARS: 400, Unit.TRAINS: 4, Unit.TRACKS: 2}

# An instance as it stands in JSON.
InstanceRows = dict[str, Any]


class _FrozenRandom(np.random.RandomState):
    """NumPy promises that RandomState gives the same numbers in every release. For Generator it promises nothing."""

    integers = np.random.RandomState.randint


def build(member: SuiteMember) -> tuple[Instance, Plan]:
    recipe = member.recipe
    rng = cast(np.random.Generator, _FrozenRandom(member.seed))
    data = draw_without_limits(_generator_recipe(recipe), rng)
    data["name"] = member.name
    data["source"] = f"synthetic: pftbench suite-1, {member.purpose} set"
    if Trait.FREE in recipe.traits:
        data["rules"]["local_trains"] = "free"
    if Trait.TRANSIT in recipe.traits:
        _add_transit_hours_and_short_trains(data, rng)
    if Trait.ONE_WAY in recipe.traits:
        _add_one_way_sections(data, rng)
        _add_own_routes(data, rng)
    if Trait.FILL in recipe.traits:
        for yard in _yards(data):
            yard["cars_per_track"] = CARS_PER_TRACK

    instance = validated(Instance, data)
    plan = feasible_plan(instance)
    if Trait.EXCEPTIONS in recipe.traits:
        plan = _add_exceptions(data, instance, plan)
    if recipe.limits != "none":
        _add_limits(data, instance, plan, recipe, rng)
    return validated(Instance, data), plan


def _generator_recipe(recipe: SuiteRecipe) -> Recipe:
    yards = recipe.yards or recipe.stations
    return Recipe(
        kind="network" if recipe.shape == "mesh" else recipe.shape,
        stations=recipe.stations,
        yards=recipe.yards,
        flows=recipe.flows or yards * (yards - 1),
        routes=ROUTES if Trait.ROUTES in recipe.traits else 1,
        merge=Trait.MERGE in recipe.traits,
        risk=Trait.RISK in recipe.traits,
        min_cars=MIN_CARS if Trait.MINIMUM in recipe.traits else 0,
    )


def _yards(data: InstanceRows) -> list[RowData]:
    return [station for station in data["stations"] if "processing_hours" in station]


def _one_in(count: int, rows: list[RowData], rng: np.random.Generator) -> list[RowData]:
    chosen = rng.choice(len(rows), len(rows) // count, replace=False)
    return [rows[index] for index in sorted(chosen)]


def _add_transit_hours_and_short_trains(data: InstanceRows, rng: np.random.Generator) -> None:
    for yard in _yards(data):
        yard["transit_hours"] = round(rng.uniform(*TRANSIT_HOURS), 1)
    for section in _one_in(SECTIONS_PER_SHORT_TRAIN, data["sections"], rng):
        section["train_length"] = SHORT_TRAIN_LENGTH


def _add_one_way_sections(data: InstanceRows, rng: np.random.Generator) -> None:
    """Only sections outside a spanning tree, so that every station can still reach every other."""
    joined = nx.utils.UnionFind()
    spare = []
    for section in data["sections"]:
        if joined[section["from"]] == joined[section["to"]]:
            spare.append(section)
        joined.union(section["from"], section["to"])
    for section in _one_in(SPARE_SECTIONS_PER_ONE_WAY, spare, rng):
        section["one_way"] = True


def _add_own_routes(data: InstanceRows, rng: np.random.Generator) -> None:
    """Some flows must take their second shortest route, where they have one."""
    with_a_choice = validated(Instance, data | {"rules": {"max_routes": 2}})
    for flow in _one_in(FLOWS_PER_OWN_ROUTE, data["flows"], rng):
        flow["route"] = with_a_choice.polygon.routes[flow["from"], flow["to"]][-1]


def _add_exceptions(data: InstanceRows, instance: Instance, plan: Plan) -> Plan:
    """Of the flows whose own destination the plan does not form, forbid it to the largest and require it of the least.

    So both change the optimum. Gives the plan with the required destinations added, empty.
    """
    polygon = instance.polygon
    formed = {ends_of(destination.route) for destination in plan.destinations}
    by_size = sorted(polygon.cars.keys() - formed, key=lambda flow: (polygon.cars[flow], flow))
    count = len(polygon.yards) // YARDS_PER_EXCEPTION
    required = by_size[:count]
    forbidden = by_size[-count:]
    data["destinations"] = [{"from": origin, "to": final, "status": "required"} for origin, final in required]
    data["destinations"] += [{"from": origin, "to": final, "status": "forbidden"} for origin, final in forbidden]
    added = [Destination(route=polygon.routes[flow][0]) for flow in required]
    return Plan(destinations=(*plan.destinations, *added))


def _limit_names(recipe: SuiteRecipe) -> list[str]:
    names = ["resort_cars", "sort_tracks"]
    if Trait.TRAINS in recipe.traits:
        names = ["processing_trains", "station_throughput"]
    if Trait.ROUTES in recipe.traits:
        names.append("section_throughput")
    return names


def _add_limits(
    data: InstanceRows, instance: Instance, plan: Plan, recipe: SuiteRecipe, rng: np.random.Generator
) -> None:
    """Each limit lies above the plan's load, by less the tighter the recipe is."""
    destinations = evaluate(instance, plan).destinations
    slack = 1 - TIGHTNESS[recipe.limits]
    kinds = {kind.name: kind for kind in LIMIT_KINDS}
    for name in _limit_names(recipe):
        kind = kinds[name]
        loads = load_by_place(instance.polygon, name, destinations)
        for row in _yards(data) if kind.site == "station" else data["sections"]:
            if kind.site == "station":
                load = loads.get((row["id"],), 0)
            else:
                load = max(loads.get((row["from"], row["to"]), 0), loads.get((row["to"], row["from"]), 0))
            row[kind.field] = math.ceil(load * (1 + slack) + slack * SPARE[kind.unit])
            if kind.deduction:
                passenger_trains = int(rng.integers(*PASSENGER_TRAINS))
                row[kind.deduction.field] = passenger_trains
                row[kind.field] += passenger_trains
