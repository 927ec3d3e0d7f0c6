"""A user's table of references, in a CSV file or a workbook: a row for each, such as the results of a paper."""

import re
import unicodedata
import warnings
from collections.abc import Collection
from pathlib import Path

from pftbench.benchmark.known.given import ReferenceEntry
from pftbench.common.formatting import listed
from pftbench.errors import Fault, InputError
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.formats.reading import read_cells
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.parsing.numbers import NumberReader
from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.model.fields import LARGEST_NUMBER, Objective

# "best known" is how pftbench's own tables head their costs.
_FIELD_BY_HEADER = {
    "instance": "instance",
    "cost": "cost",
    "best known": "cost",
    "plan": "plan",
    "source": "source",
    "objective": "objective",
}
MAX_ROWS_ABOVE_HEADER = 20
_EXPECTED = 'A header row should name the columns "instance" and "cost" or "plan", and may name "source".'


def read_reference_table(
    path: Path, names: Collection[str], objective: Objective, options: TableOptions
) -> list[ReferenceEntry]:
    """The rows for the instances with these `names`. What is left out is told in warnings."""
    if not path.is_file():
        raise InputError("no such table of references. Check the path.", path)
    findings = ReadingFindings()
    sheet, header_row = _find_table(read_cells(path, findings, options.encoding).sheets, path, findings)
    entries = _ReferenceSheet(sheet, header_row, path, findings, options.decimal).entries(objective)
    entries = [_spelt_as_in(names, entry) for entry in entries]
    for note in findings.notes:
        warnings.warn(str(note), stacklevel=2)
    if findings.faults:
        raise InputError([Fault(fault.text, place=str(fault.place)) for fault in findings.faults])

    used = [entry for entry in entries if entry.instance in names]
    if not used:
        raise InputError(f"has no row for any instance here. Their names are: {listed(list(names))}.", path)
    if others := sorted({entry.instance for entry in entries}.difference(names)):
        warnings.warn(f"{path.name}: no instance here is named {listed(others)}. Those rows are unused.", stacklevel=2)
    return used


def _find_table(sheets: list[Sheet], path: Path, findings: ReadingFindings) -> tuple[Sheet, int]:
    """Its sheet and its header row, which may stand below a title."""
    found = []
    for sheet in sheets:
        header_rows = [row for row in sheet.filled_rows(MAX_ROWS_ABOVE_HEADER + 1) if _is_header(sheet, row)]
        if header_rows:
            found.append((sheet, header_rows[0]))
        else:
            findings.note(NoteKind.UNUSED, sheet.place(), "has no table of references, and is not used.")
    if not found:
        raise InputError(f"has no table of references. {_EXPECTED}", path)
    if len(found) > 1:
        raise InputError("has tables of references on several sheets. Put them into one.", path)
    return found[0]


def _is_header(sheet: Sheet, row: int) -> bool:
    fields = {_field_of(cell) for cell in sheet.filled(row).values()}
    return "instance" in fields and not fields.isdisjoint(["cost", "plan"])


def _field_of(header: Cell) -> str | None:
    return _FIELD_BY_HEADER.get(re.sub(r"[\s_-]+", " ", _text(header).casefold()))


def _spelt_as_in(names: Collection[str], entry: ReferenceEntry) -> ReferenceEntry:
    """macOS may store an accent apart from its letter, which gives another name that looks the same."""
    composed = unicodedata.normalize("NFC", entry.instance)
    name = next((name for name in names if unicodedata.normalize("NFC", name) == composed), entry.instance)
    return entry.model_copy(update={"instance": name})


class _ReferenceSheet:
    def __init__(
        self, sheet: Sheet, header_row: int, path: Path, findings: ReadingFindings, decimal: str | None
    ) -> None:
        self._sheet = sheet
        self._path = path
        self._findings = findings
        self._numbers = NumberReader([sheet], findings, decimal)
        self._header_row = header_row
        self._columns = self._columns_by_field()

    def entries(self, objective: Objective) -> list[ReferenceEntry]:
        entries = []
        for row in self._sheet.rows_from(self._header_row + 1):
            if self._sheet.filled(row) and (entry := self._entry(row, objective)):
                entries.append(entry)
        return entries

    def _columns_by_field(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, cell in self._sheet.filled(self._header_row).items():
            field = _field_of(cell)
            if field is None:
                self._findings.note(NoteKind.UNUSED, self._sheet.place(), f'the column "{cell}" is not used.')
            elif field in columns:
                raise InputError(f'has two columns for the {field}. Remove "{cell}" or the other.', self._path)
            else:
                columns[field] = column
        return columns

    def _entry(self, row: int, objective: Objective) -> ReferenceEntry | None:
        """A row that has a plan needs no figure: the plan is costed."""
        place = self._sheet.place(row)
        if self._sheet.delimiter and max(self._sheet.filled(row)) > max(self._sheet.filled(self._header_row)):
            text = "has more cells than the header. Put a number with a comma in quotes, or write it without."
            self._findings.fault(FaultKind.BAD_VALUE, place, text)
            return None
        if self._text_at(row, "objective").casefold() not in ("", objective):
            self._findings.note(NoteKind.SKIPPED, place, f"is not for the {objective} objective, and is not used.")
            return None
        instance = self._text_at(row, "instance")
        if not instance:
            self._findings.fault(FaultKind.MISSING, place, "names no instance. Name it, or remove the row.")
            return None
        source = self._text_at(row, "source")
        if plan := self._text_at(row, "plan"):
            return ReferenceEntry(instance=instance, file=str(self._path.parent.absolute() / plan), source=source)
        cost = self._cost_at(row)
        if cost is None:
            self._findings.note(NoteKind.SKIPPED, place, f"gives no cost for {instance}, and is not used.")
            return None
        return ReferenceEntry(instance=instance, cost=cost, source=source or self._path.name)

    def _cost_at(self, row: int) -> float | None:
        if "cost" not in self._columns:
            return None
        column = self._columns["cost"]
        cost = self._numbers.read(self._sheet, row, column, "cost")
        if cost is not None and cost > LARGEST_NUMBER:
            text = f"the cost is above the limit of {LARGEST_NUMBER:g}. Correct it."
            self._findings.fault(FaultKind.BAD_VALUE, self._sheet.place(row, column), text)
            return None
        return cost

    def _text_at(self, row: int, field: str) -> str:
        if field not in self._columns:
            return ""
        return _text(self._sheet.cell(row, self._columns[field]))


def _text(cell: Cell) -> str:
    """A spreadsheet turns a name such as 12 into a number."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
