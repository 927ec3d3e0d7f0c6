"""Why this plan? What dropping each through destination would cost, and what forming another would save."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.model.fields import Objective, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.studies.plan_changes import PlanChanges
from pftbench.wording.names import destination_name

CANDIDATES_SHOWN = 10
# An estimate picks these, and their exact worth then ranks them.
CANDIDATES_COSTED = 3 * CANDIDATES_SHOWN
# Checking the limits takes a whole evaluation for each row, so on large plans only the first rows get one.
MAX_FLOWS_EVALUATED = 200_000
MIN_ROWS_CHECKED = 3
# Car-hours. A smaller loss is rounding.
MIN_LOSS = 1e-6


@dataclass(frozen=True)
class Worth:
    """The car-hours a day that having this destination saves, all else equal; negative if it loses.

    `worth` is None for one that cannot be dropped. `breaks` is the first new violation that dropping it, or
    forming it, would bring: empty if there is none, and None if that was not checked.
    """

    route: Route
    cars: float
    accumulation: float
    worth: float | None
    breaks: str | None


@dataclass(frozen=True)
class Explanation:
    """The plan's through destinations, the least useful first, and the best candidates that it lacks."""

    formed: tuple[Worth, ...]
    not_formed: tuple[Worth, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def tables(self, instance: Instance) -> list[Table]:
        columns = ["Destination", "Cars", "Accumulation", "Worth", "Verdict"]
        formed = Table(
            "The worth of each through destination: what the plan would cost more without it.",
            [*columns, "Dropping it breaks"],
            [_row(instance, worth, loses="loses", saves="saves") for worth in self.formed],
            marked=[k for k, worth in enumerate(self.formed) if _is_better_dropped(worth)],
        )
        not_formed = Table(
            "The best destinations not formed: what the plan would cost less with each.",
            [*columns, "Forming it breaks"],
            [_row(instance, worth, loses="would lose", saves="would save") for worth in self.not_formed],
        )
        return [formed, not_formed]


def _is_better_dropped(found: Worth) -> bool:
    return found.worth is not None and found.worth < -MIN_LOSS and not found.breaks


def _row(instance: Instance, found: Worth, loses: str, saves: str) -> list[object]:
    if found.worth is None:
        verdict = "cannot be dropped"
    else:
        verb = loses if found.worth < 0 else saves
        verdict = f"{verb} {number(abs(found.worth))} car-hours"
    breaks = "not checked" if found.breaks is None else found.breaks or "nothing"
    return [destination_name(instance, found.route), found.cars, found.accumulation, found.worth, verdict, breaks]


def explain(instance: Instance, plan: Plan, objective: Objective = "deterministic") -> Explanation:
    """Change one destination at a time. The flows concerned take their cheapest chains; the others stay."""
    changes = PlanChanges(instance, plan, objective)
    flow_count = max(1, len(instance.polygon.cars))
    # Each of the two tables gets half of the evaluations.
    rows_checked = max(MIN_ROWS_CHECKED, MAX_FLOWS_EVALUATED // flow_count // 2)
    return Explanation(_worth_of_formed(changes, rows_checked), _worth_of_candidates(changes, rows_checked))


def _worth_of_formed(changes: PlanChanges, rows_checked: int) -> tuple[Worth, ...]:
    through = [route for route in changes.formed if not changes.polygon.is_local(route)]
    moves_of = {route: changes.dropping(route) for route in through}
    worth_of = {route: changes.extra_cost(moves, route) for route, moves in moves_of.items() if moves is not None}
    through.sort(key=lambda route: worth_of.get(route, math.inf))
    found = []
    for row, route in enumerate(through):
        moves = moves_of[route]
        breaks = None
        if moves is None:
            breaks = "a rule of the instance"
        elif row < rows_checked:
            breaks = changes.new_violation(moves, route)
        cars = sum(changes.polygon.cars[flow] for flow in changes.formed[route].flows)
        found.append(Worth(route, cars, changes.paid[route], worth_of.get(route), breaks))
    return tuple(found)


def _worth_of_candidates(changes: PlanChanges, rows_checked: int) -> tuple[Worth, ...]:
    moves_of = {route: changes.forming(route) for route in changes.promising(CANDIDATES_COSTED)}
    worth_of = {route: -changes.extra_cost(moves) for route, moves in moves_of.items()}
    best = sorted(worth_of, key=lambda route: -worth_of[route])[:CANDIDATES_SHOWN]
    found = []
    for row, route in enumerate(best):
        moves = moves_of[route]
        breaks = changes.new_violation(moves) if row < rows_checked else None
        cars = sum(changes.polygon.cars[flow] for flow in moves)
        found.append(Worth(route, cars, changes.accumulation(route), worth_of[route], breaks))
    return tuple(found)
