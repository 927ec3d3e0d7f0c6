"""The tables that hold a plan: lists of destinations with their flows, and the stations' sorting tables."""

import re

from pftbench.io.tables.detect.listing import Listing, find_listing
from pftbench.io.tables.parsing.stations import SEMICOLONS_OR_COMMAS
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.book_rules import is_rule
from pftbench.io.tables.words.headers import Meaning
from pftbench.io.tables.words.keywords import fits_keywords
from pftbench.io.tables.words.text import skeleton, text_of

_VAGUE_HEADERS = {"yard": "from", "block": "to"}


def find_plan_tables(sheets: list[Sheet]) -> list[Listing]:
    """The lists of destinations, then the sorting tables. A table with the columns of both counts as each."""
    found = [*map(_destination_list, sheets), *map(_sorting_table, sheets)]
    return [listing for listing in found if listing]


def find_plan_listing(sheet: Sheet, *needed: str) -> Listing | None:
    """The vague headers count only where the table would otherwise lack an end."""
    vague = [{skeleton(header): end} for header, end in _VAGUE_HEADERS.items()]
    every_vague = {name: end for one in vague for name, end in one.items()}
    listings = (find_listing(sheet, "plan", ("from", "to", *needed), names) for names in ({}, *vague, every_vague))
    return next(filter(None, listings), None)


def _destination_list(sheet: Sheet) -> Listing | None:
    listing = find_plan_listing(sheet, "flows")
    if listing:
        for column in listing.columns("finals"):
            del listing.meanings[column]
    return listing


def _sorting_table(sheet: Sheet) -> Listing | None:
    return find_plan_listing(sheet, "finals") or _with_two_columns_for_to(sheet)


def _with_two_columns_for_to(sheet: Sheet) -> Listing | None:
    """Beside a column for the destination, "Станції призначення" or "Станция назначения" are the final stations."""
    listing = find_plan_listing(sheet)
    if listing is None or "flows" in listing.fields:
        return None
    worded = [column for column, header in listing.headers.items() if fits_keywords(header, "to", "plan")]
    columns = sorted({*worded, *listing.columns("to")})
    if len(columns) != 2:
        return None

    def signs_of_finals(column: int) -> tuple[bool, bool, bool]:
        """The final stations come in lists and rules, or else under the header that speaks of cars or of stations."""
        texts = list(map(text_of, listing.cells(column)))
        has_lists = any(re.search(SEMICOLONS_OR_COMMAS, text) or is_rule(text) for text in texts)
        header = listing.header(column).lower()
        return has_lists, "вагон" in header, "станц" in header

    end, finals = sorted(columns, key=signs_of_finals)
    listing.meanings[end] = Meaning("to")
    listing.meanings[finals] = Meaning("finals")
    return listing
