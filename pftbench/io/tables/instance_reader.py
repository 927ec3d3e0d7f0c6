"""An instance from its tables, or one for each period of its flows."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pftbench.errors import Fault, InputError
from pftbench.io.tables import sections
from pftbench.io.tables.distances import is_complete
from pftbench.io.tables.flow_reader import FlowsByPeriod, flow_source, own_flows, read_flows, replacing
from pftbench.io.tables.line import doubts_about_line, line_through
from pftbench.io.tables.matrix import matrix_entries
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.refusals import could_be_sections, has_figures, unread_costs
from pftbench.io.tables.settings import apply_settings
from pftbench.io.tables.sheet import Entry, Findings
from pftbench.io.tables.source import TableSource
from pftbench.io.tables.station_entries import add_names, add_station_fields, read_stations
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.survey import station_aliases, stations_in_links
from pftbench.io.tables.textbook import reconcile_accumulation
from pftbench.io.tables.words.vocabulary import CONVERSIONS
from pftbench.model.fields import validated
from pftbench.model.instance import Instance
from pftbench.model.records import InstanceData

__all__ = ["TableOptions", "read_tables", "with_other_flows"]


def read_tables(path: Path, notes: list[str], options: TableOptions, every_period: bool = False) -> dict[str, Instance]:
    """By the name of their period, as `read_flows` gives the flows."""
    own = {role: name for role, name in options.tables.items() if role != "flows" or not options.flows}
    reader = _Reader(path, Findings(notes), replace(options, tables=own, flows=None))
    return reader.instances(options, every_period)


def with_other_flows(
    base: InstanceData, path: Path, notes: list[str], options: TableOptions, every_period: bool = False
) -> dict[str, Instance]:
    """A JSON instance with the flows of a table."""
    findings = Findings(notes)
    source = flow_source(options, StationNames.of(base.stations, findings), findings)
    if source.given_settings().keys() - set(CONVERSIONS) or options.tables.keys() - {"flows"}:
        text = f"is JSON, so only the table of flows and its {' and '.join(CONVERSIONS)} can be given. Edit the file."
        raise InputError(text, path)
    by_period = read_flows(source, source.settings(), every_period)
    source.roles.report_unused()
    if findings.faults:
        raise InputError(findings.faults)
    data, instances = base.to_dict(), {}
    for period, entries in by_period.items():
        source.places.entries["flows"] = entries
        flows = replacing(data["flows"], entries, findings)
        try:
            instances[period] = validated(Instance, data | {"name": _name(base.name, period), "flows": flows})
        except InputError as error:
            raise InputError(map(source.places.placed, error.faults), f"{path} with {source.path.name}") from None
    return instances


def _name(instance: str, period: str) -> str:
    return f"{instance} ({period})" if period else instance


class _Reader(TableSource):
    def instances(self, options: TableOptions, every_period: bool) -> dict[str, Instance]:
        path, settings, by_period = self.path, self.settings(), FlowsByPeriod({"": []})
        name = path.resolve().name if path.is_dir() else path.stem
        data: dict[str, Any] = {"name": name, "rules": {}, "stations": self._stations()}
        if data["stations"]:
            by_period = (
                self._other_flows(options, every_period) if options.flows else read_flows(self, settings, every_period)
            )
            data["destinations"] = self._values("destinations", self.listed("destinations"))
            data["sections"] = self._values("sections", self._sections()) or self._line()
            apply_settings(settings, data)
            reconcile_accumulation(data, self.places, self.findings)
        self.roles.report_unused()
        replaced = own_flows(self) if options.flows and self.sound else []
        faults, instances = self.findings.faults, {}
        for period, entries in by_period.items() if self.sound else ():
            self._values("flows", entries)
            own = {"name": _name(data["name"], period), "flows": replacing(replaced, entries, self.findings)}
            try:
                instances[period] = validated(Instance, data | own)
            except InputError as error:
                faults += self._placed(error.faults)
                break
        if faults:
            raise InputError(faults, path if path.is_dir() or not all(fault.place for fault in faults) else "")
        return instances

    def _placed(self, faults: list[Fault]) -> list[Fault]:
        reported = {fault.place for fault in self.findings.faults}
        placed = [self.places.placed(fault) for fault in faults if not self.places.echoes(fault, reported)]
        return placed + unread_costs(faults, self.roles.of.get("stations"))

    def _other_flows(self, options: TableOptions, every_period: bool) -> FlowsByPeriod:
        """The instance's own period_days and tonnes_per_car describe its own flows, and so do not apply."""
        source = flow_source(options, self.cells.stations, self.findings)
        if table := self.roles.of.get("flows"):
            self.findings.note(table.sheet.place(), f"its cars were not used, since {source.path.name} gives them.")
        by_period = read_flows(source, source.settings(), every_period)
        source.roles.report_unused()
        self.sound &= source.sound
        return by_period

    def _values(self, role: str, entries: list[Entry]) -> list[dict[str, Any]]:
        self.places.entries[role] = entries
        if table := self.roles.of.get(role):
            self.places.fixed[role,] = table.sheet.place()
        return [entry.values for entry in entries]

    def _stations(self) -> list[dict[str, Any]]:
        if (table := self.roles.of.get("stations")) is None:
            return self._implied_stations()
        if table.stations is None:
            self.refuse_role("stations")
            return []
        entries, sound = read_stations(table.stations, self.cells)
        self.sound &= sound
        if not entries:
            self.refuse(table.sheet.place(), "lists no stations. Add them under the header.")
        directories = [other for other in self.roles.unused if not other.links]
        source = add_names(entries, [table, *self.roles.more["stations"], *directories], self.findings)
        if source in self.roles.unused:
            self.roles.unused.remove(source)
            self.findings.note(source.sheet.place(), "gave the stations' names, and nothing else.")
        names = {entry.values["id"]: entry.values.get("name") for entry in entries}
        self.cells.stations = StationNames(names, self.findings, station_aliases(table.stations), names)
        for more in filter(None, (other.stations for other in self.roles.more["stations"])):
            add_station_fields(entries, more.listing, self.cells, self.places)
        return self._values("stations", entries)

    def _implied_stations(self) -> list[dict[str, Any]]:
        """Those that the sections join or, for a line, those along the top of the matrix of flows."""
        table = self.roles.of.get("sections") or self.roles.of.get("flows")
        names = table.labels if table else []
        if table and table is self.roles.of.get("sections") and "sections" in table.links:
            names = stations_in_links([table.links["sections"]], list(self.possible.names))
        if not table or not names:
            self.refuse_role("sections" if "sections" in self.roles.of else "stations")
            return []
        self.findings.note(table.sheet.place(), f"gave the {len(names)} stations, since no table lists them.")
        self.places.fixed["stations",] = table.sheet.place()
        self.cells.stations = StationNames(names, self.findings)
        return [{"id": name} for name in names]

    def _sections(self) -> list[Entry]:
        if (table := self.roles.of.get("sections")) is None:
            return []
        listing, guessed = table.links.get("sections"), "sections" not in self.chosen and not table.named("sections")
        if table.matrix:
            found = matrix_entries(table.matrix, self.cells.stations, self.cells.numbers, self.findings, "length_km")
            entries = sections.fold_matrix(list(found))
        else:
            entries = self.listed("sections")
        all_pairs = is_complete([entry.pair for entry in entries if entry.pair[0] != entry.pair[1]])
        if table.matrix or (all_pairs and guessed) or table.kind == "distances":
            entries = sections.sections_from_distances(entries, "sections" in self.chosen, self.findings)
        unexplained = listing and any(has_figures(listing, column) for column in listing.unused_columns())
        if guessed and listing and unexplained and "length_km" not in listing.fields and sections.has_triangle(entries):
            self.refuse(table.sheet.place(), could_be_sections(table.sheet))
        return sections.merge_repeats(entries, listing, self.findings)

    def _line(self) -> list[dict[str, Any]]:
        """Only if nothing that was left unread could be the real network."""
        if "sections" not in self.chosen and self.sound:
            for place, text in doubts_about_line(self.roles, self.cells.stations, self.possible):
                self.refuse(place, text)
        return line_through(list(self.cells.stations.names), self.findings if self.sound else Findings([]))
