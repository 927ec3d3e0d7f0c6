"""The result of a campaign, for Python programs and notebooks."""

import os
from functools import cached_property
from pathlib import Path
from warnings import warn

from markupsafe import Markup
from matplotlib.figure import Figure
from pandas import DataFrame

from pftbench.benchmark.campaign.collection import Collection
from pftbench.benchmark.statistics.comparison import runs_of
from pftbench.common.table import Table
from pftbench.errors import InputError, nearest_hint
from pftbench.io.storage.delivery import deliver
from pftbench.model.fields import validated
from pftbench.model.plan import Plan
from pftbench.present.report.comparison_report import ComparisonReport
from pftbench.present.report.notebook import notebook_html
from pftbench.present.report.page import Page

# They hold numbers even where every cell is blank.
_NUMBER_COLUMNS = (
    "cost",
    "bound",
    "seconds",
    "setup_seconds",
    "time_limit",
    "gap",
    "reference",
    "cost_at_limit",
    "best_known",
    "gap_to_best",
    "best_bound",
    "proved_gap",
    "claimed_bound",
)


class Comparison:
    """All that the report of a campaign holds. `pftbench.compare` and `pftbench.open_comparison` give one."""

    def __init__(self, collection: Collection, folder: Path | None) -> None:
        self.folder = folder
        self._report = ComparisonReport(collection)
        self._pages: dict[str | None, Page] = {}

    @cached_property
    def results(self) -> DataFrame:
        """One row a run, with the columns of results.csv."""
        return _frame(self._report.results)

    @cached_property
    def traces(self) -> DataFrame:
        """One row for each better plan that a run found, with the columns of traces.csv."""
        return _frame(self._report.traces)

    @property
    def verdict(self) -> str:
        return " ".join(self._report.verdict)

    @property
    def caveats(self) -> list[str]:
        """What cannot be concluded."""
        return list(self._report.caveats)

    @property
    def warnings(self) -> list[str]:
        return list(self._report.warnings)

    @property
    def tables(self) -> dict[str, DataFrame]:
        """The tables across instances, by the names of their files."""
        return self.tables_of(None)

    @property
    def figures(self) -> dict[str, Figure]:
        """The figures across instances, by the names of their files."""
        return self.figures_of(None)

    def tables_of(self, instance: str | None) -> dict[str, DataFrame]:
        """Those of one instance in full, even where a large report shows less."""
        return {name: table.frame() for name, table in self._page(instance).tables.items()}

    def figures_of(self, instance: str | None) -> dict[str, Figure]:
        return dict(self._page(instance).figures)

    def latex(self, table: str = "paper") -> str:
        """One of the tables across instances, as the report prints it."""
        files = self._page(None).files
        names = [name for name in self._page(None).tables if f"tables/{name}.tex" in files]
        _check_name("table", table, names)
        return files[f"tables/{table}.tex"].decode()

    def plan(self, run: int) -> Plan | None:
        """The last plan of the run that has this number in `results`."""
        runs = runs_of(self._report.cases)
        if not 1 <= run <= len(runs):
            raise InputError(f"there is no run {run}. The column `run` of the results goes from 1 to {len(runs)}.")
        plan = runs[run - 1].plan
        return validated(Plan, plan) if plan else None

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report, with all its files, and give the path of its page."""
        place, failure = deliver(Path(folder), self._report.write, tell=warn)
        if failure:
            raise InputError(f"{failure} The report is saved as {place} instead.")
        return place / "index.html"

    def _page(self, instance: str | None) -> Page:
        if instance not in self._pages:
            self._pages[instance] = self._report.overview() if instance is None else self._case_page(instance)
        return self._pages[instance]

    def _case_page(self, instance: str) -> Page:
        cases = {case.name: case for case in self._report.cases}
        _check_name("instance", instance, list(cases))
        return self._report.case_page(cases[instance])

    def __repr__(self) -> str:
        records = [sentence for sentence, _path in self._report.records]
        warned = [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([self.verdict, *records, *self.caveats, *warned])

    def _repr_html_(self) -> Markup:
        return notebook_html(self._report, self._page(None))


def _frame(table: Table) -> DataFrame:
    frame = table.frame()
    return frame.astype({column: float for column in _NUMBER_COLUMNS if column in frame})


def _check_name(noun: str, name: str, known: list[str]) -> None:
    if name not in known:
        hint = nearest_hint(name, known) or f" Choose one of: {', '.join(known)}."
        raise InputError(f'there is no {noun} "{name}".{hint}')
