"""A plan from a workbook: from its list of destinations, or from each station's sorting table."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.tables.headers import Meaning
from pftbench.io.tables.keywords import fits_keywords
from pftbench.io.tables.listing import Listing, find_listing, headers_seen
from pftbench.io.tables.numbers import Numbers
from pftbench.io.tables.plan_stamps import (
    CARS_HEADERS,
    NO_STOPS,
    WORKBOOK_FORMAT,
    edited_order_sheets,
    fingerprint,
    leaves_routes_blank,
    stamps_of,
    written_codes,
)
from pftbench.io.tables.reading import read_sheets
from pftbench.io.tables.sheet import Cell, Findings, Sheet
from pftbench.io.tables.stations import LISTS, StationNames
from pftbench.io.tables.words.text import exact, is_dash, is_total, split, text_of
from pftbench.model.fields import Pair, Route, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.model.route_listing import list_routes

EVERY_ORIGIN = ""
Carried = dict[Route, list[Pair]]


@dataclass(frozen=True)
class _Reading:
    """The plan that one table gives. `blank_routes` are its rows that give only a destination's ends."""

    listing: Listing
    plan: Plan
    blank_routes: list[int]


def read_plan_tables(path: Path, instance: Instance, notes: list[str], encoding: str | None = None) -> Plan:
    sheets, findings = read_sheets(path, notes, encoding), Findings(notes)
    stamps = stamps_of(sheets)
    if other := sorted(s for s in stamps if re.fullmatch(r"pftbench-plan-workbook/\S+", s) and s != WORKBOOK_FORMAT):
        raise InputError(f'has the format "{other[0]}", not "{WORKBOOK_FORMAT}". Check the file or upgrade.', path)
    listings = list(_plan_tables(sheets))
    if not listings:
        cure = "It needs a table with From, To and Flows, or with Station, Destination to and Final stations."
        seen = "".join(f" {sheet.name} has {headers_seen(sheet)}." for sheet in sheets[:5])
        raise InputError(f"holds no plan. {cure}{seen}", path)
    codes = written_codes(sheets) if WORKBOOK_FORMAT in stamps else {}
    gone = _gone_stations(instance, listings[0], codes, stamps)
    reader = _Reader(instance, _PlanStations(instance, findings, codes, gone), findings, Numbers(sheets, findings))
    readings = reader.read(listings, path)
    written = next((reading.plan for key, reading in readings.items() if key in stamps), None)
    for sheet in edited_order_sheets(sheets, stamps, written):
        editable = " or ".join(f'"{listing.sheet.title}"' for listing in listings)
        cure = f"Make the change in the sheet {editable}, and then delete this sheet or undo the edit."
        findings.fault(sheet.place(), f"was edited, but the plan is not read from it. {cure}")
    if written is None and leaves_routes_blank(stamps):
        _doubt_blank_routes(list(readings.values()), len(listings), instance, findings)
    if findings.faults:
        raise InputError(findings.faults)
    return _edited_plan(readings, stamps, instance, findings, path)


def _edited_plan(
    readings: dict[str, _Reading], stamps: set[str], instance: Instance, findings: Findings, path: Path
) -> Plan:
    """Of two tables that differ, the one that is no longer as it was written."""
    if len(readings) == 2 and len(unedited := stamps & readings.keys()) == 1:
        written = readings.pop(unedited.pop()).plan
        same_flows = {flow for d in written.destinations for flow in d.flows} == set(instance.polygon.cars)
        reason = "was edited" if same_flows else "was edited, or the flows have changed"
        findings.note(next(iter(readings.values())).listing.sheet.place(), f"{reason}, so the plan was read from it.")
    if len(readings) > 1:
        sheets = [reading.listing.sheet for reading in readings.values()]
        names = " and ".join(f'"{sheet.title or sheet.file}"' for sheet in sheets)
        raise InputError(f"the sheets {names} give different plans. Edit only one of them, or delete the other.", path)
    return next(iter(readings.values())).plan


def _doubt_blank_routes(readings: list[_Reading], tables: int, instance: Instance, findings: Findings) -> None:
    """No table reads as it was written. That comes of edits or of changed sections, and an edit shows in the cars."""
    reading = readings[0]
    if not reading.blank_routes:
        return
    place = reading.listing.sheet.place(reading.blank_routes[0], reading.listing.column("via"))
    doubt = "Via is blank, and today's shortest routes do not give the plan that was written."
    cure = (
        "If sections have changed, run pftbench check with the old instance and --out NEW.xlsx, which writes every "
        "route, and use that file."
    )
    if tables > 1 and (len(readings) > 1 or _cars_are_as_written(reading, instance)):
        findings.fault(place, f"{doubt} {cure} If you edited both sheets of the plan, delete one of them.")
    else:
        findings.note(place, f"Warning: {doubt} After an edit, that is as it should be. {cure}")


def _cars_are_as_written(reading: _Reading, instance: Instance) -> bool:
    listing = reading.listing
    columns = [c for c, header in listing.headers.items() if header in CARS_HEADERS]
    written = [cell for column in columns for cell in listing.cells(column) if isinstance(cell, int | float)]
    cars = [sum(instance.polygon.cars.get(pair, 0.0) for pair in d.flows) for d in reading.plan.destinations]
    return len(written) == len(cars) and all(map(math.isclose, sorted(written), sorted(cars)))


def _gone_stations(instance: Instance, listing: Listing, codes: Mapping[str, str], stamps: set[str]) -> list[str]:
    """Those that the instance had when the plan was written, and has no more. Any other unknown name is a slip."""
    if codes or WORKBOOK_FORMAT not in stamps:
        return [station for station in codes.values() if station not in instance.polygon.stations]
    unheard = Findings([])
    known = StationNames.of(instance.stations, unheard)
    names = [text_of(cell) for end in ("from", "to") for cell in listing.cells(listing.column(end))]
    for cell in listing.cells(listing.column("via")):
        names += [text_of(part) for part in split(str(cell), LISTS[0]) if part not in NO_STOPS]
    if not (unknown := sorted(name for name in set(names) if not known.find(exact(name)))):
        return []
    reader = _Reader(
        instance, _PlanStations(instance, unheard, {}, unknown), unheard, Numbers([listing.sheet], unheard)
    )
    with suppress(InputError):
        if stamps & reader.read([listing], Path()).keys():
            return unknown
    return []


class _PlanStations(StationNames):
    """The instance's stations and those that are `gone`, also by the names that the workbook has `codes` for."""

    def __init__(self, instance: Instance, findings: Findings, codes: Mapping[str, str], gone: Iterable[str]) -> None:
        own_names = {station.id: station.name for station in instance.stations}
        super().__init__(own_names, findings, own_names=own_names)
        self._codes, self._gone = codes, set(gone)

    def find(self, cell: Cell) -> str | None:
        written = self._codes.get(text_of(cell), text_of(cell))
        if written in self.names:
            return written
        return super().find(cell) or (written if written in self._gone else None)


def _plan_tables(sheets: list[Sheet]) -> Iterator[Listing]:
    """The lists of destinations, then the sorting tables. A table with the columns of both counts as each."""
    for sheet in sheets:
        if listing := _find_table(sheet, "flows"):
            listing.meanings = {c: meaning for c, meaning in listing.meanings.items() if meaning.field != "finals"}
            yield listing
    yield from filter(None, (_find_table(sheet, "finals") for sheet in sheets))


def _find_table(sheet: Sheet, column: str) -> Listing | None:
    """Beside a column for the destination, "Станції призначення" or "Станция назначения" are the final stations."""
    if listing := find_listing(sheet, "plan", ("from", "to", column), {}):
        return listing
    if column == "finals" and (listing := find_listing(sheet, "plan", ("from", "to"), {})):
        ends = [c for c, header in listing.headers.items() if fits_keywords(header, "to", "plan")]
        ends = sorted({*ends, *listing.columns("to")})
        if len(ends) == 2 and "flows" not in listing.fields:
            # The final stations come in lists, or else under the header that speaks of stations.
            has_lists = {c: any(re.search(LISTS[1], text_of(cell)) for cell in listing.cells(c)) for c in ends}
            end, finals = sorted(ends, key=lambda c: (has_lists[c], "станц" in listing.headers[c].lower()))
            listing.meanings |= {end: Meaning("to"), finals: Meaning("finals")}
            return listing
    return None


class _Reader:
    def __init__(self, instance: Instance, stations: StationNames, findings: Findings, numbers: Numbers) -> None:
        self._polygon, self._stations = instance.polygon, stations
        self._findings, self._numbers = findings, numbers
        self._planned: dict[Route, float] = {}
        self._blank_routes: list[int] = []

    def read(self, listings: list[Listing], path: Path) -> dict[str, _Reading]:
        """By fingerprint, so tables that agree count once. The planned c comes from the first."""
        readings: dict[str, _Reading] = {}
        for listing in listings:
            listing.report_columns(self._findings, list_unused=False)
            carried = self._sorting(listing) if "finals" in listing.fields else self._destinations(listing)
            if self._findings.faults:
                continue
            rows = [
                {"route": route, "flows": sorted(flows), "accumulation_hours": self._planned.get(route)}
                for route, flows in sorted(carried.items())
            ]
            plan = validated(Plan, {"destinations": rows}, path)
            readings.setdefault(fingerprint(plan), _Reading(listing, plan, self._blank_routes))
        if self._findings.faults:
            raise InputError(self._findings.faults)
        return readings

    def _destinations(self, listing: Listing) -> Carried:
        sheet, column, carried = listing.sheet, listing.column("flows"), Carried()
        for row, route in self._routes(listing):
            flows, cell = carried.setdefault(route, []), sheet.cell(row, column)
            for part in (
                split(cell, LISTS[1])
                if isinstance(cell, str) and not is_dash(cell)
                else [text_of(cell)] * (not isinstance(cell, str | None))
            ):
                ends = self._stations.read_many(sheet, row, column, part, route=True)
                if len(ends) == 2:
                    flows.append((ends[0], ends[1]))
                else:
                    self._findings.fault(sheet.place(row, column), f'"{part}" is not a flow. Write it as origin→final.')
            hours = self._numbers.read(sheet, row, listing.column("accumulation_hours"), "accumulation_hours")
            if hours is not None:
                self._planned[route] = hours
        return carried

    def _sorting(self, listing: Listing) -> Carried:
        """Follow each flow from station to station. One that meets no rule is left there for the evaluator."""
        sheet, carried = listing.sheet, Carried()
        rules: dict[tuple[str, str, str], tuple[Route, int]] = {}
        for row, route in self._routes(listing):
            carried.setdefault(route, [])
            origins = self._names(listing, row, "origins")
            for final in self._names(listing, row, "finals"):
                for origin in origins or [EVERY_ORIGIN]:
                    other, other_row = rules.setdefault((route[0], final, origin), (route, row))
                    if other != route:
                        text = f"row {other_row + 1} already takes the cars for {final}. Keep it in one row."
                        self._findings.fault(sheet.place(row, listing.column("finals")), text)
        for origin, final in self._polygon.cars:
            station, passed = origin, set()
            while station != final and station not in passed:
                if (rule := rules.get((station, final, origin)) or rules.get((station, final, EVERY_ORIGIN))) is None:
                    break
                carried[rule[0]].append((origin, final))
                passed.add(station)
                station = rule[0][-1]
        return carried

    def _names(self, listing: Listing, row: int, field: str) -> list[str]:
        cell = listing.sheet.cell(row, listing.column(field))
        if cell is None or (field == "via" and cell in NO_STOPS):
            return []
        if (is_dash(cell) or cell in NO_STOPS) and not self._stations.find(cell):
            return []
        return self._stations.read_many(listing.sheet, row, listing.column(field))

    def _routes(self, listing: Listing) -> list[tuple[int, Route]]:
        sheet, origin = listing.sheet, None
        given: dict[int, Route] = {}
        only_ends: dict[int, Pair] = {}
        for row in listing.rows(self._findings):
            if is_total(sheet.cell(row, listing.column("from"))):
                continue
            # Planners name a station once, in a cell merged over all of its destinations.
            if origin and sheet.cell(row, listing.column("from")) is None:
                self._findings.note(sheet.place(), "a blank station was read as the one above it.")
            else:
                origin = self._stations.read(sheet, row, listing.column("from"))
            end = self._stations.read(sheet, row, listing.column("to"))
            if origin and origin == end:
                self._findings.fault(
                    sheet.place(row), "the destination ends where it starts. Correct or remove the row."
                )
            elif origin and end and sheet.cell(row, listing.column("via")) is None:
                only_ends[row] = origin, end
            elif origin and end:
                given[row] = (origin, *self._names(listing, row, "via"), end)
        self._blank_routes = list(only_ends)
        lengths = {pair: section.length_km or 1.0 for pair, section in self._polygon.sections.items()}
        # Just the two ends if no line joins them, which the evaluator then reports.
        shortest = {
            pair: routes[0] if routes else pair for pair, routes in list_routes(lengths, set(only_ends.values()))
        }
        return sorted((given | {row: shortest[pair] for row, pair in only_ends.items()}).items())
