"""A plan's daily cost and loads under random accumulation parameters and, optionally, random flows."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pydantic import Field

from pftbench.common.formatting import percent
from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.errors import InputError
from pftbench.evaluation.accumulation import accumulation_of
from pftbench.evaluation.evaluator import evaluate
from pftbench.evaluation.records import Evaluation, Load
from pftbench.model.fields import Record, validated
from pftbench.model.instance import Instance
from pftbench.model.labels import NO_NAMES, StationLabels
from pftbench.model.plan import Plan
from pftbench.model.tolerance import TOLERANCE
from pftbench.studies.flow_response import FlowResponse
from pftbench.wording.limits import load_words
from pftbench.wording.names import place_name

QUANTILES = (0.05, 0.5, 0.95, 0.99)
DRAWS_AT_ONCE = 4_000_000


class _RiskSettings(Record):
    days: int = Field(ge=2, le=10_000_000)
    flow_cv: float = Field(ge=0, le=5)
    accumulation_cv: float = Field(ge=0, le=1)
    seed: int = Field(ge=0)


@dataclass(frozen=True)
class PlanRisk:
    costs: np.ndarray
    chance_of_any_break: float
    chance_of_breaking: dict[Load, float]

    def cost_figures(self) -> dict[str, Any]:
        return {
            "mean": float(self.costs.mean()),
            "sd": float(self.costs.std(ddof=1)),
            "quantiles": {str(share): float(np.quantile(self.costs, share)) for share in QUANTILES},
            "chance_of_any_break": self.chance_of_any_break,
        }

    def figures_against(self, first: "PlanRisk") -> dict[str, float]:
        differences = self.costs - first.costs
        return {
            "mean_difference_from_first": float(differences.mean()),
            "difference_standard_error": float(differences.std(ddof=1) / np.sqrt(len(differences))),
            "chance_cheaper_than_first": float((self.costs < first.costs - TOLERANCE).mean()),
        }


@dataclass(frozen=True)
class Risk:
    """Simulated days for each plan. Day k has the same draws in every plan, so costs can be paired."""

    plans: dict[str, PlanRisk]
    labels: StationLabels = field(default=NO_NAMES, repr=False, compare=False)

    @property
    def _first(self) -> PlanRisk:
        return next(iter(self.plans.values()))

    def to_dict(self) -> dict[str, Any]:
        plans = []
        for name, risk in self.plans.items():
            limits = [{**vars(load), "chance": chance} for load, chance in risk.chance_of_breaking.items()]
            plans.append({"plan": name, **risk.cost_figures(), **risk.figures_against(self._first), "limits": limits})
        return {"format": "pftbench-risk/1", "days": len(self._first.costs), "plans": plans}

    def tables(self) -> list[Table]:
        """Those that have rows."""
        every = (self._cost_table(), self._difference_table(), self._limit_table())
        return [table for table in every if table.rows]

    def _cost_table(self) -> Table:
        rows = []
        for name, risk in self.plans.items():
            figures = risk.cost_figures()
            rows.append(
                [name, figures["mean"], figures["sd"], *figures["quantiles"].values(), risk.chance_of_any_break]
            )
        quantiles = [f"{share:.0%} quantile" for share in QUANTILES]
        chance = "Chance of breaking a limit"
        caption = f"Daily cost in car-hours over {len(self._first.costs)} simulated days."
        return Table(caption, ["Plan", "Mean", "Deviation", *quantiles, chance], rows, {chance: percent})

    def _difference_table(self) -> Table:
        first_name, *others = self.plans
        rows = [[name, *self.plans[name].figures_against(self._first).values()] for name in others]
        columns = ["Plan", "Mean difference", "Standard error", "Days cheaper"]
        return Table(f"Against {first_name}, on the same days.", columns, rows, {"Days cheaper": percent})

    def _limit_table(self) -> Table:
        rows = []
        for name, risk in self.plans.items():
            for load, chance in sorted(risk.chance_of_breaking.items(), key=lambda item: -item[1]):
                if chance:
                    place = place_name(load.place, self.labels)
                    rows.append([name, place, load_words(load.kind), load.load, load.capacity, chance])
        columns = ["Plan", "Place", "Limit on", "Planned load", "Capacity", "Days broken"]
        return Table("The limits that were broken on some day.", columns, rows, {"Days broken": percent})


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
    settings = validated(_RiskSettings, given, "risk settings")
    if isinstance(plans, Plan):
        plans = {"plan": plans}
    risks = {}
    for name, plan in plans.items():
        report_progress(f"Simulating {name}")
        evaluation = evaluate(instance, plan)
        if not evaluation.complete:
            raise InputError(f"only a complete plan can be simulated: {evaluation.violations[0].message}.", name)
        if settings.flow_cv and instance.polygon.cars:
            risk = _with_random_flows(instance, evaluation, settings)
        else:
            risk = _with_fixed_flows(evaluation, settings)
        risks[name] = replace(risk, costs=risk.costs + _daily_accumulation(instance, evaluation, settings))
    return Risk(risks, instance.polygon.labels)


def _daily_accumulation(instance: Instance, evaluation: Evaluation, settings: _RiskSettings) -> np.ndarray:
    total = np.zeros(settings.days)
    for destination in evaluation.destinations:
        accumulation = accumulation_of(instance.polygon, destination.route, "deterministic")
        own_deviation = accumulation.sd * (destination.train_length or 0) if accumulation else 0.0
        deviation = own_deviation or settings.accumulation_cv * destination.accumulation
        # A stream named after the destination gives it the same days in any plan that forms it.
        digest = hashlib.sha256("\n".join(destination.route).encode()).digest()
        rng = np.random.default_rng([settings.seed, int.from_bytes(digest[:8])])
        total += np.maximum(0, destination.accumulation + deviation * rng.standard_normal(settings.days))
    return total


def _with_fixed_flows(evaluation: Evaluation, settings: _RiskSettings) -> PlanRisk:
    """Its costs leave out accumulation."""
    cost = evaluation.cost - evaluation.parts["accumulation"]
    chances = {load: float(load.broken) for load in evaluation.loads}
    return PlanRisk(np.full(settings.days, cost), max(chances.values(), default=0.0), chances)


def _with_random_flows(instance: Instance, evaluation: Evaluation, settings: _RiskSettings) -> PlanRisk:
    """Its costs leave out accumulation."""
    response = FlowResponse(instance.polygon, evaluation)
    costs = []
    days_with_any_break = 0
    days_broken = np.zeros(len(evaluation.loads))
    for cars in _random_flows(instance, settings):
        batch_costs, is_broken = response.costs_and_overloads(cars)
        costs.append(batch_costs)
        days_with_any_break += int(is_broken.any(axis=0).sum())
        days_broken += is_broken.sum(axis=1)
    chances = dict(zip(evaluation.loads, (days_broken / settings.days).tolist(), strict=True))
    return PlanRisk(np.concatenate(costs), days_with_any_break / settings.days, chances)


def _random_flows(instance: Instance, settings: _RiskSettings) -> Iterator[np.ndarray]:
    """Cars by flow and day, in batches of days that fit the memory."""
    mean_cars = np.array(list(instance.polygon.cars.values()))
    rng = np.random.default_rng(settings.seed)
    shape = settings.flow_cv**-2
    days_at_once = max(1, DRAWS_AT_ONCE // len(mean_cars))
    for first_day in range(0, settings.days, days_at_once):
        report_progress("Simulating days", first_day, settings.days)
        days = min(days_at_once, settings.days - first_day)
        factors = rng.gamma(shape, 1 / shape, (days, len(mean_cars)))
        yield (factors * mean_cars).T
