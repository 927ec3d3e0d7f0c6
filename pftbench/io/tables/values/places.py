"""Where to send the user for a fault that the model finds in a part of the instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pftbench.errors import Location
from pftbench.io.tables.sheet import NOWHERE, Place
from pftbench.io.tables.values.entries import TableEntry, TracedEntry


@dataclass(frozen=True)
class FaultPlaces:
    """Unlike the cells that gave a value, these also exist for a value that is missing."""

    # The instance's lists, by their names.
    entries: Mapping[str, Sequence[TracedEntry]]
    # The places of settings, of whole tables, and of cells outside their entry's own row.
    others: Mapping[Location, Place]

    def of(self, location: Location) -> Place:
        """The narrowest place that is known."""
        entry = self.entry_at(location)
        if entry and location not in self.others:
            field = str(location[2]) if len(location) > 2 else None
            return entry.place(field)
        while location and location not in self.others:
            location = location[:-1]
        return self.others.get(location, NOWHERE)

    def entry_at(self, location: Location) -> TableEntry | None:
        match location:
            case (str(table), int(index), *_) if index < len(self.entries.get(table, ())):
                entry = self.entries[table][index]
                return entry if isinstance(entry, TableEntry) else None
        return None
