"""Footnote marks, as in 120¹, 120① or Oak*."""

import re
import unicodedata
from collections.abc import Sequence

from pftbench.io.tables.sheet import Cell

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SIGNS = "①-⒛❶-➓㈠-㈩ᵃᵇᶜᵈᵉᶠ"
# These can be nothing but marks.
_MARK = rf"⁽?(?:[{_RAISED_DIGITS}]+|[{_SIGNS}])[⁾)]?|[*＊∗]+\)?|[†‡※]+|\[\w{{1,2}}\]"
# These are marks only where a footnote starts with them.
_PLAIN_MARK = r"[(（]\w[)）]|(?<!\S)\w\)"
_AROUND_FIGURE = re.compile(rf"^\s*(?:{_MARK})\s*|(?:[\s,]*(?:{_MARK}))+\s*$")
_AT_END = re.compile(rf"\s*({_MARK}|{_PLAIN_MARK})(?=\s*(?:$|[,(（]))")
_AT_START = re.compile(rf"\s*(?:(?:notes?|прим\w+|注)[.:：]?\s*)?({_MARK}|{_PLAIN_MARK})", re.IGNORECASE)
_NUMBERED = re.compile(r"\s*(\d)\.?\s+(?=\D)")
# Cheap to look for in every cell.
MAY_HAVE_MARK = re.compile(rf"[{_RAISED_DIGITS}{_SIGNS}*＊∗†‡※\])）]")


def without_marks(figure: str) -> str:
    """For the text of a number."""
    return _AROUND_FIGURE.sub("", figure) if MAY_HAVE_MARK.search(figure) else figure


def split_off_mark(text: str) -> tuple[str, str]:
    """The text without the mark that ends it or stands before its unit, and that mark, which may be empty."""
    found = _AT_END.search(text)
    if found is None or found.start() == 0:
        return text, ""
    return text[: found.start()] + text[found.end() :], found[1]


def footnote_key(row: Sequence[Cell]) -> str:
    """That of the mark with which a row of text starts. It is empty for any other row."""
    cells = [cell for cell in row if cell is not None]
    if not 0 < len(cells) <= 2 or not isinstance(cells[-1], str) or not re.search(r"[^\W\d]{2}", cells[-1]):
        return ""
    found = _AT_START.match(str(cells[0]))
    if found is None and len(cells) == 1:
        found = _NUMBERED.match(cells[-1])
    return mark_key(found[1]) if found else ""


def mark_key(mark: str) -> str:
    """The same for ¹, ①, [1] and 1), since a footnote seldom repeats its mark exactly."""
    return unicodedata.normalize("NFKC", mark).strip("()[]. ")
