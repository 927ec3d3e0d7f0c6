"""The plan in force in one period."""

from dataclasses import asdict, dataclass, field, replace
from math import fsum
from typing import Any

from pftbench.evaluation.records import Evaluation
from pftbench.model.fields import Objective, Route
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.studies.revision.completion import completed
from pftbench.studies.revision.differences import DestinationChange
from pftbench.studies.revision.in_force import PlanInForce, plan_in_force
from pftbench.studies.revision.revision import Revision
from pftbench.wording.violations import Violation


@dataclass(frozen=True)
class Season:
    """`evaluation` is that of the plan in force, with a chain added for each flow that it leaves without one.

    `revision` is None where the search was stopped before it came to this period.
    """

    name: str
    instance: Instance = field(repr=False)
    in_force: PlanInForce = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    revision: Revision | None = field(default=None, repr=False)

    @property
    def cars(self) -> float:
        return fsum(self.instance.polygon.cars.values())

    @property
    def cost(self) -> float | None:
        """Car-hours a day. None if some flow can be given no chain."""
        return self.evaluation.cost if self.evaluation.complete else None

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.evaluation.violations

    @property
    def added_routes(self) -> tuple[Route, ...]:
        """The destinations that the added chains need beyond those of the plan."""
        return tuple(d.route for d in self.evaluation.destinations if d.route not in self.in_force.routes)

    @property
    def empty_cost(self) -> float:
        """The accumulation of the destinations that carry nothing in this period."""
        return fsum(d.accumulation for d in self.evaluation.destinations if not d.flows)

    @property
    def status(self) -> str:
        return self.revision.result.status if self.revision else "not_searched"

    @property
    def best_cost(self) -> float | None:
        return self.revision.result.cost if self.revision and self.revision.result.valid else None

    @property
    def bound(self) -> float | None:
        return self.revision.result.bound if self.revision else None

    @property
    def saving(self) -> float | None:
        """Below 0 where keeping the limits costs more than breaking them."""
        return None if self.cost is None or self.best_cost is None else self.cost - self.best_cost

    @property
    def max_saving(self) -> float | None:
        """What no valid plan within the changes allowed can exceed, where a bound is proved."""
        if self.proved or self.saving is None:
            return self.saving
        return None if self.cost is None or self.bound is None else self.cost - self.bound

    @property
    def saving_money(self) -> float | None:
        price = self.instance.car_hour_cost
        return self.saving * price if self.saving is not None and price else None

    @property
    def proved(self) -> bool:
        """That no plan saves more, or that none is valid."""
        return self.status in ("optimal", "infeasible")

    @property
    def changes(self) -> tuple[DestinationChange, ...]:
        return self.revision.changes if self.revision and self.revision.result.valid else ()

    @property
    def plan(self) -> Plan | None:
        """The best valid plan that was found for this period."""
        return self.revision.plan if self.revision and self.revision.result.valid else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "cars": self.cars,
            "cost": self.cost,
            "valid": self.evaluation.valid and not self.in_force.flows_without_chain,
            "violations": [asdict(violation) for violation in self.violations],
            "flows_without_chain": self.in_force.flows_without_chain,
            "added_routes": self.added_routes,
            "gone_flows": self.in_force.gone_flows,
            "gone_routes": self.in_force.gone_routes,
            "empty_cost": self.empty_cost,
            "status": self.status,
            "proved": self.proved,
            "best_cost": self.best_cost,
            "bound": self.bound,
            "saving": self.saving,
            "max_saving": self.max_saving,
            "saving_money": self.saving_money,
            "seconds": self.revision.result.seconds if self.revision else 0.0,
            "message": self.revision.result.message if self.revision else "",
            "changes": [dict(vars(change)) for change in self.changes],
            "plan": self.plan.to_dict() if self.plan else None,
        }


def costed(name: str, instance: Instance, plan: Plan, objective: Objective) -> Season:
    in_force = plan_in_force(instance, plan, objective)
    evaluation = in_force.evaluation
    if in_force.flows_without_chain and (whole := completed(instance.polygon, in_force)):
        evaluation = plan_in_force(instance, whole, objective).evaluation
    return Season(name, instance, in_force, evaluation)


def in_current_language(season: Season) -> Season:
    labels = season.instance.polygon.labels
    return replace(season, in_force=season.in_force.worded(labels), evaluation=season.evaluation.worded(labels))
