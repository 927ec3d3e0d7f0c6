"""What saved answers rely on: the headers of the tables, and the words around them that say how to read them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.context import listing_of
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.setting_lists import find_setting_list
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.detect.cutting import captions
from pftbench.io.tables.detect.finding import tables_called
from pftbench.io.tables.detect.saved_names import dated_alternatives
from pftbench.io.tables.findings import ReadingFindings, offer
from pftbench.io.tables.options import NO_FILE, TableOptions
from pftbench.io.tables.parsing.titles import without_station
from pftbench.io.tables.sheet import Place
from pftbench.io.tables.values.flows.days import times_said
from pftbench.io.tables.values.stated_settings import named_settings
from pftbench.io.tables.words.directions import axis_of_origins, both_ways_in
from pftbench.io.tables.words.field_units import units_in
from pftbench.io.tables.words.flow_amount import measure_said_in, scale_in
from pftbench.io.tables.words.flow_time import Certainty, flow_time_in
from pftbench.io.tables.words.headers import field_of
from pftbench.io.tables.words.spans import without_dates
from pftbench.io.tables.words.text import shortened, text_of

# For each part of a file, such as "flows", its words. Dates and figures are among them only where an option
# chooses among dates or overrides a figure.
Layout = Mapping[str, Sequence[str]]
# The key of the question whether saved answers still hold.
LAYOUT = "layout"
# The part that only a file which pftbench wrote has.
WRITTEN_BY = "written_by"
MAX_CHANGES_SHOWN = 6


def layout_of(tables: UnderstoodTables, options: TableOptions) -> dict[str, list[str]]:
    """`options` are those that are saved with it."""
    stations = tables.possible_stations

    def words(texts: Iterable[str]) -> list[str]:
        return sorted({without_dates(without_station(text, stations)) for text in texts} - {""})

    layout = {}
    for role, parts in tables.parts.items():
        more = {"stations": tables.more_stations, "settings": tables.more_settings}.get(role, [])
        layout[role] = words(header for table in (*parts, *more) for header in _headers(table, role, tables))
    others = [*(table.sheet for table in (*tables.unused, *tables.settled)), *tables.found.left_out]
    layout["other_tables"] = words(sheet.title or sheet.file for sheet in others)
    layout["notes"] = words(
        remark.text for table in tables.used for remark in table.remarks if _says_how_to_read(remark)
    )
    all_tables = list(tables.found.all_tables)
    names = [name for listed in options.tables.values() for name in listed.split(",") if "!" in name]
    chosen = [sheet for name in names for sheet in tables_called(all_tables, name)]
    layout["chosen_tables"] = words(caption for sheet in chosen for caption in captions(sheet))
    layout["dates"] = dated_alternatives(all_tables, options)
    layout["overridden"] = sorted(set(_overridden(tables, options.settings)))
    layout[WRITTEN_BY] = ["pftbench"] if any(table.sheet.is_stamped for table in tables.used) else []
    return {part: texts for part, texts in layout.items() if texts}


def check_layout(saved: Layout, found: Layout, file_name: str, findings: ReadingFindings) -> None:
    """`file_name` is that of the saved answers."""
    new = _only_in(found, saved)
    gone = _only_in(saved, found)
    if not new and not gone:
        return
    text = Phrase(
        "the layout has changed since these answers were saved. New: {new}. Gone: {gone}. "
        "Add --save-answers to keep the new layout.",
        new=shortened(new, MAX_CHANGES_SHOWN) or Phrase("nothing"),
        gone=shortened(gone, MAX_CHANGES_SHOWN) or Phrase("nothing"),
    )
    reading = Phrase("The saved answers still hold.")
    if findings.answers.get(LAYOUT) == "same":
        findings.ask(LAYOUT, Place(file_name), text, {"same": reading})
    else:
        without = offer(Phrase("The file is read without them."), "--answers-file", "", NO_FILE)
        findings.ask_for_option(Place(file_name), text, [offer(reading, "--answer", LAYOUT, "same"), without])


def _only_in(one: Layout, other: Layout) -> list[str]:
    return [f'"{text}" ({part})' for part, texts in one.items() for text in texts if text not in other.get(part, ())]


def _headers(table: SurveyedTable, role: str, tables: UnderstoodTables) -> list[str]:
    if role == "settings":
        found = find_setting_list(table.sheet, tables.found.own_names)
        rows = [row for row in found.name_columns if len(found.sheet.filled(row)) > 1]
        return [text_of(found.sheet.cell(row, found.name_columns[row])) for row in rows]
    if listing := listing_of(table, role):
        return list(listing.headers.values())
    return ["matrix", table.matrix.corner] if table.matrix else []


def _overridden(tables: UnderstoodTables, settings: Mapping[str, object]) -> Iterator[str]:
    """What the tables themselves say of these settings. If that changes, the saved value may no longer be meant."""
    fields = {field_of(name, "settings", {}) for name in settings}
    for table in (*tables.parts.get("settings", ()), *tables.more_settings):
        found = find_setting_list(table.sheet, tables.found.own_names)
        for row, column in found.name_columns.items():
            field = field_of(text_of(found.sheet.cell(row, column)), "settings", tables.found.own_names)
            if field and field in fields:
                yield f"{field} {text_of(found.sheet.cell(row, found.value_column))}"
    for remark in (remark for table in tables.used for remark in table.remarks):
        yield from (f"{field} {value:g}" for field, value in named_settings(remark) if field in fields)
    if "period_days" in fields and str(settings.get("period_days")) != "calendar":
        for table in tables.parts.get("flows", ()):
            yield from (f"period_days {said.time.days:g}" for said in times_said(table.remarks))


def _says_how_to_read(remark: Remark) -> bool:
    text = remark.text
    time = flow_time_in(text, remark.is_title)
    names_period = time is not None and time.certainty >= Certainty.UNCLEAR
    names_unit = scale_in(text, remark.is_title) or measure_said_in(text, remark.is_title) or units_in(text)
    return bool(names_period or names_unit or both_ways_in(text) or axis_of_origins(text) is not None)
