"""A plan from a workbook, which may give it twice and may have been edited since it was written."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.formats.reading import read_cells
from pftbench.io.tables.parsing.numbers import NumberReader
from pftbench.io.tables.parsing.stations import SEMICOLONS, StationNames
from pftbench.io.tables.plan.destinations import TablePlan, read_table_plans
from pftbench.io.tables.plan.finding import find_plan_tables
from pftbench.io.tables.plan.foreign import with_foreign_tables
from pftbench.io.tables.plan.stamps import (
    BOOK_FORMAT,
    CARS_HEADERS,
    NO_STOPS,
    WORKBOOK_FORMAT,
    edited_order_sheets,
    leaves_routes_blank,
    other_format,
    provenance_of,
    stamps_of,
    without_order_sheets,
    written_codes,
)
from pftbench.io.tables.sheet import Cell, Sheet
from pftbench.io.tables.values.advice import headers_seen
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.words.text import exact, split, text_of
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan

MAX_SHEETS_SHOWN = 5


def read_plan_tables(path: Path, instance: Instance, findings: ReadingFindings, encoding: str | None = None) -> Plan:
    sheets = read_cells(path, findings, encoding).sheets
    stamps = stamps_of(sheets)
    if other := other_format(stamps):
        known = BOOK_FORMAT if other.startswith("pftbench-book") else WORKBOOK_FORMAT
        raise InputError(f'has the format "{other}", not "{known}". Check the file or upgrade.', path)
    provenance = provenance_of(stamps)
    listings = find_plan_tables(without_order_sheets(sheets, stamps))
    if not provenance.is_own:
        listings = with_foreign_tables(listings, sheets, instance, findings)
    if not listings:
        raise _no_plan(sheets, path)

    stations = _stations_of_workbook(instance, sheets, listings[0], stamps)
    cells = CellReader(findings, NumberReader(sheets, findings), stations)
    plans = read_table_plans(listings, instance, cells, provenance, path)

    as_written = next((found.plan for fingerprint, found in plans.items() if fingerprint in stamps), None)
    for sheet in edited_order_sheets(sheets, stamps, as_written):
        _refuse_edit(sheet, listings, findings)
    if as_written is None and leaves_routes_blank(stamps):
        _doubt_blank_routes(list(plans.values()), len(listings), instance, findings)
    if findings.faults:
        raise InputError(findings.input_faults())
    return _edited_plan(plans, stamps, instance, findings, path)


def _no_plan(sheets: list[Sheet], path: Path) -> InputError:
    advice = (
        "It needs a table with From, To and Flows, or with Station, Destination to and Final stations, or a bare list "
        "with Station and Destination to."
    )
    seen = "".join(f" {sheet.name} has {headers_seen(sheet)}." for sheet in sheets[:MAX_SHEETS_SHOWN])
    return InputError(f"holds no plan. {advice}{seen}", path)


def _refuse_edit(sheet: Sheet, listings: list[Listing], findings: ReadingFindings) -> None:
    editable = " or ".join(f'"{listing.sheet.title}"' for listing in listings)
    advice = f"Make the change in the sheet {editable}, and then delete this sheet or undo the edit."
    findings.fault(FaultKind.CONTRADICTION, sheet.place(), f"was edited, but the plan is not read from it. {advice}")


def _edited_plan(
    plans: dict[str, TablePlan], stamps: set[str], instance: Instance, findings: ReadingFindings, path: Path
) -> Plan:
    """The plan that all tables give or, of two that differ, the one that is no longer as it was written."""
    if len(plans) == 1:
        [only] = plans.values()
        return only.plan
    unedited = [found for fingerprint, found in plans.items() if fingerprint in stamps]
    edited = [found for fingerprint, found in plans.items() if fingerprint not in stamps]
    if len(unedited) != 1 or len(edited) != 1:
        sheets = [found.listing.sheet for found in plans.values()]
        names = " and ".join(f'"{sheet.title or sheet.file}"' for sheet in sheets)
        raise InputError(f"the sheets {names} give different plans. Edit only one of them, or delete the other.", path)
    written_flows = {flow for destination in unedited[0].plan.destinations for flow in destination.flows}
    reason = "was edited" if written_flows == set(instance.polygon.cars) else "was edited, or the flows have changed"
    findings.note(NoteKind.ASSUMED, edited[0].listing.sheet.place(), f"{reason}, so the plan was read from it.")
    return edited[0].plan


def _doubt_blank_routes(
    plans: list[TablePlan], table_count: int, instance: Instance, findings: ReadingFindings
) -> None:
    """No table reads as it was written. That comes of edits or of changed sections, and an edit shows in the cars."""
    first = plans[0]
    if not first.rows_without_route:
        return
    place = first.listing.sheet.place(first.rows_without_route[0], first.listing.column("via"))
    doubt = "Via is blank, and today's shortest routes do not give the plan that was written."
    advice = (
        "If sections have changed, run pftbench check with the old instance and --out NEW.xlsx, which writes every "
        "route, and use that file."
    )
    if table_count > 1 and (len(plans) > 1 or _cars_are_as_written(first, instance)):
        text = f"{doubt} {advice} If you edited both sheets of the plan, delete one of them."
        findings.fault(FaultKind.AMBIGUOUS, place, text)
    else:
        findings.note(NoteKind.ASSUMED, place, f"Warning: {doubt} After an edit, that is as it should be. {advice}")


def _cars_are_as_written(found: TablePlan, instance: Instance) -> bool:
    listing = found.listing
    columns = [column for column, header in listing.headers.items() if header in CARS_HEADERS]
    written = [cell for column in columns for cell in listing.cells(column) if isinstance(cell, int | float)]
    cars = instance.polygon.cars
    carried = [sum(cars.get(pair, 0.0) for pair in destination.flows) for destination in found.plan.destinations]
    return len(written) == len(carried) and all(map(math.isclose, sorted(written), sorted(carried)))


class _PlanStations(StationNames):
    """The instance's stations and those that are `gone`, also by the names that the workbook has `codes` for."""

    def __init__(self, instance: Instance, codes: Mapping[str, str], gone: Iterable[str] = ()) -> None:
        names = {station.id: station.name for station in instance.stations}
        super().__init__(names, aliases=instance.station_codes, names=names)
        self._codes = codes
        self._gone = set(gone)

    def find(self, cell: Cell) -> str | None:
        text = text_of(cell)
        written = self._codes.get(text, text)
        if written in self.ids:
            return written
        if station := super().find(cell):
            return station
        return written if written in self._gone else None


def _stations_of_workbook(instance: Instance, sheets: list[Sheet], listing: Listing, stamps: set[str]) -> StationNames:
    """With those that the instance had when the plan was written, and has no more. Any other unknown name is a slip."""
    if not provenance_of(stamps).is_own:
        return _PlanStations(instance, {})
    if codes := written_codes(sheets):
        gone = [station for station in codes.values() if station not in instance.polygon.stations]
        return _PlanStations(instance, codes, gone)
    # Without a table of codes, unknown names were stations if the plan with them is the one that was stamped.
    if unknown := _unknown_names(listing, instance):
        with_unknown = _PlanStations(instance, {}, unknown)
        if _reads_as_written(listing, instance, with_unknown, stamps):
            return with_unknown
    return _PlanStations(instance, {})


def _unknown_names(listing: Listing, instance: Instance) -> set[str]:
    names = {text_of(cell) for end in ("from", "to") for cell in listing.cells(listing.column(end))}
    for cell in listing.cells(listing.column("via")):
        names.update(text_of(part) for part in split(str(cell), SEMICOLONS) if part not in NO_STOPS)
    known = StationNames.of(instance.stations)
    return {name for name in names if not known.find(exact(name))}


def _reads_as_written(listing: Listing, instance: Instance, stations: StationNames, stamps: set[str]) -> bool:
    cells = CellReader.silent(listing.sheet, stations)
    try:
        plans = read_table_plans([listing], instance, cells, provenance_of(stamps), Path())
    except InputError:
        return False
    return not stamps.isdisjoint(plans)
