"""What the user says about tables that do not say it themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# What `period` takes besides the name of one.
MEAN = "mean"


@dataclass(frozen=True)
class TableOptions:
    """`flows` is the path of a table whose flows replace the instance's own."""

    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    period: str | None = None
    flows: str | None = None
