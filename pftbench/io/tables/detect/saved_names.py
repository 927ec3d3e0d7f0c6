"""The headers and sheets that options name, fitted to a file for which the options were not typed."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from pftbench.io.tables.detect.finding import tables_called
from pftbench.io.tables.detect.listing import MAX_ROWS_ABOVE
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.headers import UNUSED
from pftbench.io.tables.words.spans import without_dates
from pftbench.io.tables.words.text import skeleton, words_of


def fitted_to(sheets: list[Sheet], saved: TableOptions) -> TableOptions:
    """A name such as "Flows March" stands for the one that differs only in its date. An unused sheet may be gone."""
    headers = _headers(sheets) if saved.columns else []
    columns = {_with_todays_date(header, headers): field for header, field in saved.columns.items()}
    tables = {
        role: listed if role == UNUSED else _tables_with_todays_date(listed, sheets)
        for role, listed in saved.tables.items()
    }
    return with_unused_of(sheets, replace(saved, columns=columns, tables=tables))


def with_unused_of(sheets: list[Sheet], options: TableOptions) -> TableOptions:
    """Of the unused tables, keeps those that are on these sheets."""
    return _with_unused(options, [name for name in _unused_names(sheets, options) if _is_on(sheets, name)])


def share_out_unused(own: list[Sheet], flows: list[Sheet], options: TableOptions) -> tuple[TableOptions, TableOptions]:
    """For the instance's own file and for that of --flows, which takes the names that only it has."""
    names = _unused_names(own + flows, options)
    of_flows = [name for name in names if _is_on(flows, name) and not _is_on(own, name)]
    return _with_unused(options, [name for name in names if name not in of_flows]), _with_unused(options, of_flows)


def has_header(sheets: list[Sheet], header: str) -> bool:
    return skeleton(header) in map(skeleton, _headers(sheets))


def dated_alternatives(sheets: list[Sheet], options: TableOptions) -> list[str]:
    """Where an option chooses among names that differ only in their dates, all those names."""
    choices = [_alike(header, _headers(sheets)) for header in options.columns]
    for listed in options.tables.values():
        choices += [_alike(name.partition("!")[0], _names(sheets)) for name in listed.split(",")]
    return sorted({name for alike in choices if len(alike) > 1 for name in alike})


def _unused_names(sheets: list[Sheet], options: TableOptions) -> list[str]:
    listed = options.tables.get(UNUSED, "")
    return [listed] if listed and _is_on(sheets, listed) else list(filter(None, listed.split(",")))


def _with_unused(options: TableOptions, names: list[str]) -> TableOptions:
    tables = {role: name for role, name in options.tables.items() if role != UNUSED}
    return replace(options, tables=tables | {UNUSED: ",".join(names)} if names else tables)


def _is_on(sheets: list[Sheet], name: str) -> bool:
    sheet_name, is_part, part = name.rpartition("!")
    return bool(tables_called(sheets, name) or (is_part and "," not in part and tables_called(sheets, sheet_name)))


def _tables_with_todays_date(listed: str, sheets: list[Sheet]) -> str:
    names = []
    for name in listed.split(","):
        sheet_name, mark, part = name.partition("!")
        names.append(_with_todays_date(sheet_name, _names(sheets)) + mark + part)
    return ",".join(names)


def _with_todays_date(name: str, present: list[str]) -> str:
    alike = _alike(name, present)
    return alike[0] if len(alike) == 1 else name


def _alike(name: str, present: Iterable[str]) -> list[str]:
    undated = without_dates(name)
    if undated == words_of(name):
        return []
    alike = (other for other in present if without_dates(other) == undated != words_of(other))
    return list({skeleton(other): other for other in alike}.values())


def _names(sheets: list[Sheet]) -> list[str]:
    return [sheet.title or PurePath(sheet.file).stem for sheet in sheets]


def _headers(sheets: list[Sheet]) -> list[str]:
    """The texts at the top of each sheet, but not its titles, which stand alone in their rows."""
    rows = [sheet.filled(row).values() for sheet in sheets for row in sheet.filled_rows(MAX_ROWS_ABOVE)]
    return [cell for cells in rows if len(cells) > 1 for cell in cells if isinstance(cell, str)]
