"""An instance from its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from pftbench.errors import Fault, InputError, Location
from pftbench.model.fields import validated
from pftbench.model.instance import Instance
from pftbench.spreadsheets.cells import Cells
from pftbench.spreadsheets.flow_matrix import check_total, find_matrix, matrix_flows
from pftbench.spreadsheets.listing import Listing, find_listing
from pftbench.spreadsheets.numbers import Numbers
from pftbench.spreadsheets.reading import read_sheets
from pftbench.spreadsheets.roles import Roles
from pftbench.spreadsheets.settings import apply_settings, looks_like_settings, read_own_names, read_settings
from pftbench.spreadsheets.sheet import Findings, Sheet
from pftbench.spreadsheets.stations import StationNames
from pftbench.spreadsheets.text import is_total, skeleton, text_of
from pftbench.spreadsheets.textbook import reconcile_accumulation

NEEDED = {
    "stations": ("id",),
    "sections": ("from", "to"),
    "flows": ("from", "to", "cars"),
    "destinations": ("from", "to"),
}


@dataclass(frozen=True)
class TableOptions:
    """What the user says about tables that do not say it themselves."""

    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None


def read_tables(path: Path, notes: list[str], options: TableOptions) -> Instance:
    sheets = read_sheets(path, notes, options.encoding)
    reader = _Reader(sheets, Findings(notes), options)
    return reader.instance(path.resolve().name if path.is_dir() else path.stem, path)


class _Reader:
    def __init__(self, sheets: list[Sheet], findings: Findings, options: TableOptions) -> None:
        self.findings, self.options = findings, options
        self.roles = Roles(sheets, options.tables, findings)
        self.sheets, self.places = sheets, dict[Location, str]()
        own_names = read_own_names(self.roles.take("columns", bool, by_content=False), options.columns, findings)
        self.cells = Cells(findings, Numbers(sheets, findings, options.decimal), StationNames((), findings), own_names)
        self.sound = True

    def instance(self, name: str, path: Path) -> Instance:
        settings = self._settings()
        data: dict[str, Any] = {"name": name, "rules": {}, "stations": self._stations()}
        self.cells.stations = StationNames((station["id"] for station in data["stations"]), self.findings)
        if data["stations"]:
            data |= {"flows": self._flows(), "destinations": self._listed("destinations") or []}
            data["sections"] = self._sections()
            apply_settings(settings, data)
            reconcile_accumulation(data, self.places, self.findings)
        self.roles.report_unused()
        faults = self.findings.faults
        # Faults in stations or sections would make every later check report their echoes.
        if self.sound:
            try:
                instance = validated(Instance, data)
            except InputError as error:
                reported = {fault.place for fault in faults}
                faults += [fault for fault in map(self._placed, error.faults) if not self._echoes(fault, reported)]
        if faults:
            raise InputError(faults, path if path.is_dir() or not all(fault.place for fault in faults) else "")
        return instance

    def _placed(self, fault: Fault) -> Fault:
        location = fault.location
        place = next(
            (self.places[location[:n]] for n in range(len(location), 0, -1) if location[:n] in self.places), ""
        )
        if location == ("train_length",) and not place:
            return Fault(f"{fault.text} In tables, add the row train_length to a table named settings.")
        lacks_subject = location and fault.text.startswith(("should", "is ", "needs"))
        named = f"{location[-1]} " if lacks_subject else ""
        return replace(fault, text=named + fault.text, place=place)

    def _echoes(self, fault: Fault, reported: set[str]) -> bool:
        row = fault.location[:2]
        return " has no " in fault.text and any(p in reported for at, p in self.places.items() if at[:2] == row)

    def _settings(self) -> dict[str, Any]:
        sheet = self.roles.take("settings", looks_like_settings)
        given = Sheet("--setting", "", [[name, str(value)] for name, value in self.options.settings.items()], ",")
        stored = read_settings(sheet, self.cells, self.places) if sheet else {}
        return stored | read_settings(given, self.cells, self.places, strict=True)

    def _listing(self, table: str, sheet: Sheet) -> Listing | None:
        # Textbooks set the stations out across the page, with a row for cm and a row for T_ek.
        ways = [sheet, sheet.transposed()] if table == "stations" and len(sheet.rows) < 40 else [sheet]
        found = [find_listing(way, table, NEEDED[table], self.cells.own_names) for way in ways]
        return max(filter(None, found), key=lambda listing: listing.weight, default=None)

    def _no_header(self, table: str, sheet: Sheet) -> None:
        matrix = ", or a matrix with stations along its top and side" if table == "flows" else ""
        cure = 'Rename the headers, or map them with --column "NAME=FIELD" or a table named columns.'
        self.findings.fault(sheet.place(), f"no header row with {', '.join(NEEDED[table])} was found{matrix}. {cure}")
        self.sound = False

    def _stations(self) -> list[dict[str, Any]]:
        def fits(sheet: Sheet) -> bool:
            listing = self._listing("stations", sheet)
            return listing is not None and listing.weight > 1

        if (sheet := self.roles.take("stations", fits)) is None:
            self.findings.fault(
                "", "no table of stations was found. Name its sheet or file stations, станції or станции."
            )
        elif (listing := self._listing("stations", sheet)) is None:
            self._no_header("stations", sheet)
        else:
            others = {
                skeleton(text_of(c)) for s in self.sheets if s is not sheet for r in s.rows[:3000] for c in r[:600]
            }
            sheet = listing.sheet
            mentioned = {text for r in sheet.rows for c in r if skeleton(text := text_of(c)) in others}
            # With both a code and a name, the station is known by whichever the other tables use.
            ids = listing.columns("id")
            used = max(
                ids,
                key=lambda c: sum(
                    text_of(sheet.cell(r, c)) in mentioned for r in range(len(sheet.rows)) if sheet.cell(r, c)
                ),
            )
            listing.meanings = {c: m for c, m in listing.meanings.items() if c == used or c not in ids}
            if stations := self._records(listing, mentioned):
                return stations
            self.findings.fault(sheet.place(), "lists no stations. Add them under the header.")
        self.sound = False
        return []

    def _listed(self, table: str) -> list[dict[str, Any]] | None:
        def fits(sheet: Sheet) -> bool:
            listing = self._listing(table, sheet)
            return listing is not None and (table == "sections" or bool(listing.columns("status")))

        if (sheet := self.roles.take(table, fits)) is None:
            return None
        if (listing := self._listing(table, sheet)) is None:
            self._no_header(table, sheet)
            return []
        return self._records(listing)

    def _flows(self) -> list[dict[str, Any]]:
        sheet = self.roles.take(
            "flows",
            lambda s: (
                self._listing("flows", s) or (not self._listing("sections", s) and find_matrix(s, self.cells.stations))
            ),
        )
        if sheet is None:
            self.findings.fault("", "no table of flows was found. Name its sheet or file flows or вагонопотоки.")
            self.sound = False
        elif listing := self._listing("flows", sheet):
            return self._records(listing)
        elif not self._listing("sections", sheet) and (matrix := find_matrix(sheet, self.cells.stations)):
            found = list(matrix_flows(matrix, self.cells.stations, self.cells.numbers, self.findings))
            self.places |= {("flows", index): place for index, (_, place) in enumerate(found)}
            return [flow for flow, _ in found]
        else:
            self._no_header("flows", sheet)
        return []

    def _sections(self) -> list[dict[str, Any]]:
        if not (sections := self._listed("sections")):
            names = list(self.cells.stations.names)
            order = " – ".join(names if len(names) <= 12 else [*names[:6], "…", *names[-3:]])
            self.findings.note("", f"No sections are listed, so the stations form a line in the order given: {order}.")
            return [{"from": one, "to": other} for one, other in pairwise(names)]
        unmarked = {(s["from"], s["to"]): s for s in sections if "one_way" not in s}
        if both_ways := [section for (one, other), section in unmarked.items() if (other, one) in unmarked]:
            self.findings.note(
                "", f"{len(both_ways) // 2} sections are listed in both directions; each row was read as one way."
            )
            for section in both_ways:
                section["one_way"] = True
        return sections

    def _records(self, listing: Listing, is_data: set[str] | None = None) -> list[dict[str, Any]]:
        sheet, table, records = listing.sheet, listing.table, list[dict[str, Any]]()
        listing.report_columns(self.findings)
        self.sound &= not any(meaning.doubt for meaning in listing.meanings.values())
        self.places[table,] = sheet.place()
        faults_before = len(self.findings.faults)
        for row in listing.rows(self.findings, is_data or ()):
            keys = [sheet.cell(row, listing.column(name)) for name in NEEDED[table][:2]]
            if any(
                map(is_total, sheet.rows[row][: listing.column(NEEDED[table][0]) + 2])
            ) and not self.cells.stations.find(keys[0]):
                if table != "flows":
                    self.findings.note(sheet.place(row), "was taken for a total and skipped.")
                elif len(self.findings.faults) == faults_before:
                    stated = self.cells.numbers.read(sheet, row, listing.column("cars"), "cars")
                    check_total(
                        self.findings, sheet.place(row, listing.column("cars")), stated, [r["cars"] for r in records]
                    )
                continue
            values = {m.field: self.cells.value(sheet, row, column, m) for column, m in listing.meanings.items()}
            record = {name: value for name, value in values.items() if value is not None}
            if table == "stations" and "id" not in record:
                self.findings.fault(
                    sheet.place(row, listing.column("id")), "is blank, but should name the station. Fill it in."
                )
            if not record.keys() >= set(NEEDED[table]):
                self.sound &= table in ("flows", "destinations")
                continue
            self.places[table, len(records)] = sheet.place(row)
            for column, meaning in listing.meanings.items():
                self.places[table, len(records), meaning.field] = sheet.place(row, column)
            records.append(record)
        return records
