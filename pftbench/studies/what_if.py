"""What if: vary one input, solve again from the previous plan, and find where the best plan changes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from pftbench.common.formatting import counted, number
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.errors import InputError, nearest_hint
from pftbench.evaluation.evaluator import evaluate
from pftbench.model.fields import Route, validated
from pftbench.model.instance import Instance, Station
from pftbench.model.plan import Plan
from pftbench.solving.result import Result
from pftbench.solving.solve import solve
from pftbench.wording.names import destination_name

STATION_INPUTS = [name for name in Station.model_fields if name not in ("id", "name", "x", "y")]
HALVINGS = 24
MAX_EXTRA_RUNS = 24


@dataclass(frozen=True)
class Point:
    value: float
    result: Result
    plan: Plan | None


@dataclass(frozen=True)
class Change:
    """From `value` on, the best plan forms and drops these destinations and re-routes so many flows.

    Between a valid plan and none, `value` is where the valid plan stops fitting.
    """

    value: float
    cost: float
    formed: tuple[Route, ...]
    dropped: tuple[Route, ...]
    rerouted_flows: int
    note: str = ""


@dataclass(frozen=True)
class Sweep:
    instance: Instance
    vary: str
    points: tuple[Point, ...]
    changes: tuple[Change, ...]

    def to_dict(self) -> dict[str, Any]:
        points = [
            {"value": p.value, "status": p.result.status, "cost": p.result.cost, "plan": p.plan and p.plan.to_dict()}
            for p in self.points
        ]
        changes = [vars(change) for change in self.changes]
        return {"format": "pftbench-sweep/1", "vary": self.vary, "points": points, "changes": changes}

    def tables(self) -> list[Table]:
        def names(routes: tuple[Route, ...]) -> list[str] | None:
            return [destination_name(self.instance, route) for route in routes] or None

        points = [[p.value, p.result.status, p.result.cost, p.plan and len(p.plan.destinations)] for p in self.points]
        changes = [
            [c.value, c.cost, names(c.formed), names(c.dropped), c.note or f"{counted(c.rerouted_flows, 'flow')} moved"]
            for c in self.changes
        ]
        formats: dict[str, Callable[[float], str]] = {"Value": lambda value: number(value, 4)}
        return [
            Table(
                f"The best plan found at each value of {self.vary}.",
                ["Value", "Status", "Cost", "Destinations"],
                points,
                formats,
            ),
            Table(
                "Where the best plan changes, going up.", ["Value", "Cost", "Forms", "Drops", "Note"], changes, formats
            ),
        ]


def varied(instance: Instance, vary: str, value: float) -> Instance:
    """`vary` is "traffic", a factor on all flows, or "STATION.field"."""
    data = instance.to_dict()
    if vary == "traffic":
        for flow in data["flows"]:
            flow["cars"] *= value
    else:
        name, _, field = vary.rpartition(".")
        if not name or field not in STATION_INPUTS:
            cure = f'Give "traffic" or STATION.FIELD, with one of: {", ".join(STATION_INPUTS)}.'
            raise InputError(f'cannot vary "{vary}".{nearest_hint(field, STATION_INPUTS)} {cure}')
        labels = instance.polygon.labels
        rows = {labels.of(row["id"]): row for row in data["stations"]} | {row["id"]: row for row in data["stations"]}
        if name not in rows:
            raise InputError(f'cannot vary "{vary}": unknown station.{nearest_hint(name, rows)}')
        station = rows[name]
        if field in (forms := ("accumulation_hours", "accumulation_car_hours")):
            station.update(dict.fromkeys(forms))
        station[field] = value
    return validated(Instance, data, f"{instance.name} with {vary} = {value:g}")


def sweep(instance: Instance, vary: str, values: Iterable[float], solver: str | None = None, **options: Any) -> Sweep:
    """Solve at each value of `vary`: "traffic" or "STATION.field". `options` go to `solve`.

    Between two values with different plans, the evaluator finds the crossing, and one more run there looks
    for a third plan.
    """
    whole, objective = vary.endswith(".sort_tracks"), options.get("objective", "deterministic")
    grid = sorted({float(round(value) if whole else value) for value in values})
    if not grid or (vary == "traffic" and grid[0] <= 0):
        raise InputError("a sweep needs at least one value, and a traffic factor must be above 0.")
    for value in (grid[0], grid[-1]):
        varied(instance, vary, value)
    options |= {"solver": solver} if solver else {}

    def costs(value: float, *plans: Plan | None) -> list[float]:
        changed = varied(instance, vary, value)
        evaluations = [plan and evaluate(changed, plan, objective) for plan in plans]
        return [evaluation.cost if evaluation and evaluation.valid else math.inf for evaluation in evaluations]

    def point_at(value: float, *known: Plan | None) -> Point:
        """A known plan is kept unless the solver beats it, so that a tie never shows as a change."""
        report_progress(f"Solving at {vary} = {value:g}")
        least, start = min(zip(costs(value, *known), known, strict=True), key=lambda item: item[0])
        result = solve(varied(instance, vary, value), start=start, **options)
        if result.interrupted:
            raise KeyboardInterrupt
        better = result.valid and result.cost is not None and result.cost < least * (1 - 1e-7)
        return Point(value, result, result.plan if better else start if least < math.inf else None)

    def crossing(low: Point, high: Point) -> tuple[float, float]:
        below, above = low.value, high.value
        for _ in range(HALVINGS):
            middle = (below + above) // 2 if whole else (below + above) / 2
            old, new = costs(middle, low.plan, high.plan)
            below, above = (middle, above) if old < new or (old == new and not low.plan) else (below, middle)
            if whole and above - below <= 1:
                break
        return below, above

    points: list[Point] = []
    for value in grid:
        points.append(point_at(value, points[-1].plan if points else None))
    waiting, changes, extra_runs = list(pairwise(points)), [], 0
    while waiting:
        low, high = waiting.pop(0)
        if low.plan == high.plan:
            continue
        below, above = crossing(low, high)
        # Probe on the dearer side: a limit makes the cost jump at the crossing.
        probe = max((below, above), key=lambda value: min(costs(value, low.plan, high.plan)))
        if extra_runs < MAX_EXTRA_RUNS and low.value < probe < high.value:
            extra_runs += 1
            third = point_at(probe, low.plan, high.plan)
            if third.plan not in (low.plan, high.plan):
                points.append(third)
                waiting += [(low, third), (third, high)]
                continue
        cost = min(*costs(above, high.plan), *costs(below, low.plan))
        changes.append(_change(float(f"{above:.6g}"), cost, low.plan, high.plan))
    ordered = tuple(sorted(points, key=lambda point: point.value))
    return Sweep(instance, vary, ordered, tuple(sorted(changes, key=lambda change: change.value)))


def _change(value: float, cost: float, before: Plan | None, after: Plan | None) -> Change:
    if before is None or after is None:
        return Change(value, cost, (), (), 0, f"no valid plan found {'below' if after else 'above'} this")
    old, new = ({d.route for d in plan.destinations} for plan in (before, after))
    rides = [{(d.route, pair) for d in plan.destinations for pair in d.flows} for plan in (before, after)]
    moved = {pair for _, pair in rides[0] ^ rides[1]}
    return Change(value, cost, tuple(sorted(new - old)), tuple(sorted(old - new)), len(moved))
