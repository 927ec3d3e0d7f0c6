"""The sections, from a list that may repeat them or from distances."""

from collections import defaultdict
from collections.abc import Sequence

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.distances import count_stations, count_undirected, is_complete, neighbours
from pftbench.io.tables.columns.matrices import StationMatrix
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.detect.finding import NO_TABLE
from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.numbers import rounded
from pftbench.io.tables.sheet import NO_COLUMN, NOWHERE, Sheet
from pftbench.io.tables.values.advice import refuse_possible_sections
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.column_units import meanings_with_units
from pftbench.io.tables.values.entries import MatrixEntry, TableEntry
from pftbench.io.tables.values.lists.reading import read_list_of
from pftbench.io.tables.values.matrices.reading import MatrixReader
from pftbench.io.tables.words.headers import Meaning
from pftbench.io.tables.words.text import shortened, word_pattern, words_of
from pftbench.io.tables.words.vocabulary import RUNNING_HOURS
from pftbench.model.fields import Pair

# A railway has few more sections than stations. Distances that leave more are not along its lines.
MAX_SECTIONS_PER_STATION = 2
MAX_SECTIONS_SHOWN = 12
_GAUGE = word_pattern(r"gauge|trocha|bitola|ancho|spurweite|колея|колеи|колія|колії|轨距")


def read_sections(tables: UnderstoodTables, cells: CellReader) -> list[TableEntry]:
    table = tables.by_role.get("sections")
    if table is None:
        return []
    findings = cells.findings
    is_chosen = tables.is_chosen("sections")
    is_guessed = not is_chosen and not table.named("sections")

    entries: Sequence[TableEntry]
    if table.matrix:
        entries = _fold_matrix(_distances_in(table.matrix, table.remarks, cells))
    else:
        entries = read_list_of("sections", tables, cells)
    joins_all_pairs = is_complete([entry.pair for entry in entries if not _is_loop(entry)])
    if table.matrix or table.kind == "distances" or (joins_all_pairs and is_guessed):
        entries = _from_distances(entries, table.sheet, findings, is_chosen=is_chosen)

    for entry in entries:
        _speed_from_running_time(entry, findings)
    listing = table.links.get("sections")
    if is_guessed and listing and _may_be_flows(listing, entries):
        refuse_possible_sections(table.sheet, findings)
    sections = _merge_repeats(entries, _gauge_column(listing), findings)
    _mark_one_way(sections, findings)
    return list(sections.values())


def _distances_in(matrix: StationMatrix, remarks: list[Remark], cells: CellReader) -> list[MatrixEntry]:
    """In km, whichever unit the corner or a title names."""
    entries = MatrixReader(matrix, cells).read("length_km")
    positions = {0: [(entry.row, entry.column) for entry in entries[:SAMPLE_ROWS]]}
    if not entries:
        return entries
    for meaning in meanings_with_units(
        matrix.sheet, {0: Meaning("length_km")}, positions, remarks, cells.findings
    ).values():
        for entry in entries:
            entry.values["length_km"] = rounded(entry.values["length_km"] * meaning.factor)
    return entries


def _speed_from_running_time(section: TableEntry, findings: ReadingFindings) -> None:
    cells = section.cells_of(RUNNING_HOURS) + section.cells_of("length_km")
    hours = section.values.pop(RUNNING_HOURS, None)
    if not hours or "speed_kmh" in section.values:
        return
    # Where no section has a length, each counts 1.
    section.assign("speed_kmh", rounded(section.values.get("length_km", 1) / hours), cells)
    findings.note(NoteKind.CONVERTED, section.sheet.place(), Phrase("the running times were turned into speeds."))


def _is_loop(entry: TableEntry) -> bool:
    one, other = entry.pair
    return one == other


def _fold_matrix(entries: Sequence[TableEntry]) -> list[TableEntry]:
    """The same figure both ways is one section. A matrix of ones only marks the neighbours."""
    folded: dict[Pair, TableEntry] = {}
    for entry in entries:
        if _is_loop(entry):
            continue
        length = entry.values["length_km"]
        mirror = folded.get(entry.pair[::-1])
        if mirror and mirror.values["length_km"] == length:
            mirror.assign("length_km", length, mirror.cells_of("length_km") + entry.cells_of("length_km"))
        else:
            folded[entry.pair] = entry
    if all(entry.values["length_km"] == 1 for entry in entries):
        for entry in entries:
            del entry.values["length_km"]
    return list(folded.values())


def _from_distances(
    entries: Sequence[TableEntry], sheet: Sheet, findings: ReadingFindings, is_chosen: bool
) -> list[TableEntry]:
    """Where most pairs have a distance, only neighbours have a section."""
    entries = [entry for entry in entries if not _is_loop(entry) and entry.values.get("length_km") != 0]
    if not entries or not all("length_km" in entry.values for entry in entries):
        return entries
    distances = {entry.pair: entry.values["length_km"] for entry in entries}
    stations = count_stations(distances)
    pairs = count_undirected(distances)
    all_pairs = stations * (stations - 1) / 2
    kept = set(neighbours(distances) if pairs > all_pairs / 2 else distances)
    sections = [entry for entry in entries if entry.pair in kept]

    is_dense = count_undirected(kept) == pairs or count_undirected(kept) > MAX_SECTIONS_PER_STATION * stations
    if is_dense and is_complete(distances) and not is_chosen:
        text = Phrase(
            "gives distances that do not add up along a network, so they do not show the sections. "
            "List the sections in a table."
        )
        readings = [
            offer(Phrase("The stations form a line."), "--table", "sections", NO_TABLE),
            offer(Phrase("It is the sections."), "--table", "sections", sheet.name),
        ]
        findings.ask_for_option(sheet.place(), text, readings)
    elif count_undirected(kept) < pairs:
        text = Phrase(
            "only stations with none between them were joined by sections: {sections}.", sections=_first_few(sections)
        )
        findings.note(NoteKind.CONVERTED, sheet.place(), text)
    return sections


def _first_few(sections: list[TableEntry]) -> str:
    """One that is listed both ways is named as in its first row, and stands where its last row does."""
    names = {frozenset(section.pair): "–".join(section.pair) for section in reversed(sections)}
    return shortened(list(reversed(names.values())), MAX_SECTIONS_SHOWN)


def _may_be_flows(listing: Listing, entries: Sequence[TableEntry]) -> bool:
    """Figures that are not understood, no lengths, and three stations that are all joined, which is rare for lines."""
    if "length_km" in listing.fields or not any(map(listing.has_figures, listing.unused_columns())):
        return False
    pairs = [entry.pair for entry in entries]
    adjacent = defaultdict(set)
    for one, other in pairs:
        adjacent[one].add(other)
        adjacent[other].add(one)
    return any(adjacent[one] & adjacent[other] for one, other in pairs)


def _gauge_column(listing: Listing | None) -> int:
    headers = listing.headers if listing else {}
    return next((column for column, header in headers.items() if _GAUGE.search(words_of(header))), NO_COLUMN)


def _merge_repeats(
    entries: Sequence[TableEntry], gauge_column: int, findings: ReadingFindings
) -> dict[Pair, TableEntry]:
    """A section that is listed again counts once."""
    merged: dict[Pair, TableEntry] = {}
    repeats = []
    for entry in entries:
        first = merged.get(entry.pair)
        mirror = merged.get(entry.pair[::-1])
        if first is None and mirror and _is_other_gauge(entry, mirror, gauge_column):
            first = mirror
        if first is None:
            merged[entry.pair] = entry
        else:
            _merge(first, entry, findings)
            repeats.append(entry)
    if repeats:
        text = Phrase(
            "{section} is listed again, and counts once, at the shorter length.", section="–".join(repeats[0].pair)
        )
        if len(repeats) > 1:
            text = Phrase("{note} Further such rows: {count}.", note=text, count=len(repeats) - 1)
        findings.note(NoteKind.CONVERTED, repeats[0].place(), text)
    return merged


def _is_other_gauge(entry: TableEntry, mirror: TableEntry, gauge_column: int) -> bool:
    """A section that is listed backwards is the other direction, unless it is a line of another gauge."""
    if "one_way" in entry.values or "one_way" in mirror.values:
        return False
    return entry.sheet.cell(entry.row, gauge_column) != mirror.sheet.cell(mirror.row, gauge_column)


def _merge(first: TableEntry, again: TableEntry, findings: ReadingFindings) -> None:
    """The shorter line gives the length and the speed. Any other field that both rows give must agree."""
    lengths = [entry.values["length_km"] for entry in (first, again) if "length_km" in entry.values]
    may_differ = ("length_km", "speed_kmh") if len(set(lengths)) > 1 else ()
    again_is_shorter = bool(may_differ) and again.values["length_km"] < first.values["length_km"]
    if may_differ and first.values.get("closed", False) != again.values.get("closed", False):
        text = Phrase(
            "{section} is listed at two lengths, and only one of them is closed. Keep one row: the open line's, if "
            "there are two lines.",
            section="–".join(again.pair),
        )
        findings.fault(FaultKind.CONTRADICTION, again.place(), text)
        return
    for name in sorted(again.values.keys() - {"from", "to"}):
        if name in first.values and name not in may_differ and first.values[name] != again.values[name]:
            text = Phrase(
                "{section} is listed twice, with {field} {value} here and {other} in row {row}. Keep one row.",
                section="–".join(again.pair),
                field=name,
                value=again.values[name],
                other=first.values[name],
                row=first.sheet.row_number(first.row),
            )
            findings.fault(FaultKind.CONTRADICTION, again.place(name), text)
        if again_is_shorter or name not in first.values:
            first.take(name, again)


def _mark_one_way(sections: dict[Pair, TableEntry], findings: ReadingFindings) -> None:
    """Those that are listed in both directions, where neither row says whether it is one way."""
    unmarked = {pair: section for pair, section in sections.items() if "one_way" not in section.values}
    both_ways = [pair for pair in unmarked if pair[::-1] in unmarked]
    for pair in both_ways:
        section = unmarked[pair]
        mirror = unmarked[pair[::-1]]
        section.assign("one_way", True, section.cells_of("from") + mirror.cells_of("from"))
    if both_ways:
        text = Phrase(
            "{count} sections are listed in both directions; each row was read as one way.", count=len(both_ways) // 2
        )
        findings.note(NoteKind.ASSUMED, NOWHERE, text)
