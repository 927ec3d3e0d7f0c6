"""Errors that are the user's to mend, and the help that goes with them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

Location = tuple[str | int, ...]
MAX_FAULTS_SHOWN = 100


@dataclass(frozen=True)
class Fault:
    """One thing wrong. `location` is its path in the data, `place` the same in the file's own terms."""

    text: str
    location: Location = ()
    place: str = ""
    # The field whose lack is the fault, where a cost, a length or a route is needed and not given.
    missing: str = field(default="", repr=False, compare=False)
    # Whether the text goes on from the name of the field at `location`, as "should be above 0" does.
    follows_field_name: bool = field(default=False, repr=False, compare=False)

    def __str__(self) -> str:
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.location)
        place = self.place or steps.lstrip(".")
        return f"{place}: {self.text}" if place else self.text


class InputError(Exception):
    """Bad input or usage. The message names the file, each place and what to do."""

    def __init__(self, faults: str | Iterable[Fault], file: object = "") -> None:
        if isinstance(faults, str):
            faults = [Fault(faults)]
        self.faults = list(dict.fromkeys(faults))
        self.file = str(file)
        super().__init__(self.faults, self.file)

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        if len(self.faults) == 1:
            return f"{prefix}{self.faults[0]}"
        lines = [f"  - {fault}" for fault in self.faults[:MAX_FAULTS_SHOWN]]
        if len(self.faults) > MAX_FAULTS_SHOWN:
            lines.append(f"  - and {len(self.faults) - MAX_FAULTS_SHOWN} more")
        return "\n".join([f"{prefix}{len(self.faults)} problems", *lines])


class Declined(Exception):
    """Raised by a solver that will not take an instance; the message says why."""


def nearest_hint(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence offering the known name nearest to a misspelt one, or nothing."""
    by_lower = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return f' Did you mean "{by_lower[close[0]]}"?' if close else ""
