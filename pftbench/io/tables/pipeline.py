"""An instance from the cells of its tables: the stages after the first, in order."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pftbench.io.tables.audit.auditing import audit
from pftbench.io.tables.audit.overview import overview_of
from pftbench.io.tables.columns.roles import UnderstoodTables, understand_columns
from pftbench.io.tables.detect.finding import find_tables
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.formats.reading import FileCells
from pftbench.io.tables.formats.visible import as_seen
from pftbench.io.tables.instance.building import TracedInstance, build_instances, build_with_flows
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.values.converting import convert_flows_for_json, convert_values
from pftbench.model.records import InstanceData

# Is shown the tables of each file before their values are read.
TablesListener = Callable[[UnderstoodTables], None]


class TableFile(NamedTuple):
    """The cells of a workbook, a table or a folder, and the options that hold for it."""

    cells: FileCells
    options: TableOptions


def read_tables(
    own: TableFile,
    flows: TableFile | None,
    findings: ReadingFindings,
    every_period: bool = False,
    on_understood: TablesListener = lambda tables: None,
) -> dict[str, TracedInstance]:
    """The instance by the name of its period, which is empty where the flows have none. `flows` replace its own.

    With `every_period` and no period chosen, there is one for each period, and a last one for their mean.
    """
    flow_file = partial(_understand_flow_file, flows, findings, on_understood) if flows else None

    found = find_tables(as_seen(own.cells, findings), own.options, findings)
    understood = understand_columns(found, findings)
    on_understood(understood)
    if not flows and not own.options.settings:
        findings.overview = overview_of(understood)
    values = convert_values(understood, own.options, findings, every_period=every_period, flow_file=flow_file)
    audit(values, findings)
    return build_instances(values, findings)


def read_flows_for_json(
    base: InstanceData,
    path: Path,
    flows: TableFile,
    findings: ReadingFindings,
    every_period: bool = False,
    on_understood: TablesListener = lambda tables: None,
) -> dict[str, TracedInstance]:
    """As `read_tables`, for the JSON instance `base` from `path`."""
    stations = StationNames.of(base.stations)
    understood = _understand_flow_file(flows, findings, on_understood, stations)
    values = convert_flows_for_json(understood, stations, path, flows.options, findings, every_period=every_period)
    audit(values, findings)
    return build_with_flows(base, values, findings, name_in_errors=f"{path} with {understood.path.name}")


def _understand_flow_file(
    flows: TableFile, findings: ReadingFindings, on_understood: TablesListener, stations: StationNames
) -> UnderstoodTables:
    """Its columns are recognised by the instance's stations."""
    found = find_tables(as_seen(flows.cells, findings), flows.options, findings, is_flow_file=True)
    understood = understand_columns(found, findings, stations)
    on_understood(understood)
    return understood
