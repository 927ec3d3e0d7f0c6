"""When nothing is feasible: the least relaxation of the limits that admits a plan."""

import math
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from typing import Any

from pftbench.common.formatting import counted, first_names
from pftbench.common.progress import report_progress
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import TOLERANCE, Evaluation, LimitKind
from pftbench.model.fields import Route, validated
from pftbench.model.instance import Instance
from pftbench.model.labels import NO_NAMES, StationLabels
from pftbench.model.plan import Plan
from pftbench.solving.result import Result
from pftbench.solving.solve import solve
from pftbench.wording.names import place_name

ADVISERS = "pftbench.diagnosis"
MIN_SECONDS = 0.5
# For each kind of limit: the instance's field, and how to say that more is needed.
_FIELDS = {
    "processing_trains": ("processing_trains", "to break up {}", "train", " a day"),
    "station_throughput": ("throughput_trains", "to pass {}", "train", " a day"),
    "section_throughput": ("throughput_trains", "{}", "train", " a day"),
    "resort_cars": ("resort_cars", "to re-sort {}", "car", " a day"),
    "sort_tracks": ("sort_tracks", "{}", "sort track", ""),
}


@dataclass(frozen=True)
class Need:
    """A limit must rise by `more`, or the minimum volume of the destination at `place` must fall by it."""

    kind: LimitKind
    place: Route
    more: int
    from_zero: bool = field(default=False, compare=False)
    labels: StationLabels = field(default=NO_NAMES, repr=False, compare=False)

    def __str__(self) -> str:
        if self.kind == "min_cars":
            route = self.labels.arrow(self.place)
            return f"destination {route} needs a minimum volume lower by {counted(self.more, 'car')} a day"
        name, verb, noun, period = _FIELDS[self.kind]
        text = f"{place_name(self.place, self.labels)} needs {verb.format(counted(self.more, f'more {noun}'))}{period}"
        if not self.from_zero:
            return text
        limit = "throughput_trains, less any passenger_trains," if name == "throughput_trains" else name
        return f"{text}: its {limit} is 0"


@dataclass(frozen=True)
class Diagnosis:
    """With all `needs` met, `plan` is valid. Without a plan, `message` says why raising limits is not enough."""

    needs: tuple[Need, ...]
    proved_least: bool
    message: str
    plan: Plan | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        needs = [{"kind": n.kind, "place": n.place, "more": n.more, "message": str(n)} for n in self.needs]
        return {
            "format": "pftbench-diagnosis/1",
            "message": self.message,
            "proved_least": self.proved_least,
            "needs": needs,
        }

    def applied_to(self, instance: Instance) -> Instance:
        """The instance with the advice taken."""
        data, polygon = instance.to_dict(), instance.polygon
        rows: dict[Route, dict[str, Any]] = {(row["id"],): row for row in data["stations"]}
        rows |= {(row["from"], row["to"]): row for row in data["sections"]}
        raised: dict[tuple[Route, str], int] = {}
        for need in (need for need in self.needs if need.kind != "min_cars"):
            # One figure serves both directions of a section.
            place = need.place if len(need.place) == 1 else polygon.sections[need.place[0], need.place[1]].pair
            key = place, _FIELDS[need.kind][0]
            raised[key] = max(raised.get(key, 0), need.more)
        for (owner, name), more in raised.items():
            rows[owner][name] += more
        eased = validated(Instance, data)
        lowered = [need for need in self.needs if need.kind == "min_cars"]
        return _with_lower_minimums(eased, lowered, self.plan) if lowered and self.plan else eased


def _with_lower_minimums(instance: Instance, needs: list[Need], plan: Plan) -> Instance:
    minimums: dict[Route, float] = {}
    for need in needs:
        pair, minimum = (need.place[0], need.place[-1]), max(0, instance.polygon.min_cars(need.place) - need.more)
        minimums[pair] = min(minimums.get(pair, minimum), minimum)
    # A pair's own minimum also binds those of its destinations that were exempt.
    for destination in evaluate(instance, plan).destinations:
        if (pair := (destination.route[0], destination.route[-1])) in minimums:
            minimums[pair] = min(minimums[pair], destination.cars)
    data = instance.to_dict()
    rows: dict[Route, dict[str, Any]] = {(row["from"], row["to"]): row for row in data.get("destinations", ())}
    for ends, minimum in minimums.items():
        rows.setdefault(ends, {"from": ends[0], "to": ends[1]})["min_cars"] = minimum
    return validated(Instance, data | {"destinations": list(rows.values())})


def _shortfalls(instance: Instance, plan: Plan) -> tuple[Need, ...]:
    lacking = {d.route: instance.polygon.min_cars(d.route) - d.cars for d in evaluate(instance, plan).destinations}
    return tuple(
        Need("min_cars", route, math.ceil(cars - TOLERANCE), labels=instance.polygon.labels)
        for route, cars in lacking.items()
        if cars > TOLERANCE
    )


def diagnose(instance: Instance, time_limit: float = 60) -> Diagnosis:
    """Raise limits and lower minimum volumes by whole units, so that the changes, as shares, add up least."""
    report_progress("Looking for the least rise of the limits that admits a plan")
    result = _least_excess(instance, time_limit)
    if result.valid:
        return Diagnosis((), True, "A valid plan exists; no limit needs raising.", result.plan)
    if result.status == "infeasible":
        return _without_any_plan(instance, result, time_limit - result.seconds)
    if not (result.plan and result.evaluation) or any(v.kind not in (*_FIELDS, "min_cars") for v in result.violations):
        return Diagnosis((), False, "No relaxation was found in time. Run pftbench diagnose for longer.", None)
    needs = _rises(instance, result.evaluation)
    # A station that may now re-sort ends the exemption of the destinations that pass it, which the search left out.
    shortfalls = _shortfalls(Diagnosis(needs, False, "", None).applied_to(instance), result.plan)
    needs += shortfalls
    proved = bool(result.details.get("proved_least")) and shortfalls == _shortfalls(instance, result.plan)
    kind = (
        "The least change that admits a plan"
        if proved
        else "The least change found that admits a plan (a smaller one may exist)"
    )
    return Diagnosis(needs, proved, f"{_unused_zeros(instance, result.plan)}{kind}:", result.plan)


def _unused_zeros(instance: Instance, plan: Plan) -> str:
    """The least change may go round a limit of 0, which is then still part of the cause. Wayside stations are not."""
    polygon = instance.polygon
    passed = {station for destination in plan.destinations for station in destination.route[1:-1]}
    stops = sorted(passed - polygon.wayside)
    text = ""
    for limit in ("resort_cars", "sort_tracks"):
        if closed := [name for name in stops if getattr(polygon.stations[name], limit) == 0]:
            text += f"No flow can be re-sorted where {limit} is 0: {first_names(polygon.labels.of_each(closed))}. "
    return text


def _least_excess(instance: Instance, time_limit: float) -> Result:
    adviser = entry_points(group=ADVISERS)["least-excess"].load()()
    return solve(instance, adviser, time_limit=time_limit)


def _rises(instance: Instance, evaluation: Evaluation) -> tuple[Need, ...]:
    return tuple(
        Need(x.kind, x.place, math.ceil(x.load - x.capacity - TOLERANCE), x.capacity == 0, instance.polygon.labels)
        for x in evaluation.loads
        if x.broken
    )


def _without_any_plan(instance: Instance, result: Result, seconds: float) -> Diagnosis:
    """A station with a limit of 0 need not give its costs, and without them no plan could use it. So try with some."""
    if not result.details.get("every_station"):
        return Diagnosis((), False, f"Only raising a limit of 0 could admit a plan. {result.message}", None)
    data = instance.to_dict()
    for station in data["stations"]:
        if 0 in (station.get("resort_cars"), station.get("sort_tracks")):
            station |= {"processing_hours": 0, "accumulation_hours": None, "accumulation_car_hours": 0}
    opened = _least_excess(validated(Instance, data), max(MIN_SECONDS, seconds))
    if opened.status == "infeasible":
        return Diagnosis((), True, f"No higher limit would admit a plan. {opened.message}", None)
    needs = _rises(instance, opened.evaluation) if opened.evaluation else ()
    message = (
        "A station with a limit of 0 must sort cars. Give its processing_hours and its accumulation cost, raise that "
        "limit, and run pftbench diagnose again."
    )
    return Diagnosis(needs, False, message, None)


def advice_after(result: Result, instance: Instance, time_limit: float | None) -> dict[str, Any]:
    """For a run that proved infeasibility, a diagnosis in the time that it left over; off its clock."""
    if result.status != "infeasible" or result.interrupted:
        return {}
    return {"diagnosis": diagnose(instance, min(30.0, max(MIN_SECONDS, (time_limit or 60) - result.seconds))).to_dict()}
