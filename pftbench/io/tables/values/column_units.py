"""The unit of a column whose header names none: from a column of units, or from a title or a note."""

from dataclasses import replace
from statistics import median

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark, RemarkScope
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import NumberReader, own_unit
from pftbench.io.tables.sheet import Position, Sheet
from pftbench.io.tables.words.field_units import UnitStatement, units_in
from pftbench.io.tables.words.headers import Meaning
from pftbench.io.tables.words.text import is_dash, question_key, text_of
from pftbench.io.tables.words.units import METRES, StatedUnit, factor_for, is_unit_header, suits, unit_of

# A field's usual values, in the model's unit. They only tell which of several columns a note is about.
_USUAL = {
    "accumulation_hours": (3, 20),
    "accumulation_sd": (0.1, 4),
    "processing_hours": (0.5, 20),
    "transit_hours": (0.1, 6),
    "accumulation_car_hours": (100, 2500),
    "length_km": (1, 2000),
    "speed_kmh": (10, 150),
    "train_length": (200, 2500),  # In metres, since no note gives it another unit than cars or those.
    "car_length_m": (5, 30),
}


def with_units(listing: Listing, remarks: list[Remark], findings: ReadingFindings) -> Listing:
    """A copy whose meanings have the units that the sheet gives them."""
    sheet = listing.sheet
    listing = replace(listing, meanings=dict(listing.meanings), unit_columns=_unit_columns(listing))
    rows = sheet.filled_rows(SAMPLE_ROWS, listing.first_row)
    cells = {
        column: [(row, column) for row in rows]
        for column, meaning in listing.meanings.items()
        if meaning.field in _USUAL and column not in listing.unit_columns
    }
    listing.meanings |= meanings_with_units(sheet, listing.meanings, cells, remarks, findings)
    return listing


def meanings_with_units(
    sheet: Sheet,
    meanings: dict[int, Meaning],
    cells: dict[int, list[Position]],
    remarks: list[Remark],
    findings: ReadingFindings,
) -> dict[int, Meaning]:
    """Those that the remarks change. `cells` has some of the figures of each column or setting that may be meant."""
    changed: dict[int, Meaning] = {}
    for remark in remarks:
        for statement in units_in(remark.text):
            suiting = [key for key in cells if meanings[key].field in _USUAL and _is_for(statement, meanings[key])]
            if remark.cells and not statement.fields:
                on_cells = {cell.column for cell in remark.cells}
                suiting = [key for key in suiting if sheet.place(*cells[key][0]).column in on_cells] or suiting
            current = {key: changed.get(key, meanings[key]) for key in suiting}
            sizes = {key: _median(sheet, cells[key], meanings[key].field) for key in suiting}
            for key in _to_convert(statement, remark, current, sizes, findings):
                changed[key] = replace(meanings[key], unit=statement.unit)
    return changed


def unit_in_cell(sheet: Sheet, row: int, column: int, meaning: Meaning) -> Meaning | None:
    """The meaning with the unit that this cell names. None if that does not suit the field."""
    cell = sheet.shown(row, column)
    if cell is None or is_dash(cell):
        return meaning
    unit = unit_of(text_of(cell))
    return replace(meaning, unit=unit) if unit and suits(unit, meaning.field) else None


def _is_for(statement: UnitStatement, meaning: Meaning) -> bool:
    return suits(statement.unit, meaning.field) and (not statement.fields or meaning.field in statement.fields)


def _changes(unit: StatedUnit, meaning: Meaning) -> bool:
    if unit == METRES and meaning.field == "train_length":
        return meaning.unit != METRES
    return factor_for(unit, meaning.field) != meaning.factor


def _to_convert(
    statement: UnitStatement,
    remark: Remark,
    meanings: dict[int, Meaning],
    sizes: dict[int, float | None],
    findings: ReadingFindings,
) -> list[int]:
    """A header's own unit holds, unless the remark names that very field. Sizes must bear a remark out."""
    unit = statement.unit
    is_named = bool(statement.fields)
    chosen = []
    for key, meaning in meanings.items():
        size = sizes[key]
        if size is None or not _changes(unit, meaning) or (meaning.unit and not is_named):
            continue
        low, high = _USUAL[meaning.field]
        fits_converted = low <= size * factor_for(unit, meaning.field) <= high
        fits_as_it_is = low <= size * meaning.factor <= high and meaning.field != "train_length"
        if not fits_converted and (fits_as_it_is or meaning.field == "train_length") and not is_named:
            continue
        if meaning.unit and not fits_converted and (fits_as_it_is or unit.factor == 1):
            continue
        is_sure = is_named or statement.is_plain or not fits_as_it_is
        is_sure = is_sure and not meaning.unit and (fits_converted or not fits_as_it_is)
        if is_sure and remark.scope is not RemarkScope.CELLS:
            text = Phrase('{field} was read in the unit that "{text}" names.', field=meaning.field, text=remark.text)
            findings.note(NoteKind.CONVERTED, remark.place, text)
            chosen.append(key)
        elif _ask(remark, meaning.field, findings):
            chosen.append(key)
    return chosen


def _ask(remark: Remark, field: str, findings: ReadingFindings) -> bool:
    text = Phrase(
        '"{text}" names a unit. Is {field} in it? If only some cells are, write the unit in each, as in "240 min".',
        text=remark.text,
        field=field,
    )
    readings = {
        "apply": Phrase("All of {field} is in that unit.", field=field),
        "ignore": Phrase("The note says nothing of {field}.", field=field),
    }
    return findings.ask(question_key(field, remark.text), remark.place, text, readings, remark.cells) == "apply"


def _median(sheet: Sheet, cells: list[Position], field: str) -> float | None:
    """Of the figures above 0 that name no unit of their own."""
    numbers = NumberReader.silent(sheet)
    plain = [cell for cell in cells if own_unit(sheet.cell(*cell), field) is None]
    figures = [figure for cell in plain if (figure := numbers.read(sheet, *cell, field))]
    return median(figures) if figures else None


def _unit_columns(listing: Listing) -> dict[int, int]:
    """Each belongs to the nearest column that its units suit, which is most often the one before it."""
    found: dict[int, int] = {}
    for column in listing.unused_columns():
        texts = {text_of(cell) for cell in listing.cells(column, SAMPLE_ROWS) if not is_dash(cell)}
        units = [unit for unit in map(unit_of, texts) if unit]
        is_of_units = units and (2 * len(units) > len(texts) or is_unit_header(listing.header(column)))
        if not is_of_units or (listing.header(column) and not is_unit_header(listing.header(column))):
            continue
        suited = [
            figures
            for figures, meaning in listing.meanings.items()
            if meaning.field != "cars" and figures not in found and any(suits(unit, meaning.field) for unit in units)
        ]
        unitless = [figures for figures in suited if listing.meanings[figures].unit is None]
        if suited:
            found[min(unitless or suited, key=lambda figures: (abs(figures - column), figures))] = column
    return found
