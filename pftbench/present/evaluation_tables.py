"""An evaluation laid out in tables for people."""

from dataclasses import astuple
from functools import cache, partial

from pftbench.common.formatting import arrow, number, percent
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, pgettext
from pftbench.evaluation.records import PARTS, UNITS, DestinationCost, Evaluation, Load
from pftbench.evaluation.trips import slowest_first, trips
from pftbench.model.instance import Instance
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
    parts = [part for part in PARTS[2:] if evaluation.parts[part]]
    columns = [_("Destination"), _("Flows"), _("Cars"), _("Local cars"), _("Re-sorted cars"), _("T, hours")]
    columns += [_(PART_NAMES[part]) for part in ("processing", "accumulation", *parts)]
    columns.append(_("Car-hours"))

    def row(d: DestinationCost) -> list[object]:
        hours = d.processing_hours if d.resorted_cars else None
        costs = [d.processing, d.accumulation, *(getattr(d, part) for part in parts), d.cost]
        return [
            destination_name(instance, d.route),
            flow_names(instance, d.flows),
            d.cars,
            d.ending_cars,
            d.resorted_cars,
            hours,
            *costs,
        ]

    totals = [evaluation.parts[part] for part in ("processing", "accumulation", *parts)]
    total = [
        _("Total"),
        "",
        "",
        "",
        sum(d.resorted_cars for d in evaluation.destinations),
        "",
        *totals,
        evaluation.cost,
    ]
    return Table(caption, columns, [*map(row, evaluation.destinations), total])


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
            *flow_names(instance, [trip.flow]),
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
    shown = [s for s in evaluation.stations if s.station not in idle or s.destinations or s.transit]
    labels = instance.polygon.labels
    return Table(caption, columns, [[labels.of(s.station), *astuple(s)[1:]] for s in shown])


def _idle_stations(evaluation: Evaluation) -> set[str]:
    """The stations that neither may nor do re-sort, where they are too many to list."""
    idle = {x.place[0] for x in evaluation.loads if x.kind == "resort_cars" and x.capacity == x.load == 0}
    return idle if len(idle) > MAX_IDLE_STATIONS else set()


def loads_to_show(evaluation: Evaluation) -> list[Load]:
    """The fullest first, without a budget of changes and the empty limits that only mark a station as no yard."""
    idle = _idle_stations(evaluation)
    shown = [load for load in evaluation.loads if not (load.kind == "resort_cars" and load.place[0] in idle)]
    shown = [load for load in shown if load.kind != "changes"]
    return sorted(shown, key=load_share, reverse=True)


def load_share(load: Load) -> float:
    return load.load / load.capacity if load.capacity else (float("inf") if load.broken else 0.0)


def load_table(instance: Instance, evaluation: Evaluation, caption: str = "Load against limits") -> Table:
    loads = loads_to_show(evaluation)
    rows = [
        [
            place_name(load.place, instance.polygon.labels),
            UNITS[load.kind],
            load.load,
            load.capacity,
            load_share(load) if load.capacity else None,
        ]
        for load in loads
    ]
    broken = [k for k, load in enumerate(loads) if load.broken]
    return Table(
        caption,
        [_("Place"), _("Limit on"), _("Load"), _("Capacity"), _("Used")],
        rows,
        {_("Used"): lambda x: percent(x, 1)},
        broken,
    )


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
    cars = [{d.route: d.cars for d in evaluation.destinations} for evaluation in plans.values()]
    routes = {route for formed in cars for route in formed if not all(route in other for other in cars)}
    ordered = sorted(routes, key=lambda route: (-max(formed.get(route, 0) for formed in cars), arrow(route)))
    rows = [[destination_name(instance, route), *(formed.get(route) for formed in cars)] for route in ordered]
    return Table(caption, [_("Destination"), *(_("Cars in {plan}").format(plan=name) for name in plans)], rows)
