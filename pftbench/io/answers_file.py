"""The options and answers for a file of tables, saved beside it so that they are given only once."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.storage.backups import is_backup
from pftbench.io.storage.text import read_text
from pftbench.io.tables.options import NO_FILE, TableOptions
from pftbench.model.fields import Record, validated

FORMAT = "pftbench-answers/1"
ENDING = ".answers.toml"
_INTRODUCTION = (
    "How pftbench reads {name}. Every command uses this file, and says so.",
    "It also holds for a file beside it whose name differs only in a date or a number.",
    "Options on the command line override it, and --answers-file none switches it off.",
)
_COMMENTS = {
    "columns": "What each of your headers means, as --column gives it.",
    "tables": "Which sheet or file is which table, as --table gives it. NAME!#2 is the second table on a sheet.",
    "settings": "Values that the tables lack, as --setting gives them.",
    "answers": "Your answers to questions, as --answer gives them.",
    "accepted": "How far the figures were off when you let them pass. If that more than doubles, pftbench asks again.",
    "layout": "The words by which the tables were read. If they change, pftbench asks whether this file still holds.",
}


class _AnswersData(Record):
    format: Literal["pftbench-answers/1"]
    encoding: str | None = None
    decimal: Literal["comma", "point"] | None = None
    columns: dict[str, str] = {}  # noqa: RUF012
    tables: dict[str, str] = {}  # noqa: RUF012
    settings: dict[str, str] = {}  # noqa: RUF012
    answers: dict[str, str] = {}  # noqa: RUF012
    accepted: dict[str, float] = {}  # noqa: RUF012
    layout: dict[str, list[str]] | None = None


@dataclass(frozen=True)
class SavedAnswers:
    path: Path
    options: TableOptions
    # None in a file that was written by hand without one.
    layout: Mapping[str, list[str]] | None
    # For answers that let odd figures pass, how odd those were.
    accepted: Mapping[str, float]


def answers_path(data: Path, keeps_ending: bool = False) -> Path:
    """For a workbook, a table or a folder."""
    data = Path(os.path.abspath(data)) if data.name in ("", "..") else data
    return data.with_name(f"{data.name if data.is_dir() or keeps_ending else data.stem}{ENDING}")


def find_answers(own: Path, chosen: str | None, notes: list[str]) -> SavedAnswers | None:
    """The `chosen` file, or else the data's `own`, or else the latest of those for the same series of files."""
    if chosen == NO_FILE:
        return None
    if chosen is not None and not Path(chosen).is_file():
        raise InputError(f"no such file of answers. Check the path, or give --answers-file {NO_FILE}.", chosen)
    path = Path(chosen) if chosen else _own_or_of_series(own)
    return None if path is None else _read(path, notes)


def other_answers_beside(data: Path) -> list[Path]:
    return sorted(path for path in answers_path(data).parent.glob(f"*{ENDING}") if not is_backup(path.name))


def save_answers(answers: SavedAnswers, data_name: str, explanations: Mapping[str, str]) -> None:
    """`explanations` has a sentence for each answer. Comments that the user has added to the file are kept."""
    import tomlkit

    path = answers.path
    options = answers.options
    try:
        document = tomlkit.parse(_text_of(path, notes=[])) if path.is_file() else _new_document(data_name)
    except tomlkit.exceptions.TOMLKitError as error:
        raise InputError(
            f"is not valid TOML ({error}), and was left as it is. Correct it or delete it.", path
        ) from None
    for name in ("encoding", "decimal"):
        if value := getattr(options, name):
            document[name] = value
        elif name in document:
            del document[name]
    sections: dict[str, Mapping[str, object]] = {
        "columns": options.columns,
        "tables": options.tables,
        "settings": {name: str(value) for name, value in options.settings.items()},
        "answers": options.answers,
        "accepted": answers.accepted,
        "layout": answers.layout or {},
    }
    for name, values in sections.items():
        _update_section(document, name, values, explanations if name == "answers" else {})
    write_atomically(path, tomlkit.dumps(document))


def _own_or_of_series(own: Path) -> Path | None:
    if own.is_file():
        return own
    same = [path for path in own.parent.glob(f"*{ENDING}") if _series_of(path.name) == _series_of(own.name)]
    has_name = _series_of(own.name)[0] != _series_of(ENDING)[0] or bool(re.search(r"\d{4}", own.name))
    return max(same, key=lambda path: (path.stat().st_mtime, path.name)) if same and has_name else None


def _series_of(name: str) -> tuple[str, int]:
    """Its other words, and how many numbers it has, since "flows-2025" is not the month after "flows-2025-01"."""
    from pftbench.io.tables.words.spans import without_dates

    return without_dates(name), len(re.findall(r"\d+", name))


def _text_of(path: Path, notes: list[str]) -> str:
    return re.sub(r"\r(?!\n)", "\n", read_text(path, notes))


def _read(path: Path, notes: list[str]) -> SavedAnswers:
    try:
        content = tomllib.loads(_text_of(path, notes))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}. Correct it, or delete it.", path) from None
    if content.get("format") != FORMAT:
        raise InputError(f'should have the line format = "{FORMAT}". Check the file, or upgrade pftbench.', path)
    for section in ("settings", "answers"):
        if isinstance(content.get(section), dict):
            content[section] = _as_texts(content[section])
    try:
        data = validated(_AnswersData, content)
    except InputError as error:
        raise InputError(error.faults, path) from None
    options = TableOptions(data.columns, data.tables, data.settings, data.encoding, data.decimal, answers=data.answers)
    return SavedAnswers(path, options, data.layout, data.accepted)


def _as_texts(section: dict[str, Any]) -> dict[str, Any]:
    """People write numbers without quotes, and keys with a dot too, which TOML takes for a table."""
    texts: dict[str, Any] = {}
    for name, value in section.items():
        if isinstance(value, dict):
            texts |= {f"{name}.{inner}": text for inner, text in _as_texts(value).items()}
        else:
            texts[name] = str(value) if isinstance(value, int | float) else value
    return texts


def _new_document(data_name: str) -> Any:
    import tomlkit

    document = tomlkit.document()
    for line in _INTRODUCTION:
        document.add(tomlkit.comment(_as_comment(line.format(name=data_name))))
    document.add("format", FORMAT)
    return document


def _update_section(document: Any, name: str, values: Mapping[str, Any], explanations: Mapping[str, str]) -> None:
    import tomlkit

    if name in document and not isinstance(document[name], tomlkit.items.Table):
        del document[name]  # It was written in pieces, which cannot be edited in place.
    if name not in document:
        if not values:
            return
        document[name] = tomlkit.table().add(tomlkit.comment(_COMMENTS[name]))
    section = document[name]
    for key in [key for key in section if key not in values]:
        del section[key]
    for key, value in values.items():
        if section.get(key) != value:
            item = tomlkit.item(value)
            section[key] = item.comment(_as_comment(explanations[key])) if key in explanations else item


def _as_comment(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
