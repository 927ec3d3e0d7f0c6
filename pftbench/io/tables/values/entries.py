"""Converted values that keep the cells which they came from.

An entry is a station, a section, a flow, a destination or a group of settings. It works out its cells from where it
stands, and stores them only for values that came from elsewhere, so that a long table takes little memory.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from pftbench.io.tables.columns.matrices import StationMatrix
from pftbench.io.tables.sheet import Place, Sheet
from pftbench.model.fields import Pair

SourceCells = tuple[Place, ...]
_Entry = TypeVar("_Entry", bound="TracedEntry")


@dataclass(slots=True)
class TracedEntry:
    """`values` are by the names of the model's fields. Change them with the methods, which keep their cells."""

    values: dict[str, Any]
    _assigned_cells: Mapping[str, SourceCells] | None = field(default=None, kw_only=True)
    # For a flow: whether some of its rows give no cap on re-sorting, and so fall under the instance's rule.
    is_partly_under_rule: bool = field(default=False, kw_only=True)

    @property
    def pair(self) -> Pair:
        return self.values["from"], self.values["to"]

    def cells_of(self, name: str) -> SourceCells:
        """Those that gave the value of this field. None did if it has no value."""
        if name not in self.values:
            return ()
        if self._assigned_cells and name in self._assigned_cells:
            return self._assigned_cells[name]
        return self._own_cells(name)

    def _own_cells(self, name: str) -> SourceCells:
        return ()

    def assign(self, name: str, value: Any, cells: SourceCells) -> None:
        self.values[name] = value
        # A new mapping, because copies of an entry share the old one.
        self._assigned_cells = {**(self._assigned_cells or {}), name: cells}

    def convert(self, name: str, value: Any, by_cells: SourceCells) -> None:
        """Replace a value with one that was worked out from it and from these further cells."""
        if by_cells:
            self.assign(name, value, self.cells_of(name) + by_cells)
        else:
            self.values[name] = value

    def take(self, name: str, other: "TracedEntry") -> None:
        """Give this entry the other's value of a field."""
        self.assign(name, other.values[name], other.cells_of(name))

    def with_value(self, name: str, value: Any, cells: SourceCells) -> Self:
        """A copy that differs in one field."""
        copy = replace(self, values=dict(self.values))
        copy.assign(name, value, cells)
        return copy


@dataclass(slots=True)
class TableEntry(TracedEntry):
    """One that stands in a table."""

    sheet: Sheet
    row: int
    # Whether it runs the other way than its cells say.
    is_turned: bool = field(default=False, kw_only=True)

    def turned_round(self) -> Self:
        """A copy with its ends, and any route, the other way round."""
        turned = replace(self, values=dict(self.values), is_turned=not self.is_turned)
        turned.assign("from", self.values["to"], self.cells_of("to"))
        turned.assign("to", self.values["from"], self.cells_of("from"))
        if "route" in self.values:
            turned.values["route"] = self.values["route"][::-1]
        return turned

    def place(self, name: str | None = None) -> Place:
        """Where to send the user for a fault in this field, which may be blank, or in the whole entry."""
        raise NotImplementedError

    def places(self) -> set[Place]:
        """Every place at which a fault in it could be reported."""
        return {self.place()}


@dataclass(slots=True)
class RowEntry(TableEntry):
    """A row of a list, whose `columns` are by field."""

    columns: Mapping[str, int]

    def _own_cells(self, name: str) -> SourceCells:
        return (self.place(name),)

    def place(self, name: str | None = None) -> Place:
        return self.sheet.place(self.row, self.columns.get(name or ""))

    def places(self) -> set[Place]:
        return {self.place(), *map(self.place, self.columns)}


@dataclass(slots=True)
class MatrixEntry(TableEntry):
    """A figure of a matrix. Its ends come from the labels of its row and its column."""

    column: int
    matrix: StationMatrix

    def _own_cells(self, name: str) -> SourceCells:
        if name in ("from", "to"):
            return (self.matrix.end_cell(name, self.row, self.column),)
        return (self.place(),)

    def place(self, name: str | None = None) -> Place:
        return self.sheet.place(self.row, self.column)


def by_pair(entries: Iterable[_Entry]) -> dict[Pair, list[_Entry]]:
    groups: dict[Pair, list[_Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.pair, []).append(entry)
    return groups
