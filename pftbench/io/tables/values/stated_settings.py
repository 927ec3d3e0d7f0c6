"""Settings that stand in a title or a note, as in "Train length: 55 cars" or "A car is 15 m long"."""

import re

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark, RemarkScope, ask_to_ignore
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import Metres, rounded
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.values.flows.unit import measure_of, quantity_at_figures
from pftbench.io.tables.values.sizes import USUAL_CAR_METRES
from pftbench.io.tables.words.headers import meaning_of
from pftbench.io.tables.words.quantities import TONNES
from pftbench.io.tables.words.text import loose, word_pattern, words_of
from pftbench.io.tables.words.units import METRES, StatedUnit, factor_for, suits, unit_of
from pftbench.io.tables.words.vocabulary import CAR_LENGTH, DEFAULTS

_IN_WORDS = ("train_length", CAR_LENGTH, "tonnes_per_car", *DEFAULTS)
_NAME_AND_FIGURE = re.compile(
    r"(?P<name>\D+?)[\s:=-]*(?P<figure>\d+(?:[.,]\d\d?)?)(?![\d.,]\d)\s*(?P<unit>[^\W\d][\w/-]*)?"
)
_LINKING = word_pattern(
    r"^(notes?|the|примітка|примечание|注)|(is|of|equals|становить|дорівнює|составляет|равна?|为|是)$"
)
_EVERYWHERE = word_pattern(r"^((on|for|at) )?(all|every)\b.*|^(на|для) (всіх|усіх|всех)\b.*|everywhere|^$")
_BETWEEN_CLAUSES = re.compile(r",\s|[，(（)）]")
_CAR = word_pattern(r"cars?|wagons?|вагон\w*|车")
_KM = StatedUnit("km")
# For each setting, what its unit measures, and the least and the most that a car can have.
_SIZES_OF_CAR = {CAR_LENGTH: (METRES.measure, *USUAL_CAR_METRES), "tonnes_per_car": ("tonnes", 10, 130)}


def add_stated_settings(settings: TracedEntry, tables: UnderstoodTables, findings: ReadingFindings) -> None:
    """Only those that no table and no option gives."""
    remarks = dict.fromkeys(remark for table in tables.used for remark in table.remarks)
    for remark in remarks:
        if remark.scope is RemarkScope.CELLS:
            continue
        if _is_for_some_stations(remark, tables):
            ask_to_ignore(remark, findings)
            continue
        for name, value in (*named_settings(remark), *_sizes_of_car(remark)):
            if name not in settings.values and (name != "tonnes_per_car" or _has_tonnes(tables)):
                settings.assign(name, value, (remark.place,))
                text = Phrase('"{text}" gave {field}.', text=remark.text, field=name)
                findings.note(NoteKind.ASSUMED, remark.place, text)


def _is_for_some_stations(remark: Remark, tables: UnderstoodTables) -> bool:
    """As "Train length 50 (Oak)" is, or a sentence that gives one setting two values."""
    settings = {(name, isinstance(value, Metres)): value for name, value in named_settings(remark)}
    has_two_values = any(settings[name, isinstance(value, Metres)] != value for name, value in named_settings(remark))
    clauses = [clause.strip() for clause in _BETWEEN_CLAUSES.split(remark.text)]
    names_station = any(tables.possible_stations.find(clause) for clause in clauses if len(clause) > 1)
    return bool(settings) and (names_station or has_two_values)


def _has_tonnes(tables: UnderstoodTables) -> bool:
    """A car's load would turn figures of no stated unit into tonnes, which a passing remark must not do."""
    flows = tables.by_role.get("flows")
    if flows is None or not (flows.matrix or flows.lists_cars()):
        return False
    silent = ReadingFindings()
    return measure_of(flows, quantity_at_figures(flows, silent), silent) == TONNES


def named_settings(remark: Remark) -> list[tuple[str, float]]:
    """A train's length in cars comes before that in metres."""
    settings = []
    for clause in _BETWEEN_CLAUSES.split(loose(remark.text)):
        found = _NAME_AND_FIGURE.match(clause.strip())
        if found is None or not _EVERYWHERE.search(words_of(clause.strip()[found.end() :])):
            continue
        meaning = meaning_of(_LINKING.sub("", words_of(found["name"])).strip(), "settings", {})
        if meaning is None or meaning.doubt or meaning.field not in _IN_WORDS:
            continue
        unit = unit_of(found["unit"] or "") or meaning.unit
        is_symbol = len(found["name"].strip()) < 3 and "=" not in clause
        if is_symbol or (unit and not suits(unit, meaning.field)) or (found["unit"] and not unit):
            continue
        value = rounded(float(found["figure"].replace(",", ".")) * (factor_for(unit, meaning.field) if unit else 1))
        settings.append((meaning.field, Metres(value) if unit == METRES and meaning.field != CAR_LENGTH else value))
    return sorted(settings, key=lambda setting: isinstance(setting[1], Metres))


def _sizes_of_car(remark: Remark) -> list[tuple[str, float]]:
    """In any wording that has the word "car", one figure of the right size, and its unit."""
    text = loose(remark.text)
    if not _CAR.search(text):
        return []
    measures = {
        unit.measure for word in re.findall(r"[米吨]|[^\W\d]+", text) if (unit := unit_of(word)) and unit != _KM
    }
    figures = [float(figure.replace(",", ".")) for figure in re.findall(r"\d+(?:[.,]\d+)?", text)]
    settings = []
    for name, (measure, low, high) in _SIZES_OF_CAR.items():
        fitting = [figure for figure in figures if low <= figure <= high]
        if measure in measures and len(fitting) == 1:
            settings.append((name, fitting[0]))
    return settings
