"""Cost a plan in every period, and search for a better one in each."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.errors import InputError
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.interface import Solver
from pftbench.solving.options import DEFAULT_SOLVER, RunKeywords, RunOptions, shows_run_options
from pftbench.solving.result import Improvement
from pftbench.studies.revision.revise import revise_with
from pftbench.studies.seasons import summary
from pftbench.studies.seasons.season import Season, costed

SEASONS_FORMAT = "pftbench-seasons/1"
# However long earlier periods overran, a period gets this much of its even share of the time.
MIN_TIME_SHARE = 0.5


@dataclass(frozen=True)
class Seasons:
    """`periods` is by name, in the order of the table of flows."""

    periods: Mapping[str, Season]
    max_changes: int | None
    solver: str
    objective: Objective
    seed: int
    interrupted: bool

    def tables(self) -> list[Table]:
        """Cost and saving, the limits and the rules that are broken, and the changes; those that have rows."""
        return [table for table in summary.tables(list(self.periods.values())) if table.rows]

    def sentences(self) -> list[str]:
        """What must be known to read the tables rightly."""
        return summary.sentences(list(self.periods.values()), self.max_changes)

    def to_dict(self) -> dict[str, Any]:
        periods = [season.to_dict() for season in self.periods.values()]
        return {"format": SEASONS_FORMAT, **vars(self), "periods": periods}


@shows_run_options
def seasons(
    periods: Mapping[str, Instance],
    plan: Plan,
    max_changes: int | None = None,
    solver: str | Solver = DEFAULT_SOLVER,
    **options: Unpack[RunKeywords],
) -> Seasons:
    """Cost `plan` in each of the `periods`, as `load_periods` gives them, and revise it for each.

    The periods share the one `time_limit`; `iterations` are for each. The other options are those of `revise`.
    """
    if not isinstance(periods, Mapping) or not periods:
        raise InputError("seasons needs an instance for each period, by its name. pftbench.load_periods gives them.")
    return seasons_with(periods, plan, max_changes, RunOptions(solver=solver, **options))


def seasons_with(periods: Mapping[str, Instance], plan: Plan, max_changes: int | None, options: RunOptions) -> Seasons:
    found: dict[str, Season] = {}
    for name, instance in periods.items():
        report_progress(f"Costing the plan in {name}")
        found[name] = costed(name, instance, plan, options.objective)

    seconds_spent = 0.0
    finished = 0
    with suppress(KeyboardInterrupt):
        for name, instance in periods.items():
            activity = f"Revising for {name}, period {finished + 1} of {len(periods)}. Ctrl-C keeps what is done."
            report_progress(activity)
            period_options = replace(
                options,
                time_limit=_seconds_for_next(options.seconds_allowed, seconds_spent, finished, len(periods)),
                on_improvement=partial(_report_improvement, activity, options),
            )
            revision = revise_with(instance, plan, max_changes, period_options, curve=False)
            found[name] = replace(found[name], revision=revision)
            if revision.result.interrupted:
                break
            seconds_spent += revision.result.seconds
            finished += 1
    interrupted = finished < len(periods)
    return Seasons(found, max_changes, options.solver_name, options.objective, options.seed, interrupted)


def _report_improvement(activity: str, options: RunOptions, improvement: Improvement) -> None:
    """A run reports its own steps, so the period is named again with each better plan."""
    report_progress(activity)
    if options.on_improvement:
        options.on_improvement(improvement)


def _seconds_for_next(time_limit: float | None, spent: float, finished: int, count: int) -> float | None:
    if time_limit is None:
        return None
    even_share_of_rest = (time_limit - spent) / (count - finished)
    return max(even_share_of_rest, MIN_TIME_SHARE * time_limit / count)
