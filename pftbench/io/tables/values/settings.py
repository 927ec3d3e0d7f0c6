"""The settings, from their tables and from `--setting`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pftbench.common.phrase import Phrase
from pftbench.errors import Location
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.columns.remarks import Remark, RemarkScope, remarks_in
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.columns.setting_lists import SettingList, find_setting_list
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings, did_you_mean, offer
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import Cell, Place, Sheet
from pftbench.io.tables.values.cells import CellReader
from pftbench.io.tables.values.column_units import meanings_with_units, unit_in_cell
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.values.lists.unused_columns import MIN_LIKENESS, unused_hint
from pftbench.io.tables.values.sizes import OPTION, USUAL_CAR_METRES
from pftbench.io.tables.words.foreign import names_factor
from pftbench.io.tables.words.headers import UNUSED, Meaning, OwnNames, meaning_of
from pftbench.io.tables.words.keywords import has_key_word, looks_like_limit
from pftbench.io.tables.words.labels import Share, share_of
from pftbench.io.tables.words.text import skeleton, text_of
from pftbench.io.tables.words.units import MEASURES, unit_of
from pftbench.io.tables.words.vocabulary import CAR_LENGTH, COLUMNS, CONVERSIONS, DEFAULTS, RULES

_COSTS = ("train_length", CAR_LENGTH, "speed_kmh", "transit_hours")
_EITHER_ACCUMULATION = ("accumulation_hours", "accumulation_car_hours")


@dataclass
class SettingValues:
    entry: TracedEntry = field(default_factory=lambda: TracedEntry({}))
    # Where each setting stands, even one that is left blank, by its location in an instance.
    places: dict[Location, Place] = field(default_factory=dict)

    def rules(self) -> TracedEntry:
        return self._only(name for name in self.entry.values if name in RULES)

    def general(self) -> TracedEntry:
        """Those that are fields of the instance itself, such as its name."""
        return self._only(
            name for name in self.entry.values if name not in (*RULES, *DEFAULTS, *CONVERSIONS, CAR_LENGTH)
        )

    def fill_blanks(self, table: str, entries: Sequence[TracedEntry]) -> None:
        """With the settings that stand in for a column of this table."""
        for name in self.entry.values:
            if DEFAULTS.get(name) != table:
                continue
            alternatives = _EITHER_ACCUMULATION if name in _EITHER_ACCUMULATION else (name,)
            for entry in entries:
                if entry.values.keys().isdisjoint(alternatives):
                    entry.take(name, self.entry)

    def _only(self, names: Iterable[str]) -> TracedEntry:
        selection = TracedEntry({})
        for name in names:
            selection.take(name, self.entry)
        return selection


def read_settings(tables: UnderstoodTables, given: Mapping[str, object], cells: CellReader) -> SettingValues:
    """Those `given` on the command line override those in the tables."""
    own_names = tables.found.own_names
    settings = SettingValues()
    for table in filter(None, [tables.by_role.get("settings"), *tables.more_settings]):
        in_table = _read_table(table.sheet, own_names, table.remarks, cells, is_option=False)
        settings.places |= in_table.places
        for name, value in in_table.entry.values.items():
            if name not in settings.entry.values:
                settings.entry.take(name, in_table.entry)
            elif settings.entry.values[name] != value:
                text = Phrase('the setting "{name}" is given twice. Keep one.', name=name)
                cells.findings.fault(FaultKind.REPEATED, table.sheet.place(), text)

    in_options = read_given_settings(given, own_names, cells)
    settings.places |= in_options.places
    for name in in_options.entry.values:
        settings.entry.take(name, in_options.entry)
    return settings


def read_given_settings(given: Mapping[str, object], own_names: OwnNames, cells: CellReader) -> SettingValues:
    sheet = Sheet(OPTION, "", [[name, str(value)] for name, value in given.items()], delimiter=",")
    return _read_table(sheet, own_names, [], cells, is_option=True)


def _read_table(
    table: Sheet, own_names: OwnNames, remarks: list[Remark], cells: CellReader, is_option: bool
) -> SettingValues:
    found = find_setting_list(table, own_names)
    sheet = found.sheet
    settings = SettingValues()
    meanings = _meanings_by_row(found, own_names, cells.findings, is_option)
    value_cells = {row: [(row, found.value_column)] for row in meanings}
    meanings |= meanings_with_units(sheet, meanings, value_cells, remarks, cells.findings)
    for row, meaning in meanings.items():
        value_cell = sheet.place(row, found.value_column)
        settings.places[_location(meaning.field)] = Place(OPTION) if is_option else value_cell
        cells.findings.account.mark_rows(sheet, [row], CellRole.HEADER)
        cells.findings.account.mark(sheet, [row], [found.value_column], CellRole.VALUE, meaning.field)
        value = cells.value(sheet, row, found.value_column, meaning)
        if value is not None:
            settings.entry.assign(meaning.field, value, (value_cell,))
    return settings


def _meanings_by_row(
    found: SettingList, own_names: OwnNames, findings: ReadingFindings, is_option: bool
) -> dict[int, Meaning]:
    sheet = found.sheet
    meanings: dict[int, Meaning] = {}
    for row, name_column in found.name_columns.items():
        name = text_of(sheet.cell(row, name_column))
        has_value = len(sheet.filled(row)) > 1
        # A lone cell is a caption, or a setting that is left blank, unless it reads like "m = 50".
        if not has_value and "=" not in name and ":" not in name:
            continue
        place = Place(OPTION) if is_option else sheet.place(row, name_column)
        meaning = meaning_of(name, "settings", own_names)
        if (
            meaning is None
            and skeleton(name) not in own_names
            and _is_car_length(name, sheet.cell(row, found.value_column))
        ):
            meaning = Meaning(CAR_LENGTH)
        if meaning is None or not has_value:
            findings.account.mark_rows(sheet, [row], CellRole.UNUSED)
            if is_option or not _asks_about(name, sheet.cell(row, found.value_column), place, own_names, findings):
                _report_unknown(name, place, findings, has_value=has_value, is_option=is_option)
        elif meaning.doubt:
            text = Phrase('the setting "{name}" {doubt}', name=name, doubt=meaning.doubt)
            findings.fault(FaultKind.AMBIGUOUS, place, text)
        elif meaning.field in (known.field for known in meanings.values()):
            findings.fault(
                FaultKind.REPEATED, place, Phrase('the setting "{name}" is given twice. Keep one.', name=name)
            )
        else:
            meanings[row] = _with_unit_beside(found, row, meaning, findings)
    return meanings


def _is_car_length(name: str, value: Cell) -> bool:
    """However its name goes on, as in "Car length over buffers"."""
    low, high = USUAL_CAR_METRES
    return has_key_word(name, CAR_LENGTH) and isinstance(value, int | float) and low <= value <= high


def _with_unit_beside(found: SettingList, row: int, meaning: Meaning, findings: ReadingFindings) -> Meaning:
    """The unit may stand in a cell of its own, or in a remark in that row."""
    sheet = found.sheet
    others = sheet.filled(row).keys() - {found.name_columns[row], found.value_column}
    for column in sorted(others) if meaning.field in MEASURES else ():
        text = text_of(sheet.cell(row, column))
        if unit_of(text) is None:
            remarks = remarks_in(text, sheet.place(row, column), RemarkScope.NOTE)
            changed = meanings_with_units(sheet, {row: meaning}, {row: [(row, found.value_column)]}, remarks, findings)
            meaning = changed.get(row, meaning)
        elif with_unit := unit_in_cell(sheet, row, column, meaning):
            meaning = with_unit
        elif text.lower() not in ("m", "м"):  # That is also the symbol of the train length.
            problem = Phrase('"{unit}" is no unit of {field}. Correct it.', unit=text, field=meaning.field)
            findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), problem)
    return meaning


def _location(setting: str) -> Location:
    return ("rules", setting) if setting in RULES else (setting,)


def _asks_about(name: str, value: Cell, place: Place, own_names: OwnNames, findings: ReadingFindings) -> bool:
    """Whether a setting that is not understood could be a cost or a factor, and so was asked about."""
    if not looks_numeric(value) or skeleton(name) in own_names or share_of(name) & Share.SUPERSEDED:
        return False
    fields = [field for field in _COSTS if has_key_word(name, field) and not looks_like_limit(name, "settings")]
    if not fields and not names_factor(name):
        return False
    readings = [offer(Phrase("It does not count."), "--column", name, UNUSED)]
    readings += [offer(Phrase("It gives {field}.", field=field), "--column", name, field) for field in fields]
    text = Phrase('the setting "{name}" was not used, but could count. pftbench applies no factors.', name=name)
    if fields:
        text = Phrase('the setting "{name}" was not used, but could count.', name=name)
    findings.ask_for_option(place, text, readings)
    return True


def _report_unknown(name: str, place: Place, findings: ReadingFindings, *, has_value: bool, is_option: bool) -> None:
    """A table may hold anything else beside the settings, but an option is meant."""
    if is_option:
        hint = did_you_mean(name, COLUMNS["settings"], cutoff=MIN_LIKENESS)
        findings.fault(FaultKind.UNKNOWN_NAME, place, Phrase('unknown setting "{name}".{hint}', name=name, hint=hint))
    else:
        hint = unused_hint(name, "settings") if has_value else Phrase(" Put its value in the next cell.")
        findings.note(NoteKind.UNUSED, place, Phrase('the setting "{name}" was not used.{hint}', name=name, hint=hint))
