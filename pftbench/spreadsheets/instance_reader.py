"""An instance from its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from pftbench.errors import Fault, InputError, Location, nearest_hint
from pftbench.model.fields import validated
from pftbench.model.instance import Instance
from pftbench.spreadsheets.flow_matrix import check_total, find_matrix, matrix_flows
from pftbench.spreadsheets.headers import Meaning, choice_of, meaning_of
from pftbench.spreadsheets.listing import Listing, find_listing
from pftbench.spreadsheets.numbers import Numbers
from pftbench.spreadsheets.reading import read_sheets
from pftbench.spreadsheets.roles import Roles
from pftbench.spreadsheets.sheet import Findings, Sheet, Unreadable
from pftbench.spreadsheets.stations import StationNames
from pftbench.spreadsheets.text import is_dash, is_total, skeleton, text_of
from pftbench.spreadsheets.textbook import reconcile_accumulation
from pftbench.spreadsheets.vocabulary import CHOICES, COLUMNS, DEFAULTS, RULES

NEEDED = {
    "stations": ("id",),
    "sections": ("from", "to"),
    "flows": ("from", "to", "cars"),
    "destinations": ("from", "to"),
}
UNUSED = "unused"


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
        self.roles, self.numbers = Roles(sheets, options.tables, findings), Numbers(sheets, findings, options.decimal)
        self.sheets, self.places = sheets, dict[Location, str]()
        self.stations = StationNames((), findings)
        self.own_names: dict[str, str] = {}
        self.sound = True

    def instance(self, name: str, path: Path) -> Instance:
        self._read_own_names()
        settings = self._settings()
        data: dict[str, Any] = {"name": name, "rules": {}, "stations": self._stations()}
        self.stations = StationNames((station["id"] for station in data["stations"]), self.findings)
        if data["stations"]:
            data |= {"flows": self._flows(), "destinations": self._listed("destinations") or []}
            data["sections"] = self._sections()
            self._apply(settings, data)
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
        named = (
            ""
            if "." not in fault.text or not location or not fault.text.startswith(("should", "is ", "needs"))
            else f"{location[-1]} "
        )
        return replace(fault, text=named + fault.text, place=place)

    def _echoes(self, fault: Fault, reported: set[str]) -> bool:
        row = fault.location[:2]
        return " has no " in fault.text and any(p in reported for at, p in self.places.items() if at[:2] == row)

    def _read_own_names(self) -> None:
        fields = {name for table in COLUMNS.values() for name in table} | {UNUSED}
        sheet = self.roles.take("columns", lambda sheet: True, by_content=False)
        rows = (
            [(sheet.place(r), list(map(text_of, sheet.filled(r).values()))) for r in range(len(sheet.rows))]
            if sheet
            else []
        )
        given = [(place, *cells[:2]) for place, cells in rows if len(cells) > 1]
        given = given[1:] if given and given[0][2] not in fields and len(given) > 1 else given
        for place, own, name in [*given, *(("--column", *pair) for pair in self.options.columns.items())]:
            if name not in fields:
                self.findings.fault(place, f'"{name}" is not a field.{nearest_hint(name, fields)}')
            self.own_names[skeleton(own)] = name

    def _settings(self) -> dict[str, Any]:
        def has_settings(sheet: Sheet) -> bool:
            narrow = max(len(sheet.filled(row)) for row in range(len(sheet.rows))) <= 3
            names = [next(iter(sheet.filled(row).values()), None) for row in range(min(40, len(sheet.rows)))]
            meanings = [
                meaning_of(text_of(name), "settings", self.own_names) for name in names if len(text_of(name)) > 2
            ]
            return narrow and any(m and m.field in ("train_length", *RULES) for m in meanings)

        settings: dict[str, Any] = {}
        given = Sheet("--setting", "", [[name, str(value)] for name, value in self.options.settings.items()], ",")
        sheet = self.roles.take("settings", has_settings)
        for source in filter(None, (sheet, given)):
            seen = set()
            for (row, column), value_at in self._setting_cells(source):
                name, place = (
                    text_of(source.cell(row, column)),
                    source.place(row, column) if source is sheet else source.file,
                )
                if (meaning := meaning_of(name, "settings", self.own_names)) is None:
                    hint = nearest_hint(name, COLUMNS["settings"], cutoff=0.7)
                    if source is given:
                        self.findings.fault(place, f'unknown setting "{name}".{hint}')
                    elif skeleton(text_of(source.cell(*value_at))) not in map(
                        skeleton, ("value", "значення", "значение")
                    ):
                        self.findings.note(place, f'the setting "{name}" was not used.{hint}')
                elif meaning.doubt or meaning.field in seen:
                    self.findings.fault(place, f'the setting "{name}" {meaning.doubt or "is given twice. Keep one."}')
                elif skeleton(text_of(source.cell(*value_at))) != "value" or row:
                    seen.add(meaning.field)
                    settings[meaning.field] = self._value(source, *value_at, meaning)
                    location = ("rules", meaning.field) if meaning.field in RULES else (meaning.field,)
                    self.places[location] = source.place(*value_at) if source is sheet else place
        return {name: value for name, value in settings.items() if value is not None}

    def _setting_cells(self, sheet: Sheet) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        """Where each setting's name and value are: side by side, or in two rows."""
        rows = [row for row in range(len(sheet.rows)) if sheet.rows[row]]
        top = sheet.filled(rows[-2]) if len(rows) > 1 and sheet.file != "--setting" else {}
        if len(top) > 1 and all(
            len(text_of(c)) > 1 and meaning_of(text_of(c), "settings", self.own_names) for c in top.values()
        ):
            return (
                [((rows[-2], column), (rows[-1], column)) for column in top]
                if len(rows) <= 3
                else self._side_by_side(sheet, rows)
            )
        return self._side_by_side(sheet, rows)

    def _side_by_side(self, sheet: Sheet, rows: list[int]) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        pairs = [(row, list(sheet.filled(row))) for row in rows]
        value_column = min((columns[1] for _, columns in pairs if len(columns) > 1), default=1)
        return [((row, columns[0]), (row, value_column)) for row, columns in pairs if len(columns) > 1]

    def _apply(self, settings: dict[str, Any], data: dict[str, Any]) -> None:
        for name, value in settings.items():
            if name in DEFAULTS:
                either = ("accumulation_hours", "accumulation_car_hours")
                for record in data[DEFAULTS[name]]:
                    if record.keys().isdisjoint(either if name in either else (name,)):
                        record[name] = value
            else:
                (data["rules"] if name in RULES else data)[name] = value

    def _value(self, sheet: Sheet, row: int, column: int, meaning: Meaning) -> Any:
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
        value = self.numbers.read(sheet, row, column, name)
        return value if value is None or meaning.factor == 1 else float(f"{value * meaning.factor:.12g}")

    def _listing(self, table: str, sheet: Sheet) -> Listing | None:
        return find_listing(sheet, table, NEEDED[table], self.own_names)

    def _no_header(self, table: str, sheet: Sheet) -> None:
        matrix = ", or a matrix with stations along its top and side" if table == "flows" else ""
        cure = 'Rename the headers, or map them with --column "NAME=FIELD" or a table named columns.'
        self.findings.fault(sheet.place(), f"no header row with {', '.join(NEEDED[table])} was found{matrix}. {cure}")
        self.sound = False

    def _stations(self) -> list[dict[str, Any]]:
        def fits(sheet: Sheet) -> bool:
            listing = self._listing("stations", sheet)
            return listing is not None and len({meaning.field for meaning in listing.meanings.values()}) > 1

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
            lambda s: self._listing("flows", s) or (not self._listing("sections", s) and find_matrix(s, self.stations)),
        )
        if sheet is None:
            self.findings.fault("", "no table of flows was found. Name its sheet or file flows or вагонопотоки.")
            self.sound = False
        elif listing := self._listing("flows", sheet):
            return self._records(listing)
        elif not self._listing("sections", sheet) and (matrix := find_matrix(sheet, self.stations)):
            found = list(matrix_flows(matrix, self.stations, self.numbers, self.findings))
            self.places |= {("flows", index): place for index, (_, place) in enumerate(found)}
            return [flow for flow, _ in found]
        else:
            self._no_header("flows", sheet)
        return []

    def _sections(self) -> list[dict[str, Any]]:
        if not (sections := self._listed("sections")):
            names = list(self.stations.names)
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
            if any(map(is_total, sheet.rows[row][: listing.column(NEEDED[table][0]) + 2])) and not self.stations.find(
                keys[0]
            ):
                if table != "flows":
                    self.findings.note(sheet.place(row), "was taken for a total and skipped.")
                elif len(self.findings.faults) == faults_before:
                    stated = self.numbers.read(sheet, row, listing.column("cars"), "cars")
                    check_total(
                        self.findings, sheet.place(row, listing.column("cars")), stated, [r["cars"] for r in records]
                    )
                continue
            values = {m.field: self._value(sheet, row, column, m) for column, m in listing.meanings.items()}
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
