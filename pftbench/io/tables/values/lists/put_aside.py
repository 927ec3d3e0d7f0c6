"""Rows that a list itself puts aside: under a heading such as "Last year", or with a word such as "cancelled"."""

from collections import defaultdict

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark, RemarkScope
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.parsing.titles import without_station
from pftbench.io.tables.sheet import NO_ROW, Cell
from pftbench.io.tables.values.lists.rows import ListRows
from pftbench.io.tables.words.headers import choice_of
from pftbench.io.tables.words.keywords import asks_whether_open
from pftbench.io.tables.words.labels import Share, is_closed_wagon, is_switch_header, share_of, variant_words
from pftbench.io.tables.words.text import question_key, text_of

MAX_WORDS_IN_STATUS = 2
_PUT_ASIDE = Share.SUPERSEDED | Share.CANCELLED
_SKIP_OR_READ = {"skip": Phrase("These rows are left out."), "read": Phrase("These rows count.")}


def leave_out_rows_put_aside(
    listing: Listing, rows: ListRows, titles: list[Remark], stations: StationNames, findings: ReadingFindings
) -> None:
    """Moves them from the items to the cancelled rows, with their totals."""
    if listing.sheet.is_stamped and not listing.unused_columns() and not rows.texts:
        return
    aside = _under_headings(listing, rows, titles, stations, findings)
    rows.cancelled += [row for row in rows.totals if rows.heading_of(row) in aside]
    rows.totals = [row for row in rows.totals if rows.heading_of(row) not in aside]
    dropped = {row for row in rows.items if rows.heading_of(row) in aside} if aside else set()
    for column in listing.unused_columns():
        dropped |= _by_status(listing, [row for row in rows.items if row not in dropped], column, stations, findings)
    if dropped:
        rows.cancelled += sorted(dropped)
        rows.items = [row for row in rows.items if row not in dropped]


def _under_headings(
    listing: Listing, rows: ListRows, titles: list[Remark], stations: StationNames, findings: ReadingFindings
) -> set[int]:
    """The headings whose rows do not count. The table's title is that of the rows above the first, at NO_ROW."""
    if not rows.texts:
        return set()
    sheet = listing.sheet
    groups = defaultdict(list)
    for row in rows.items:
        groups[rows.heading_of(row)].append(row)
    title = " ".join(remark.text for remark in titles if remark.scope is RemarkScope.TITLE)
    texts = {row: without_station(_whole_heading(listing, rows, row), stations) for row in groups if row != NO_ROW}
    if NO_ROW in groups:
        texts[NO_ROW] = title
    old = {heading for heading, text in texts.items() if share_of(text) & _PUT_ASIDE}
    current = [heading for heading in groups if heading not in old]
    if not current:
        return set()

    known_variants = variant_words([title, texts[current[0]]])
    doubtful = {heading for heading in current[1:] if not variant_words([texts[heading]]) <= known_variants}
    if listing.table != "flows":  # Several rows for one flow have their own question.
        first_keys = {_key(listing, row) for row in groups[current[0]]}
        doubtful |= {
            heading for heading in current[1:] if all(_key(listing, row) in first_keys for row in groups[heading])
        }
    if not old and not doubtful:
        return set()
    keys = {_key(listing, row) for heading in current if heading not in doubtful for row in groups[heading]}
    aside = set()
    for heading in sorted(old | doubtful):
        place = sheet.place(heading, min(sheet.filled(heading), default=None))
        repeats_items = any(_key(listing, row) in keys for row in groups[heading])
        is_own_table = heading != NO_ROW and sheet.rows[listing.header_row] in sheet.rows[heading : groups[heading][0]]
        if heading in old and (repeats_items or is_own_table):
            text = Phrase('the rows under "{heading}" were left out.', heading=texts[heading].strip())
            findings.note(NoteKind.SKIPPED, place, text)
            aside.add(heading)
        elif heading != NO_ROW:
            text = Phrase('do the rows under "{heading}" count?', heading=texts[heading].strip())
            cells = [sheet.place(row) for row in groups[heading]]
            if findings.ask(question_key("rows", texts[heading]), place, text, _SKIP_OR_READ, cells) != "read":
                aside.add(heading)
    return aside


def _whole_heading(listing: Listing, rows: ListRows, last_row: int) -> str:
    """A caption may have several lines."""
    lines = [last_row]
    while lines[0] - 1 in rows.texts:
        lines.insert(0, lines[0] - 1)
    return " ".join(text_of(cell) for row in lines for cell in listing.sheet.filled(row).values())


def _key(listing: Listing, row: int) -> tuple[Cell, ...]:
    return tuple(listing.sheet.shown(row, column) for column in listing.key_columns)


def _by_status(
    listing: Listing, items: list[int], column: int, stations: StationNames, findings: ReadingFindings
) -> set[int]:
    sheet = listing.sheet
    header = listing.header(column)
    says_whether = is_switch_header(header) or (listing.table == "sections" and asks_whether_open(header))

    def cancels(cell: Cell) -> bool:
        text = text_of(cell)
        if says_whether:
            return choice_of(text, "one_way") is False
        if listing.table == "flows" and is_closed_wagon(text, header):
            return False
        is_short = isinstance(cell, str) and len(text.split()) <= MAX_WORDS_IN_STATUS
        return is_short and Share.CANCELLED in share_of(text) and not stations.find(text)

    cancelling = {cell for cell in {sheet.shown(row, column) for row in items} if cancels(cell)}
    marked = [row for row in items if sheet.shown(row, column) in cancelling] if cancelling else []
    if not marked:
        return set()
    word = text_of(sheet.shown(marked[0], column))
    text = Phrase('do the rows that say "{word}" in this column count?', word=word)
    if listing.table == "sections" and "closed" not in listing.fields and choice_of(word, "closed"):
        text = Phrase(
            "{question} To keep them as closed sections, give {option}.",
            question=text,
            option=offer("", "--column", header, "closed").as_typed,
        )
    key = question_key("rows", f"{header} {word}")
    cells = [sheet.place(row, column) for row in marked]
    return set() if findings.ask(key, cells[0], text, _SKIP_OR_READ, cells) == "read" else set(marked)
