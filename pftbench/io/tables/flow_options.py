"""Beside --flows, which options are for that file and which for the network. Some, such as --column, are for both."""

from dataclasses import replace

from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.words.headers import UNUSED, field_of
from pftbench.io.tables.words.vocabulary import CONVERSIONS

# The answers that say how to read a table of flows. Those for a workbook's own do not hold for another file's.
_ON_FLOWS = (
    "period",
    "unit",
    "scale",
    "origins",
    "two-numbers",
    "both-ways",
    "repeated-rows",
    "repeated-stations",
    "return-rows",
    "merged-cars",
    "size.cars",
)


def on_flows(options: TableOptions) -> TableOptions:
    return replace(
        options,
        tables={role: name for role, name in options.tables.items() if role in ("flows", UNUSED)},
        settings={name: value for name, value in options.settings.items() if _converts_flows(name)},
        answers={key: choice for key, choice in options.answers.items() if not _is_on_network(key)},
    )


def on_network(options: TableOptions) -> TableOptions:
    return replace(
        options,
        tables={role: name for role, name in options.tables.items() if role != "flows"},
        settings={name: value for name, value in options.settings.items() if not _converts_flows(name)},
        answers={key: choice for key, choice in options.answers.items() if key not in _ON_FLOWS},
    )


def _converts_flows(setting: str) -> bool:
    return field_of(setting, "settings", {}) in CONVERSIONS


def _is_on_network(key: str) -> bool:
    return key == "distances" or (key.startswith("size.") and key not in _ON_FLOWS)
