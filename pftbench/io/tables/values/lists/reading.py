"""A list as stations, sections, flows or destinations."""

from collections.abc import Container, Sequence

from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.remarks import MAX_REMARKS, Remark, RemarkScope, remarks_in, row_as_remarks
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.values.advice import refuse_role
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.column_units import with_units
from pftbench.io.tables.values.entries import RowEntry
from pftbench.io.tables.values.lists.put_aside import leave_out_rows_put_aside
from pftbench.io.tables.values.lists.repeated_flows import RepeatedFlows
from pftbench.io.tables.values.lists.row_reader import ListValues, RowReader
from pftbench.io.tables.values.lists.rows import ListRows, note_remark, sort_rows
from pftbench.io.tables.values.lists.totals import check_list_totals
from pftbench.io.tables.values.lists.unused_columns import report_unused_columns
from pftbench.io.tables.words.headers import MORE_CARS, RETURN_CARS, UNUSED
from pftbench.io.tables.words.labels import is_kind_header
from pftbench.io.tables.words.sentences import speaks_of_figures
from pftbench.io.tables.words.units import is_unit_header


def read_list_of(role: str, tables: UnderstoodTables, cells: CellReader) -> list[RowEntry]:
    """The sections or the destinations, from all the parts of their table."""
    entries = []
    for table in tables.parts.get(role, ()):
        if role not in table.links:
            refuse_role(role, tables, cells.findings)
            return []
        values = read_list(table.links[role], cells, remarks=table.remarks)
        entries += values.entries
        if not values.is_complete:
            cells.findings.incomplete = True
    return entries


def read_list(
    listing: Listing, cells: CellReader, stations: Container[str] = (), remarks: Sequence[Remark] = ()
) -> ListValues:
    """A row with nothing but one of the `stations` is data, and no remark.

    The totals of flows are left to `flows_of_rows`, which knows the rows that others include.
    """
    findings = cells.findings
    faults_before = len(findings.faults)
    refuse_doubtful_columns(listing, findings)
    rows = sort_rows(listing, cells.stations, stations, findings)
    leave_out_rows_put_aside(listing, rows, list(remarks), cells.stations, findings)
    values = ListValues(rows, [*remarks, *_remarks_among_rows(listing, rows)])
    cells.remarks.extend((listing.table, remark) for remark in values.remarks)
    listing = with_units(listing, values.remarks, findings)
    report_unused_columns(listing, rows, findings)
    _mark_cells(listing, rows, findings)
    RowReader(listing, values, cells).read()
    values.has_faults = len(findings.faults) > faults_before
    # A row that could not be read would upset its total too.
    if listing.table != "flows" and not values.has_faults:
        check_list_totals(listing, rows, (), cells)
    return values


def flows_of_rows(
    entries: list[RowEntry], listing: Listing, values: ListValues, cells: CellReader, period_is_given: bool = False
) -> list[RowEntry]:
    """Each flow once, from these entries of the `values`. Checks the totals, if the entries are all of them."""
    repeats = RepeatedFlows(listing, values.rows, cells.findings, period_is_given)
    flows = repeats.add_up(entries)
    if not values.has_faults and len(entries) == len(values.entries):
        check_list_totals(listing, values.rows, repeats.parts, cells)
    return flows


def refuse_doubtful_columns(listing: Listing, findings: ReadingFindings) -> None:
    first_columns: dict[str, int] = {}
    for column, meaning in listing.meanings.items():
        place = listing.sheet.place(listing.header_row, column)
        header = listing.header(column)
        if meaning.doubt:
            text = Phrase('the column "{header}" {doubt}', header=header, doubt=meaning.doubt)
            findings.fault(FaultKind.AMBIGUOUS, place, text)
        elif meaning.field in first_columns:
            _ask_which_column(listing, first_columns[meaning.field], column, findings)
        else:
            first_columns[meaning.field] = column


def _ask_which_column(listing: Listing, first: int, second: int, findings: ReadingFindings) -> None:
    one = listing.header(first)
    other = listing.header(second)
    name = listing.meanings[first].field
    place = listing.sheet.place(listing.header_row, second)
    text = Phrase('"{one}" and "{other}" both give {field}.', one=one, other=other, field=name)
    if one == other:
        findings.fault(FaultKind.REPEATED, place, Phrase("{problem} Rename or remove one.", problem=text))
        return
    readings = [
        offer(Phrase('Only "{header}" counts.', header=kept), "--column", dropped, UNUSED)
        for kept, dropped in ((one, other), (other, one))
    ]
    if name == "cars":
        readings.append(offer(Phrase("The two are added up."), "--column", other, MORE_CARS))
        readings.append(offer(Phrase('"{header}" runs the other way.', header=other), "--column", other, RETURN_CARS))
    findings.ask_for_option(place, text, readings)


def _remarks_among_rows(listing: Listing, rows: ListRows) -> list[Remark]:
    """A heading is about its rows, and a word beside a row about that row, unless it speaks of all figures."""
    sheet = listing.sheet
    remarks = []
    for row in rows.texts[:MAX_REMARKS]:
        is_outside = not rows.items or row > rows.items[-1] or (row < rows.items[0] and len(rows.texts) == 1)
        remarks += row_as_remarks(sheet, row, listing.first_row, RemarkScope.NOTE if is_outside else RemarkScope.CELLS)
    unused = [column for column in listing.unused_columns() if not is_unit_header(listing.header(column))]
    if listing.table != "flows":
        unused = [column for column in unused if not is_kind_header(listing.header(column))]
    for column in unused:
        first_rows = {cell: row for row in reversed(rows.items) if isinstance(cell := sheet.cell(row, column), str)}
        texts = [text for text in first_rows if not looks_numeric(text)]
        for text in texts[-MAX_REMARKS:]:
            place = sheet.place(first_rows[text], column)
            is_general = not listing.header(column) and speaks_of_figures(text)
            remarks += remarks_in(text, place, RemarkScope.NOTE if is_general else RemarkScope.CELLS)
    for column in listing.headers.keys() - listing.used_columns:
        if column not in listing.declined and _is_note_in_header_row(listing, column):
            remarks += remarks_in(listing.header(column), sheet.place(listing.header_row, column), RemarkScope.NOTE)
    return remarks


def _is_note_in_header_row(listing: Listing, column: int) -> bool:
    """It has nothing under it, or the other lines of a box of notes that stands apart."""
    below = listing.cells(column, MAX_REMARKS)
    return not below or (column - 1 not in listing.headers and not any(map(looks_numeric, below)))


def _mark_cells(listing: Listing, rows: ListRows, findings: ReadingFindings) -> None:
    sheet = listing.sheet
    account = findings.account
    if listing.header_row >= 0:
        account.mark_rows(sheet, listing.header_rows, CellRole.HEADER)
    account.mark_rows(sheet, rows.totals, CellRole.TOTAL)
    account.mark_rows(sheet, [*rows.parts, *rows.cancelled], CellRole.LEFT_OUT)
    account.mark(sheet, rows.items, listing.counted_elsewhere, CellRole.LEFT_OUT)
    account.mark(sheet, rows.items, [*listing.unit_columns.values(), listing.period_column], CellRole.HEADER)
    account.mark(
        sheet, rows.items, [*listing.periods, *listing.more_cars, *listing.return_cars], CellRole.VALUE, "cars"
    )
    account.mark(sheet, rows.items, [listing.name_column], CellRole.VALUE, "name")
    for column, meaning in listing.meanings.items():
        account.mark(sheet, rows.items, [column], CellRole.VALUE, meaning.field)

    headings = [row for row in rows.texts if rows.items and row < rows.items[-1]]
    account.mark_rows(sheet, headings, CellRole.NOTE)
    is_grouped = listing.table == "flows" and len(headings) > 1
    if is_grouped:
        text = Phrase("was taken for the heading of a group of flows, as were any later rows of text.")
        findings.note(NoteKind.SKIPPED, sheet.place(headings[0]), text)
    for row in rows.texts[len(headings) if is_grouped else 0 :]:
        note_remark(sheet, row, findings)
    if rows.parts:
        text = Phrase("this row and those like it are parts of the flow above them, and were not added.")
        findings.note(NoteKind.SKIPPED, sheet.place(rows.parts[0]), text)
