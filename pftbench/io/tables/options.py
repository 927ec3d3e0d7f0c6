"""What the user says about tables that do not say it themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

# What `period` takes besides the name of one.
MEAN = "mean"
# What `answers_file` takes besides a path.
NO_FILE = "none"


@dataclass(frozen=True)
class TableOptions:
    """`flows` is the path of a table whose flows replace the instance's own.

    `answers` has the choice for each question, by its key. `answers_file` is a saved set of options, or NO_FILE.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    period: str | None = None
    flows: str | None = None
    answers: Mapping[str, str] = field(default_factory=dict)
    answers_file: str | None = None
    save_answers: bool = False


def overridden(options: TableOptions, by: TableOptions) -> TableOptions:
    """Each option that `by` sets wins. Tables of names are merged name by name."""
    changes: dict[str, Any] = {}
    for name, value in vars(by).items():
        if isinstance(value, Mapping):
            changes[name] = {**getattr(options, name), **value}
        elif value not in (None, False):
            changes[name] = value
    return replace(options, **changes)
