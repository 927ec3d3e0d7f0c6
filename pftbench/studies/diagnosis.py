"""When nothing is feasible: the least relaxation of the limits that admits a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from typing import Any

from pftbench.common.formatting import counted, listed
from pftbench.common.progress import report_progress
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation
from pftbench.model.breaches import BelowMinimumVolume, Overload
from pftbench.model.fields import Pair, Route, ends_of, validated
from pftbench.model.instance import Instance
from pftbench.model.labels import NO_NAMES, StationLabels
from pftbench.model.limits import FIELDS_THAT_STOP_SORTING, limit_kind
from pftbench.model.plan import Plan
from pftbench.model.tolerance import TOLERANCE
from pftbench.solving.options import DEFAULT_TIME_LIMIT
from pftbench.solving.result import Result
from pftbench.solving.solve import solve
from pftbench.wording.names import place_name

ADVISERS = "pftbench.diagnosis"
MIN_SECONDS = 0.5
MAX_SECONDS_AFTER_A_RUN = 30.0


@dataclass(frozen=True)
class Need:
    """A limit must rise by `more`, or the minimum volume of the destination at `place` must fall by it."""

    kind: str
    place: Route
    more: int
    from_zero: bool = field(default=False, compare=False)
    labels: StationLabels = field(default=NO_NAMES, repr=False, compare=False)

    def __str__(self) -> str:
        limit = limit_kind(self.kind)
        if limit is None:
            route = self.labels.arrow(self.place)
            return f"destination {route} needs a minimum volume lower by {counted(self.more, 'car')} a day"
        more = counted(self.more, f"more {limit.unit.value}")
        text = f"{place_name(self.place, self.labels)} needs {limit.need_words.format(more=more)}"
        if not self.from_zero:
            return text
        if limit.deduction:
            return f"{text}: its {limit.field}, less any {limit.deduction.field}, is 0"
        return f"{text}: its {limit.field} is 0"

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "place": self.place, "more": self.more, "message": str(self)}


@dataclass(frozen=True)
class Diagnosis:
    """With all `needs` met, `plan` is valid. Without a plan, `message` says why raising limits is not enough."""

    needs: tuple[Need, ...]
    proved_least: bool
    message: str
    plan: Plan | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "pftbench-diagnosis/1",
            "message": self.message,
            "proved_least": self.proved_least,
            "needs": [need.to_dict() for need in self.needs],
        }

    def applied_to(self, instance: Instance) -> Instance:
        """The instance with the advice taken."""
        eased = _with_higher_limits(instance, self.needs)
        lowered = [need for need in self.needs if need.kind == BelowMinimumVolume.kind]
        if lowered and self.plan:
            return _with_lower_minimums(eased, lowered, self.plan)
        return eased


def diagnose(instance: Instance, time_limit: float = 60) -> Diagnosis:
    """Raise limits and lower minimum volumes by whole units, so that the changes, as shares, add up least."""
    report_progress("Looking for the least rise of the limits that admits a plan")
    result = _least_excess(instance, time_limit)
    if result.valid:
        return Diagnosis(
            (), proved_least=True, message="A valid plan exists; no limit needs raising.", plan=result.plan
        )
    if result.status == "infeasible":
        return _without_any_plan(instance, result, time_limit - result.seconds)
    if not result.plan or not result.evaluation or not _can_be_eased(result.evaluation):
        message = "No relaxation was found in time. Run pftbench diagnose for longer."
        return Diagnosis((), proved_least=False, message=message, plan=None)

    rises = _rises(instance, result.evaluation)
    # A station that may now re-sort ends the exemption of the destinations that pass it, which the search left out.
    shortfalls = _shortfalls(_with_higher_limits(instance, rises), result.plan)
    proved = bool(result.details.get("proved_least")) and shortfalls == _shortfalls(instance, result.plan)
    if proved:
        heading = "The least change that admits a plan:"
    else:
        heading = "The least change found that admits a plan (a smaller one may exist):"
    message = " ".join([*_zeros_passed(instance, result.plan), heading])
    return Diagnosis(rises + shortfalls, proved, message, result.plan)


def advice_after(result: Result, instance: Instance, time_limit: float | None) -> dict[str, Any]:
    """For a run that proved infeasibility, a diagnosis in the time that it left over; off its clock."""
    if result.status != "infeasible" or result.interrupted:
        return {}
    left_over = (time_limit or DEFAULT_TIME_LIMIT) - result.seconds
    seconds = min(MAX_SECONDS_AFTER_A_RUN, max(MIN_SECONDS, left_over))
    return {"diagnosis": diagnose(instance, seconds).to_dict()}


def _least_excess(instance: Instance, time_limit: float) -> Result:
    adviser_class = entry_points(group=ADVISERS)["least-excess"].load()
    return solve(instance, adviser_class(), time_limit=time_limit)


def _can_be_eased(evaluation: Evaluation) -> bool:
    """Whether other figures in the instance would make the plan valid."""
    return all(limit_kind(breach.kind) or isinstance(breach, BelowMinimumVolume) for breach in evaluation.breaches)


def _rises(instance: Instance, evaluation: Evaluation) -> tuple[Need, ...]:
    needs = []
    for breach in evaluation.breaches:
        if isinstance(breach, Overload):
            more = math.ceil(breach.load - breach.capacity - TOLERANCE)
            from_zero = breach.capacity == 0
            needs.append(Need(breach.kind, breach.place, more, from_zero, instance.polygon.labels))
    return tuple(needs)


def _shortfalls(instance: Instance, plan: Plan) -> tuple[Need, ...]:
    needs = []
    for destination in evaluate(instance, plan).destinations:
        lacking = instance.polygon.min_cars(destination.route) - destination.cars
        if lacking > TOLERANCE:
            more = math.ceil(lacking - TOLERANCE)
            needs.append(Need(BelowMinimumVolume.kind, destination.route, more, labels=instance.polygon.labels))
    return tuple(needs)


def _zeros_passed(instance: Instance, plan: Plan) -> list[str]:
    """The least change may go round a limit of 0, which is then still part of the cause. Wayside stations are not."""
    polygon = instance.polygon
    passed = {station for destination in plan.destinations for station in destination.route[1:-1]}
    stops = sorted(passed - polygon.wayside)
    sentences = []
    for limit in FIELDS_THAT_STOP_SORTING:
        closed = [name for name in stops if getattr(polygon.stations[name], limit) == 0]
        if closed:
            sentences.append(f"No flow can be re-sorted where {limit} is 0: {listed(polygon.labels.of_each(closed))}.")
    return sentences


def _without_any_plan(instance: Instance, result: Result, seconds: float) -> Diagnosis:
    """A station with a limit of 0 need not give its costs, and without them no plan could use it. So try with some."""
    if not result.details.get("every_station"):
        message = f"Only raising a limit of 0 could admit a plan. {result.message}"
        return Diagnosis((), proved_least=False, message=message, plan=None)
    data = instance.to_dict()
    for station in data["stations"]:
        if any(station.get(limit) == 0 for limit in FIELDS_THAT_STOP_SORTING):
            station |= {"processing_hours": 0, "accumulation_hours": None, "accumulation_car_hours": 0}
    with_costs = _least_excess(validated(Instance, data), max(MIN_SECONDS, seconds))
    if with_costs.status == "infeasible":
        message = f"No higher limit would admit a plan. {with_costs.message}"
        return Diagnosis((), proved_least=True, message=message, plan=None)
    needs = _rises(instance, with_costs.evaluation) if with_costs.evaluation else ()
    message = (
        "A station with a limit of 0 must sort cars. Give its processing_hours and its accumulation cost, raise that "
        "limit, and run pftbench diagnose again."
    )
    return Diagnosis(needs, proved_least=False, message=message, plan=None)


def _with_higher_limits(instance: Instance, needs: Sequence[Need]) -> Instance:
    rises: dict[tuple[Route, str], int] = {}
    for need in needs:
        limit = limit_kind(need.kind)
        if limit is None:
            continue
        place = need.place
        if limit.site == "section":  # One figure serves both directions.
            place = instance.polygon.sections[ends_of(place)].pair
        rises[place, limit.field] = max(rises.get((place, limit.field), 0), need.more)

    data = instance.to_dict()
    records: dict[Route, dict[str, Any]] = {(): data.get("rules", {})}
    records |= {(station["id"],): station for station in data["stations"]}
    records |= {(section["from"], section["to"]): section for section in data["sections"]}
    for (place, name), more in rises.items():
        records[place][name] += more
    return validated(Instance, data)


def _with_lower_minimums(instance: Instance, needs: list[Need], plan: Plan) -> Instance:
    minimums: dict[Pair, float] = {}
    for need in needs:
        ends = ends_of(need.place)
        minimum = max(0, instance.polygon.min_cars(need.place) - need.more)
        minimums[ends] = min(minimums.get(ends, minimum), minimum)
    # A pair's own minimum also binds those of its destinations that were exempt.
    for destination in evaluate(instance, plan).destinations:
        ends = ends_of(destination.route)
        if ends in minimums:
            minimums[ends] = min(minimums[ends], destination.cars)

    data = instance.to_dict()
    exceptions = {(row["from"], row["to"]): row for row in data.get("destinations", ())}
    for (origin, end), minimum in minimums.items():
        exception = exceptions.setdefault((origin, end), {"from": origin, "to": end})
        exception["min_cars"] = minimum
    return validated(Instance, data | {"destinations": list(exceptions.values())})
