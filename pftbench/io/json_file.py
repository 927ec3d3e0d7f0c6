"""JSON read strictly and written one record a line."""

import json
import re
from collections import deque
from pathlib import Path
from typing import Any

from pftbench.errors import Fault, InputError, Location
from pftbench.io.storage.packed import is_packed, read_packed
from pftbench.io.storage.text import read_text

MAX_DEPTH = 32


class _ObjectWithRepeats(dict[str, Any]):
    """A JSON object in which some keys were given more than once."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.repeated_keys: list[str] = []
        for key, value in pairs:
            if key in self:
                self.repeated_keys.append(key)
            self[key] = value


def read_json(path: Path, notes: list[str], encoding: str | None = None) -> dict[str, Any]:
    """The file's one object. Repeated keys and broken characters, which `json` would let pass, are refused."""
    text = read_packed(path) if is_packed(path) else read_text(path, notes, encoding)
    if not text.strip():
        raise InputError("is empty. Check that it was saved.", path)
    data = _parse(text, path)
    if not isinstance(data, dict):
        raise InputError("should hold one JSON object in braces.", path)
    if _has_half_a_surrogate_pair(text, data):
        raise InputError("holds half of a \\u surrogate pair, which is no character. Retype that name.", path)
    _check_depth_and_keys(data, path)
    data.pop("$schema", None)
    return data


def _parse(text: str, path: Path) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_object_from)
    except json.JSONDecodeError as error:
        advice = "Check quotes, commas and brackets there; JSON allows no comments or trailing commas."
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError([Fault(f"not valid JSON ({error.msg}). {advice}", place=place)], path) from None
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError:  # Python limits the digits of an integer.
        raise InputError("holds a number with thousands of digits. Correct it.", path) from None


def _object_from(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    return data if len(data) == len(pairs) else _ObjectWithRepeats(pairs)


def _has_half_a_surrogate_pair(text: str, data: dict[str, Any]) -> bool:
    if not re.search(r"\\u[dD][89a-fA-F]", text):  # Most files have no such escape, and are spared the slow check.
        return False
    # Parsing has joined each whole pair into one character, so any surrogate that is left is a half.
    return re.search("[\ud800-\udfff]", json.dumps(data, ensure_ascii=False)) is not None


def _check_depth_and_keys(data: dict[str, Any], path: Path) -> None:
    faults = []
    waiting: deque[tuple[Location, Any]] = deque([((), data)])
    while waiting:
        location, node = waiting.popleft()
        if len(location) > MAX_DEPTH:
            raise _too_deep(path)
        if isinstance(node, _ObjectWithRepeats):
            for key in node.repeated_keys:
                faults.append(Fault(f'the key "{key}" is given twice. Keep one.', (*location, key)))
        children = node.items() if isinstance(node, dict) else enumerate(node)
        for step, child in children:
            if isinstance(child, dict | list):
                waiting.append(((*location, step), child))
    if faults:
        raise InputError(faults, path)


def _too_deep(path: Path) -> InputError:
    return InputError(f"is nested deeper than the limit of {MAX_DEPTH}. Check that it is the right file.", path)


def json_text(data: dict[str, Any]) -> str:
    """One line for each station, flow or destination: readable, small, and good to diff."""
    fields = [f" {_on_one_line(key)}: {_field_text(value)}" for key, value in data.items()]
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _field_text(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        records = [f"  {_on_one_line(record)}" for record in value]
        return "[\n" + ",\n".join(records) + "\n ]"
    return _on_one_line(value)


def _on_one_line(value: Any) -> str:
    return json.dumps(_with_whole_numbers(value), ensure_ascii=False, allow_nan=False)


def _with_whole_numbers(value: Any) -> Any:
    """So that 5.0 is written as 5."""
    if isinstance(value, dict):
        return {key: _with_whole_numbers(item) for key, item in value.items()}
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value
