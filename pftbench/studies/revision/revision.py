"""A revised plan, set against the plan in force."""

import copy
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from pftbench.common.table import Table
from pftbench.common.translation import _
from pftbench.evaluation.trips import trip_fields, trips
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.result import Result
from pftbench.studies.closures import held_flows
from pftbench.studies.revision import differences, tables
from pftbench.studies.revision.book_changes import BookChange, book_changes
from pftbench.studies.revision.curve_point import CurvePoint
from pftbench.studies.revision.differences import DestinationChange, DivertedFlow, FlowChange, RelievedLimit
from pftbench.studies.revision.fewest_changes import FewestChanges
from pftbench.studies.revision.in_force import PlanInForce

REVISION_FORMAT = "pftbench-revision/1"


@dataclass(frozen=True)
class Revision:
    """The best plan found within `max_changes`; without them, the best of all and the `curve` that leads to it.

    `instance` has the budget of changes as one more limit. `fewest_changes` is given where no valid plan was found
    within `max_changes`.
    """

    instance: Instance = field(repr=False)
    max_changes: int | None
    result: Result
    in_force: PlanInForce = field(repr=False)
    changes: tuple[DestinationChange, ...] = ()
    moved_flows: tuple[FlowChange, ...] = field(default=(), repr=False)
    slower_flows: tuple[FlowChange, ...] = field(default=(), repr=False)
    relieved_limits: tuple[RelievedLimit, ...] = field(default=(), repr=False)
    curve: tuple[CurvePoint, ...] = field(default=(), repr=False)
    diverted_flows: tuple[DivertedFlow, ...] = field(default=(), repr=False)
    fewest_changes: FewestChanges | None = None

    @property
    def plan(self) -> Plan | None:
        return self.result.plan

    @property
    def in_force_cost(self) -> float | None:
        """None where the plan in force leaves a flow without a chain."""
        return self.in_force.cost

    @property
    def saving(self) -> float | None:
        """Car-hours a day, for a valid plan. It is below 0 where keeping the limits costs more than breaking them."""
        if not self.result.valid or self.result.cost is None or self.in_force_cost is None:
            return None
        return self.in_force_cost - self.result.cost

    @property
    def saving_money(self) -> float | None:
        price = self.instance.car_hour_cost
        return self.saving * price if self.saving is not None and price else None

    @property
    def mean_trip_hours_before(self) -> float | None:
        return self.in_force.as_last_run.mean_trip_hours

    @property
    def mean_trip_hours_after(self) -> float | None:
        return self.result.mean_trip_hours

    @property
    def closure_cost(self) -> float | None:
        """What a valid revised plan costs a day beyond the plan in force as it ran before the closures."""
        before = self.in_force.cost_before_closures
        if not self.result.valid or self.result.cost is None or before is None:
            return None
        return self.result.cost - before

    @cached_property
    def book_changes(self) -> tuple[BookChange, ...]:
        """The lines of the plan book that change, station by station, if the revised plan is valid and has a book."""
        if not (self.result.valid and self.plan and self.result.evaluation):
            return ()
        return book_changes(self.instance, self.in_force, self.plan, self.result.evaluation)

    def book_change_table(self) -> Table:
        return tables.book_change_table(self.instance, self.book_changes)

    def diverted_flow_table(self) -> Table:
        return tables.diverted_flow_table(self.instance, self.diverted_flows)

    def change_table(self) -> Table:
        return tables.change_table(self.instance, self.changes)

    def moved_flow_table(self) -> Table:
        return tables.flow_table(self.instance, self.moved_flows, _("Flows that move"), key="moved_flows")

    def slower_flow_table(self) -> Table:
        return tables.flow_table(self.instance, self.slower_flows, _("Flows that get slower"), key="slower_flows")

    def relieved_limit_table(self) -> Table:
        return tables.relieved_limit_table(self.instance, self.relieved_limits)

    def curve_table(self) -> Table:
        return tables.curve_table(self.curve, self.instance.car_hour_cost)

    def tables(self) -> list[Table]:
        """The tables that have rows, in the order in which they are read."""
        every = (
            self.change_table(),
            self.moved_flow_table(),
            self.diverted_flow_table(),
            self.book_change_table(),
            self.relieved_limit_table(),
            self.slower_flow_table(),
            self.curve_table(),
        )
        return [table for table in every if table.rows]

    def to_dict(self) -> dict[str, Any]:
        """The fields of a result, and those of the revision."""
        return self.result.to_dict() | {
            "format": REVISION_FORMAT,
            **trip_fields(self.instance, self.result.evaluation),
            "max_changes": self.max_changes,
            "in_force_cost": self.in_force_cost,
            "in_force": {
                "violations": [asdict(violation) for violation in self.in_force.evaluation.violations],
                "flows_without_chain": self.in_force.flows_without_chain,
                "gone_flows": self.in_force.gone_flows,
                "gone_routes": self.in_force.gone_routes,
                "mean_trip_hours": self.mean_trip_hours_before,
            },
            "saving": self.saving,
            "saving_money": self.saving_money,
            "changes": [dict(vars(change)) for change in self.changes],
            "moved_flows": [dict(vars(flow)) for flow in self.moved_flows],
            "slower_flows": [dict(vars(flow)) for flow in self.slower_flows],
            "relieved_limits": [dict(vars(limit)) for limit in self.relieved_limits],
            "curve": [point.to_dict() for point in self.curve],
            "book_changes": [change.to_dict() for change in self.book_changes],
            "fewest_changes": self.fewest_changes.count if self.fewest_changes else None,
            "fewest_changes_proved": bool(self.fewest_changes and self.fewest_changes.proved),
            "closure": self._closure_fields(),
        }

    def _closure_fields(self) -> dict[str, Any] | None:
        held = held_flows(self.instance)
        if not self.in_force.closures and not held:
            return None
        return {
            "sections": [section.pair for section in self.in_force.closures],
            "cost_before": self.in_force.cost_before_closures,
            "cost": self.closure_cost,
            "diverted_flows": [dict(vars(flow)) for flow in self.diverted_flows],
            "held_flows": held,
        }


def in_current_language(revision: Revision) -> Revision:
    worded = copy.copy(revision)  # With what it has cached.
    vars(worded)["in_force"] = revision.in_force.worded(revision.instance.polygon.labels)
    return worded


def compared(
    instance: Instance,
    in_force: PlanInForce,
    result: Result,
    max_changes: int | None,
    curve: tuple[CurvePoint, ...] = (),
) -> Revision:
    if result.evaluation is None:
        return Revision(instance, max_changes, result, in_force, curve=curve)
    before = trips(instance, in_force.as_last_run)
    after = trips(instance, result.evaluation)
    flows = differences.flow_changes(before, after)
    return Revision(
        instance=instance,
        max_changes=max_changes,
        result=result,
        in_force=in_force,
        changes=differences.changes(in_force, result.evaluation),
        moved_flows=differences.moved_flows(flows),
        slower_flows=differences.slower_flows(flows),
        relieved_limits=differences.relieved_limits(in_force.evaluation, result.evaluation),
        curve=curve,
        diverted_flows=differences.diverted_flows(instance.polygon, flows),
    )
