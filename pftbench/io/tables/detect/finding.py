"""The tables of a file or folder, with what the user said of them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import NamedTuple

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError, nearest_hint
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.detect.cutting import cut_into_tables
from pftbench.io.tables.findings import FaultKind, ReadingFindings, did_you_mean
from pftbench.io.tables.formats.reading import FileCells
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.sheet import Place, Sheet
from pftbench.io.tables.words.headers import MORE_CARS, PERIOD, RETURN_CARS, UNUSED, OwnNames
from pftbench.io.tables.words.quantities import TONNES
from pftbench.io.tables.words.table_names import kind_by_name
from pftbench.io.tables.words.text import skeleton, text_of
from pftbench.io.tables.words.vocabulary import COLUMNS

# What a table may be to an instance.
ROLES = ("stations", "flows", "sections", "destinations", "settings")
ROLES_IN_PARTS = ("stations", "flows", "sections")
# `--table ROLE=NAME` takes these roles, and this name for a role that no table has.
_ROLES_IN_OPTION = (*ROLES, "columns", "notes", UNUSED)
NO_TABLE = "none"


@dataclass(frozen=True)
class FoundTables:
    """The result of stage 2. Each table is a sheet, or a part of one."""

    path: Path
    tables: list[Sheet]
    # Those that the user marked as unused or as notes.
    left_out: list[Sheet]
    # What the user named for a role. That is several tables for a sheet that holds several, and none for "none".
    chosen: Mapping[str, list[Sheet]]
    own_names: OwnNames
    # Whether this is the file of --flows.
    is_flow_file: bool = False
    # The roles for which the user listed several tables, all of which count.
    in_parts: Collection[str] = ()
    # Used or not, in the order of the file.
    all_tables: Sequence[Sheet] = ()
    # Those that hold for this file.
    options: TableOptions = field(default_factory=TableOptions)


def find_tables(
    cells: FileCells, options: TableOptions, findings: ReadingFindings, is_flow_file: bool = False
) -> FoundTables:
    # The user's own names come first, because a header that uses them starts a table too.
    names_sheet = _sheet_of_own_names(cells.sheets, options)
    own_names = _read_own_names(names_sheet, options.columns, findings)
    tables = []
    for sheet in cells.sheets:
        if sheet is not names_sheet:
            tables += cut_into_tables(sheet, own_names)

    chosen = {role: _chosen(tables, role, name) for role, name in options.tables.items() if role != "columns"}
    left_out = [*chosen.pop(UNUSED, ()), *chosen.pop("notes", ())]
    if is_flow_file and len(tables) == 1:
        chosen.setdefault("flows", tables)
    kept = [table for table in tables if table not in left_out]
    in_parts = [role for role, name in options.tables.items() if "," in name and not tables_called(tables, name)]
    for table in left_out:
        findings.account.mark_rest(table, CellRole.LEFT_OUT)
    if names_sheet:
        findings.account.mark_rest(names_sheet, CellRole.NOTE)
    return FoundTables(
        cells.path, kept, left_out, chosen, own_names, is_flow_file, in_parts, all_tables=tables, options=options
    )


def lasting_names(found: FoundTables, chosen: Mapping[str, str]) -> dict[str, str]:
    """What `--table` was given. A table that shares its sheet gets its number, which stays when rows are added."""
    tables = list(found.all_tables)
    numbered = {table.name: _numbered_name(table, tables) for table in tables if table.anchor}
    return {
        role: ",".join(numbered.get(name, name) for name in _split_names(tables, names))
        for role, names in chosen.items()
    }


def _numbered_name(table: Sheet, tables: list[Sheet]) -> str:
    on_its_sheet = [other for other in tables if (other.file, other.title) == (table.file, table.title)]
    return f"{table.sheet_name}!#{on_its_sheet.index(table) + 1}"


def _chosen(tables: list[Sheet], role: str, name: str) -> list[Sheet]:
    """The tables that `--table ROLE=NAME` names."""
    problem = f'--table "{role}={name}" should name a table and exactly one sheet or file.'
    if role not in _ROLES_IN_OPTION:
        raise InputError(problem + nearest_hint(role, _ROLES_IN_OPTION))
    names = [name]
    if role in (UNUSED, *ROLES_IN_PARTS) and not tables_called(tables, name):
        names = _split_names(tables, name)
    matches = [tables_called(tables, each) for each in names]
    chosen = [table for match in matches for table in match]
    if not chosen and name == NO_TABLE:
        return []
    on_several_sheets = len({(table.file, table.title) for table in chosen}) > 1
    if not all(matches) or (on_several_sheets and role != UNUSED and len(names) == 1):
        raise InputError(problem + nearest_hint(name, [table.name for table in tables]))
    return chosen


def _split_names(tables: list[Sheet], listed: str) -> list[str]:
    """At commas, except those inside a table's name."""
    names = [""]
    for piece in listed.split(","):
        names[-1] = f"{names[-1]},{piece}" if names[-1] else piece
        if tables_called(tables, names[-1]):
            names.append("")
    return [name for name in names if name] or [listed]


def tables_called(tables: list[Sheet], name: str) -> list[Sheet]:
    sheet_name, is_numbered, number = name.rpartition("!#")
    if is_numbered and number.isdecimal():
        return tables_called(tables, sheet_name)[int(number) - 1 : int(number)]
    called = []
    for table in tables:
        names = (
            table.name,
            f"{table.file}/{table.title}",
            str(table.place()),
            table.title,
            table.file,
            PurePath(table.file).stem,
        )
        if any(own and skeleton(own) == skeleton(name) for own in names):
            called.append(table)
    return called


def _sheet_of_own_names(sheets: list[Sheet], options: TableOptions) -> Sheet | None:
    if "columns" in options.tables:
        named = _chosen(sheets, "columns", options.tables["columns"])
    else:
        named = [sheet for sheet in sheets if kind_by_name(sheet.title or PurePath(sheet.file).stem) == "columns"]
    return named[0] if named else None


class _OwnName(NamedTuple):
    place: Place
    header: str
    field: str


def _read_own_names(sheet: Sheet | None, given: Mapping[str, str], findings: ReadingFindings) -> OwnNames:
    """From a table with a header and its field in each row, and from `--column`, which overrides it."""
    fields = {name for table in COLUMNS.values() for name in table} | {UNUSED, TONNES, PERIOD, MORE_CARS, RETURN_CARS}
    own_names = _listed_names(sheet) if sheet else []
    has_header_row = len(own_names) > 1 and own_names[0].field not in fields
    if has_header_row:
        del own_names[0]
    own_names += [_OwnName(Place("--column"), header, name) for header, name in given.items()]
    for own in own_names:
        if own.field not in fields:
            text = Phrase('"{name}" is not a field.{hint}', name=own.field, hint=did_you_mean(own.field, fields))
            findings.fault(FaultKind.UNKNOWN_NAME, own.place, text)
    return {skeleton(own.header): own.field for own in own_names}


def _listed_names(sheet: Sheet) -> list[_OwnName]:
    listed = []
    for row in sheet.rows_from(0):
        texts = [text_of(cell) for cell in sheet.filled(row).values()]
        if len(texts) > 1:
            listed.append(_OwnName(sheet.place(row), header=texts[0], field=texts[1]))
    return listed
