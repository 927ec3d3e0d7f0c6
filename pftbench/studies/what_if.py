"""What if: vary one input, solve again from the previous plan, and find where the best plan changes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Unpack

from pftbench.common.formatting import counted, number
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.errors import InputError, nearest_hint
from pftbench.evaluation.evaluator import evaluate
from pftbench.model.fields import Pair, Route, validated
from pftbench.model.instance import Instance, Station
from pftbench.model.limits import Unit, limit_kinds_at
from pftbench.model.plan import Plan
from pftbench.solving.options import DEFAULT_SOLVER, RunKeywords, RunOptions
from pftbench.solving.result import Result
from pftbench.solving.solve import solve_with
from pftbench.wording.names import destination_name

STATION_INPUTS = [name for name in Station.model_fields if name not in ("id", "name", "x", "y")]
WHOLE_INPUTS = [kind.field for kind in limit_kinds_at("station") if kind.unit is Unit.TRACKS]
BISECTION_STEPS = 24
MAX_EXTRA_RUNS = 24
# A new plan must be cheaper by this share, so that a tie never shows as a change.
MIN_GAIN = 1e-7


@dataclass(frozen=True)
class SweepPoint:
    value: float
    result: Result
    plan: Plan | None

    def to_dict(self) -> dict[str, Any]:
        plan = self.plan.to_dict() if self.plan else None
        return {"value": self.value, "status": self.result.status, "cost": self.result.cost, "plan": plan}


@dataclass(frozen=True)
class Breakpoint:
    """From `value` on, the best plan forms and drops these destinations and re-routes so many flows.

    Between a valid plan and none, `value` is where the valid plan stops fitting.
    """

    value: float
    cost: float
    formed: tuple[Route, ...] = ()
    dropped: tuple[Route, ...] = ()
    rerouted_flows: int = 0
    note: str = ""


@dataclass(frozen=True)
class Sweep:
    instance: Instance
    vary: str
    points: tuple[SweepPoint, ...]
    changes: tuple[Breakpoint, ...]

    def to_dict(self) -> dict[str, Any]:
        points = [point.to_dict() for point in self.points]
        changes = [vars(change) for change in self.changes]
        return {"format": "pftbench-sweep/1", "vary": self.vary, "points": points, "changes": changes}

    def tables(self) -> list[Table]:
        formats: dict[str, Callable[[float], str]] = {"Value": lambda value: number(value, 4)}
        points = Table(
            f"The best plan found at each value of {self.vary}.",
            ["Value", "Status", "Cost", "Destinations"],
            [self._point_row(point) for point in self.points],
            formats,
        )
        changes = Table(
            "Where the best plan changes, going up.",
            ["Value", "Cost", "Forms", "Drops", "Note"],
            [self._change_row(change) for change in self.changes],
            formats,
        )
        return [points, changes]

    def _point_row(self, point: SweepPoint) -> list[object]:
        destinations = len(point.plan.destinations) if point.plan else None
        return [point.value, point.result.status, point.result.cost, destinations]

    def _change_row(self, change: Breakpoint) -> list[object]:
        formed = [destination_name(self.instance, route) for route in change.formed]
        dropped = [destination_name(self.instance, route) for route in change.dropped]
        note = change.note or f"{counted(change.rerouted_flows, 'flow')} moved"
        return [change.value, change.cost, formed or None, dropped or None, note]


def sweep(
    instance: Instance, vary: str, values: Iterable[float], solver: str | None = None, **options: Unpack[RunKeywords]
) -> Sweep:
    """Solve at each value of `vary`: "traffic" or "STATION.field". `options` go to `solve`.

    Between two values with different plans, the evaluator finds the crossing, and one more run there looks
    for a third plan.
    """
    search = _SweepSearch(instance, vary, RunOptions(solver=solver or DEFAULT_SOLVER, **options))
    if search.is_whole:
        values = map(round, values)
    grid = sorted(set(map(float, values)))
    if not grid or (vary == "traffic" and grid[0] <= 0):
        raise InputError("a sweep needs at least one value, and a traffic factor must be above 0.")
    # A value that the instance cannot take is refused before the first run.
    varied(instance, vary, grid[0])
    varied(instance, vary, grid[-1])
    return search.over(grid)


def varied(instance: Instance, vary: str, value: float) -> Instance:
    """`vary` is "traffic", a factor on all flows, or "STATION.field"."""
    data = instance.to_dict()
    if vary == "traffic":
        for flow in data["flows"]:
            flow["cars"] *= value
    else:
        name, _, field = vary.rpartition(".")
        if not name or field not in STATION_INPUTS:
            advice = f'Give "traffic" or STATION.FIELD, with one of: {", ".join(STATION_INPUTS)}.'
            raise InputError(f'cannot vary "{vary}".{nearest_hint(field, STATION_INPUTS)} {advice}')
        stations = {instance.polygon.labels.of(station["id"]): station for station in data["stations"]}
        stations |= {station["id"]: station for station in data["stations"]}
        if name not in stations:
            raise InputError(f'cannot vary "{vary}": unknown station.{nearest_hint(name, stations)}')
        if field in ("accumulation_hours", "accumulation_car_hours"):  # A station may give only one of them.
            stations[name].update(accumulation_hours=None, accumulation_car_hours=None)
        stations[name][field] = value
    return validated(Instance, data, f"{instance.name} with {vary} = {value:g}")


class _SweepSearch:
    def __init__(self, instance: Instance, vary: str, options: RunOptions) -> None:
        self._instance = instance
        self._vary = vary
        self._options = options
        self.is_whole = vary.rpartition(".")[2] in WHOLE_INPUTS

    def over(self, grid: list[float]) -> Sweep:
        points: list[SweepPoint] = []
        previous = self._options.start
        for value in grid:
            points.append(self._point_at(value, [previous]))
            previous = points[-1].plan

        changes = []
        extra_runs = 0
        waiting = list(pairwise(points))
        while waiting:
            low, high = waiting.pop(0)
            if low.plan == high.plan:
                continue
            plans = [low.plan, high.plan]
            below, above = self._crossing(low, high)
            # Look for a third plan on the dearer side: a limit makes the cost jump at the crossing.
            probe = above if min(self._costs(above, plans)) > min(self._costs(below, plans)) else below
            if extra_runs < MAX_EXTRA_RUNS and low.value < probe < high.value:
                extra_runs += 1
                third = self._point_at(probe, plans)
                if third.plan not in plans:
                    points.append(third)
                    waiting += [(low, third), (third, high)]
                    continue
            cost = min(*self._costs(above, [high.plan]), *self._costs(below, [low.plan]))
            changes.append(_breakpoint(float(f"{above:.6g}"), cost, low.plan, high.plan))

        points.sort(key=lambda point: point.value)
        changes.sort(key=lambda change: change.value)
        return Sweep(self._instance, self._vary, tuple(points), tuple(changes))

    def _costs(self, value: float, plans: list[Plan | None]) -> list[float]:
        """Infinite for a plan that is missing, or not valid at this value."""
        instance = varied(self._instance, self._vary, value)
        costs = []
        for plan in plans:
            evaluation = evaluate(instance, plan, self._options.objective) if plan else None
            costs.append(evaluation.cost if evaluation and evaluation.valid else math.inf)
        return costs

    def _point_at(self, value: float, known: list[Plan | None]) -> SweepPoint:
        """The best of the known plans starts the run, and is kept unless the solver beats it."""
        report_progress(f"Solving at {self._vary} = {value:g}")
        costs = self._costs(value, known)
        least = min(costs)
        start = known[costs.index(least)]
        result = solve_with(varied(self._instance, self._vary, value), replace(self._options, start=start))
        if result.interrupted:
            raise KeyboardInterrupt
        if result.valid and result.cost is not None and result.cost < least * (1 - MIN_GAIN):
            return SweepPoint(value, result, result.plan)
        return SweepPoint(value, result, start if least < math.inf else None)

    def _crossing(self, low: SweepPoint, high: SweepPoint) -> tuple[float, float]:
        """Two close values, between which the low point's plan stops being the better one."""
        below = low.value
        above = high.value
        for _ in range(BISECTION_STEPS):
            middle = (below + above) // 2 if self.is_whole else (below + above) / 2
            low_cost, high_cost = self._costs(middle, [low.plan, high.plan])
            has_no_plan_yet = low.plan is None and high_cost == math.inf
            if low_cost < high_cost or has_no_plan_yet:
                below = middle
            else:
                above = middle
            if self.is_whole and above - below <= 1:
                break
        return below, above


def _breakpoint(value: float, cost: float, before: Plan | None, after: Plan | None) -> Breakpoint:
    if after is None:
        return Breakpoint(value, cost, note="no valid plan found above this")
    if before is None:
        return Breakpoint(value, cost, note="no valid plan found below this")
    old = {destination.route for destination in before.destinations}
    new = {destination.route for destination in after.destinations}
    moved = {flow for flow, _route in _rides(before) ^ _rides(after)}
    return Breakpoint(value, cost, tuple(sorted(new - old)), tuple(sorted(old - new)), len(moved))


def _rides(plan: Plan) -> set[tuple[Pair, Route]]:
    return {(flow, destination.route) for destination in plan.destinations for flow in destination.flows}
