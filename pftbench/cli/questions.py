"""The reader's questions, put to the user at a terminal. In a script they stay errors."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from pftbench.cli.streams import tell
from pftbench.errors import Fault, InputError, OfferedReading
from pftbench.io.tables.options import TableOptions, overridden

Read = TypeVar("Read")
_FIELD_OF_FLAG = {"--column": "columns", "--table": "tables", "--setting": "settings", "--answer": "answers"}


def read_with_answers(read: Callable[[TableOptions], Read], options: TableOptions, can_save: bool) -> Read:
    """Reads again after each answer, since that may settle other questions or raise new ones."""
    chosen: list[OfferedReading] = []
    while True:
        try:
            result = read(options)
        except InputError as error:
            question = next((fault for fault in error.faults if fault.readings), None)
            reading = _choice(question, error.file) if question and _is_at_terminal() else None
            if reading is None or reading in chosen:
                raise
            chosen.append(reading)
            options = with_reading(options, reading)
        else:
            break
    if not chosen or options.save_answers:
        return result
    if can_save and _prompt("Save these answers beside the data, so that they are not asked again? [Y/n] ") in (
        "",
        "y",
        "yes",
    ):
        return read(replace(options, save_answers=True))
    tell(f"Next time, give {' '.join(reading.as_typed for reading in chosen)}")
    return result


def with_reading(options: TableOptions, reading: OfferedReading) -> TableOptions:
    for flag, name, value in reading.options:
        field = _FIELD_OF_FLAG.get(flag, flag.removeprefix("--").replace("-", "_"))
        options = overridden(options, by=TableOptions(**{field: {name: value} if name else value}))  # type: ignore[arg-type]
    return options


def _is_at_terminal() -> bool:
    """A script may run in a terminal too, and then takes the output for itself."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _choice(question: Fault, file: str) -> OfferedReading | None:
    """None if the user chooses none."""
    tell("\n" + ": ".join(filter(None, [question.place or file, question.text])))
    numbers = {str(number): reading for number, reading in enumerate(question.readings, 1)}
    for number, reading in numbers.items():
        tell(f"  {number}. {reading.text} ({reading.as_typed})")
    while answer := _prompt("Type the number of the right reading, or press Enter to stop: "):
        if answer in numbers:
            return numbers[answer]
    return None


def _prompt(text: str) -> str | None:
    """None at the end of the input. The open line keeps the progress display away."""
    sys.stderr.write(text)
    sys.stderr.flush()
    line = sys.stdin.readline()
    sys.stderr.write("\n")
    return line.strip().lower() if line else None
