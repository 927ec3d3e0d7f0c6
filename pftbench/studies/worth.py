"""Why this plan? What dropping each through destination would cost, and what forming another would save."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.model.fields import Objective, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.studies.plan_changes import Moves, PlanChanges
from pftbench.wording.names import destination_name

CANDIDATES_SHOWN = 10
# Checking the limits takes a whole evaluation for each row, so on large plans only the first rows get one.
MAX_FLOWS_EVALUATED = 200_000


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
        def rows(worths: tuple[Worth, ...], losing: str, saving: str) -> list[list[object]]:
            def verdict(worth: float | None) -> str:
                if worth is None:
                    return "cannot be dropped"
                return f"{losing if worth < 0 else saving} {number(abs(worth))} car-hours"

            return [
                [
                    destination_name(instance, w.route),
                    w.cars,
                    w.accumulation,
                    w.worth,
                    verdict(w.worth),
                    "not checked" if w.breaks is None else w.breaks or "nothing",
                ]
                for w in worths
            ]

        columns = ["Destination", "Cars", "Accumulation", "Worth", "Verdict"]
        return [
            Table(
                "The worth of each through destination: what the plan would cost more without it.",
                [*columns, "Dropping it breaks"],
                rows(self.formed, "loses", "saves"),
                marked=[k for k, w in enumerate(self.formed) if (w.worth or 0) < -1e-6 and not w.breaks],
            ),
            Table(
                "The best destinations not formed: what the plan would cost less with each.",
                [*columns, "Forming it breaks"],
                rows(self.not_formed, "would lose", "would save"),
            ),
        ]


def explain(instance: Instance, plan: Plan, objective: Objective = "deterministic") -> Explanation:
    """Change one destination at a time. The flows concerned take their cheapest chains; the others stay."""
    study = PlanChanges(instance, plan, objective)
    drops = [(route, study.dropping(route)) for route in study.formed if not instance.polygon.is_local(route)]
    formings = [(route, study.forming(route)) for route in study.promising(3 * CANDIDATES_SHOWN)]
    drops.sort(key=lambda item: math.inf if item[1] is None else study.extra_cost(item[1], item[0]))
    formings.sort(key=lambda item: study.extra_cost(item[1]))
    checks = max(3, MAX_FLOWS_EVALUATED // max(1, len(instance.polygon.cars)) // 2)
    return Explanation(
        tuple(_worth(study, route, moves, k < checks) for k, (route, moves) in enumerate(drops)),
        tuple(_worth(study, route, moves, k < checks) for k, (route, moves) in enumerate(formings[:CANDIDATES_SHOWN])),
    )


def _worth(study: PlanChanges, route: Route, moves: Moves | None, check_limits: bool) -> Worth:
    dropped: Route
    if route in study.formed:
        riders, cost, sign, dropped = study.formed[route].flows, study.paid[route], 1, route
    else:
        riders, cost, sign, dropped = tuple(moves or ()), study.price(route), -1, ()
    cars = sum(study.polygon.cars[pair] for pair in riders)
    if moves is None:
        return Worth(route, cars, cost, None, "a rule of the instance")
    breaks = study.new_violation(moves, dropped) if check_limits else None
    return Worth(route, cars, cost, sign * study.extra_cost(moves, dropped), breaks)
