"""An evaluation laid out in tables for people."""

import math
from functools import cache, partial

from pftbench.common.formatting import arrow, number, percent
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, pgettext
from pftbench.evaluation.records import DestinationCost, Evaluation, Load
from pftbench.evaluation.trips import slowest_first, trips
from pftbench.model.change_budget import CHANGES
from pftbench.model.fields import Route
from pftbench.model.instance import Instance
from pftbench.wording.limits import load_words
from pftbench.wording.names import destination_name, flow_names, place_name

# Up to this count, a table lists all stations that cannot re-sort.
MAX_IDLE_STATIONS = 10
PART_NAMES = {
    "accumulation": N_("Accumulation"),
    "processing": N_("Processing"),
    "transit": N_("Transit"),
    "running": N_("Running"),
}


def destination_table(instance: Instance, evaluation: Evaluation, caption: str = "Destinations") -> Table:
    """The quantities of the paper's Tables 1 and 2, one destination a row, with totals."""
    # The paper has neither transit nor running, so those columns appear only where they cost something.
    parts = ["processing", "accumulation"] + [part for part in ("transit", "running") if evaluation.parts[part]]
    columns = [_("Destination"), _("Flows"), _("Cars"), _("Local cars"), _("Re-sorted cars"), _("T, hours")]
    columns += [_(PART_NAMES[part]) for part in parts]
    columns.append(_("Car-hours"))
    rows = [_destination_row(instance, destination, parts) for destination in evaluation.destinations]
    resorted_cars = sum(destination.resorted_cars for destination in evaluation.destinations)
    totals = [evaluation.parts[part] for part in parts]
    rows.append([_("Total"), "", "", "", resorted_cars, "", *totals, evaluation.cost])
    return Table(caption, columns, rows)


def _destination_row(instance: Instance, destination: DestinationCost, parts: list[str]) -> list[object]:
    return [
        destination_name(instance, destination.route),
        flow_names(instance, destination.flows),
        destination.cars,
        destination.ending_cars,
        destination.resorted_cars,
        destination.processing_hours if destination.resorted_cars else None,
        *(getattr(destination, part) for part in parts),
        destination.cost,
    ]


def largest_destination_table(instance: Instance, evaluation: Evaluation, count: int) -> Table:
    largest = sorted(evaluation.destinations, key=lambda d: -d.cars)[:count]
    rows = [[destination_name(instance, d.route), len(d.flows), d.cars, d.resorted_cars, d.cost] for d in largest]
    return Table("The largest destinations", ["Destination", "Flows", "Cars", "Re-sorted cars", "Car-hours"], rows)


def trip_table(instance: Instance, evaluation: Evaluation, caption: str = "Trips") -> Table:
    """Each flow's hours per car, the slowest first."""
    name = cache(partial(destination_name, instance))
    columns = [_("Flow"), _("Cars"), _("Trip hours"), _("Waiting"), _("Processing"), _("Transit"), _("Running")]
    columns += [_("Re-sortings"), _("Chain")]
    rows = [
        [
            instance.polygon.labels.ends(trip.flow),
            trip.cars,
            trip.hours,
            trip.waiting,
            trip.processing,
            trip.transit,
            trip.running,
            trip.resortings,
            [name(route) for route in trip.chain],
        ]
        for trip in slowest_first(trips(instance, evaluation))
    ]
    return Table(caption, columns, rows, dict.fromkeys(columns[1:7], number))


def station_table(instance: Instance, evaluation: Evaluation, caption: str = "Stations") -> Table:
    columns = [
        _("Station"),
        pgettext("count", "Destinations"),
        _("Re-sorted cars"),
        _("Passing cars"),
        _("Accumulation"),
        _("Processing"),
        _("Transit"),
    ]
    idle = _idle_stations(evaluation)
    rows = []
    for work in evaluation.stations:
        if work.station not in idle or work.destinations or work.transit:
            name = instance.polygon.labels.of(work.station)
            costs = [work.accumulation, work.processing, work.transit]
            rows.append([name, work.destinations, work.resorted_cars, work.passing_cars, *costs])
    return Table(caption, columns, rows)


def _idle_stations(evaluation: Evaluation) -> set[str]:
    """The stations that neither may nor do re-sort, where they are too many to list."""
    resorting = [load for load in evaluation.loads if load.kind == "resort_cars"]
    idle = {load.place[0] for load in resorting if load.capacity == 0 and load.load == 0}
    return idle if len(idle) > MAX_IDLE_STATIONS else set()


def loads_to_show(evaluation: Evaluation) -> list[Load]:
    """The fullest first, without a budget of changes and the empty limits that only mark a station as no yard."""
    idle = _idle_stations(evaluation)
    shown = []
    for load in evaluation.loads:
        marks_no_yard = load.kind == "resort_cars" and load.place[0] in idle
        if load.kind != CHANGES and not marks_no_yard:
            shown.append(load)
    return sorted(shown, key=load_share, reverse=True)


def load_share(load: Load) -> float:
    if load.capacity:
        return load.load / load.capacity
    return math.inf if load.broken else 0.0


def load_table(instance: Instance, evaluation: Evaluation, caption: str = "Load against limits") -> Table:
    loads = loads_to_show(evaluation)
    rows = []
    for load in loads:
        place = place_name(load.place, instance.polygon.labels)
        share = load_share(load) if load.capacity else None
        rows.append([place, load_words(load.kind), load.load, load.capacity, share])
    columns = [_("Place"), _("Limit on"), _("Load"), _("Capacity"), _("Used")]
    broken = [k for k, load in enumerate(loads) if load.broken]
    return Table(caption, columns, rows, {_("Used"): partial(percent, decimals=1)}, marked=broken)


def cost_sentence(instance: Instance, evaluation: Evaluation) -> str:
    cost = number(evaluation.cost)
    if not evaluation.complete:
        return _("The plan is incomplete, so it has no cost to compare. Its parts cost {cost}.").format(cost=cost)
    parts = [f"{_(PART_NAMES[part]).lower()} {number(value)}" for part, value in evaluation.parts.items() if value]
    if evaluation.objective == "stochastic":
        text = _("Stochastic cost {cost} car-hours a day ({parts})")
    else:
        text = _("Cost {cost} car-hours a day ({parts})")
    sentence = text.format(cost=cost, parts=", ".join(parts) or _("nothing to move"))
    if instance.car_hour_cost:
        sentence += "; " + _("{money} in money").format(money=number(evaluation.cost * instance.car_hour_cost))
    return f"{sentence}."


def difference_table(instance: Instance, plans: dict[str, Evaluation], caption: str) -> Table:
    """The destinations that some of these plans form and others do not, with their cars."""
    cars_by_plan = []
    for evaluation in plans.values():
        cars_by_plan.append({destination.route: destination.cars for destination in evaluation.destinations})
    in_some = {route for cars in cars_by_plan for route in cars}
    differing = in_some - in_some.intersection(*cars_by_plan)

    def heaviest_first(route: Route) -> tuple[float, str]:
        return -max(cars.get(route, 0) for cars in cars_by_plan), arrow(route)

    rows = []
    for route in sorted(differing, key=heaviest_first):
        rows.append([destination_name(instance, route), *(cars.get(route) for cars in cars_by_plan)])
    return Table(caption, [_("Destination"), *(_("Cars in {plan}").format(plan=name) for name in plans)], rows)
