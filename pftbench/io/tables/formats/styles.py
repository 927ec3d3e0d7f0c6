"""What fonts and number formats do to a cell's meaning, whichever kind of workbook they come from."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from pftbench.io.tables.sheet import FormattedNumber

_RAISED = str.maketrans("0123456789()abcdefабвгд", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᶠᵃᵇᶜᵈᵉ")
# Raised text that is no footnote mark, as in "1st", stays as it is.
_MAY_BE_MARK = re.compile(r"\s*\(?([\d, ]+|[^\W\d])\)?\s*")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|([%\u3400-\u9fff])')
# Colours, conditions, currencies and padding.
_DECORATION = re.compile(r"\[[^\]]*\]|[_*].")
_SCALING_COMMA = re.compile(r"[0#?],+(?![0#?,])")


class TextStyle(NamedTuple):
    is_struck: bool = False
    is_raised: bool = False


class TextRun(NamedTuple):
    text: str
    style: TextStyle


def seen_text(runs: Sequence[TextRun]) -> tuple[str, bool]:
    """A cell's text, and whether all of it is struck through. Struck text beside other text has been corrected."""
    with_text = [run for run in runs if run.text.strip()]
    all_struck = bool(with_text) and all(run.style.is_struck for run in with_text)
    kept = runs if all_struck else [run for run in runs if not run.style.is_struck]
    return "".join(map(_raised_as_typed, kept)), all_struck


def _raised_as_typed(run: TextRun) -> str:
    """So that 120 with a raised 1 does not become 1201."""
    if run.style.is_raised and _MAY_BE_MARK.fullmatch(run.text):
        return run.text.translate(_RAISED)
    return run.text


def as_formatted(value: Any, number_format: str) -> Any:
    """A number with what its format adds to it. Any other value stays as it is."""
    if type(value) not in (int, float):
        return value
    if re.fullmatch("00+", number_format) and float(value).is_integer():
        return str(int(value)).zfill(len(number_format))  # A station code, as it is shown.
    unit, is_scaled = _additions(number_format)
    return FormattedNumber(value, unit, is_scaled) if unit or is_scaled else value


@lru_cache(maxsize=2**10)
def _additions(number_format: str) -> tuple[str, bool]:
    """The words that a format shows beside a positive number, and whether it shows the number in thousands."""
    positive = _DECORATION.sub("", number_format).partition(";")[0]
    words = "".join("".join(parts) for parts in _LITERAL.findall(positive)).strip(" .")
    if not re.search(r"[^\W\d]|%", words):
        words = ""
    return words, bool(_SCALING_COMMA.search(_LITERAL.sub("", positive)))
