"""The table of the suite's instances, and the sets that campaigns can name."""

import csv
from dataclasses import dataclass
from typing import Literal

from pftbench.benchmark.suite.recipes import Limits, Shape
from pftbench.io.bundled import suite_folder
from pftbench.model.fields import Record

SUITE = "suite-1"
CATALOGUE_NAME = "instances.csv"


class SuiteEntry(Record):
    """A row of the table. `sha256` is that of the instance's JSON file, and `content` is its `content_key`."""

    name: str
    purpose: Literal["test", "tuning"]
    quick: bool
    shape: Shape
    stations: int
    yards: int
    flows: int
    legs: int
    limits: Limits
    tightness: float
    features: str
    time_limit: int
    sha256: str
    content: str


@dataclass(frozen=True)
class SuiteSet:
    """Instances that are run together, and with how many seeds."""

    purpose: Literal["test", "tuning"]
    seeds: int
    only_quick: bool = False

    def entries(self) -> list[SuiteEntry]:
        entries = [entry for entry in suite_entries() if entry.purpose == self.purpose]
        return [entry for entry in entries if entry.quick or not self.only_quick]


SUITE_SETS = {
    SUITE: SuiteSet("test", seeds=5),
    f"{SUITE}-quick": SuiteSet("test", seeds=2, only_quick=True),
    f"{SUITE}-tuning": SuiteSet("tuning", seeds=5),
}


def suite_entries() -> list[SuiteEntry]:
    lines = (suite_folder() / CATALOGUE_NAME).read_text("utf-8").splitlines()
    return [SuiteEntry.model_validate(row) for row in csv.DictReader(lines)]


def suite_entry(content: str) -> SuiteEntry | None:
    """Found by content, so a copy under another name is still the suite's instance, and an edited one is not."""
    return next((entry for entry in suite_entries() if entry.content == content), None)
