"""Where in the tables each part of an instance came from, so that the model's faults can name a cell."""

from dataclasses import dataclass, field, replace

from pftbench.errors import Fault, Location
from pftbench.io.tables.sheet import Entry


@dataclass
class Places:
    """`fixed` has the places of settings, of whole tables, and of cells outside their entry's own row."""

    fixed: dict[Location, str] = field(default_factory=dict)
    entries: dict[str, list[Entry]] = field(default_factory=dict)

    def of(self, location: Location) -> str:
        if location not in self.fixed and (entry := self._entry(location)):
            return entry.place(*location[2:3])
        return next((self.fixed[location[:n]] for n in range(len(location), 0, -1) if location[:n] in self.fixed), "")

    def placed(self, fault: Fault) -> Fault:
        location, place = fault.location, self.of(fault.location)
        if location == ("train_length",) and not place:
            cure = "In tables, add the row train_length to a table named settings, or give --setting train_length=CARS."
            return Fault(f"{fault.text} {cure}")
        lacks_subject = location and fault.text.startswith(("should", "is ", "needs"))
        named = f"{location[-1]} " if lacks_subject else ""
        return replace(fault, text=named + fault.text, place=place)

    def echoes(self, fault: Fault, reported: set[str]) -> bool:
        """Whether a value is missing only because its cell was refused."""
        entry = self._entry(fault.location)
        if entry is None or " has no " not in fault.text:
            return False
        return not reported.isdisjoint(map(entry.place, [None, *entry.columns]))

    def _entry(self, location: Location) -> Entry | None:
        match location:
            case (str(table), int(index), *_) if index < len(self.entries.get(table, ())):
                return self.entries[table][index]
        return None
