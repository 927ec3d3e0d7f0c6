"""What to say of a table that is missing or cannot be read: the headers that were seen, and an option to paste."""

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.link_lists import end_columns, header_above
from pftbench.io.tables.columns.parts import role_in_words
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.finding import NO_TABLE
from pftbench.io.tables.detect.listing import Listing, listing_at
from pftbench.io.tables.findings import FaultKind, ReadingFindings, offer
from pftbench.io.tables.sheet import NOWHERE, Place, Sheet
from pftbench.io.tables.words.text import shortened, text_of
from pftbench.io.tables.words.vocabulary import NEEDED

MAX_OPTIONS_SHOWN = 4
MAX_HEADERS_SHOWN = 12
MAX_HEADER_LENGTH_SHOWN = 40
ROWS_SEARCHED_FOR_HEADERS = 10
_MISSING = {
    "stations": Phrase("no table of stations was found. Name its sheet or file stations, станції or станции."),
    "flows": Phrase("no table of flows was found. Name its sheet or file flows or вагонопотоки."),
}


def refuse_role(role: str, tables: UnderstoodTables, findings: ReadingFindings) -> None:
    """The table of this role cannot be read, or there is none."""
    if table := tables.by_role.get(role):
        findings.refuse_table(FaultKind.MISSING, table.sheet.place(), _why_unreadable(table, role, tables))
    else:
        place = Place(tables.path.name) if tables.found.is_flow_file else NOWHERE
        findings.refuse_table(FaultKind.MISSING, place, _why_missing(role, tables))


def refuse_possible_sections(sheet: Sheet, findings: ReadingFindings) -> None:
    text = Phrase("could be the sections. It has {headers}.", headers=headers_seen(sheet))
    readings = [
        offer(Phrase("It is the sections."), "--table", "sections", sheet.name),
        offer(Phrase("The stations form a line."), "--table", "sections", NO_TABLE),
    ]
    findings.ask_for_option(sheet.place(), text, readings, sheet.filled_places())
    findings.incomplete = True


def headers_seen(sheet: Sheet) -> str:
    cells = sheet.filled(_likeliest_header_row(sheet)).values()
    headers = [f'"{text_of(cell)[:MAX_HEADER_LENGTH_SHOWN]}"' for cell in cells]
    return Phrase("the headers {headers}", headers=shortened(headers, MAX_HEADERS_SHOWN))


def _likeliest_header_row(sheet: Sheet) -> int:
    """The first of the widest rows near the top."""
    return max(sheet.filled_rows(ROWS_SEARCHED_FOR_HEADERS), key=lambda row: len(sheet.filled(row)))


def _why_unreadable(table: SurveyedTable, role: str, tables: UnderstoodTables) -> str:
    problem = Phrase("no header row with {fields} was found", fields=NEEDED[role])
    if role == "flows":
        problem = Phrase("{problem}, or a matrix with stations along its top and side", problem=problem)
    if options := _column_options(table, role, tables):
        advice = Phrase("Rename them, or give {options}.", options=options)
    else:
        advice = Phrase('Add a header row, or map one with --column "NAME=FIELD".')
    return Phrase(
        "{problem}. It has {headers}. {advice}", problem=problem, headers=headers_seen(table.sheet), advice=advice
    )


def _why_missing(role: str, tables: UnderstoodTables) -> str:
    """Names the tables that could be it, after all."""
    candidates = list(tables.unused)
    sections = tables.by_role.get("sections")
    if role == "flows" and sections and not sections.named("sections"):
        candidates.append(sections)
    text = _MISSING[role]
    for table in candidates[:MAX_OPTIONS_SHOWN]:
        looks = (
            Phrase("looks like distances")
            if table.kind == "distances"
            else Phrase("has {headers}", headers=headers_seen(table.sheet))
        )
        column_options = "" if table.matrix else _column_options(table, role, tables)
        options = f'--table "{role}={table.sheet.name}" {column_options}'.rstrip()
        text = Phrase(
            '{before} "{table}" {looks}; if it is {role}, give {options}.',
            before=text,
            table=table.sheet.name,
            looks=looks,
            role=role_in_words(role),
            options=options,
        )
    return text


def _column_options(table: SurveyedTable, role: str, tables: UnderstoodTables) -> str:
    """The likeliest mapping of the needed fields that have no column."""
    ends = [] if role == "stations" else end_columns(table.sheet, tables.possible_stations)
    listing = table.links.get(role) or _likeliest_listing(table.sheet, role, ends, tables)
    missing = [field for field in NEEDED[role] if field not in listing.fields]
    free = [column for column in listing.headers if column not in listing.meanings and column not in ends]

    has_pairs = "pair" in listing.fields or len(ends) == 1
    key_fields = [] if has_pairs else [field for field in missing if field != "cars"]
    # Columns that hold stations come first, and else those of words.
    key_columns = [column for column in ends if column not in listing.meanings] or sorted(free, key=listing.has_figures)
    keys = dict(zip(key_columns, key_fields, strict=False))
    options = [f'--column "{listing.header(column)}={keys[column]}"' for column in keys if column in listing.headers]

    amounts = [column for column in free if column not in keys and listing.has_figures(column)]
    if "cars" in missing and amounts:
        choices = [f'--column "{listing.header(column)}=cars"' for column in amounts[-MAX_OPTIONS_SHOWN:]]
        options.append(f"{' or '.join(choices)} (or =tonnes)")
    return " ".join(options)


def _likeliest_listing(sheet: Sheet, role: str, ends: list[int], tables: UnderstoodTables) -> Listing:
    header_row = header_above(sheet, ends, tables.possible_stations) if ends else _likeliest_header_row(sheet)
    return listing_at(sheet, role, header_row, tables.found.own_names)
