"""What to say of a table that cannot be read: the headers that were seen, and an option to paste."""

import re
from collections.abc import Mapping

from pftbench.errors import Fault
from pftbench.io.tables.keywords import looks_like_limit
from pftbench.io.tables.link_tables import end_columns, header_above
from pftbench.io.tables.listing import SAMPLE_ROWS, Listing, headers_seen, listing_at
from pftbench.io.tables.numbers import looks_numeric
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.stations import StationNames
from pftbench.io.tables.survey import Table
from pftbench.io.tables.words.text import text_of
from pftbench.io.tables.words.vocabulary import NEEDED

MAX_OPTIONS_SHOWN = 4


def names_two_stations(sheet: Sheet, stations: StationNames) -> bool:
    """Whether a row names two stations, as any table of sections or flows must. Among figures, codes prove little."""
    count = 0
    for row in sheet.filled_rows(SAMPLE_ROWS):
        found = set()
        for text in map(text_of, sheet.rows[row][:SAMPLE_ROWS]):
            parts = [text] if stations.find(text) else re.split(r"[,;/>→–—]|\s-\s", text)
            parts = [piece for part in parts for piece in ([part] if stations.find(part) else part.split("-"))]
            found |= set(filter(None, map(stations.find, parts)))
        if len(found) > 1:
            count += 1 if all(map(looks_numeric, found)) else 2
    return count > 1


def limit_warning(sheet: Sheet) -> str:
    texts = [text_of(cell) for row in sheet.filled_rows(3) for cell in sheet.rows[row][:SAMPLE_ROWS]]
    header = next((text for text in [*texts, sheet.name] if looks_like_limit(text, "")), None)
    return f' Warning: "{header}" looks like a limit, and the limit is ignored.' if header else ""


def why_unreadable(table: Table, role: str, stations: StationNames, own_names: Mapping[str, str]) -> str:
    sheet = table.sheet
    matrix = ", or a matrix with stations along its top and side" if role == "flows" else ""
    problem = f"no header row with {', '.join(NEEDED[role])} was found{matrix}."
    options = column_options(table, role, stations, own_names)
    cure = f"Rename them, or give {options}." if options else 'Add a header row, or map one with --column "NAME=FIELD".'
    return f"{problem} It has {headers_seen(sheet)}. {cure}"


def column_options(table: Table, role: str, stations: StationNames, own_names: Mapping[str, str]) -> str:
    """The likeliest mapping of the needed fields that have no column."""
    sheet, ends = table.sheet, end_columns(table.sheet, stations) if role != "stations" else []
    top = max(sheet.filled_rows(10), key=lambda row: len(sheet.filled(row)))
    listing = table.links.get(role) or listing_at(
        sheet, role, header_above(sheet, ends, stations) if ends else top, own_names
    )
    missing = [field for field in NEEDED[role] if field not in listing.fields]
    if "pair" in listing.fields or len(ends) == 1:
        missing = [field for field in missing if field == "cars"]
    free = [column for column in listing.headers if column not in listing.meanings and column not in ends]
    columns = [column for column in ends if column not in listing.meanings] or sorted(
        free, key=lambda c: has_figures(listing, c)
    )
    mapping = dict(zip(columns, [field for field in missing if field != "cars"], strict=False))
    options = [f'--column "{listing.headers[c]}={field}"' for c, field in mapping.items() if c in listing.headers]
    amounts = [column for column in free if column not in mapping and has_figures(listing, column)]
    if "cars" in missing and amounts:
        choices = [f'--column "{listing.headers[column]}=cars"' for column in amounts[::-1][:MAX_OPTIONS_SHOWN]]
        options.append(f"{' or '.join(choices[::-1])} (or =tonnes)")
    return " ".join(options)


def has_figures(listing: Listing, column: int) -> bool:
    return any(map(looks_numeric, listing.cells(column, SAMPLE_ROWS)))


def why_missing(role: str, others: list[Table], stations: StationNames, own_names: Mapping[str, str]) -> str:
    """`others` are the tables that could be it, after all."""
    names = {"stations": "stations, станції or станции", "flows": "flows or вагонопотоки"}[role]
    text = f"no table of {role} was found. Name its sheet or file {names}."
    for table in others[:MAX_OPTIONS_SHOWN]:
        options = "" if table.matrix else column_options(table, role, stations, own_names)
        looks = "looks like distances" if table.kind == "distances" else f"has {headers_seen(table.sheet)}"
        text += (
            f' {table.sheet.place()} {looks}; if it is the {role}, give --table "{role}={table.sheet.name}" {options}'
        )
        text = text.rstrip() + "."
    return text


def could_be_sections(sheet: Sheet) -> str:
    cure = f'If it is, give --table "sections={sheet.name}"; if the stations form a line, --table sections=none.'
    return f"could be the sections. It has {headers_seen(sheet)}. {cure}"


def unread_costs(faults: list[Fault], table: Table | None) -> list[Fault]:
    """Where no column gives a cost that the model needs, how to supply it for all stations at once."""
    listing = table.stations.listing if table and table.stations else None
    given = listing.fields if listing else set()
    lacking = [
        name
        for name, word in (("accumulation_car_hours", "accumulation"), ("processing_hours", "processing"))
        if not any(field in given for field in (f"{word}_hours", name))
        and any(" has no " in fault.text and word in fault.text for fault in faults)
    ]
    if not lacking:
        return []
    text = f"no column gives {' or '.join(lacking)}. Give {' '.join(f'--setting {name}=VALUE' for name in lacking)}"
    unread = [listing.headers[c] for c in listing.unused_columns() if c in listing.headers] if listing else []
    if listing and unread:
        options = " ".join(f'--column "{header}={name}"' for header, name in zip(unread, lacking, strict=False))
        text += f", or say which column it is, as in {options}. The headers not understood are {', '.join(unread)}"
    return [Fault(f"{text}.", place=listing.sheet.place() if listing else "")]
