"""The names in braces among a command's arguments, such as {instance}, and their replacement by values."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

# What pftbench fills in. A command's own parameters are placeholders too.
PLACEHOLDERS = ("instance", "routes", "plans", "seed", "time_limit", "iterations", "threads", "objective")

_IDENTIFIER = r"[^\W\d]\w*"
_IN_BRACES = re.compile(r"\{\{(?P<escaped>" + _IDENTIFIER + r")\}\}|\{(?P<name>" + _IDENTIFIER + r")\}")


def placeholders(arguments: Iterable[str]) -> set[str]:
    names = set()
    for argument in arguments:
        for match in _IN_BRACES.finditer(argument):
            if match["name"]:
                names.add(match["name"])
    return names


def filled(argument: str, values: Mapping[str, Any]) -> str:
    """`{name}` becomes its value and `{{name}}` becomes `{name}`. Other braces stay."""

    def replacement(match: re.Match[str]) -> str:
        if match["escaped"]:
            return "{" + match["escaped"] + "}"
        value = values[match["name"]]
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    return _IN_BRACES.sub(replacement, argument)
