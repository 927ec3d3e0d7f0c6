"""The headers and sheets that options name, fitted to a file for which the options were not typed."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from pftbench.io.tables.detect.finding import tables_called
from pftbench.io.tables.detect.listing import MAX_ROWS_ABOVE
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.headers import UNUSED
from pftbench.io.tables.words.spans import span_in, without_dates
from pftbench.io.tables.words.text import loose, skeleton


def fitted_to(sheets: list[Sheet], saved: TableOptions) -> TableOptions:
    """A name such as "Flows March" stands for the one that differs only in its date. An unused sheet may be gone."""
    headers = _headers(sheets) if saved.columns else []
    columns = {_with_todays_date(header, headers): field for header, field in saved.columns.items()}
    tables = {role: _tables_with_todays_date(listed, sheets) for role, listed in saved.tables.items()}
    return with_unused_of(sheets, replace(saved, columns=columns, tables=tables))


def with_unused_of(sheets: list[Sheet], options: TableOptions, others: list[Sheet] | None = None) -> TableOptions:
    """Keeps the unused tables that are on these sheets. With `others`, it also keeps names that neither file has."""
    tables = dict(options.tables)
    listed = tables.pop(UNUSED, "")
    names = [listed] if _is_on(sheets + (others or []), listed) else filter(None, listed.split(","))
    kept = [name for name in names if _is_on(sheets, name) or (others is not None and not _is_on(others, name))]
    if kept:
        tables[UNUSED] = ",".join(kept)
    return replace(options, tables=tables)


def dated_alternatives(sheets: list[Sheet], options: TableOptions) -> list[str]:
    """Where an option chooses among names that differ only in their dates, all those names."""
    choices = [_alike(header, _headers(sheets)) for header in options.columns]
    for listed in options.tables.values():
        choices += [_alike(name.partition("!")[0], _names(sheets)) for name in listed.split(",")]
    return sorted({name for alike in choices if len(alike) > 1 for name in alike})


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
    if not span_in(loose(name)):
        return []
    undated = without_dates(name)
    alike = (other for other in present if without_dates(other) == undated and span_in(loose(other)))
    return list({skeleton(other): other for other in alike}.values())


def _names(sheets: list[Sheet]) -> list[str]:
    return [sheet.title or PurePath(sheet.file).stem for sheet in sheets]


def _headers(sheets: list[Sheet]) -> list[str]:
    """The texts at the top of each sheet, but not its titles, which stand alone in their rows."""
    rows = [sheet.filled(row).values() for sheet in sheets for row in sheet.filled_rows(MAX_ROWS_ABOVE)]
    return [cell for cells in rows if len(cells) > 1 for cell in cells if isinstance(cell, str)]
