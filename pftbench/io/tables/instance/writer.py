"""An instance as tables that read back without loss."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pftbench.common.table import Table
from pftbench.common.translation import _
from pftbench.io.tables.formats.writing import is_workbook, write_tables
from pftbench.io.tables.instance_words import translated_words
from pftbench.io.tables.words.text import exact, joined
from pftbench.io.tables.words.vocabulary import CHOICES, NEEDED
from pftbench.model.instance import DestinationException, Flow, Instance, Rules, Section, Station

_MODELS: dict[str, type[BaseModel]] = {
    "stations": Station,
    "sections": Section,
    "flows": Flow,
    "destinations": DestinationException,
}


def _descriptions(*models: type[BaseModel]) -> dict[str, str]:
    return {
        field.alias or name: _(field.description) if field.description else ""
        for model in models
        for name, field in model.model_fields.items()
    }


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return joined(value, " > ")
    return exact(value) if isinstance(value, str) else value


def write_instance(instance: Instance, path: Path, template: bool = False, delimiter: str = ",") -> None:
    """A `template` has every column and setting, used or not, and a table of notes on them.

    A workbook is in the current language. CSV files keep the fields' own names, and only their notes are translated.
    """
    words = translated_words() if is_workbook(path) else {}

    def word(name: str) -> str:
        return words.get(name, name)

    def cell(field: str, value: Any) -> Any:
        if field not in CHOICES or value is None:
            return _cell(value)
        choice = {True: "yes", False: "no"}.get(value, value)
        return words.get(f"{field} {choice}", word(choice))

    data = instance.to_dict()
    settings = {"format": instance.format, "name": instance.name}
    settings |= {name: value for name, value in data.items() if not isinstance(value, list | dict)}
    settings |= instance.rules.model_dump() if template else data.get("rules", {})
    rows = [[word(name), cell(name, value)] for name, value in settings.items()]
    tables = [Table(word("Settings"), [word("setting"), word("value")], rows)]
    notes = {("Settings", name): text for name, text in _descriptions(Instance, Rules).items() if text}
    for name, model in _MODELS.items():
        records, described = data.get(name, []), _descriptions(model)
        used = {column for record in records for column in record}
        columns = [column for column in described if template or column in used or column in NEEDED[name]]
        rows = [[cell(column, record.get(column)) for column in columns] for record in records]
        tables.append(Table(word(name.capitalize()), list(map(word, columns)), rows))
        notes |= {(name.capitalize(), column): described[column] for column in columns}
    if template:
        headers = list(map(word, ("table", "column or setting", "meaning", "field")))
        rows = [[word(table), word(field), text, field] for (table, field), text in notes.items()]
        explained = Table(word("Notes"), headers, rows)
        # Messages and JSON use the field's own name, so it stands beside a translated one.
        tables.append(explained if any(row[1] != row[3] for row in rows) else explained.without(headers[3]))
    notes |= {
        ("Settings", "setting"): _("One setting a row; see the notes"),
        ("Settings", "value"): _("Blank means the default"),
    }
    write_tables(tables, path, {(word(table), word(field)): text for (table, field), text in notes.items()}, delimiter)


def template_instance() -> Instance:
    """A small branching line with made-up figures, to be typed over."""
    costs = zip("ABCDE", (10.5, 11, 9.5, 10, 10), (4, 3.5, 5, 4.5, 4), strict=True)
    flows = (
        ("AB", 90),
        ("AC", 160),
        ("AD", 140),
        ("AE", 40),
        ("BD", 70),
        ("CD", 60),
        ("CE", 110),
        ("DA", 120),
        ("EB", 55),
    )
    return Instance.model_validate(
        {
            "name": "my-polygon",
            "train_length": 55,
            "stations": [
                {"id": s, "accumulation_hours": c, "processing_hours": t, "resort_cars": 400, "sort_tracks": 8}
                for s, c, t in costs
            ],
            "sections": [
                {"from": ends[0], "to": ends[1], "length_km": km}
                for ends, km in (("AB", 120), ("BC", 95), ("CD", 140), ("CE", 80))
            ],
            "flows": [{"from": ends[0], "to": ends[1], "cars": cars} for ends, cars in flows],
            "destinations": [{"from": "B", "to": "E", "status": "forbidden"}],
        }
    )
