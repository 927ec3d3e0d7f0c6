"""The table that papers print: a row an instance, a group of columns a solver, and a last row of means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev

from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.measures import WORST_GAP
from pftbench.common.cell import Cell
from pftbench.common.table import Table
from pftbench.solving.result import PROOF_TOLERANCE

MAX_SOLVERS_IN_A_PART = 5
# With more solvers, the deviation goes under the mean.
MAX_SOLVERS_ON_ONE_LINE = 2
_LEGEND = (
    "Best, mean and standard deviation of the cost over valid runs, in car-hours a day; mean gap and seconds over all "
    "runs. The gap is (cost − bound) / cost, to the best plan found where no bound was proved, and 100% for a failed "
    "or invalid run. Bold: the best of all solvers, before rounding. *: the bound is the optimum, or this solver "
    "proved its plan optimal."
)


@dataclass(frozen=True)
class Entry:
    """One solver on one instance, or its means over instances. None stands for what does not exist."""

    best: float | None = None
    mean: float | None = None
    deviation: float | None = None
    gap: float | None = None
    seconds: float | None = None
    valid_runs: int | None = None
    runs: int | None = None
    is_best: bool = False
    proved: bool = False


@dataclass(frozen=True)
class Row:
    name: str
    stations: float | None
    flows: float | None
    bound: float | None
    optimum: bool
    entries: dict[str, Entry]


def paper_numbers(cases: list[Case]) -> Table:
    """Unrounded, one number a cell, for a spreadsheet. Gaps are shares."""
    fields = ("best", "mean", "deviation", "gap", "seconds", "valid_runs", "runs", "is_best", "proved")
    solvers = solvers_of(cases)
    columns = ["instance", "stations", "flows", "bound", "bound_is_optimum"]
    columns += [f"{solver} {field}" for solver in solvers for field in fields]
    rows = [
        [row.name, row.stations, row.flows, row.bound, row.optimum]
        + [getattr(row.entries[solver], field) for solver in solvers for field in fields]
        for row in _rows(cases)
    ]
    return Table("", columns, rows)


def paper_tables(cases: list[Case]) -> list[Table]:
    """In parts of equal size that each fit a page: nine solvers make five and four."""
    rows, solvers = _rows(cases), solvers_of(cases)
    count = math.ceil(len(solvers) / MAX_SOLVERS_IN_A_PART)
    ends = [math.ceil(k * len(solvers) / count) for k in range(count + 1)]
    caption = _LEGEND
    if any(entry.valid_runs != entry.runs for row in rows for entry in row.entries.values()):
        caption += " In brackets: the valid runs, where some were not."
    if any(entry.best is None for entry in rows[-1].entries.values()):
        caption += " A mean is given only for a column that is full."
    if any(case.best_cost is None for case in cases):
        caption += " The means leave out instances on which no run has a valid plan."
    captions = [
        caption,
        *(f"Continued, part {k} of {count}. Bold is the best of all parts." for k in range(2, count + 1)),
    ]
    return [_part(rows, solvers[ends[k] : ends[k + 1]], captions[k]) for k in range(count)]


def _rows(cases: list[Case]) -> list[Row]:
    solvers = solvers_of(cases)
    rows = [
        Row(
            case.name,
            len(case.instance.stations),
            len(case.instance.polygon.cars),
            case.reference.value if case.reference.kind in ("optimum", "bound") else None,
            case.reference.kind == "optimum",
            {solver: _entry(case, solver) for solver in solvers},
        )
        for case in cases
    ]
    return [*rows, _means([row for row, case in zip(rows, cases, strict=True) if case.best_cost is not None], solvers)]


def _entry(case: Case, solver: str) -> Entry:
    if not (runs := case.by_solver.get(solver)):
        return Entry()
    costs = [run.cost for run in runs if run.valid and run.cost is not None]
    gaps = [WORST_GAP if (gap := case.gap(run)) is None else gap for run in runs]
    return Entry(
        best=min(costs, default=None),
        mean=_mean(costs),
        deviation=stdev(costs) if len(costs) > 1 else None,
        gap=None if case.best_cost is None else fmean(gaps),
        seconds=_mean([run.seconds for run in runs if run.seconds is not None]),
        valid_runs=len(costs),
        runs=len(runs),
        is_best=any(case.reaches_best(run) for run in runs),
        proved=any(run.status == "optimal" and not case.refutes(run) for run in runs),
    )


def _mean(values: Sequence[float | None]) -> float | None:
    """None if a value is missing: a mean over fewer instances could not be compared with its neighbours."""
    known = [value for value in values if value is not None]
    return fmean(known) if known and len(known) == len(values) else None


def _means(rows: list[Row], solvers: list[str]) -> Row:
    entries = {}
    for solver in solvers:
        own = [row.entries[solver] for row in rows]
        entries[solver] = Entry(
            best=_mean([entry.best for entry in own]),
            mean=_mean([entry.mean for entry in own]),
            gap=_mean([entry.gap for entry in own]),
            seconds=_mean([entry.seconds for entry in own]),
        )
    least = min((entry.best for entry in entries.values() if entry.best is not None), default=0)
    for solver, entry in entries.items():
        entries[solver] = replace(entry, is_best=entry.best is not None and entry.best <= least * (1 + PROOF_TOLERANCE))
    stations, flows = _mean([row.stations for row in rows]), _mean([row.flows for row in rows])
    return Row("Mean", stations, flows, _mean([row.bound for row in rows]), False, entries)


def _part(rows: list[Row], solvers: list[str], caption: str) -> Table:
    stacked = len(solvers) > MAX_SOLVERS_ON_ONE_LINE
    cells = []
    for row in rows:
        # Five digits tell plans apart as finely as the gap does, and leave room for five solvers.
        least = min((entry.best for entry in row.entries.values() if entry.best is not None), default=row.bound or 0)
        decimals = 0 if least >= 10_000 else 1
        line: list[object] = [row.name, Cell(_text(row.stations, 0)), Cell(_text(row.flows, 0))]
        line.append(Cell(_text(row.bound, decimals), mark="*" * row.optimum))
        for solver in solvers:
            line += _cells(row.entries[solver], decimals, stacked)
        cells.append(line)
    columns = ["Instance", "Stations", "Flows", "Bound", *["Best", "Mean ±SD", "Gap, %", "Sec."] * len(solvers)]
    groups = [name for name in ("", *solvers) for _ in range(4)]
    return Table(caption, columns, cells, groups=groups, ruled_last_row=True)


def _cells(entry: Entry, decimals: int, stacked: bool) -> list[Cell]:
    mean, deviation = _text(entry.mean, decimals), ""
    if entry.deviation is not None:
        deviation = f"±{entry.deviation:.{decimals}f}"
    valid = f"({entry.valid_runs}/{entry.runs})" if entry.valid_runs != entry.runs else ""
    seconds = entry.seconds or 0
    return [
        Cell(_text(entry.best, decimals), entry.is_best, "*" * entry.proved, valid),
        Cell(mean, below=deviation) if stacked else Cell(f"{mean} {deviation}".strip()),
        Cell(_text(None if entry.gap is None else 100 * max(0.0, entry.gap), 0 if entry.gap == WORST_GAP else 2)),
        Cell(_text(entry.seconds, 2 if seconds < 9.995 else 1 if seconds < 99.95 else 0)),
    ]


def _text(value: float | None, decimals: int) -> str:
    return "–" if value is None else f"{value:.{decimals}f}"
