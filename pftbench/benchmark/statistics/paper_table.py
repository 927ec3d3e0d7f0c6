"""The table that papers print: a row an instance, a group of columns a solver, and a last row of means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev

from pftbench.benchmark.statistics.comparison import Case, Proof, solvers_of
from pftbench.benchmark.statistics.measures import WORST_GAP, gap_without_plan, or_worst
from pftbench.common.cell import Cell
from pftbench.common.table import Table
from pftbench.solving.ending import StopReason
from pftbench.solving.result import PROOF_TOLERANCE

MAX_SOLVERS_IN_A_PART = 4
# With more solvers, the deviation goes under the mean.
MAX_SOLVERS_ON_ONE_LINE = 2
# From this cost on, no decimal is shown: five digits tell plans apart as finely as the gap does, and leave room on a
# page for four solvers.
MIN_COST_WITHOUT_DECIMALS = 10_000
_INSTANCE_COLUMNS = ("Instance", "Stations", "Flows", "Best known", "Bound")
_SOLVER_COLUMNS = ("Best", "Mean ±SD", "To best, %", "Proved, %", "Sec.")
_MISSING = "–"
_UNVERIFIED_MARK = "u"
_CUT_SHORT_MARK = "c"
_LEGEND = (
    "Best, mean and standard deviation of the cost at the time limit, over the runs with a valid plan by then, in "
    "car-hours a day. Mean gaps and seconds over all runs: the gap to best is cost / best known − 1, and the proved "
    "gap is (cost − bound) / cost. Bold: the best of all solvers, before rounding. *: the bound is the optimum, or "
    "this solver proved its plan optimal."
)
# The columns of `paper_numbers` come in two blocks. Programs may know the first by its places, so it never grows.
_NUMBER_BLOCKS = (
    (
        ("stations", "flows", "bound", "bound_is_optimum"),
        ("best", "mean", "deviation", "gap", "seconds", "valid_runs", "runs", "is_best", "proved"),
    ),
    (("best_known", "best_known_is_verified"), ("gap_to_best", "proved_gap", "runs_cut_short")),
)


@dataclass(frozen=True)
class SolverFigures:
    """One solver on one instance, or its means over instances. None stands for what does not exist.

    `gap` is the gap to the reference, which is the proved gap wherever there is a bound.
    """

    best: float | None = None
    mean: float | None = None
    deviation: float | None = None
    gap: float | None = None
    gap_to_best: float | None = None
    proved_gap: float | None = None
    seconds: float | None = None
    valid_runs: int | None = None
    runs: int | None = None
    runs_cut_short: int | None = None
    is_best: bool = False
    proved: bool = False


@dataclass(frozen=True)
class PaperRow:
    """One instance, or the means over instances."""

    name: str
    stations: float | None
    flows: float | None
    best_known: float | None
    best_known_is_verified: bool
    bound: float | None
    bound_is_optimum: bool
    by_solver: dict[str, SolverFigures]


def paper_numbers(cases: list[Case]) -> Table:
    """Unrounded, one number a cell, for a spreadsheet. Gaps are shares."""
    rows = [_numbers_of(row) for row in _rows(cases)]
    columns = [column for column, _value in rows[0]]
    return Table("", columns, [[value for _column, value in row] for row in rows])


def _numbers_of(row: PaperRow) -> list[tuple[str, object]]:
    numbers: list[tuple[str, object]] = [("instance", row.name)]
    for row_fields, solver_fields in _NUMBER_BLOCKS:
        numbers += [(field, getattr(row, field)) for field in row_fields]
        for solver, figures in row.by_solver.items():
            numbers += [(f"{solver} {field}", getattr(figures, field)) for field in solver_fields]
    return numbers


def paper_tables(cases: list[Case]) -> list[Table]:
    """In parts of equal size that each fit a page: seven solvers make four and three."""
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
    """A row for each instance, and last the means over those that have a best known cost."""
    solvers = solvers_of(cases)
    rows = []
    solved_rows = []
    for case in cases:
        row = PaperRow(
            name=case.name,
            stations=len(case.instance.stations),
            flows=len(case.instance.polygon.cars),
            best_known=case.best_known.cost if case.best_known else None,
            best_known_is_verified=case.best_known is None or case.best_known.is_verified,
            bound=case.reference.proved_bound,
            bound_is_optimum=case.reference.is_optimum,
            by_solver=_figures_by_solver(case, solvers),
        )
        rows.append(row)
        if case.best_known:
            solved_rows.append(row)
    return [*rows, _row_of_means(solved_rows, solvers)]


def _figures_by_solver(case: Case, solvers: list[str]) -> dict[str, SolverFigures]:
    penalty = gap_without_plan(case)
    return _with_best_marked({solver: _figures_of(case, solver, penalty) for solver in solvers})


def _figures_of(case: Case, solver: str, penalty: float) -> SolverFigures:
    """`penalty` is the gap to best of a run without a valid plan."""
    runs = case.by_solver.get(solver)
    if not runs:
        return SolverFigures()
    costs = [cost for run in runs if (cost := run.cost_at_limit) is not None]
    proving_runs = [run for run in runs if case.proof_of(run) == Proof.PROVED and not run.overran]
    figures = SolverFigures(
        best=min(costs, default=None),
        mean=_mean(costs),
        deviation=stdev(costs) if len(costs) > 1 else None,
        seconds=_mean([run.seconds for run in runs if run.seconds is not None]),
        valid_runs=len(costs),
        runs=len(runs),
        runs_cut_short=sum(run.stopped_by == StopReason.CUT_SHORT for run in runs),
        proved=any(run.status == "optimal" for run in proving_runs),
    )
    if case.best_known is None:
        return figures
    gap = fmean(or_worst(case.gap_to_reference(run)) for run in runs)
    return replace(
        figures,
        gap=gap,
        gap_to_best=fmean(or_worst(case.gap_to_best(run), penalty) for run in runs),
        proved_gap=None if case.reference.proved_bound is None else gap,
    )


def _with_best_marked(by_solver: dict[str, SolverFigures]) -> dict[str, SolverFigures]:
    threshold = _least_cost(by_solver, default=0) * (1 + PROOF_TOLERANCE)
    return {
        solver: replace(figures, is_best=figures.best is not None and figures.best <= threshold)
        for solver, figures in by_solver.items()
    }


def _row_of_means(rows: list[PaperRow], solvers: list[str]) -> PaperRow:
    means = {}
    for solver in solvers:
        column = [row.by_solver[solver] for row in rows]
        means[solver] = SolverFigures(
            best=_mean([figures.best for figures in column]),
            mean=_mean([figures.mean for figures in column]),
            gap=_mean([figures.gap for figures in column]),
            gap_to_best=_mean([figures.gap_to_best for figures in column]),
            proved_gap=_mean([figures.proved_gap for figures in column]),
            seconds=_mean([figures.seconds for figures in column]),
        )
    return PaperRow(
        name="Mean",
        stations=_mean([row.stations for row in rows]),
        flows=_mean([row.flows for row in rows]),
        best_known=_mean([row.best_known for row in rows]),
        best_known_is_verified=all(row.best_known_is_verified for row in rows),
        bound=_mean([row.bound for row in rows]),
        bound_is_optimum=False,
        by_solver=_with_best_marked(means),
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
        caption += (
            " In brackets: the runs with a valid plan, where some had none. Those have gaps of 100%, or the gap to "
            "best of the instance's worst valid run if that is more."
        )
    if any(figures.runs_cut_short for figures in all_figures):
        caption += f" {_CUT_SHORT_MARK}: the time limit cut the method short of its last step."
    if not all(row.best_known_is_verified for row in rows):
        caption += f" {_UNVERIFIED_MARK}: an unverified figure, for which there is no plan."
    if any(run.baseline for case in cases for run in case.runs):
        caption += " Stored runs were made earlier, so their seconds are not comparable."
    if any(figures.best is None for figures in means):
        caption += " A mean is given only for a column that is full."
    if any(case.best_known is None for case in cases):
        caption += " The means leave out instances for which no valid plan is known."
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
    least = _least_cost(row.by_solver, default=row.best_known or row.bound or 0)
    decimals = 0 if least >= MIN_COST_WITHOUT_DECIMALS else 1
    cells: list[str | Cell] = [
        row.name,
        Cell(_text(row.stations, decimals=0)),
        Cell(_text(row.flows, decimals=0)),
        Cell(_text(row.best_known, decimals), mark="" if row.best_known_is_verified else _UNVERIFIED_MARK),
        Cell(_text(row.bound, decimals), mark="*" if row.bound_is_optimum else ""),
    ]
    for solver in solvers:
        figures = row.by_solver[solver]
        cells += [
            _best_cell(figures, decimals),
            _mean_cell(figures, decimals, stacked=len(solvers) > MAX_SOLVERS_ON_ONE_LINE),
            _gap_cell(figures.gap_to_best),
            _gap_cell(figures.proved_gap),
            replace(_seconds_cell(figures.seconds), mark=_CUT_SHORT_MARK if figures.runs_cut_short else ""),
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
    decimals = 0 if gap >= WORST_GAP else 2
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
