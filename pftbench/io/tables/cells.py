"""A cell's value, read as its field requires."""

from dataclasses import dataclass
from typing import Any

from pftbench.io.tables.headers import Meaning, choice_of
from pftbench.io.tables.numbers import Numbers
from pftbench.io.tables.sheet import Findings, Sheet, Unreadable
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.words.text import is_dash, loose, text_of
from pftbench.io.tables.words.vocabulary import CHOICES

# As `period_days`: each column of a table by periods covers its own period.
CALENDAR = "calendar"


@dataclass
class Cells:
    """`value` gives None for a blank and for a fault, which it records."""

    findings: Findings
    numbers: Numbers
    stations: StationNames
    own_names: dict[str, str]

    def value(self, sheet: Sheet, row: int, column: int, meaning: Meaning) -> Any:
        cell, name = sheet.cell(row, column), meaning.field
        if name in ("from", "to"):
            return self.stations.read(sheet, row, column)
        if cell is None:
            return None
        if isinstance(cell, Unreadable):
            self.findings.fault(sheet.place(row, column), cell.reason)
            return None
        if name in ("id", "name", "source", "format"):
            return text_of(cell)
        if name == "period_days" and loose(text_of(cell)) == CALENDAR:
            return CALENDAR
        if name in CHOICES and (choice := choice_of(text_of(cell), name)) is not None:
            return choice
        if is_dash(cell):
            return None
        if name in CHOICES:
            choices = " or ".join(str(choice).lower() for choice in CHOICES[name])
            self.findings.fault(sheet.place(row, column), f'{name} cannot be "{cell}". Write {choices}.')
            return None
        if name == "route":
            before = len(self.findings.faults)
            route = self.stations.read_many(sheet, row, column, route=True)
            return route if len(self.findings.faults) == before else None
        return self.numbers.read(sheet, row, column, name, meaning.factor)
