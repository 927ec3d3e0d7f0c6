"""The values in each row of a list."""

from dataclasses import dataclass, field
from typing import Any

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind
from pftbench.io.tables.parsing.pairs import known_ends
from pftbench.io.tables.sheet import Position
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.column_units import unit_in_cell
from pftbench.io.tables.values.entries import RowEntry, SourceCells
from pftbench.io.tables.values.flow_figures import FlowFigures
from pftbench.io.tables.values.lists.ends import BorrowedEnd, EndFinder
from pftbench.io.tables.values.lists.rows import ListRows
from pftbench.io.tables.words.headers import Meaning
from pftbench.io.tables.words.text import is_ditto, text_of
from pftbench.io.tables.words.vocabulary import NEEDED

MAX_ROWS_NAMED = 20


@dataclass
class ListValues:
    rows: ListRows
    # The table's, and those among its rows.
    remarks: list[Remark]
    entries: list[RowEntry] = field(default_factory=list)
    # Whether every row and column could be read, as far as the checks of the instance rely on it.
    is_complete: bool = True
    has_faults: bool = False


class RowReader:
    """Adds the entries to the `values`."""

    def __init__(self, listing: Listing, values: ListValues, cells: CellReader) -> None:
        self._listing = listing
        self._sheet = listing.sheet
        self._result = values
        self._cells = cells
        self._findings = cells.findings
        self._columns = {meaning.field: column for column, meaning in listing.meanings.items()}
        if "pair" in self._columns:
            self._columns["from"] = self._columns["pair"]
            self._columns["to"] = self._columns["pair"]
        self._ends = EndFinder(listing, values.rows, cells)
        texts = [*listing.headers.values(), *(remark.text for remark in values.remarks)]
        self._figures = FlowFigures(self._sheet, texts, cells)
        self._flows_by_merged_cars: dict[Position, tuple[str, str]] = {}

    def read(self) -> None:
        table = self._listing.table
        result = self._result
        # Where another file gives the cars, a list of flows may have only routes and caps.
        has_cars = "cars" in self._columns
        needed = {name for name in NEEDED[table] if has_cars or name != "cars"}
        result.is_complete = not any(meaning.doubt for meaning in self._listing.meanings.values())
        rows_without_cars = []
        for row in result.rows.items:
            entry = self._entry(row)
            back = self._read_cars(entry) if has_cars else None
            if entry.values.keys() >= needed:
                result.entries.append(entry)
            elif table in ("stations", "sections"):
                result.is_complete = False
            elif has_cars and back is None and self._sheet.shown(row, self._columns["cars"]) is None:
                rows_without_cars.append(row)
            if back:
                result.entries.append(back)
        self._note_blank_cars(rows_without_cars)

    def _entry(self, row: int) -> RowEntry:
        """With all that the row gives but its cars."""
        entry = RowEntry({}, self._sheet, row, self._columns)
        for column, meaning in self._listing.meanings.items():
            if meaning.field in ("from", "to", "pair"):
                self._read_ends(entry, column, meaning.field)
            elif meaning.field != "cars":
                self._read_value(entry, column, meaning)
        if (common := self._listing.common_end) and (borrowed := self._ends.common_end(row)):
            self._borrow(entry, common.field, borrowed)
        if self._listing.table == "stations" and "id" not in entry.values:
            text = Phrase("is blank, but should name the station. Fill it in.")
            self._findings.fault(FaultKind.MISSING, entry.place("id"), text)
        return entry

    def _read_ends(self, entry: RowEntry, column: int, name: str) -> None:
        sheet = self._sheet
        cell = sheet.cell(entry.row, column)
        if name != "pair" and (station := self._cells.stations.find(cell)) is not None:
            entry.values[name] = station
        elif (cell is None or is_ditto(cell)) and (borrowed := self._ends.borrowed(entry.row, column)):
            self._borrow(entry, name, borrowed)
        elif name != "pair":
            self._cells.station(sheet, entry.row, column)  # Says what is wrong with it.
        elif ends := self._cells.pair(sheet, entry.row, column):
            entry.values["from"], entry.values["to"] = ends

    def _borrow(self, entry: RowEntry, name: str, borrowed: BorrowedEnd) -> None:
        """A cell that names no known station is reported in its own row."""
        stations = self._cells.stations
        if name == "pair":
            for origin, final in known_ends(borrowed.cell, stations)[:1]:
                entry.assign("from", origin, (borrowed.place,))
                entry.assign("to", final, (borrowed.place,))
        elif station := stations.find(borrowed.cell):
            entry.assign(name, station, (borrowed.place,))
        else:
            self._cells.refuse_station(borrowed.cell, borrowed.place)

    def _read_value(self, entry: RowEntry, column: int, meaning: Meaning) -> None:
        sheet = self._sheet
        row = entry.row
        source = sheet.holder(row, column)
        if meaning.field not in ("id", "name"):
            while is_ditto(sheet.cell(*source)) and source[0] > self._listing.first_row:
                source = sheet.holder(source[0] - 1, column)
        if column in self._listing.unit_columns and sheet.cell(*source) is not None:
            meaning = self._with_own_unit(row, column, meaning)
        is_of_other_field = (
            source[1] != column and meaning.field != self._listing.meanings.get(source[1], meaning).field
        )
        value: Any = None if is_of_other_field else self._cells.value(sheet, *source, meaning)
        if value is None:
            return
        if source == (row, column):
            entry.values[meaning.field] = value
        else:
            entry.assign(meaning.field, value, (sheet.place(*source),))
            text = Phrase("a merged cell, or a ditto mark, gives its value to each of its rows.")
            self._findings.note(NoteKind.ASSUMED, sheet.place(), text)

    def _with_own_unit(self, row: int, column: int, meaning: Meaning) -> Meaning:
        unit_column = self._listing.unit_columns[column]
        with_unit = unit_in_cell(self._sheet, row, unit_column, meaning)
        if with_unit is None:
            unit = text_of(self._sheet.shown(row, unit_column))
            text = Phrase('"{unit}" is no unit of {field}. Correct it.', unit=unit, field=meaning.field)
            self._findings.fault(FaultKind.BAD_VALUE, self._sheet.place(row, unit_column), text)
        return with_unit or meaning

    def _read_cars(self, entry: RowEntry) -> RowEntry | None:
        """Gives the flow back, if the row has one."""
        listing = self._listing
        main = self._columns["cars"]
        there: dict[Position, float] = {}
        back: dict[Position, float] = {}
        for column in (main, *listing.more_cars, *listing.return_cars):
            source = self._cell_of_cars(entry, column)
            cars = self._figures.read(*source)
            if cars.there is not None:
                (back if column in listing.return_cars else there)[source] = cars.there
            if cars.back:
                back[source] = cars.back

        if there.keys() == {(entry.row, main)}:
            entry.values["cars"] = there[entry.row, main]
        elif there:
            entry.assign("cars", sum(there.values()), self._places(there))
        elif main in listing.periods:
            entry.values["cars"] = 0.0  # A flow that pauses is still one that a plan may list.
        if not back or not entry.values.keys() >= {"from", "to"}:
            return None
        flow_back = entry.turned_round()
        flow_back.assign("cars", sum(back.values()), self._places(back))
        return flow_back

    def _places(self, positions: dict[Position, float]) -> SourceCells:
        return tuple(self._sheet.place(*position) for position in positions)

    def _cell_of_cars(self, entry: RowEntry, column: int) -> Position:
        """Cars that are merged over several rows of one flow count once. Over several flows, they are in doubt."""
        sheet = self._sheet
        own = (entry.row, column)
        source = sheet.holder(*own)
        while is_ditto(sheet.cell(*source)) and source[0] > self._listing.first_row:
            source = (source[0] - 1, column)
        if not sheet.appearance.holders or sheet.position(*own) not in sheet.appearance.holders:
            return source
        pair = (entry.values.get("from", ""), entry.values.get("to", ""))
        if source[1] != column or self._flows_by_merged_cars.setdefault(source, pair) == pair:
            return own
        text = Phrase("these cars are merged over several flows. If they are the sum of those, give each its own.")
        readings = {"each": Phrase("Each of the flows has so many cars.")}
        return source if self._findings.ask("merged-cars", sheet.place(*source), text, readings) else own

    def _note_blank_cars(self, rows: list[int]) -> None:
        for row in rows[:MAX_ROWS_NAMED]:
            text = Phrase("Warning: cars is blank, so this flow was left out. Fill it in, or write 0.")
            self._findings.note(NoteKind.SKIPPED, self._sheet.place(row), text)
        if len(rows) > MAX_ROWS_NAMED:
            text = Phrase("cars is blank in {count} more rows.", count=len(rows) - MAX_ROWS_NAMED)
            self._findings.note(NoteKind.SKIPPED, self._sheet.place(), text)
