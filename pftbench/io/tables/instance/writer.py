"""An instance as tables that read back without loss."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pftbench.common.table import Table
from pftbench.common.translation import _
from pftbench.io.tables.formats.writing import Notes, is_workbook, write_tables
from pftbench.io.tables.words.text import exact, joined
from pftbench.io.tables.words.translated import translated_words
from pftbench.io.tables.words.vocabulary import CHOICES, NEEDED
from pftbench.model.instance import DestinationException, Flow, Instance, Rules, Section, Station

_MODELS: dict[str, type[BaseModel]] = {
    "stations": Station,
    "sections": Section,
    "flows": Flow,
    "destinations": DestinationException,
}


@dataclass(frozen=True)
class _Wording:
    """The words of the tables, in the language that they are written in."""

    translations: Mapping[str, str]

    def word(self, english: str) -> str:
        return self.translations.get(english, english)

    def cell(self, field: str, value: Any) -> Any:
        if value is None:
            return None
        if field in CHOICES:
            choice = {True: "yes", False: "no"}.get(value, value)
            return self.translations.get(f"{field} {choice}", self.word(choice))
        if isinstance(value, list):
            return joined(value, " > ")
        if isinstance(value, str):
            return exact(value)
        return value


def write_instance(instance: Instance, path: Path, template: bool = False, delimiter: str = ",") -> None:
    """A `template` has every column and setting, used or not, and a table of notes on them.

    A workbook is in the current language. CSV files keep the fields' own names, and only their notes are translated.
    """
    wording = _Wording(translated_words() if is_workbook(path) else {})
    data = instance.to_dict()
    tables = [_settings_table(instance, data, wording, template)]
    # What each setting and column means, by the English names of its table and itself.
    meanings = {("Settings", name): text for name, text in _descriptions(Instance, Rules).items() if text}

    for name, model in _MODELS.items():
        title = name.capitalize()
        records = data.get(name, [])
        descriptions = _descriptions(model)
        used = {field for record in records for field in record}.union(NEEDED[name])
        fields = [field for field in descriptions if template or field in used]
        rows = [[wording.cell(field, record.get(field)) for field in fields] for record in records]
        tables.append(Table(wording.word(title), list(map(wording.word, fields)), rows))
        meanings |= {(title, field): descriptions[field] for field in fields}

    if template:
        tables.append(_notes_table(meanings, wording))
    meanings["Settings", "setting"] = _("One setting a row; see the notes")
    meanings["Settings", "value"] = _("Blank means the default")
    comments = {(wording.word(title), wording.word(field)): text for (title, field), text in meanings.items()}
    write_tables(tables, path, comments, delimiter)


def _descriptions(*models: type[BaseModel]) -> dict[str, str]:
    descriptions = {}
    for model in models:
        for name, field in model.model_fields.items():
            descriptions[field.alias or name] = _(field.description) if field.description else ""
    return descriptions


def _settings_table(instance: Instance, data: dict[str, Any], wording: _Wording, template: bool) -> Table:
    settings = {"format": instance.format, "name": instance.name}
    settings |= {name: value for name, value in data.items() if not isinstance(value, list | dict)}
    settings |= instance.rules.model_dump() if template else data.get("rules", {})
    rows = [[wording.word(name), wording.cell(name, value)] for name, value in settings.items()]
    return Table(wording.word("Settings"), [wording.word("setting"), wording.word("value")], rows)


def _notes_table(meanings: Notes, wording: _Wording) -> Table:
    headers = list(map(wording.word, ("table", "column or setting", "meaning", "field")))
    rows = [[wording.word(title), wording.word(field), text, field] for (title, field), text in meanings.items()]
    table = Table(wording.word("Notes"), headers, rows)
    # Messages and JSON use the field's own name, so it stands beside a translated one.
    is_translated = any(wording.word(field) != field for _title, field in meanings)
    return table if is_translated else table.without(wording.word("field"))


def template_instance() -> Instance:
    """A small branching line with made-up figures, to be typed over."""
    accumulation_hours = {"A": 10.5, "B": 11, "C": 9.5, "D": 10, "E": 10}
    processing_hours = {"A": 4, "B": 3.5, "C": 5, "D": 4.5, "E": 4}
    lengths = {("A", "B"): 120, ("B", "C"): 95, ("C", "D"): 140, ("C", "E"): 80}
    flows = {
        ("A", "B"): 90,
        ("A", "C"): 160,
        ("A", "D"): 140,
        ("A", "E"): 40,
        ("B", "D"): 70,
        ("C", "D"): 60,
        ("C", "E"): 110,
        ("D", "A"): 120,
        ("E", "B"): 55,
    }
    stations = [
        {
            "id": station,
            "accumulation_hours": accumulation_hours[station],
            "processing_hours": processing_hours[station],
            "resort_cars": 400,
            "sort_tracks": 8,
        }
        for station in accumulation_hours
    ]
    return Instance.model_validate(
        {
            "name": "my-polygon",
            "train_length": 55,
            "stations": stations,
            "sections": [{"from": one, "to": other, "length_km": km} for (one, other), km in lengths.items()],
            "flows": [{"from": origin, "to": final, "cars": cars} for (origin, final), cars in flows.items()],
            "destinations": [{"from": "B", "to": "E", "status": "forbidden"}],
        }
    )
