"""The flows of an instance, from its own tables or from another file, for the periods that are asked for."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pftbench.common.formatting import counted
from pftbench.errors import InputError
from pftbench.io.tables import flows
from pftbench.io.tables.cells import Cells
from pftbench.io.tables.entries import read_entries
from pftbench.io.tables.matrix import matrix_entries
from pftbench.io.tables.numbers import Numbers
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.period_flows import read_periods
from pftbench.io.tables.period_parts import MEAN, chosen_parts, parts_in_columns, parts_in_rows, period_names
from pftbench.io.tables.sheet import Entry, Findings
from pftbench.io.tables.source import TableSource
from pftbench.io.tables.station_entries import zones_of
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.words.text import loose

# The flows by the name of their period, which is empty for a table without periods.
FlowsByPeriod = dict[str, list[Entry]]


def flow_source(options: TableOptions, stations: StationNames, findings: Findings) -> TableSource:
    """The file that `options.flows` names."""
    path = Path(options.flows or "")
    if not path.exists():
        raise InputError("no such file. Check the path given for the flows.", path)
    if path.suffix.lower() == ".json":
        raise InputError("is JSON, but flows are taken from a table. Turn it into one with pftbench convert.", path)
    chosen = {role: name for role, name in options.tables.items() if role == "flows"}
    return TableSource(path, findings, replace(options, tables=chosen), stations)


def read_flows(source: TableSource, settings: Mapping[str, Any], every_period: bool) -> FlowsByPeriod:
    """With `every_period` and no period chosen, each period and then their mean."""
    table, listed, cells = source.roles.of.get("flows"), source.roles.of.get("stations"), source.cells
    listing, wanted = table.links.get("flows") if table else None, source.options.period
    if listed and listed.stations and listing:
        cells = replace(cells, stations=zones_of(listed.stations, listing, cells) or cells.stations)
    parts, asked = parts_in_columns(listing) if listing else [], wanted is not None or every_period
    if table and listing and (asked or listing.column("cars") in listing.periods):
        if parts := parts or parts_in_rows(listing):
            choice = MEAN if every_period and wanted is None else wanted
            if not (chosen := chosen_parts(parts, choice, table.sheet.place(listing.header_row), source.findings)):
                source.sound = False
                return {"": []}
            by_name, mean = read_periods(table, chosen, cells, settings)
            if wanted is None:
                return by_name | {MEAN: mean}
            if loose(wanted) != MEAN:
                return by_name
            source.findings.note(table.sheet.place(), f"the flows are the mean of {period_names(chosen)}.")
            return {MEAN: mean}
    elif table and listing and parts:
        text = f'the column "{listing.headers.get(listing.column("cars"))}" gave the flows.'
        source.findings.note(table.sheet.place(), f"{text} --period takes one of {period_names(parts)} instead.")
    if table and asked and (listing or table.matrix):
        cure = 'Head them as in Q1 or January, or mark each with --column "NAME=period".'
        source.refuse(table.sheet.place(), f"has no columns for periods. {cure} Flows in another file need --flows.")
        return {"": []}
    if table and table.matrix:
        entries = list(matrix_entries(table.matrix, source.cells.stations, cells.numbers, source.findings))
    else:
        entries = source.listed("flows", cells)
    if table and entries:
        if listing:
            entries = flows.add_up_repeats(entries, listing, "period_days" in settings, source.findings)
        flows.convert_to_daily_cars(entries, table, settings, source.findings)
    return {"": entries}


def own_flows(source: TableSource) -> list[dict[str, Any]]:
    """The flows that another file replaces. Only their routes are still used, so only those can be at fault."""
    table, unheard = source.roles.of.get("flows"), Findings([])
    listing = table.links.get("flows") if table else None
    stations, numbers = source.cells.stations.unheard(), Numbers([table.sheet] if table else [], unheard)
    if table and table.matrix:
        return [entry.values for entry in matrix_entries(table.matrix, stations, numbers, unheard)]
    if listing is None or "cars" not in listing.fields:
        return []
    cells = source.cells if "route" in listing.fields else Cells(unheard, numbers, stations, source.cells.own_names)
    return [entry.values for entry in read_entries(listing, cells)[0]]


def replacing(own: list[dict[str, Any]], entries: list[Entry], findings: Findings) -> list[dict[str, Any]]:
    """The new flows with any fixed routes of the old; then the other old ones with no cars, as plans may list them."""
    left = {(flow["from"], flow["to"]): flow for flow in own}
    new = [left.pop(entry.pair, {}) | entry.values for entry in entries]
    if lacking := sum(flow["cars"] > 0 for flow in left.values()):
        findings.note("", f"The table of flows lacks {counted(lacking, 'flow')} of the instance, left with no cars.")
    return new + [flow | {"cars": 0} for flow in left.values()]
