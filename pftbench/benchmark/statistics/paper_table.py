"""The table that papers print: a row an instance, a group of columns a solver, and a last row of means."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace
from statistics import fmean, stdev

from pftbench.benchmark.statistics.comparison import Case, solvers_of
from pftbench.benchmark.statistics.measures import WORST_GAP, gap_or_worst
from pftbench.common.cell import Cell
from pftbench.common.table import Table
from pftbench.solving.result import PROOF_TOLERANCE

MAX_SOLVERS_IN_A_PART = 5
# With more solvers, the deviation goes under the mean.
MAX_SOLVERS_ON_ONE_LINE = 2
# From this cost on, no decimal is shown: five digits tell plans apart as finely as the gap does, and leave room on a
# page for five solvers.
MIN_COST_WITHOUT_DECIMALS = 10_000
_INSTANCE_COLUMNS = ("Instance", "Stations", "Flows", "Bound")
_SOLVER_COLUMNS = ("Best", "Mean ±SD", "Gap, %", "Sec.")
_MISSING = "–"
_LEGEND = (
    "Best, mean and standard deviation of the cost over valid runs, in car-hours a day; mean gap and seconds over all "
    "runs. The gap is (cost − bound) / cost, to the best plan found where no bound was proved, and 100% for a failed "
    "or invalid run. Bold: the best of all solvers, before rounding. *: the bound is the optimum, or this solver "
    "proved its plan optimal."
)


@dataclass(frozen=True)
class SolverFigures:
    """One solver on one instance, or its means over instances. None stands for what does not exist.

    The fields, by these names and in this order, are a solver's columns in `paper_numbers`.
    """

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
class PaperRow:
    """One instance, or the means over instances."""

    name: str
    stations: float | None
    flows: float | None
    bound: float | None
    bound_is_optimum: bool
    by_solver: dict[str, SolverFigures]


def paper_numbers(cases: list[Case]) -> Table:
    """Unrounded, one number a cell, for a spreadsheet. Gaps are shares."""
    solvers = solvers_of(cases)
    columns = ["instance", "stations", "flows", "bound", "bound_is_optimum"]
    for solver in solvers:
        columns += [f"{solver} {field.name}" for field in fields(SolverFigures)]
    rows = []
    for row in _rows(cases):
        values = [row.name, row.stations, row.flows, row.bound, row.bound_is_optimum]
        for solver in solvers:
            values += astuple(row.by_solver[solver])
        rows.append(values)
    return Table("", columns, rows)


def paper_tables(cases: list[Case]) -> list[Table]:
    """In parts of equal size that each fit a page: nine solvers make five and four."""
    rows = _rows(cases)
    solvers = solvers_of(cases)
    part_count = math.ceil(len(solvers) / MAX_SOLVERS_IN_A_PART)
    parts = []
    for part in range(part_count):
        start = math.ceil(part * len(solvers) / part_count)
        end = math.ceil((part + 1) * len(solvers) / part_count)
        if part == 0:
            caption = _caption(cases, rows)
        else:
            caption = f"Continued, part {part + 1} of {part_count}. Bold is the best of all parts."
        parts.append(_printed_part(rows, solvers[start:end], caption))
    return parts


def _rows(cases: list[Case]) -> list[PaperRow]:
    """A row for each instance, and last the means over those on which some run has a valid plan."""
    solvers = solvers_of(cases)
    rows = []
    solved_rows = []
    for case in cases:
        row = PaperRow(
            name=case.name,
            stations=len(case.instance.stations),
            flows=len(case.instance.polygon.cars),
            bound=case.reference.proved_bound,
            bound_is_optimum=case.reference.is_optimum,
            by_solver={solver: _figures_of(case, solver) for solver in solvers},
        )
        rows.append(row)
        if case.best_cost is not None:
            solved_rows.append(row)
    return [*rows, _row_of_means(solved_rows, solvers)]


def _figures_of(case: Case, solver: str) -> SolverFigures:
    runs = case.by_solver.get(solver)
    if not runs:
        return SolverFigures()
    costs = [run.cost for run in runs if run.valid and run.cost is not None]
    gaps = [gap_or_worst(case, run) for run in runs]
    return SolverFigures(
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


def _row_of_means(rows: list[PaperRow], solvers: list[str]) -> PaperRow:
    means = {}
    for solver in solvers:
        column = [row.by_solver[solver] for row in rows]
        means[solver] = SolverFigures(
            best=_mean([figures.best for figures in column]),
            mean=_mean([figures.mean for figures in column]),
            gap=_mean([figures.gap for figures in column]),
            seconds=_mean([figures.seconds for figures in column]),
        )
    least = _least_cost(means, default=0)
    for solver, figures in means.items():
        if figures.best is not None and figures.best <= least * (1 + PROOF_TOLERANCE):
            means[solver] = replace(figures, is_best=True)
    return PaperRow(
        name="Mean",
        stations=_mean([row.stations for row in rows]),
        flows=_mean([row.flows for row in rows]),
        bound=_mean([row.bound for row in rows]),
        bound_is_optimum=False,
        by_solver=means,
    )


def _mean(values: Sequence[float | None]) -> float | None:
    """None if a value is missing: a mean over fewer instances could not be compared with its neighbours."""
    known = [value for value in values if value is not None]
    if not known or len(known) < len(values):
        return None
    return fmean(known)


def _least_cost(by_solver: dict[str, SolverFigures], default: float) -> float:
    costs = [figures.best for figures in by_solver.values() if figures.best is not None]
    return min(costs, default=default)


def _caption(cases: list[Case], rows: list[PaperRow]) -> str:
    """The legend, and a sentence on each irregularity that this table has."""
    all_figures = [figures for row in rows for figures in row.by_solver.values()]
    means = rows[-1].by_solver.values()
    caption = _LEGEND
    if any(figures.valid_runs != figures.runs for figures in all_figures):
        caption += " In brackets: the valid runs, where some were not."
    if any(figures.best is None for figures in means):
        caption += " A mean is given only for a column that is full."
    if any(case.best_cost is None for case in cases):
        caption += " The means leave out instances on which no run has a valid plan."
    return caption


def _printed_part(rows: list[PaperRow], solvers: list[str], caption: str) -> Table:
    columns = list(_INSTANCE_COLUMNS)
    groups = [""] * len(_INSTANCE_COLUMNS)
    for solver in solvers:
        columns += _SOLVER_COLUMNS
        groups += [solver] * len(_SOLVER_COLUMNS)
    printed_rows = [_printed_row(row, solvers) for row in rows]
    return Table(caption, columns, printed_rows, groups=groups, ruled_last_row=True)


def _printed_row(row: PaperRow, solvers: list[str]) -> list[str | Cell]:
    least = _least_cost(row.by_solver, default=row.bound or 0)
    decimals = 0 if least >= MIN_COST_WITHOUT_DECIMALS else 1
    cells: list[str | Cell] = [
        row.name,
        Cell(_text(row.stations, decimals=0)),
        Cell(_text(row.flows, decimals=0)),
        Cell(_text(row.bound, decimals), mark="*" if row.bound_is_optimum else ""),
    ]
    for solver in solvers:
        figures = row.by_solver[solver]
        cells += [
            _best_cell(figures, decimals),
            _mean_cell(figures, decimals, stacked=len(solvers) > MAX_SOLVERS_ON_ONE_LINE),
            _gap_cell(figures.gap),
            _seconds_cell(figures.seconds),
        ]
    return cells


def _best_cell(figures: SolverFigures, decimals: int) -> Cell:
    valid_runs = "" if figures.valid_runs == figures.runs else f"({figures.valid_runs}/{figures.runs})"
    mark = "*" if figures.proved else ""
    return Cell(_text(figures.best, decimals), bold=figures.is_best, mark=mark, below=valid_runs)


def _mean_cell(figures: SolverFigures, decimals: int, stacked: bool) -> Cell:
    mean = _text(figures.mean, decimals)
    if figures.deviation is None:
        return Cell(mean)
    deviation = f"±{figures.deviation:.{decimals}f}"
    return Cell(mean, below=deviation) if stacked else Cell(f"{mean} {deviation}")


def _gap_cell(gap: float | None) -> Cell:
    if gap is None:
        return Cell(_MISSING)
    decimals = 0 if gap == WORST_GAP else 2
    return Cell(_text(100 * max(0.0, gap), decimals))


def _seconds_cell(seconds: float | None) -> Cell:
    """Three digits. The thresholds are where rounding would give a fourth, as in 10.00 and 100.0."""
    if seconds is None or seconds < 9.995:
        return Cell(_text(seconds, decimals=2))
    if seconds < 99.95:
        return Cell(_text(seconds, decimals=1))
    return Cell(_text(seconds, decimals=0))


def _text(value: float | None, decimals: int) -> str:
    return _MISSING if value is None else f"{value:.{decimals}f}"
