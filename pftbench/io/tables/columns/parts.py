"""Several tables for one role: parts of one table, a copy, last year's figures, or rivals that the user must settle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.matrices import figures_of, stations_along
from pftbench.io.tables.columns.survey import Naming, SurveyedTable
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import CLOSES_NOTHING, NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.numbers import NumberReader, looks_numeric
from pftbench.io.tables.parsing.pairs import known_ends
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.parsing.titles import station_in, without_station
from pftbench.io.tables.words.flow_amount import SOMETHING_ELSE, TRAINS, measure_said_in
from pftbench.io.tables.words.foreign import names_example, names_other_subject, names_whole_routes
from pftbench.io.tables.words.keywords import speaks_of_closure
from pftbench.io.tables.words.labels import KINDS_OF_CARS, Share, share_of, variant_words
from pftbench.io.tables.words.quantities import TONNES
from pftbench.io.tables.words.sentences import is_sentence
from pftbench.io.tables.words.text import shortened, text_of

MAX_TABLES_NAMED = 8
# The figures of each station, section or flow of a table, by its one or two stations.
Items = dict[tuple[str, ...], tuple[float | None, ...]]
# Titles that explain why two matrices of the same stations have figures in different cells.
_OF_PARTS = KINDS_OF_CARS | Share.FORWARD | Share.RETURN | Share.ONE_DIRECTION | Share.CONTINUED
_ROLE_WORDS = {
    "stations": Phrase("the stations"),
    "sections": Phrase("the sections"),
    "flows": Phrase("the flows"),
    "destinations": Phrase("the destinations"),
    "settings": Phrase("the settings"),
}


@dataclass
class TableParts:
    """The tables that are read for a role, and those that are knowingly not."""

    used: list[SurveyedTable]
    settled: list[SurveyedTable] = field(default_factory=list)


def role_in_words(role: str) -> Phrase:
    return _ROLE_WORDS[role]


def share_of_table(table: SurveyedTable, stations: StationNames) -> Share:
    return reduce(or_, (share_of(without_station(title, stations)) for title in table.own_titles), Share.UNSAID)


def is_put_aside(table: SurveyedTable, stations: StationNames) -> bool:
    """By its title, such as "Last year", or by being on a hidden sheet."""
    return table.sheet.appearance.is_hidden or bool(
        share_of_table(table, stations) & (Share.SUPERSEDED | Share.CANCELLED)
    )


def join_parts(
    role: str, main: SurveyedTable, others: list[SurveyedTable], stations: StationNames, findings: ReadingFindings
) -> TableParts:
    """`others` could have the role too. Tables are parts of one if no item is in two of them, or if titles say so."""
    parts = TableParts([main])
    if not others:
        return parts
    items = {table: _items_of(table, role, stations) for table in (main, *others)}
    shares = {table: share_of_table(table, stations) for table in items}
    whole = next((table for table in items if Share.ALL in shares[table]), None)
    if whole and role == "flows" and all(items[table].keys() <= items[whole].keys() for table in items):
        rest = [table for table in items if table is not whole]
        if all(Share.ALL not in shares[table] and not _is_other_version(table, whole) for table in rest):
            for table in rest:
                text = Phrase('was not used, since "{table}" has all its flows.', table=whole.sheet.name)
                findings.note(NoteKind.UNUSED, table.sheet.place(), text)
            return TableParts([whole], settled=rest)

    for table in others:
        if reason := _why_needless(table, main, items, stations):
            findings.note(NoteKind.UNUSED, table.sheet.place(), reason)
            parts.settled.append(table)
            continue
        if Share.RETURN in shares[table] and _overlaps(items[table], items[main]):
            _turn_round_if_that_fits(table, main, items, findings)
        rivals = [part for part in parts.used if _are_rivals(table, part, items, shares)]
        if not shares[table] & _OF_PARTS:
            rivals += [part for part in parts.used if _have_cells_in_common(table, part, stations)]
        if rivals or not _belongs_to(main, table, items, stations):
            rival = rivals[0] if rivals else main
            may_add = role == "flows" or not _overlaps(items[table], items[rival])
            ask_which_table(role, rival, table, findings, parts=[*parts.used, table], may_add=may_add)
            parts.settled.append(table)
        else:
            parts.used.append(table)
    return parts


def note_parts(role: str, parts: list[SurveyedTable], findings: ReadingFindings) -> None:
    names = shortened([f'"{part.sheet.name}"' for part in parts], MAX_TABLES_NAMED)
    text = Phrase("{role} were read from several tables together: {tables}.", role=role_in_words(role), tables=names)
    findings.note(NoteKind.CONVERTED, parts[0].sheet.place(), text)


def ask_which_table(
    role: str,
    one: SurveyedTable,
    other: SurveyedTable,
    findings: ReadingFindings,
    *,
    parts: Sequence[SurveyedTable] = (),
    may_add: bool = False,
) -> None:
    """`parts` are the two and any others that count. With `may_add`, they may all count."""
    readings = []
    for table, dropped in ((one, other), (other, one)):
        names = ",".join(part.sheet.name for part in parts if part is not dropped) or table.sheet.name
        readings.append(
            offer(Phrase('Of the two, only "{table}" counts.', table=table.sheet.name), "--table", role, names)
        )
    if may_add:
        names = ",".join(part.sheet.name for part in parts)
        readings.append(offer(Phrase("Both count."), "--table", role, names))
    text = Phrase('this and "{table}" could both be {role}.', table=other.sheet.name, role=role_in_words(role))
    findings.ask_for_option(one.sheet.place(), text, readings, cells=other.sheet.filled_places())
    findings.incomplete = True


def _why_needless(
    table: SurveyedTable, main: SurveyedTable, items: dict[SurveyedTable, Items], stations: StationNames
) -> str:
    if table.sheet.appearance.is_hidden and not main.sheet.appearance.is_hidden:
        return Phrase("was not used, since its sheet is hidden.")
    # Last year's table has this year's pairs. One that has none of them may be a further part, whatever its title.
    others = [items[other] for other in items if not is_put_aside(other, stations)]
    keys = {*items[table], *(key[::-1] for key in items[table])}
    may_be_part = all(map(keys.isdisjoint, others)) and Share.CANCELLED not in share_of_table(table, stations)
    if is_put_aside(table, stations) and not is_put_aside(main, stations) and not may_be_part:
        if main.kind == "sections" and any(map(speaks_of_closure, table.own_titles)):
            return Phrase("was not used.{warning}", warning=CLOSES_NOTHING)
        return Phrase("was not used, since its title says that it does not count.")
    is_labelled = share_of_table(table, stations) & (KINDS_OF_CARS | Share.RETURN | Share.ONE_DIRECTION)
    is_second_to_main = table.named(main.kind) < main.naming
    if items[table].items() <= items[main].items() and is_second_to_main and not is_labelled:
        return Phrase('was not used, since "{table}" has the same figures.', table=main.sheet.name)
    if _is_named_otherwise(table, main.kind, stations) and not _is_named_otherwise(main, main.kind, stations):
        return Phrase("was not used, since its title names something else.")
    measure = _measure_of(table)
    is_other_measure = measure in (TONNES, TRAINS, SOMETHING_ELSE) and measure != _measure_of(main)
    if is_other_measure and (measure != TONNES or items[table].keys() <= items[main].keys()):
        return Phrase("was not used, since its figures are not cars.")
    return ""


def _is_named_otherwise(table: SurveyedTable, role: str, stations: StationNames) -> bool:
    """A longer title is a remark, which may mention anything."""
    names_other = names_whole_routes if role == "sections" else names_other_subject
    titles = [without_station(title, stations) for title in table.own_titles if title and not is_sentence(title)]
    return role in ("sections", "flows") and any(names_other(title) or names_example(title) for title in titles)


def _belongs_to(
    main: SurveyedTable, table: SurveyedTable, items: dict[SurveyedTable, Items], stations: StationNames
) -> bool:
    """Beside a table that is named for its role, one that is not needs some other sign of being a part of it."""
    if main.naming < Naming.CAPTION or main.kind in table.kinds or table.runs_back or share_of_table(table, stations):
        return True
    if set(table.own_titles) <= set(main.own_titles):
        return True
    if any(station_in(title, stations) for title in table.own_titles):
        return True
    has_own_ends = any(
        {key[end] for key in items[table]}.isdisjoint(key[end] for key in items[main]) for end in (0, -1)
    )
    return has_own_ends or not _stations_of(items[table]) <= _stations_of(items[main])


def _stations_of(items: Items) -> set[str]:
    return {station for key in items for station in key}


def _measure_of(table: SurveyedTable) -> str:
    listing = table.links.get("flows")
    if listing and "cars" in listing.fields and (measure := listing.meanings[listing.column("cars")].quantity.measure):
        return measure
    return next(filter(None, (measure_said_in(title, is_title=True) for title in table.own_titles)), "")


def _overlaps(one: Items, other: Items) -> bool:
    return not one.keys().isdisjoint(other)


def _have_cells_in_common(one: SurveyedTable, other: SurveyedTable, stations: StationNames) -> bool:
    """A blank in a matrix says that there is no flow, so a second matrix that fills it contradicts the first."""
    if not (one.matrix and other.matrix):
        return False
    rows, columns = stations_along(one.matrix, stations)
    other_rows, other_columns = stations_along(other.matrix, stations)
    return any(row != column for row in rows & other_rows for column in columns & other_columns)


def _turn_round_if_that_fits(
    table: SurveyedTable, main: SurveyedTable, items: dict[SurveyedTable, Items], findings: ReadingFindings
) -> None:
    """A table for the return direction may list the same pairs as the first."""
    turned = {pair[::-1]: figures for pair, figures in items[table].items()}
    if not _overlaps(turned, items[main]):
        items[table] = turned
        table.runs_back = True
        text = Phrase("is for the return direction, so its flows were turned round.")
        findings.note(NoteKind.ASSUMED, table.sheet.place(), text)


def _are_rivals(
    table: SurveyedTable, part: SurveyedTable, items: dict[SurveyedTable, Items], shares: dict[SurveyedTable, Share]
) -> bool:
    if _is_other_version(table, part) or Share.SUPERSEDED in shares[table] & ~shares[part]:
        return True
    if not _overlaps(items[table], items[part]):
        return False
    kinds = [shares[each] & KINDS_OF_CARS for each in (table, part)]
    are_other_cars = all(kinds) and (kinds[0] != kinds[1] or kinds[0] == Share.CARGO)
    has_cargo_and_its_total = set(kinds) == {Share.LOADED, Share.CARGO}
    return not are_other_cars or has_cargo_and_its_total or table.own_titles == part.own_titles


def _is_other_version(table: SurveyedTable, main: SurveyedTable) -> bool:
    """Its title has a year, a month or a word such as "forecast" that the first table's lacks."""
    return not variant_words(table.own_titles) <= variant_words([*main.titles, *main.own_titles])


def _items_of(table: SurveyedTable, role: str, stations: StationNames) -> Items:
    if table.matrix:
        return {pair: (figure,) for pair, figure in figures_of(table.matrix, stations).items()}
    listing = table.stations.listing if role == "stations" and table.stations else table.links[role]
    sheet = listing.sheet
    numbers = NumberReader.silent(sheet)
    figures = [column for column in listing.meanings if column not in listing.key_columns]
    items: Items = {}
    ends: dict[str, str | None] = {}
    for row in listing.body_rows():
        if listing.common_end and len(sheet.filled(row)) == 1:
            named = station_in(text_of(sheet.rows[row][-1]), stations)
            ends[listing.common_end.field] = named.station if named else None
            continue
        key = _key_in(listing, row, ends, stations)
        if key and (role != "flows" or any(map(looks_numeric, sheet.rows[row]))):
            items[key] = tuple(numbers.first_look(sheet, row, column) for column in figures)
    return items


def _key_in(listing: Listing, row: int, ends: dict[str, str | None], stations: StationNames) -> tuple[str, ...]:
    """`ends` are those of the row above, and become this row's."""
    sheet = listing.sheet
    if "id" in listing.fields:
        name = text_of(sheet.cell(row, listing.column("id")))
        return (station,) if (station := stations.find(name)) else ()
    if "pair" in listing.fields:
        return next(iter(known_ends(sheet.cell(row, listing.column("pair")), stations)), ())
    if listing.common_end:
        ends.setdefault(listing.common_end.field, listing.common_end.station)
    for end in ("from", "to"):
        if (cell := sheet.cell(row, listing.column(end))) is not None:
            ends[end] = stations.find(cell)
    origin = ends.get("from")
    final = ends.get("to")
    return (origin, final) if origin and final else ()
