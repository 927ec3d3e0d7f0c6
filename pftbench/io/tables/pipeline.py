"""An instance from its tables: the six stages, in order."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.tables.audit.auditing import audit
from pftbench.io.tables.audit.overview import overview_of
from pftbench.io.tables.columns.roles import UnderstoodTables, understand_columns
from pftbench.io.tables.detect.finding import find_tables
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.formats.reading import read_cells
from pftbench.io.tables.formats.visible import as_seen
from pftbench.io.tables.instance.building import TracedInstance, build_instances, build_with_flows
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.values.converting import convert_flows_for_json, convert_values
from pftbench.model.records import InstanceData

# Is shown the tables of each file before their values are read.
TablesListener = Callable[[UnderstoodTables], None]


def read_tables(
    path: Path,
    options: TableOptions,
    findings: ReadingFindings,
    every_period: bool = False,
    on_understood: TablesListener = lambda tables: None,
) -> dict[str, TracedInstance]:
    """The instance in a workbook or folder, by the name of its period, which is empty where the flows have none.

    With `every_period` and no period chosen, there is one for each period, and a last one for their mean.
    """
    flow_file = partial(_understand_flow_file, options, findings, on_understood) if options.flows else None

    cells = as_seen(read_cells(path, findings, options.encoding), findings)
    found = find_tables(cells, _for_own_tables(options), findings)
    understood = understand_columns(found, findings)
    on_understood(understood)
    if not options.flows and not options.settings:
        findings.overview = overview_of(understood)
    values = convert_values(understood, options, findings, every_period=every_period, flow_file=flow_file)
    audit(values, findings)
    return build_instances(values, findings)


def read_flows_for_json(
    base: InstanceData,
    path: Path,
    options: TableOptions,
    findings: ReadingFindings,
    every_period: bool = False,
    on_understood: TablesListener = lambda tables: None,
) -> dict[str, TracedInstance]:
    """As `read_tables`, for the JSON instance `base` from `path`, with the flows of the table `options.flows`."""
    stations = StationNames.of(base.stations)
    understood = _understand_flow_file(options, findings, on_understood, stations)
    flows = convert_flows_for_json(understood, stations, path, options, findings, every_period=every_period)
    audit(flows, findings)
    return build_with_flows(base, flows, findings, name_in_errors=f"{path} with {understood.path.name}")


def _understand_flow_file(
    options: TableOptions, findings: ReadingFindings, on_understood: TablesListener, stations: StationNames
) -> UnderstoodTables:
    """The first three stages for the file of --flows. They recognise its columns by the instance's stations."""
    path = Path(options.flows or "")
    if not path.exists():
        raise InputError("no such file. Check the path given for the flows.", path)
    if path.suffix.lower() == ".json":
        raise InputError("is JSON, but flows are taken from a table. Turn it into one with pftbench convert.", path)
    chosen = {role: name for role, name in options.tables.items() if role == "flows"}

    cells = as_seen(read_cells(path, findings, options.encoding), findings)
    found = find_tables(cells, replace(options, tables=chosen), findings, is_flow_file=True)
    understood = understand_columns(found, findings, stations)
    on_understood(understood)
    return understood


def _for_own_tables(options: TableOptions) -> TableOptions:
    """Beside --flows, `--table flows=NAME` names a sheet of that file."""
    if not options.flows:
        return options
    return replace(options, tables={role: name for role, name in options.tables.items() if role != "flows"})
