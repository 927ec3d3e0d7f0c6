"""An evaluation laid out in tables for people."""

from collections.abc import Sequence

from pftbench.evaluation.records import PARTS, UNITS, DestinationCost, Evaluation, Load, place_name
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.table import Table
from pftbench.wording import arrow, number, percent


def destination_name(instance: Instance, route: Route) -> str:
    """The two ends, and the way between them where there is more than one."""
    polygon = instance.polygon
    several = instance.rules.max_routes > 1 or polygon.has_own_routes
    via = f" via {', '.join(route[1:-1])}" if several and len(route) > 2 else ""
    return f"{route[0]}–{route[-1]}{via}"


def flow_names(flows: Sequence[Pair]) -> list[str]:
    return ["–".join(pair) for pair in flows]


def destination_table(instance: Instance, evaluation: Evaluation, caption: str = "Destinations") -> Table:
    """The quantities of the paper's Tables 1 and 2, one destination a row, with totals."""
    parts = [part for part in PARTS[2:] if evaluation.parts[part]]
    columns = ["Destination", "Flows", "Cars", "Local cars", "Re-sorted cars", "T, hours", "Processing"]
    columns += ["Accumulation", *(part.capitalize() for part in parts), "Car-hours"]

    def row(d: DestinationCost) -> list[object]:
        hours = d.processing_hours if d.resorted_cars else None
        costs = [d.processing, d.accumulation, *(getattr(d, part) for part in parts), d.cost]
        return [
            destination_name(instance, d.route),
            flow_names(d.flows),
            d.cars,
            d.ending_cars,
            d.resorted_cars,
            hours,
            *costs,
        ]

    totals = [evaluation.parts[part] for part in ("processing", "accumulation", *parts)]
    total = [
        "Total",
        "",
        "",
        "",
        sum(d.resorted_cars for d in evaluation.destinations),
        "",
        *totals,
        evaluation.cost,
    ]
    return Table(caption, columns, [*map(row, evaluation.destinations), total])


def station_table(evaluation: Evaluation, caption: str = "Stations") -> Table:
    columns = [
        "Station",
        "Destinations",
        "Re-sorted cars",
        "Passing cars",
        "Accumulation",
        "Processing",
        "Transit",
    ]
    return Table(caption, columns, [list(vars(station).values()) for station in evaluation.stations])


def load_share(load: Load) -> float:
    return load.load / load.capacity if load.capacity else (float("inf") if load.broken else 0.0)


def load_table(evaluation: Evaluation, caption: str = "Load against limits") -> Table:
    """The fullest first."""
    loads = sorted(evaluation.loads, key=load_share, reverse=True)
    rows = [
        [
            place_name(load.place),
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
        ["Place", "Limit on", "Load", "Capacity", "Used"],
        rows,
        {"Used": lambda x: percent(x, 1)},
        broken,
    )


def cost_sentence(instance: Instance, evaluation: Evaluation) -> str:
    parts = ", ".join(f"{part} {number(cost)}" for part, cost in evaluation.parts.items() if cost)
    money = f"; {number(evaluation.cost * instance.car_hour_cost)} in money" if instance.car_hour_cost else ""
    kind = "Stochastic cost" if evaluation.objective == "stochastic" else "Cost"
    return f"{kind} {number(evaluation.cost)} car-hours a day ({parts or 'nothing to move'}){money}."


def difference_table(instance: Instance, plans: dict[str, Evaluation], caption: str) -> Table:
    """The destinations that some of these plans form and others do not, with their cars."""
    cars = [{d.route: d.cars for d in evaluation.destinations} for evaluation in plans.values()]
    routes = {route for formed in cars for route in formed if not all(route in other for other in cars)}
    ordered = sorted(routes, key=lambda route: (-max(formed.get(route, 0) for formed in cars), arrow(route)))
    rows = [[destination_name(instance, route), *(formed.get(route) for formed in cars)] for route in ordered]
    return Table(caption, ["Destination", *(f"Cars in {name}" for name in plans)], rows)
