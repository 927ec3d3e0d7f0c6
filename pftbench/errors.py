"""Errors that are the user's to mend, and the help that goes with them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

Location = tuple[str | int, ...]
MAX_FAULTS_SHOWN = 100
_PLAIN_WORD = re.compile(r"[\w.=-]+")


@dataclass(frozen=True)
class OfferedReading:
    """One way to read input that can be read in several, and the options that choose it.

    Each option is its flag, a name and a value, such as ("--setting", "period_days", "365"). A flag that takes a plain
    value has an empty name.
    """

    text: str
    options: tuple[tuple[str, str, str], ...]

    @property
    def arguments(self) -> list[str]:
        arguments = []
        for flag, name, value in self.options:
            arguments += [flag, f"{name}={value}" if name else value]
        return arguments

    @property
    def as_typed(self) -> str:
        """Double quotes are the only ones that every shell knows."""
        return " ".join(word if _PLAIN_WORD.fullmatch(word) else _quoted(word) for word in self.arguments)


def _quoted(word: str) -> str:
    escaped = word.replace('"', '\\"')
    return f'"{escaped}"'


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
    # A fault that offers readings is a question.
    readings: tuple[OfferedReading, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.location)
        place = self.place or steps.lstrip(".")
        lines = [f"{place}: {self.text}" if place else self.text]
        lines += [f"      {reading.text} Give {reading.as_typed}" for reading in self.readings]
        return "\n".join(lines)


class InputError(Exception):
    """Bad input or usage. The message names the file, each place and what to do. An `overview` comes before it."""

    def __init__(self, faults: str | Iterable[Fault], file: object = "", overview: str = "") -> None:
        if isinstance(faults, str):
            faults = [Fault(faults)]
        self.faults = list(dict.fromkeys(faults))
        self.file = str(file)
        self.overview = overview
        super().__init__(self.faults, self.file)

    def __str__(self) -> str:
        return f"{self.overview}\n{self._listed()}" if self.overview else self._listed()

    def _listed(self) -> str:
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
    name = nearest_name(word, known, cutoff)
    return f' Did you mean "{name}"?' if name else ""


def nearest_name(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    by_lower = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[close[0]] if close else ""
