"""A header of two rows, in which a cell such as "Cars a day" stands over "loaded" and "empty"."""

import re
from typing import NamedTuple

from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.headers import OwnNames, meaning_of, quantity_of_share
from pftbench.io.tables.words.periods import periods_among
from pftbench.io.tables.words.text import text_of


class JoinedHeaders(NamedTuple):
    by_column: dict[int, str]
    # The columns of the upper cells whose words are in none of them. Those may still name a unit.
    titles: list[int]


def joined_headers(sheet: Sheet, row: int, table: str, own_names: OwnNames) -> JoinedHeaders | None:
    """Those of this row and the next, if they are one header."""
    if not 0 <= row < len(sheet.rows) - 1:
        return None
    upper = {column: text_of(cell) for column, cell in sheet.filled(row).items()}
    cells_below = sheet.filled(row + 1)
    groups = _groups(sheet, row, upper, set(cells_below))
    if not groups or any(map(looks_numeric, cells_below.values())) or len(periods_among(cells_below)) > 1:
        return None
    lower = {column: text_of(cell) for column, cell in cells_below.items()}
    # A lone cell over the first columns is the table's title, unless those need it, as "from" and "to" need "Station".
    is_first_alone = len(upper) == 1 and min(groups) == min(lower)
    needs_no_title = any(_is_understood(lower[column], table, own_names) for column in groups)
    if is_first_alone and (needs_no_title or set(groups) == set(lower)):
        return None

    headers = upper | lower
    titles = set(groups.values())
    understood = 0
    for column in lower:
        start = groups.get(column, column)
        joined = _join(upper.get(start, ""), lower[column], table, own_names)
        if joined:
            headers[column] = joined
            titles.discard(start)
        elif column not in groups and column in upper:
            return None  # The lower row is the first of the data.
        if column in groups and (joined or _is_understood(lower[column], table, own_names)):
            understood += 1
    return JoinedHeaders(dict(sorted(headers.items())), sorted(titles)) if understood else None


def _groups(sheet: Sheet, row: int, upper: dict[int, str], lower: set[int]) -> dict[int, int]:
    """For each lower cell that shares its upper cell with another, the column of that."""
    groups: dict[int, int] = {}
    for start in upper:
        is_merged = sheet.holder(row, start + 1) == (row, start)
        stop = start + 1
        while stop in lower and stop not in upper and (not is_merged or sheet.holder(row, stop) == (row, start)):
            stop += 1
        if start in lower and stop > start + 1:
            groups |= dict.fromkeys(range(start, stop), start)
    return groups


def _join(upper: str, lower: str, table: str, own_names: OwnNames) -> str:
    """The first wording that is understood and has the upper cell's unit, or else nothing."""
    if not upper:
        return ""
    name, *unit = re.split(r"(?=[,(（])", upper, maxsplit=1)
    wordings = [f"{name.strip()} {lower}{''.join(unit)}", f"{lower} {upper}", f"{lower}, {upper}"]
    if unit:
        wordings.append(f"{lower}{unit[0]}")
    return next((wording for wording in wordings if _is_understood(wording, table, own_names)), "")


def _is_understood(header: str, table: str, own_names: OwnNames) -> bool:
    meaning = meaning_of(header, table, own_names)
    if meaning:
        return not meaning.doubt
    return table == "flows" and quantity_of_share(header) is not None
