"""A plan's daily cost and loads under random accumulation parameters and, optionally, random flows."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import Field
from scipy.sparse import coo_array

from pftbench.common.formatting import percent
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.errors import InputError
from pftbench.evaluation.accumulation import accumulation
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.limits import trains_count_against
from pftbench.evaluation.records import TOLERANCE, UNITS, Evaluation, Load
from pftbench.model.fields import Record, validated
from pftbench.model.instance import Instance
from pftbench.model.labels import NO_NAMES, StationLabels
from pftbench.model.plan import Plan
from pftbench.wording.names import place_name

QUANTILES = (0.05, 0.5, 0.95, 0.99)
DRAWS_AT_ONCE = 4_000_000


class _Settings(Record):
    days: int = Field(ge=2, le=10_000_000)
    flow_cv: float = Field(ge=0, le=5)
    accumulation_cv: float = Field(ge=0, le=1)
    seed: int = Field(ge=0)


@dataclass(frozen=True)
class PlanRisk:
    costs: np.ndarray
    chance_of_any_break: float
    chance_of_breaking: dict[Load, float]


@dataclass(frozen=True)
class Risk:
    """Simulated days for each plan. Day k has the same draws in every plan, so costs can be paired."""

    plans: dict[str, PlanRisk]
    labels: StationLabels = field(default=NO_NAMES, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        first = next(iter(self.plans.values())).costs
        plans = [
            {
                "plan": name,
                "mean": float(risk.costs.mean()),
                "sd": float(risk.costs.std(ddof=1)),
                "quantiles": {str(q): float(np.quantile(risk.costs, q)) for q in QUANTILES},
                "chance_of_any_break": risk.chance_of_any_break,
                "mean_difference_from_first": float((risk.costs - first).mean()),
                "difference_standard_error": float((risk.costs - first).std(ddof=1) / np.sqrt(len(first))),
                "chance_cheaper_than_first": float((risk.costs < first - TOLERANCE).mean()),
                "limits": [{**vars(load), "chance": chance} for load, chance in risk.chance_of_breaking.items()],
            }
            for name, risk in self.plans.items()
        ]
        return {"format": "pftbench-risk/1", "days": len(first), "plans": plans}

    def tables(self) -> list[Table]:
        data = self.to_dict()
        plans, chance = data["plans"], "Chance of breaking a limit"
        costs = [[p["plan"], p["mean"], p["sd"], *p["quantiles"].values(), p["chance_of_any_break"]] for p in plans]
        columns = ["Plan", "Mean", "Deviation", *(f"{q:.0%} quantile" for q in QUANTILES), chance]
        tables = [
            Table(f"Daily cost in car-hours over {data['days']} simulated days.", columns, costs, {chance: percent})
        ]
        if len(plans) > 1:
            keys = "plan", "mean_difference_from_first", "difference_standard_error", "chance_cheaper_than_first"
            columns = ["Plan", "Mean difference", "Standard error", "Days cheaper"]
            caption = f"Against {plans[0]['plan']}, on the same days."
            tables.append(Table(caption, columns, [[p[key] for key in keys] for p in plans[1:]], {columns[3]: percent}))
        limits = [
            [p["plan"], place_name(x["place"], self.labels), UNITS[x["kind"]], x["load"], x["capacity"], x["chance"]]
            for p in plans
            for x in sorted(p["limits"], key=lambda x: -x["chance"])
            if x["chance"]
        ]
        if limits:
            columns = ["Plan", "Place", "Limit on", "Planned load", "Capacity", "Days broken"]
            tables.append(Table("The limits that were broken on some day.", columns, limits, {columns[5]: percent}))
        return tables


def simulate(
    instance: Instance,
    plans: Plan | Mapping[str, Plan],
    *,
    days: int = 10_000,
    flow_cv: float = 0.0,
    accumulation_cv: float = 0.0,
    seed: int = 0,
) -> Risk:
    """Each day, every destination draws its c from a normal law, cut off at 0, and every flow from a gamma law.

    `flow_cv` is a flow's deviation as a share of its mean. `accumulation_cv` is the same for c, wherever the
    instance gives no accumulation_sd.
    """
    given = {"days": days, "flow_cv": flow_cv, "accumulation_cv": accumulation_cv, "seed": seed}
    settings = validated(_Settings, given, "risk settings")
    risks = {}
    for name, plan in ({"plan": plans} if isinstance(plans, Plan) else plans).items():
        report_progress(f"Simulating {name}")
        evaluation = evaluate(instance, plan)
        if not evaluation.complete:
            raise InputError(f"only a complete plan can be simulated: {evaluation.violations[0].message}.", name)
        flow_costs, any_break, breaks = _flow_days(instance, evaluation, settings)
        chances = dict(zip(evaluation.loads, breaks.tolist(), strict=True))
        risks[name] = PlanRisk(flow_costs + _accumulation_days(instance, evaluation, settings), any_break, chances)
    return Risk(risks, instance.polygon.labels)


def _accumulation_days(instance: Instance, evaluation: Evaluation, settings: _Settings) -> np.ndarray:
    total = np.zeros(settings.days)
    for destination in evaluation.destinations:
        gathering = accumulation(instance.polygon, destination.route, "deterministic")
        own = gathering.sd * (destination.train_length or 0) if gathering else 0.0
        # A stream named after the destination gives it the same days in any plan that forms it.
        name = int.from_bytes(hashlib.sha256("\n".join(destination.route).encode()).digest()[:8])
        draws = np.random.default_rng([settings.seed, name]).standard_normal(settings.days)
        deviation = own or settings.accumulation_cv * destination.accumulation
        total += np.maximum(0, destination.accumulation + deviation * draws)
    return total


def _flow_days(instance: Instance, evaluation: Evaluation, settings: _Settings) -> tuple[np.ndarray, float, np.ndarray]:
    """Each day's cost but for accumulation, the chance that any limit breaks, and that of each."""
    polygon, formed = instance.polygon, evaluation.destinations
    if not settings.flow_cv or not polygon.cars:
        broken = np.array([float(load.broken) for load in evaluation.loads])
        return np.full(settings.days, evaluation.cost - evaluation.parts["accumulation"]), broken.max(initial=0), broken
    flow = {pair: k for k, pair in enumerate(polygon.cars)}
    row = {(load.kind, load.place): k for k, load in enumerate(evaluation.loads)}

    def matrix(cells: list[tuple[int | None, int, float]], height: int, width: int) -> Any:
        kept = np.array([cell for cell in cells if cell[0] is not None]).reshape(-1, 3)
        return coo_array((kept[:, 2], kept[:, :2].T.astype(int)), (height, width)).tocsr()

    riders = [(k, d, pair) for k, d in enumerate(formed) for pair in d.flows]
    carried = matrix([(k, flow[pair], 1) for k, _, pair in riders], len(formed), len(flow))
    resorted = matrix([(k, flow[pair], pair[1] != d.route[-1]) for k, d, pair in riders], len(formed), len(flow))
    on_trains = [
        (row.get(key), k, 1 / d.train_length)
        for k, d in enumerate(formed)
        if d.train_length
        for key in trains_count_against(d.route)
    ]
    trains = matrix(on_trains, len(row), len(formed))
    resorting = matrix([(row.get(("resort_cars", d.route[-1:])), k, 1) for k, d in enumerate(formed)], *trains.shape)
    tracks = matrix([(row.get(("sort_tracks", d.route[:1])), k, 1) for k, d in enumerate(formed)], *trains.shape)
    per_track = np.array([[polygon.stations[d.route[0]].cars_per_track or np.inf] for d in formed])
    hours = np.array([(d.transit + d.running) / d.cars if d.cars else 0.0 for d in formed])
    processing = np.array([d.processing_hours for d in formed])
    capacity = np.array([load.capacity + TOLERANCE for load in evaluation.loads])[:, None]

    rng, shape, mean = np.random.default_rng(settings.seed), settings.flow_cv**-2, np.array(list(polygon.cars.values()))
    costs, days_broken, breaks = [], 0, np.zeros(len(row))
    at_once = max(1, DRAWS_AT_ONCE // len(flow))
    for first in range(0, settings.days, at_once):
        report_progress("Simulating days", first, settings.days)
        cars = (rng.gamma(shape, 1 / shape, (min(at_once, settings.days - first), len(flow))) * mean).T
        on, off = carried @ cars, resorted @ cars
        costs.append(hours @ on + processing @ off)
        over = trains @ on + resorting @ off + tracks @ np.maximum(1, np.ceil((on - TOLERANCE) / per_track)) > capacity
        days_broken, breaks = days_broken + int(over.any(axis=0).sum()), breaks + over.sum(axis=1)
    return np.concatenate(costs), days_broken / settings.days, breaks / settings.days
