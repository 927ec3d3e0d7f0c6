"""The columns of a list that gave nothing: a question for those that could be cars or costs, and else a notice."""

from statistics import median

from pftbench.common.phrase import Phrase
from pftbench.errors import OfferedReading
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.amounts import is_same_unit
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing, counts_from_one
from pftbench.io.tables.findings import (
    CLOSES_NOTHING,
    FaultKind,
    NoteKind,
    ReadingFindings,
    did_you_mean,
    offer,
    one_of,
)
from pftbench.io.tables.parsing.numbers import NumberReader, looks_numeric
from pftbench.io.tables.sheet import Cell, Sheet, column_letters
from pftbench.io.tables.values.lists.rows import ListRows
from pftbench.io.tables.words.foreign import amends_column_before, is_foreign, names_cars, names_running_time
from pftbench.io.tables.words.headers import MORE_CARS, RETURN_CARS, UNUSED, HeaderMatch, choice_of, is_count
from pftbench.io.tables.words.keywords import (
    has_key_word,
    is_our_limit,
    looks_like_limit,
    restriction_of_flows,
    speaks_of_closure,
)
from pftbench.io.tables.words.labels import Share, is_switch_header, share_of
from pftbench.io.tables.words.limits import limit_kinds_in
from pftbench.io.tables.words.quantities import CARS, quantity_in_header
from pftbench.io.tables.words.text import question_key, text_of
from pftbench.io.tables.words.vocabulary import COLUMNS, RUNNING_HOURS

# A field's name is offered only for a header that is this much like it.
MIN_LIKENESS = 0.7
MIN_CODE_LENGTH = 4
MAX_SIZE_RATIO = 8
# The costs that an instance may do without, so that nothing else would miss them.
_OPTIONAL_COSTS = {"stations": ("transit_hours",), "sections": ("speed_kmh", "length_km")}
_ALWAYS_NEEDED = (
    "id",
    "from",
    "to",
    "pair",
    "cars",
    "accumulation_hours",
    "accumulation_car_hours",
    "processing_hours",
)


def report_unused_columns(listing: Listing, rows: ListRows, findings: ReadingFindings) -> None:
    sheet = listing.sheet
    with_data = {column for row in rows.items for column, cell in enumerate(sheet.rows[row]) if cell is not None}
    for column in sorted(with_data - listing.used_columns):
        header = listing.header(column)
        place = sheet.place(listing.header_row, column)
        if column in listing.counted_elsewhere:
            text = Phrase('the column "{header}" was not added, since other columns give the flows.', header=header)
            findings.note(NoteKind.UNUSED, place, text)
            continue
        findings.account.mark(sheet, rows.items, [column], CellRole.UNUSED)
        is_declined = column in listing.declined or sheet.left_out(listing.header_row, column) is not None
        if header and not is_declined and (readings := _readings_of(listing, column)):
            text = Phrase('the figures under "{header}" were not used, but could count.', header=header)
            cells = [sheet.place(row, column) for row in rows.items[:SAMPLE_ROWS]]
            findings.ask_for_option(place, text, readings, cells)
        elif not is_declined and _may_close_sections(listing, rows, column):
            readings = [
                offer(Phrase("It does not count."), "--column", header, UNUSED),
                offer(Phrase("It gives {field}.", field="closed"), "--column", header, "closed"),
            ]
            findings.ask_for_option(
                place, Phrase('does "{header}" say which sections are closed?', header=header), readings
            )
        elif header:
            hint = "" if is_declined else unused_hint(header, listing.table)
            findings.note(
                NoteKind.UNUSED, place, Phrase('the column "{header}" was not used.{hint}', header=header, hint=hint)
            )
        elif (
            sheet.delimiter == ","
            and listing.headers
            and column > max(listing.headers)
            and _has_stray_comma(listing, rows, column)
        ):
            row = next(row for row in rows.items if sheet.cell(row, column) is not None)
            text = Phrase("has more cells than the header. Quote any value with a comma in it.")
            findings.fault(FaultKind.BAD_VALUE, sheet.place(row), text)
        else:
            _report_without_header(listing, rows, column, is_declined, findings)
    _report_hidden_columns(listing, findings)


def _may_close_sections(listing: Listing, rows: ListRows, column: int) -> bool:
    """A column such as "Closure" may as well hold dates or remarks."""
    if listing.table != "sections" or "closed" in listing.fields or not speaks_of_closure(listing.header(column)):
        return False
    return any(choice_of(text_of(listing.sheet.cell(row, column)), "closed") for row in rows.items)


def _has_stray_comma(listing: Listing, rows: ListRows, column: int) -> bool:
    """In a CSV file, a cell just past the last header most likely comes of a comma inside a value."""
    sheet = listing.sheet
    return any(sheet.cell(row, column) is not None and sheet.cell(row, column - 1) is not None for row in rows.items)


def _readings_of(listing: Listing, column: int) -> list[OfferedReading]:
    """None for a column that is plainly foreign."""
    header = listing.header(column)
    if not listing.has_figures(column):
        return []
    ignore = offer(Phrase("They do not count."), "--column", header, UNUSED)
    if listing.table == "flows":
        if "cars" not in listing.fields or not (column in listing.doubtful_cars or _may_be_cars(listing, column)):
            return []
        if (field := restriction_of_flows(header)) and field not in listing.fields:
            return [ignore, offer(Phrase("They give {field}.", field=field), "--column", header, field)]
        return [
            ignore,
            offer(Phrase("They are more cars of the same flows."), "--column", header, MORE_CARS),
            offer(Phrase("They are cars that run the other way."), "--column", header, RETURN_CARS),
            offer(Phrase("They are the flows, and the other columns are not."), "--column", header, "cars"),
        ]
    if column - 1 in listing.meanings and column - 1 not in listing.key_columns and amends_column_before(header):
        return [ignore]
    if (is_count(header) and not is_our_limit(header)) or share_of(header) & Share.SUPERSEDED:
        return []
    if is_our_limit(header):
        fields = [kind.field for kind in limit_kinds_in(listing.table) if kind.field not in listing.fields]
    elif looks_like_limit(header, listing.table):
        fields = []
    else:
        lacking = [field for field in _OPTIONAL_COSTS.get(listing.table, ()) if field not in listing.fields]
        fields = [field for field in lacking if has_key_word(header, field)]
        if "speed_kmh" in lacking and names_running_time(header):
            fields.append(RUNNING_HOURS)
    readings = [offer(Phrase("They give {field}.", field=field), "--column", header, field) for field in fields]
    return [ignore, *readings] if readings else []


def _may_be_cars(listing: Listing, column: int) -> bool:
    """The same flows in tonnes or for a year are no more cars. Nor is anything beside a column that the user chose."""
    header = listing.header(column)
    cars = listing.meanings[listing.column("cars")]
    if cars.match == HeaderMatch.MAPPED or listing.periods or share_of(header) & (Share.SUPERSEDED | Share.OF_WHICH):
        return False
    if quantity := quantity_in_header(header):
        is_less_exact = cars.quantity.measure == CARS and not quantity.measure
        return is_same_unit(quantity, cars.quantity) and len(header) > 1 and not is_less_exact
    if is_foreign(header) or is_switch_header(header) or looks_like_limit(header, "flows"):
        return False
    if names_cars(header):
        return True
    # Beside cars of no stated period, small figures may be their days.
    is_other_size = cars.quantity.days is not None and _is_other_size(listing, column)
    return not is_other_size and not _are_labels(listing.cells(column, SAMPLE_ROWS), column < min(listing.key_columns))


def _is_other_size(listing: Listing, column: int) -> bool:
    """Whether its figures are far smaller than the cars in every row, or far larger in most."""
    numbers = NumberReader.silent(listing.sheet)
    rows = listing.sheet.filled_rows(SAMPLE_ROWS, listing.first_row)
    own, cars = (
        [figure for row in rows if (figure := numbers.first_look(listing.sheet, row, each))]
        for each in (column, listing.column("cars"))
    )
    if not own or not cars or 2 * len(own) < len(cars):
        return False
    return MAX_SIZE_RATIO * max(own) < median(cars) or median(own) > MAX_SIZE_RATIO * median(cars)


def _are_labels(cells: list[Cell], stand_first: bool) -> bool:
    """Whether figures look like numbers of rows, codes, years or classes, and not like amounts."""
    texts = [text_of(cell) for cell in cells]
    if stand_first or counts_from_one(cells) or 2 * sum(map(looks_numeric, cells)) < len(cells):
        return True
    if all(map(str.isdecimal, texts)) and counts_from_one(sorted(texts, key=int)):  # Ranks.
        return True
    lengths = set(map(len, texts))
    return all(map(str.isdecimal, texts)) and len(lengths) == 1 and min(lengths) >= MIN_CODE_LENGTH


def _report_without_header(
    listing: Listing, rows: ListRows, column: int, is_declined: bool, findings: ReadingFindings
) -> None:
    sheet = listing.sheet
    cells = [cell for row in rows.items[:SAMPLE_ROWS] if (cell := sheet.cell(row, column)) is not None]
    figures = [cell for cell in cells if looks_numeric(cell)]
    # Serial numbers and codes stand before the stations, and figures after them.
    is_after_keys = column > min(listing.key_columns) and not sheet.is_hidden_column(column)
    is_block = len(figures) > 1 and 2 * len(figures) > len(cells) and not counts_from_one(cells)
    where = _as_seen(sheet, column)
    if listing.table == "flows" and is_block and is_after_keys and not is_declined and listing.headers:
        text = Phrase("{column} has figures but no header. If they are cars, give it a header.", column=where)
        places = [sheet.place(row, column) for row in rows.items[:SAMPLE_ROWS] if sheet.cell(row, column) is not None]
        key = question_key("unused", f"column {column_letters(sheet.left + column)}")
        findings.ask(key, places[0], text, {"ignore": Phrase("They do not count.")}, places)
    else:
        findings.note(NoteKind.UNUSED, sheet.place(), Phrase("{column} has no header and was not used.", column=where))


def _as_seen(sheet: Sheet, column: int) -> str:
    if sheet.is_transposed:
        return Phrase("row {number}", number=sheet.row_number(column))
    return Phrase("column {letters}", letters=column_letters(sheet.left + column))


def _report_hidden_columns(listing: Listing, findings: ReadingFindings) -> None:
    """One that the instance cannot do without is read. Any other may have been hidden to switch it off."""
    sheet = listing.sheet
    fields = {column: meaning for column, meaning in listing.meanings.items() if sheet.is_hidden_column(column)}
    for column in [*fields, *filter(sheet.is_hidden_column, [*listing.more_cars, *listing.return_cars])]:
        header = listing.header(column)
        place = sheet.place(listing.header_row, column)
        meaning = fields.get(column)
        if meaning and (meaning.field in _ALWAYS_NEEDED or meaning.match == HeaderMatch.MAPPED):
            findings.note(NoteKind.ASSUMED, place, Phrase('the hidden column "{header}" was read.', header=header))
        elif column not in listing.chosen_by_user:
            of_cars = MORE_CARS if column in listing.more_cars else RETURN_CARS
            name = meaning.field if meaning else of_cars
            readings = [
                offer(Phrase("It does not count."), "--column", header, UNUSED),
                offer(Phrase("It gives {field}.", field=name), "--column", header, name),
            ]
            findings.ask_for_option(place, Phrase('the column "{header}" is hidden.', header=header), readings)


def unused_hint(header: str, table: str) -> str:
    """What follows the note that a column or setting was not used."""
    hint = "" if header in COLUMNS[table] else did_you_mean(header, COLUMNS[table], cutoff=MIN_LIKENESS)
    if table == "flows" and (field := restriction_of_flows(header)):
        option = offer("", "--column", header, field).as_typed
        return Phrase(" Warning: if the plan must keep it, give {option}.", option=option)
    if table != "flows" and speaks_of_closure(header):
        return CLOSES_NOTHING
    if table == "flows" or not looks_like_limit(header, table):
        return hint
    advice = _how_to_give_limit(header, table)
    return Phrase("{hint} Warning: it looks like a limit, and the limit is ignored.{advice}", hint=hint, advice=advice)


def _how_to_give_limit(header: str, table: str) -> str:
    kinds = limit_kinds_in(table)
    fields = one_of([kind.field for kind in kinds]) if kinds else ""
    option = Phrase('give --column "{header}=FIELD" with {fields}.', header=header, fields=fields)
    if table != "settings":
        return Phrase(" To apply it, {option}", option=option) if fields else ""
    advice = Phrase(" Give limits as columns of the stations or sections.")
    return (
        Phrase("{advice} For a limit on the whole polygon, {option}", advice=advice, option=option)
        if fields
        else advice
    )
