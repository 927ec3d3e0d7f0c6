"""Cost a plan in every period, and search for a better one in each."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pftbench.common.progress import report_progress
from pftbench.common.table import Table
from pftbench.errors import InputError
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.solving.interface import Solver
from pftbench.solving.solve import DEFAULT_TIME_LIMIT, check_budget
from pftbench.studies.revision.revise import revise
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


def seasons(
    periods: Mapping[str, Instance],
    plan: Plan,
    max_changes: int | None = None,
    solver: str | Solver = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: Objective = "deterministic",
    threads: int = 1,
    parameters: Mapping[str, Any] | None = None,
) -> Seasons:
    """Cost `plan` in each of the `periods`, as `load_periods` gives them, and revise it for each.

    The periods share the one `time_limit`; `iterations` are for each. The other options are those of `revise`.
    """
    if not isinstance(periods, Mapping) or not periods:
        raise InputError("seasons needs an instance for each period, by its name. pftbench.load_periods gives them.")
    check_budget(time_limit, iterations, seed, threads)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    found: dict[str, Season] = {}
    for name, instance in periods.items():
        report_progress(f"Costing the plan in {name}")
        found[name] = costed(name, instance, plan, objective)
    spent, finished = 0.0, 0
    with suppress(KeyboardInterrupt):
        for name, instance in periods.items():
            activity = f"Revising for {name}, period {finished + 1} of {len(periods)}. Ctrl-C keeps what is done."
            report_progress(activity)
            revision = revise(
                instance,
                plan,
                max_changes,
                solver,
                time_limit=time_limit and _share(time_limit, spent, finished, len(periods)),
                iterations=iterations,
                seed=seed,
                objective=objective,
                threads=threads,
                parameters=parameters,
                on_improvement=partial(_keep_reporting, activity),
                curve=False,
            )
            found[name] = replace(found[name], revision=revision)
            if revision.result.interrupted:
                break
            spent, finished = spent + revision.result.seconds, finished + 1
    solver_name = solver if isinstance(solver, str) else type(solver).__name__
    return Seasons(found, max_changes, solver_name, objective, seed, interrupted=finished < len(periods))


def _keep_reporting(activity: str, _found: object) -> None:
    report_progress(activity)


def _share(time_limit: float, spent: float, finished: int, count: int) -> float:
    return max((time_limit - spent) / (count - finished), MIN_TIME_SHARE * time_limit / count)
