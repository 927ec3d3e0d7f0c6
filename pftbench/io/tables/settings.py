"""The two tables of names and values: settings, and the user's own names for columns."""

from collections.abc import Mapping
from typing import Any

from pftbench.errors import Location, nearest_hint
from pftbench.io.tables.cells import Cells
from pftbench.io.tables.headers import PERIOD, TONNES, UNUSED, meaning_of
from pftbench.io.tables.listing import unused_hint
from pftbench.io.tables.sheet import Findings, Sheet
from pftbench.io.tables.words.text import loose, skeleton, text_of
from pftbench.io.tables.words.vocabulary import COLUMNS, CONVERSIONS, DEFAULTS, RULES

_VALUE_HEADERS = ("value", "значення", "значение", "величина", "值", "数值")
_EITHER_ACCUMULATION = ("accumulation_hours", "accumulation_car_hours")


def read_own_names(sheet: Sheet | None, given: Mapping[str, str], findings: Findings) -> dict[str, str]:
    """The field for each of the user's headers, by its skeleton."""
    fields = {name for table in COLUMNS.values() for name in table} | {UNUSED, TONNES, PERIOD}
    entries = [("--column", own, name) for own, name in given.items()]
    if sheet:
        rows = {row: list(map(text_of, sheet.filled(row).values())) for row in range(len(sheet.rows))}
        listed = [(sheet.place(row), cells[0], cells[1]) for row, cells in rows.items() if len(cells) > 1]
        has_header = len(listed) > 1 and listed[0][2] not in fields
        entries = listed[has_header:] + entries
    for place, _, name in entries:
        if name not in fields:
            findings.fault(place, f'"{name}" is not a field.{nearest_hint(name, fields)}')
    return {skeleton(own): name for _, own, name in entries}


def looks_like_settings(sheet: Sheet) -> bool:
    rows = [list(sheet.filled(row).values()) for row in range(min(40, len(sheet.rows)))]
    values_first = any(len(cells) > 1 and loose(text_of(cells[0])) in _VALUE_HEADERS for cells in rows[:10])
    names = [text_of(cells[-1 if values_first else 0]) for cells in rows if cells]
    meanings = [meaning_of(name, "settings", {}) for name in names if len(name) > 1 or name == "m"]
    return max(map(len, rows)) <= 3 and any(m and m.field not in ("name", "source", "format") for m in meanings)


def read_settings(sheet: Sheet, cells: Cells, places: dict[Location, str], strict: bool = False) -> dict[str, Any]:
    """Names and values side by side, or in two rows. An unknown name is a note, or if `strict` a fault."""
    turned = sheet.transposed()
    if sum(map(bool, sheet.rows)) <= 3 and _count_settings(turned, cells) > max(1, _count_settings(sheet, cells)):
        sheet = turned
    findings, settings = cells.findings, dict[str, Any]()
    rows, value_column = _layout(sheet, cells)
    for row, (column, *others) in rows.items():
        name, place = text_of(sheet.cell(row, column)), sheet.file if strict else sheet.place(row, column)
        meaning = meaning_of(name, "settings", cells.own_names)
        if not (others or any(mark in name for mark in "=:")):
            continue
        if meaning is None or not others:
            if strict:
                findings.fault(place, f'unknown setting "{name}".{nearest_hint(name, COLUMNS["settings"], cutoff=0.7)}')
            else:
                hint = unused_hint(name, "settings") if others else " Put its value in the next cell."
                findings.note(place, f'the setting "{name}" was not used.{hint}')
        elif meaning.doubt or meaning.field in settings:
            findings.fault(place, f'the setting "{name}" {meaning.doubt or "is given twice. Keep one."}')
        else:
            settings[meaning.field] = cells.value(sheet, row, value_column, meaning)
            location = ("rules", meaning.field) if meaning.field in RULES else (meaning.field,)
            places[location] = place if strict else sheet.place(row, value_column)
    return {name: value for name, value in settings.items() if value is not None}


def _layout(sheet: Sheet, cells: Cells) -> tuple[dict[int, list[int]], int]:
    """The filled columns of each row below any header, the name's first, and the column of the values."""
    rows = {row: list(sheet.filled(row)) for row in range(len(sheet.rows)) if sheet.rows[row]}

    def names_setting(row: int, column: int) -> bool:
        return meaning_of(text_of(sheet.cell(row, column)), "settings", cells.own_names) is not None

    for header, columns in list(rows.items())[:10]:
        value = next((c for c in columns if loose(text_of(sheet.cell(header, c))) in _VALUE_HEADERS), None)
        if value is not None and len(columns) > 1:
            below = {row: filled for row, filled in rows.items() if row > header}
            name = max((c for c in columns if c != value), key=lambda c: sum(names_setting(row, c) for row in below))
            return {row: sorted(filled, key=lambda c: c != name) for row, filled in below.items()}, value
        if len(columns) > 1 and names_setting(header, columns[0]):
            break
    return rows, min((columns[1] for columns in rows.values() if len(columns) > 1), default=1)


def _count_settings(sheet: Sheet, cells: Cells) -> int:
    names = [text_of(next(iter(sheet.filled(row).values()), None)) for row in range(min(40, len(sheet.rows)))]
    return sum(len(name) > 1 and meaning_of(name, "settings", cells.own_names) is not None for name in names)


def apply_settings(settings: Mapping[str, Any], data: dict[str, Any]) -> None:
    for name, value in settings.items():
        if name in CONVERSIONS:
            continue
        if name not in DEFAULTS:
            (data["rules"] if name in RULES else data)[name] = value
            continue
        for record in data[DEFAULTS[name]]:
            if record.keys().isdisjoint(_EITHER_ACCUMULATION if name in _EITHER_ACCUMULATION else (name,)):
                record[name] = value
