"""Settings that stand in a title or a note, as in "Train length: 55 cars" or "A car is 15 m long"."""

import re

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark, RemarkScope
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.parsing.numbers import Metres, rounded
from pftbench.io.tables.values.entries import TracedEntry
from pftbench.io.tables.words.headers import meaning_of
from pftbench.io.tables.words.text import loose, word_pattern, words_of
from pftbench.io.tables.words.units import METRES, factor_for, suits, unit_of
from pftbench.io.tables.words.vocabulary import CAR_LENGTH, DEFAULTS

_IN_WORDS = ("train_length", CAR_LENGTH, "tonnes_per_car", *DEFAULTS)
_NAME_AND_FIGURE = re.compile(
    r"(?P<name>\D+?)[\s:=-]*(?P<figure>\d+(?:[.,]\d\d?)?)(?![\d.,]\d)\s*(?P<unit>[^\W\d][\w/-]*)?"
)
_LINKING = word_pattern(
    r"^(notes?|the|примітка|примечание|注)|(is|of|equals|становить|дорівнює|составляет|равна?|为|是)$"
)
_EVERYWHERE = word_pattern(r"^((on|for|at) )?(all|every)\b.*|^(на|для) (всіх|усіх|всех)\b.*|everywhere|^$")
_CAR = word_pattern(r"cars?|wagons?|вагон\w*|车")
# A figure in this range, in metres beside the word "car", is a car's length.
_CAR_METRES = (8, 30)


def add_stated_settings(settings: TracedEntry, tables: UnderstoodTables, findings: ReadingFindings) -> None:
    """Only those that no table and no option gives."""
    remarks = dict.fromkeys(remark for table in tables.used for remark in table.remarks)
    for remark in remarks:
        if remark.scope is RemarkScope.CELLS:
            continue
        for name, value in (*_named_settings(remark), *_car_length(remark)):
            if name not in settings.values:
                settings.assign(name, value, (remark.place,))
                text = Phrase('"{text}" gave {field}.', text=remark.text, field=name)
                findings.note(NoteKind.ASSUMED, remark.place, text)


def _named_settings(remark: Remark) -> list[tuple[str, float]]:
    settings = []
    for clause in re.split(r",\s|[，(（)）]", loose(remark.text)):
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
    return settings


def _car_length(remark: Remark) -> list[tuple[str, float]]:
    text = loose(remark.text)
    if not _CAR.search(text) or not any(unit_of(word) == METRES for word in re.findall(r"米|[^\W\d]+", text)):
        return []
    figures = [float(figure.replace(",", ".")) for figure in re.findall(r"\d+(?:[.,]\d+)?", text)]
    lengths = [figure for figure in figures if _CAR_METRES[0] <= figure <= _CAR_METRES[1]]
    return [(CAR_LENGTH, lengths[0])] if len(lengths) == 1 else []
