"""A matrix of flows or distances: from the row's station to the column's."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from pftbench.common.formatting import number
from pftbench.common.progress import report_progress
from pftbench.io.tables.headers import meaning_of
from pftbench.io.tables.listing import MAX_ROWS_ABOVE, SAMPLE_ROWS
from pftbench.io.tables.numbers import Numbers, looks_numeric
from pftbench.io.tables.sheet import Entry, Findings, Sheet
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.words.text import is_total, text_of


@dataclass(frozen=True)
class Matrix:
    """`shift` is 1 where the header lacks its corner cell, as R writes it."""

    sheet: Sheet
    header_row: int
    label_column: int
    shift: int

    @property
    def corner(self) -> str:
        return "" if self.shift else text_of(self.sheet.cell(self.header_row, self.label_column))


def find_matrix(sheet: Sheet, stations: StationNames) -> Matrix | None:
    for row in sheet.filled_rows(MAX_ROWS_ABOVE):
        cells = sheet.filled(row)
        named = [column for column, cell in cells.items() if stations.resembles(cell)]
        if len(named) < min(2, len(stations.names) - 1) or 2 * len(named) < len(cells) - 2 or not named:
            continue
        below = sheet.filled_rows(SAMPLE_ROWS, row + 1)
        counts = {c: sum(stations.resembles(sheet.cell(r, c)) for r in below) for c in range(named[0] + 1)}
        label = max((c for c in counts if c < named[0]), key=lambda c: (counts[c], c), default=named[0])
        if counts[label] and label < named[0]:
            return Matrix(sheet, row, label, 0)
        if counts[label] and sheet.delimiter and max(len(sheet.rows[r]) for r in below) == len(sheet.rows[row]) + 1:
            return Matrix(sheet, row, label, 1)
    return None


def check_total(findings: Findings, place: str, stated: float | None, parts: list[float]) -> None:
    if stated is None:
        return
    # Shown fractions may each have been rounded.
    slack = 1e-6 if all(part.is_integer() for part in (*parts, stated)) else min(0.5, 0.005 * (len(parts) + 1))
    if abs(stated - math.fsum(parts)) > slack:
        text = f"the total is {number(stated)}, but its cars add up to {number(math.fsum(parts))}."
        findings.fault(place, f"{text} Correct the cars or the total.")


def matrix_entries(
    matrix: Matrix, stations: StationNames, numbers: Numbers, findings: Findings, field: str = "cars"
) -> Iterator[Entry]:
    """Each figure above 0 with its ends. Totals are checked, and never read as a station."""
    sheet, head, label = matrix.sheet, matrix.header_row, matrix.label_column
    body = [row for row in range(head + 1, len(sheet.rows)) if any(c >= label for c in sheet.filled(row))]
    finals: dict[int, str | None] = {}
    total_columns = []
    for column in range(label + 1, max(len(sheet.rows[row]) for row in body)):
        header = sheet.cell(head, column - matrix.shift)
        cells = [cell for row in body if (cell := sheet.cell(row, column)) is not None]
        if is_total(header) and not stations.find(header):
            total_columns.append(column)
        elif stations.resembles(header) or any(map(looks_numeric, cells)):
            finals[column] = stations.read(sheet, head, column - matrix.shift)
        elif cells:
            findings.note(sheet.place(head, column), f'the column "{text_of(header)}" was not used.')

    origins: dict[int, str | None] = {}
    total_rows = []
    for row in body:
        name = sheet.cell(row, label)
        if is_total(name) and not stations.find(name):
            total_rows.append(row)
        elif stations.resembles(name) or any(sheet.cell(row, column) is not None for column in finals):
            origins[row] = stations.read(sheet, row, label)
        else:
            findings.note(sheet.place(row), f'"{text_of(name)[:60]}" was taken for a remark and skipped.')

    faults_before = len(findings.faults)
    cars: dict[tuple[int, int], float] = {}
    for done, row in enumerate(origins):
        report_progress("Reading a matrix", done, len(origins))
        cars |= {(row, c): value for c in finals if (value := numbers.read(sheet, row, c, field))}
    if len(findings.faults) == faults_before:  # A cell that could not be read would upset its totals too.
        for row in origins if total_columns else ():
            _check_totals(
                sheet, [(row, c) for c in total_columns], [cars.get((row, c), 0.0) for c in finals], numbers, findings
            )
        for column in finals if total_rows else ():
            _check_totals(
                sheet,
                [(r, column) for r in total_rows],
                [cars.get((r, column), 0.0) for r in origins],
                numbers,
                findings,
            )
        _check_totals(
            sheet, [(r, c) for r in total_rows for c in total_columns], list(cars.values()), numbers, findings
        )

    corner = meaning_of(re.split(r"[\\/]", text_of(sheet.cell(head, label)))[0], "flows", {})
    turned = (
        not matrix.shift
        and corner is not None
        and corner.field == "to"
        and re.search(r"[\\/]", text_of(sheet.cell(head, label)))
    )
    if turned:
        findings.note(sheet.place(head, label), "by this corner, flows run from the column's station to the row's.")
    pairs = {(origins[row], finals[column]) for row, column in cars}
    if field == "cars" and len(pairs) > 2 and not any((final, origin) in pairs for origin, final in pairs):
        findings.note(sheet.place(), "the matrix gives each pair in one direction; no flows were added the other way.")
    for (row, column), value in cars.items():
        if origins[row] and finals[column]:
            ends = (finals[column], origins[row]) if turned else (origins[row], finals[column])
            yield Entry({"from": ends[0], "to": ends[1], field: value}, sheet, row, column=column)


def _check_totals(
    sheet: Sheet, cells: list[tuple[int, int]], parts: list[float], numbers: Numbers, findings: Findings
) -> None:
    for row, column in cells:
        check_total(findings, sheet.place(row, column), numbers.read(sheet, row, column, "cars"), parts)
