"""A list's rows as stations, sections, flows or destinations."""

from collections.abc import Container

from pftbench.io.tables.cells import Cells
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.matrix import check_total
from pftbench.io.tables.pairs import known_ends, read_pair
from pftbench.io.tables.sheet import Entry
from pftbench.io.tables.words.text import is_total
from pftbench.io.tables.words.vocabulary import NEEDED

MAX_ROWS_NAMED = 20


def read_entries(listing: Listing, cells: Cells, is_data: Container[object] = ()) -> tuple[list[Entry], bool]:
    """Also says whether every row and column could be read as far as later checks rely on it."""
    sheet, table, findings = listing.sheet, listing.table, cells.findings
    listing.report_columns(findings)
    sound = not any(meaning.doubt for meaning in listing.meanings.values())
    columns = {meaning.field: column for column, meaning in listing.meanings.items()}
    key, needed = columns.get("pair", columns.get(NEEDED[table][0], -1)), set(NEEDED[table])
    if "pair" in columns:
        columns |= {"from": key, "to": key}
        is_data = _Pairs(cells)
    entries, blank, faults_before = list[Entry](), list[int](), len(findings.faults)
    for row in listing.rows(findings, is_data):
        if any(map(is_total, sheet.rows[row][: key + 2])) and not cells.stations.find(sheet.cell(row, key)):
            if table != "flows":
                findings.note(sheet.place(row), "was taken for a total and skipped.")
            elif len(findings.faults) == faults_before:
                stated = cells.numbers.read(sheet, row, columns["cars"], "cars")
                check_total(findings, sheet.place(row, columns["cars"]), stated, [e.values["cars"] for e in entries])
            continue
        read = {m.field: cells.value(sheet, row, c, m) for c, m in listing.meanings.items() if m.field != "pair"}
        if "pair" in columns and (ends := read_pair(sheet, row, key, cells.stations, findings)):
            read |= {"from": ends[0], "to": ends[1]}
        if columns.get("cars") in listing.periods and read["cars"] is None:
            read["cars"] = 0.0  # A flow that pauses is still one that a plan may list.
        values = {name: value for name, value in read.items() if value is not None}
        if table == "stations" and "id" not in values:
            findings.fault(sheet.place(row, key), "is blank, but should name the station. Fill it in.")
        if values.keys() >= needed:
            entries.append(Entry(values, sheet, row, columns))
        elif table == "flows" and sheet.cell(row, columns["cars"]) is None:
            blank.append(row)
        else:
            sound &= table in ("flows", "destinations")
    for row in blank[:MAX_ROWS_NAMED]:
        findings.note(sheet.place(row), "Warning: cars is blank, so this flow was left out. Fill it in, or write 0.")
    if len(blank) > MAX_ROWS_NAMED:
        findings.note(sheet.place(), f"cars is blank in {len(blank) - MAX_ROWS_NAMED} more rows.")
    return entries, sound


class _Pairs:
    """A lone cell with two stations in it is no remark."""

    def __init__(self, cells: Cells) -> None:
        self._stations = cells.stations

    def __contains__(self, text: object) -> bool:
        return bool(known_ends(str(text), self._stations))
