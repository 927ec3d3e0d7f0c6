"""What reading turns up for the user: notes, which do not stop it, and faults and questions, which do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from pftbench.common.phrase import Phrase
from pftbench.errors import Fault, OfferedReading, nearest_name
from pftbench.io.tables.account import CellAccount
from pftbench.io.tables.sheet import Place

MAX_ALTERNATIVES = 10
# A saved answer that lets an odd figure pass holds until the oddness is so many times as large.
MAX_GROWTH_OF_EXTENT = 2

# Follows the note that a table or a column which speaks of closures was not used.
CLOSES_NOTHING = Phrase(
    " Warning: it closes nothing. To close a section, write yes in a column of the sections named closed."
)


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
    # For a question: the readings to choose from, and further cells that it is about.
    readings: tuple[OfferedReading, ...] = ()
    cells: tuple[Place, ...] = ()

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place.file else self.text


class ReadingFindings:
    """Reading goes on after a fault, so that the user sees all of them at once."""

    def __init__(self, answers: Mapping[str, str] | None = None) -> None:
        self.account = CellAccount()
        self.answers = dict(answers or {})
        # The keys of the questions that came up, whether or not they were answered.
        self.asked: set[str] = set()
        # The reading that was chosen for each.
        self.answered: dict[str, str] = {}
        # For questions on odd figures: how odd they were when the answers were saved, and how odd they are now.
        self.accepted: dict[str, float] = {}
        self.extents: dict[str, float] = {}
        self.notes: list[ReadingFinding] = []
        self.faults: list[ReadingFinding] = []
        # True once so much is unread that checking the instance would only report the consequences of that.
        self.incomplete = False
        # What to say before the faults, where the file may be no instance at all.
        self.overview: str = ""
        # Those of the faults that the model finds once the tables are read. The faults themselves are in the error.
        self.places_of_model_faults: list[Place] = []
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

    def ask(
        self,
        key: str,
        place: Place,
        text: str,
        readings: Mapping[str, str],
        cells: Sequence[Place] = (),
        *,
        extent: float = 0,
    ) -> str | None:
        """The reading that the user chose with `--answer KEY=CHOICE`. Without one, the question is recorded.

        `readings` has a sentence for each choice. The `extent` is a value beyond the usual, or the error of a total.
        """
        self.asked.add(key)
        answer = self.answers.get(key)
        if extent:
            self.extents[key] = max(extent, self.extents.get(key, 0))
        if extent > MAX_GROWTH_OF_EXTENT * self.accepted.get(key, extent):
            answer = None
        if answer is not None and answer in readings:
            self.note(NoteKind.ASSUMED, place, Phrase("as answered: {reading}", reading=readings[answer]))
            self.answered[key] = readings[answer]
            return answer
        if answer is not None:
            text = Phrase('{question} "{answer}" is no answer to this.', question=text, answer=answer)
        offered = [offer(reading, "--answer", key, choice) for choice, reading in readings.items()]
        self.ask_for_option(place, text, offered, cells)
        return None

    def ask_for_option(
        self, place: Place, text: str, readings: Sequence[OfferedReading], cells: Sequence[Place] = ()
    ) -> None:
        """A question that does not come up again once one of these options is given."""
        question = ReadingFinding(FaultKind.AMBIGUOUS, place, text, tuple(readings), tuple(cells))
        if question not in self.faults:
            self.faults.append(question)

    def input_faults(self) -> list[Fault]:
        """The faults as an InputError takes them."""
        return [Fault(fault.text, place=str(fault.place), readings=fault.readings) for fault in self.faults]


def offer(reading: str, flag: str, name: str, value: str) -> OfferedReading:
    """A reading that one option chooses."""
    return OfferedReading(reading, ((flag, name, value),))


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """As `nearest_hint`, in words that a page can translate."""
    name = nearest_name(word, known, cutoff)
    return Phrase(' Did you mean "{name}"?', name=name) if name else ""


def one_of(names: Sequence[str]) -> str:
    """A or B or C"""
    if len(names) > MAX_ALTERNATIVES:
        return ", ".join(names)
    first, *others = names
    return Phrase("{first} or {rest}", first=first, rest=one_of(others)) if others else first
