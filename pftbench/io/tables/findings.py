"""What reading turns up for the user: notes, which do not stop it, and faults, which do."""

from dataclasses import dataclass
from enum import Enum, auto

from pftbench.errors import Fault
from pftbench.io.tables.sheet import Place


class NoteKind(Enum):
    ENCODING = auto()  # A file's code page was detected.
    UNUSED = auto()  # A file, table, column or setting gave nothing.
    SKIPPED = auto()  # A row gave nothing.
    ASSUMED = auto()  # The tables do not say, and the likeliest reading was taken.
    CONVERTED = auto()  # Figures were added up, merged or turned into the model's unit.


class FaultKind(Enum):
    BAD_VALUE = auto()  # A cell does not hold what its field needs.
    UNKNOWN_NAME = auto()  # Of a station, a field, a setting or a period.
    MISSING = auto()  # A table, a column or a value that is needed.
    AMBIGUOUS = auto()  # There are several readings, and nothing shows which is meant.
    REPEATED = auto()  # Something is given twice.
    CONTRADICTION = auto()  # Two parts of the input disagree.


@dataclass(frozen=True, slots=True)
class ReadingFinding:
    kind: NoteKind | FaultKind
    place: Place
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place.file else self.text


class ReadingFindings:
    """Reading goes on after a fault, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self.notes: list[ReadingFinding] = []
        self.faults: list[ReadingFinding] = []
        # True once so much is unread that checking the instance would only report the consequences of that.
        self.incomplete = False
        self._noted: set[ReadingFinding] = set()

    def note(self, kind: NoteKind, place: Place, text: str) -> None:
        """The same note is kept once."""
        note = ReadingFinding(kind, place, text)
        if note not in self._noted:
            self._noted.add(note)
            self.notes.append(note)

    def fault(self, kind: FaultKind, place: Place, text: str) -> None:
        self.faults.append(ReadingFinding(kind, place, text))

    def refuse_table(self, kind: FaultKind, place: Place, text: str) -> None:
        """A fault that leaves a whole table unread or in doubt."""
        self.fault(kind, place, text)
        self.incomplete = True

    def input_faults(self) -> list[Fault]:
        """The faults as an InputError takes them."""
        return [Fault(fault.text, place=str(fault.place)) for fault in self.faults]
