"""Sections from a list that may repeat them, or from distances."""

from pftbench.common.formatting import counted
from pftbench.io.tables.distances import count_undirected, is_complete, neighbours
from pftbench.io.tables.listing import Listing
from pftbench.io.tables.sheet import Entry, Findings
from pftbench.io.tables.words.text import word_pattern, words_of
from pftbench.model.fields import Pair

# A railway has few more sections than stations. Distances that leave more are not along its lines.
MAX_SECTIONS_PER_STATION = 2
_GAUGE = word_pattern(r"gauge|trocha|bitola|ancho|spurweite|колея|колеи|колія|колії|轨距")


def sections_from_distances(entries: list[Entry], insisted: bool, findings: Findings) -> list[Entry]:
    """Where most pairs have a distance, only neighbours have a section."""
    entries = [entry for entry in entries if entry.pair[0] != entry.pair[1] and entry.values.get("length_km") != 0]
    if not entries or not all("length_km" in entry.values for entry in entries):
        return entries
    distances, sheet = {entry.pair: entry.values["length_km"] for entry in entries}, entries[0].sheet
    stations, pairs = count_undirected(distances)
    kept = set(neighbours(distances) if 4 * pairs > stations * (stations - 1) else distances)
    sections = count_undirected(list(kept))[1]
    dense = sections == pairs or sections > MAX_SECTIONS_PER_STATION * stations
    if dense and is_complete(distances) and not insisted:
        findings.fault(
            sheet.place(),
            "gives distances that do not add up along a network, so they do not show the sections. List the sections "
            f"in a table, or give --table sections=none for a line, "
            f'or --table "sections={sheet.name}" to use it anyway.',
        )
    elif sections < pairs:
        listed = list({frozenset(e.pair): "–".join(e.pair) for e in entries[::-1] if e.pair in kept}.values())[::-1]
        shown = ", ".join(listed[:12] + ["…"] * (len(listed) > 12))
        findings.note(sheet.place(), f"only stations with none between them were joined by sections: {shown}.")
    return [entry for entry in entries if entry.pair in kept]


def fold_matrix(entries: list[Entry]) -> list[Entry]:
    """The same figure both ways is one section. A matrix of ones only marks the neighbours."""
    folded: dict[Pair, Entry] = {}
    for entry in entries:
        mirror = folded.get(entry.pair[::-1])
        if entry.pair[0] != entry.pair[1] and not (mirror and mirror.values["length_km"] == entry.values["length_km"]):
            folded[entry.pair] = entry
    if all(entry.values["length_km"] == 1 for entry in entries):
        for entry in entries:
            del entry.values["length_km"]
    return list(folded.values())


def merge_repeats(sections: list[Entry], listing: Listing | None, findings: Findings) -> list[Entry]:
    """A section listed again counts once. Listed backwards, it is the other direction, unless it is another gauge."""
    gauge = next((c for c, h in listing.headers.items() if _GAUGE.search(words_of(h))), -1) if listing else -1
    merged: dict[Pair, Entry] = {}
    repeats = []
    for section in sections:
        first, mirror = merged.get(section.pair), merged.get(section.pair[::-1])
        if mirror and not first and "one_way" not in mirror.values | section.values:
            first = mirror if section.sheet.cell(section.row, gauge) != mirror.sheet.cell(mirror.row, gauge) else None
        if first is None:
            merged[section.pair] = section
        else:
            _merge(first, section, findings)
            repeats.append(section)
    if repeats:
        text = f"{'–'.join(repeats[0].pair)} is listed again, and counts once, at the shorter length."
        more = f" So it is with {counted(len(repeats) - 1, 'more row')}." * (len(repeats) > 1)
        findings.note(repeats[0].place(), text + more)
    unmarked = {pair: section for pair, section in merged.items() if "one_way" not in section.values}
    if both_ways := [section for (one, other), section in unmarked.items() if (other, one) in unmarked]:
        findings.note(
            "", f"{len(both_ways) // 2} sections are listed in both directions; each row was read as one way."
        )
        for section in both_ways:
            section.values["one_way"] = True
    return list(merged.values())


def _merge(first: Entry, again: Entry, findings: Findings) -> None:
    lengths = [entry.values["length_km"] for entry in (first, again) if "length_km" in entry.values]
    # The speed goes with the shorter line.
    own = {"from", "to", "length_km", *["speed_kmh"] * (len(set(lengths)) > 1)}
    for name in sorted(first.values.keys() & again.values.keys() - own):
        if first.values[name] != again.values[name]:
            row = first.sheet.top + first.row + 1
            values = f"{name} {again.values[name]:g} here and {first.values[name]:g} in row {row}"
            findings.fault(again.place(name), f"{'–'.join(again.pair)} is listed twice, with {values}. Keep one row.")
    ends = {"from": first.pair[0], "to": first.pair[1]}
    shorter = len(lengths) == 2 and lengths[1] < lengths[0]
    first.values = (first.values | again.values if shorter else again.values | first.values) | ends


def has_triangle(sections: list[Entry]) -> bool:
    around: dict[str, set[str]] = {}
    for one, other in (section.pair for section in sections):
        around.setdefault(one, set()).add(other)
        around.setdefault(other, set()).add(one)
    return any(not around[one].isdisjoint(around[other]) for one, other in (section.pair for section in sections))
