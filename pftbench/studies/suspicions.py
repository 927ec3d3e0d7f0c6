"""What an instance holds, and values in it that are allowed but look like mistakes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from statistics import median
from typing import Any

from pftbench.common.formatting import decimals_to_show, listed, number
from pftbench.common.phrase import Phrase
from pftbench.io.tables.words.text import skeleton
from pftbench.model.fields import Route
from pftbench.model.instance import Instance
from pftbench.model.limits import LimitKey, Site, limit_kinds_at
from pftbench.model.tolerance import TOLERANCE
from pftbench.wording.limits import load_words
from pftbench.wording.names import place_name

MAX_OF_A_KIND = 3
USUAL_RANGES = {
    "accumulation_hours": (3, 16),
    "accumulation_car_hours": (100, 2000),
    "processing_hours": (0.3, 30),
    "transit_hours": (0, 8),
    "train_length": (10, 200),
    "speed_kmh": (5, 160),
    "length_km": (1, 3000),
}
# A flow is suspect above both this many cars a day and this many times the median.
MAX_USUAL_CARS = 3000
MAX_USUAL_TIMES_MEDIAN = 50


def summary(instance: Instance) -> dict[str, Any]:
    polygon = instance.polygon
    is_capped = instance.rules.max_resortings is not None
    return {
        "name": instance.name,
        "stations": len(instance.stations),
        "sections": len(instance.sections),
        "flows": len(polygon.cars),
        "cars": sum(polygon.cars.values()),
        "legs": polygon.legs,
        "train_length": instance.train_length,
        "limits": dict(Counter(kind for kind, _ in polygon.capacities)),
        "rules": instance.rules.model_dump(exclude=None if is_capped else {"max_resortings"}),
    }


def suspicions(instance: Instance) -> list[str]:
    return [
        *_unusual_values(instance),
        *_odd_stations(instance),
        *_odd_traffic(instance),
        *_first_few(_certain_overloads(instance)),
    ]


def _first_few(warnings: Iterable[str]) -> list[str]:
    """Every command prints the warnings, and a network may have thousands of one kind."""
    found = list(warnings)
    if len(found) <= MAX_OF_A_KIND:
        return found
    shown = found[:MAX_OF_A_KIND]
    shown[-1] = Phrase("{warning} There are {count} more such.", warning=shown[-1], count=len(found) - MAX_OF_A_KIND)
    return shown


def _unusual_values(instance: Instance) -> Iterator[str]:
    labels = instance.polygon.labels
    stations = [(Phrase("station {name}", name=labels.of(station.id)), station) for station in instance.stations]
    sections = [(Phrase("section {name}", name=labels.arrow(section.pair)), section) for section in instance.sections]
    records = [(Phrase("the instance"), instance), *stations, *sections]
    for field, (low, high) in USUAL_RANGES.items():
        odd = []
        for name, record in records:
            value = getattr(record, field, None)
            if value is not None and not low <= value <= high:
                odd.append((name, value))
        if odd:
            name, value = odd[0]
            more = Phrase(", as with {count} more", count=len(odd) - 1) if len(odd) > 1 else ""
            yield Phrase(
                "{owner} has {field} {value}, outside the usual {low} to {high}{more}. Check the unit.",
                owner=name,
                field=field,
                value=round(value, 2),
                low=low,
                high=high,
                more=more,
            )
    yield from _first_few([*_idle_deductions("station", stations), *_idle_deductions("section", sections)])


def _idle_deductions(site: Site, records: Sequence[tuple[str, object]]) -> Iterator[str]:
    for kind in limit_kinds_at(site):
        if kind.deduction is None:
            continue
        for name, record in records:
            if getattr(record, kind.deduction.field) and kind.capacity(record) is None:
                yield Phrase(
                    "{owner} has {field} but no {limit}, so they limit nothing.",
                    owner=name,
                    field=kind.deduction.field,
                    limit=kind.field,
                )


def _odd_stations(instance: Instance) -> Iterator[str]:
    polygon = instance.polygon
    used: set[str] = set()
    for routes in polygon.routes.values():
        used.update(*routes)
    named = [(polygon.labels.of(station.id), station) for station in instance.stations]
    idle = [name for name, station in named if station.id not in used]
    if used and idle:
        place = (
            Phrase("station {name}", name=idle[0])
            if len(idle) == 1
            else Phrase("stations {names}", names=partial(listed, idle))
        )
        yield Phrase("no flow starts, ends or passes at {place}.", place=place)
    yield from _first_few(
        Phrase("at station {name} passing takes longer than re-sorting. Are the two columns swapped?", name=name)
        for name, station in named
        if station.processing_hours is not None and station.transit_hours > station.processing_hours
    )
    yield from _first_few(
        Phrase("station {name} has cars_per_track but no sort_tracks, so it limits nothing.", name=name)
        for name, station in named
        if station.cars_per_track and station.sort_tracks is None
    )
    yield from _first_few(
        Phrase("station {name} has an accumulation_sd of more than half its c. It is in hours.", name=name)
        for name, station in named
        if station.accumulation_hours and (station.accumulation_sd or 0) > station.accumulation_hours / 2
    )
    alike = defaultdict(list)
    for station in instance.stations:
        alike[skeleton(station.id) or station.id].append(station.id)
    yield from _first_few(
        Phrase(
            "the stations {first} and {last} differ only in case, spacing or alphabet. Are they one?",
            first=names[:-1],
            last=names[-1],
        )
        for names in alike.values()
        if len(names) > 1
    )


def _odd_traffic(instance: Instance) -> Iterator[str]:
    cars = instance.polygon.cars
    if not cars:
        yield Phrase("there are no flows.")
    else:
        usual = max(MAX_USUAL_CARS, MAX_USUAL_TIMES_MEDIAN * median(cars.values()))
        if huge := next((flow for flow in cars if cars[flow] > usual), None):
            name = instance.polygon.labels.arrow(huge)
            yield Phrase(
                "flow {name} has {cars} cars, far above the rest. Flows are cars a day.",
                name=name,
                cars=round(cars[huge], 2),
            )
    if instance.rules.max_routes > 1 and not any(section.speed_kmh for section in instance.sections):
        yield Phrase("flows may take detours, but no section has a speed, so a detour costs nothing.")
    has_choice_of_way = len(instance.sections) >= len(instance.stations)
    if instance.polygon.wayside and has_choice_of_way and instance.sections[0].length_km is None:
        yield Phrase(
            "the sections have no length_km, so each counts 1, and a wayside station makes its line the longer one."
        )


def _certain_overloads(instance: Instance) -> Iterator[str]:
    polygon = instance.polygon
    if not polygon.capacities:
        return
    least = _least_loads(instance)
    for (kind, place), capacity in polygon.capacities.items():
        load = least.get((kind, place))
        if load is not None and load > capacity + TOLERANCE:
            decimals = decimals_to_show(load - capacity)
            yield Phrase(
                "{place} gets at least {load} {unit} in any plan but can take {capacity}. "
                "No plan is valid; see pftbench diagnose.",
                place=partial(place_name, place, polygon.labels),
                load=partial(number, load, decimals),
                unit=partial(load_words, kind),
                capacity=partial(number, capacity, decimals),
            )


def _least_loads(instance: Instance) -> dict[LimitKey, float]:
    """Loads that every plan has, for the kinds of limit where that is easy to see.

    A flow takes a track where it starts, and its trains end at its final station. They use each station and section
    that all of its routes share. No train is longer than the longest length given anywhere.
    """
    polygon = instance.polygon
    lengths = [instance.train_length]
    lengths += [section.train_length for section in instance.sections]
    lengths += [exception.train_length for exception in instance.destinations]
    longest = max(filter(None, lengths), default=1)
    stations = {place[0] for kind, place in polygon.capacities if kind == "station_throughput"}
    sections: set[Route] = {place for kind, place in polygon.capacities if kind == "section_throughput"}
    least: dict[LimitKey, float] = defaultdict(float)
    for (origin, final), cars in polygon.cars.items():
        routes = polygon.routes[origin, final]
        trains = cars / longest
        least["sort_tracks", (origin,)] = 1
        least["processing_trains", (final,)] += trains
        if stations:
            for name in stations.intersection(*routes):
                least["station_throughput", (name,)] += trains
        if sections:
            for section in sections.intersection(*map(pairwise, routes)):
                least["section_throughput", section] += trains
    return least
