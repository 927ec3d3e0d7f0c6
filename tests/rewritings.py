"""Other ways to write down the same railway and the same plan."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from hypothesis import strategies as st

from pftbench import Instance, Plan
from support import instances, renamed

OTHER_IDS = ["Ясинувата", "007", "Київ-Пас.", "郑州北", "b c", "Aa"]


@dataclass(frozen=True)
class Rewriting:
    """`route` gives a route of the first instance as the second has it."""

    instance: Instance
    route: Callable = tuple

    def plan(self, plan):
        return Plan(destinations=[self._destination(destination) for destination in plan.destinations])

    def _destination(self, destination):
        routes = [self.route(pair) for pair in destination.flows]
        return {"route": self.route(destination.route), "flows": [(route[0], route[-1]) for route in routes]}


@st.composite
def instances_without_ties(draw):
    """No two routes are equally long, so neither ids nor the number of sections order them. Costs differ too."""
    data = draw(instances()).to_dict() | {"name": "railway"}
    for k, section in enumerate(data["sections"]):
        section["length_km"] += 2**k / 1024
    for k, station in enumerate(data["stations"]):
        for field in ("accumulation_hours", "accumulation_car_hours", "processing_hours"):
            if field in station:
                station[field] += 2**k / 97
    return Instance(**data)


def with_loops(instance, random):
    """Up to two wayside stations on each section, and at least one in all."""
    data, loops = instance.to_dict(), {}
    whole, data["sections"] = data["sections"], []
    for k, section in enumerate(whole):
        a, b = section["from"], section["to"]
        added = [f"{random.choice('0z')}{k}.{n}" for n in range(random.randint(0 if k else 1, 2))]
        loops[a, b], loops[b, a] = added, added[::-1]
        data["stations"] += [{"id": loop, "resort_cars": 0} for loop in added]
        length = {"length_km": section.get("length_km", 1) / (len(added) + 1)}
        data["sections"] += [section | length | {"from": x, "to": y} for x, y in pairwise([a, *added, b])]

    def route(stations):
        return (stations[0], *(stop for a, b in pairwise(stations) for stop in (*loops.get((a, b), ()), b)))

    for flow in data["flows"]:
        if "route" in flow:
            flow["route"] = route(flow["route"])
    return Rewriting(Instance(**data), route)


def with_other_ids(instance, random):
    ids = dict(zip("ABCDEF", random.sample(OTHER_IDS, 6), strict=True))
    return Rewriting(renamed(instance.to_dict(), ids), lambda route: tuple(ids[station] for station in route))


def with_names(instance, random):
    """Names may repeat, and may be another station's id."""
    data = instance.to_dict()
    for station in data["stations"]:
        station["name"] = random.choice([*OTHER_IDS, "A", "B"])
    return Rewriting(Instance(**data))


def with_rows_shuffled(instance, random):
    data = instance.to_dict()
    for table in ("stations", "sections", "flows", "destinations"):
        random.shuffle(data.get(table, []))
    for section in data["sections"]:
        if not section.get("one_way") and random.random() < 0.5:
            section["from"], section["to"] = section["to"], section["from"]
    return Rewriting(Instance(**data))


REWRITINGS = [with_loops, with_other_ids, with_names, with_rows_shuffled]
