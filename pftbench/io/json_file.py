"""JSON read strictly and written one record a line."""

import json
import re
from pathlib import Path
from typing import Any

from pftbench.errors import Fault, InputError, Location
from pftbench.io.storage.text import read_text

MAX_DEPTH = 32


class _Repeating(dict[str, Any]):
    repeated: list[str]


def read_json(path: Path, notes: list[str], encoding: str | None = None) -> dict[str, Any]:
    text = read_text(path, notes, encoding)
    if not text.strip():
        raise InputError("is empty. Check that it was saved.", path)
    too_deep = InputError(f"is nested deeper than the limit of {MAX_DEPTH}. Check that it is the right file.", path)
    try:
        data = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cure = "Check quotes, commas and brackets there; JSON allows no comments or trailing commas."
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError([Fault(f"not valid JSON ({error.msg}). {cure}", place=place)], path) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError("holds a number with thousands of digits. Correct it.", path) from None
    if not isinstance(data, dict):
        raise InputError("should hold one JSON object in braces.", path)
    if re.search(r"\\u[dD][89a-fA-F]", text) and re.search("[\ud800-\udfff]", json.dumps(data, ensure_ascii=False)):
        raise InputError("holds half of a \\u surrogate pair, which is no character. Retype that name.", path)
    faults = []
    waiting: list[tuple[Location, Any]] = [((), data)]
    for location, node in waiting:
        if len(location) > MAX_DEPTH:
            raise too_deep
        for key in getattr(node, "repeated", ()):
            faults.append(Fault(f'the key "{key}" is given twice. Keep one.', (*location, key)))
        items = node.items() if isinstance(node, dict) else enumerate(node)
        waiting += [((*location, key), value) for key, value in items if isinstance(value, dict | list)]
    if faults:
        raise InputError(faults, path)
    data.pop("$schema", None)
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) == len(pairs):
        return data
    marked, seen = _Repeating(data), set()
    marked.repeated = []
    for key, _ in pairs:
        if key in seen:
            marked.repeated.append(key)
        seen.add(key)
    return marked


def json_text(data: dict[str, Any]) -> str:
    """One line for each station, flow or destination: readable, small, and good to diff."""

    def compact(value: Any) -> str:
        return json.dumps(_whole_numbers(value), ensure_ascii=False, allow_nan=False)

    def field(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"  {compact(item)}" for item in value) + "\n ]"
        return compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {field(value)}" for key, value in data.items()) + "\n}\n"


def _whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole_numbers(item) for key, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value
