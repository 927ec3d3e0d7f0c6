"""How numbers, routes and counts are written for people."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from pftbench.common.translation import _, pgettext

# A smaller p is written with an exponent.
MIN_P_IN_DECIMALS = 0.001
_DIGITS_COMPARED = 12
# Each follows all names that have the letter before it in the alphabet.
_LETTERS_IN_PLACE = str.maketrans({"ґ": "г\uffff", "є": "е\uffff", "ё": "е", "і": "и\ufffe", "ї": "и\uffff"})


def decimal_mark() -> str:
    return pgettext("decimal mark", ".")


def number(value: float, decimals: int = 2) -> str:
    """Without trailing zeros or grouping, so that it can be pasted anywhere."""
    text = f"{value:.{decimals}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    if text == "-0":
        return "0"
    return text.replace(".", decimal_mark())


def decimals_to_show(excess: float) -> int:
    """Enough to tell a load from a limit that it passes by this much."""
    return 2 if excess >= 0.01 else 6


def percent(share: float, decimals: int = 2) -> str:
    return f"{max(0.0, 100 * share):.{decimals}f}%".replace(".", decimal_mark())


def arrow(stations: Iterable[str]) -> str:
    return "→".join(stations)


@lru_cache(maxsize=2**14)
def alphabetical(name: str) -> str:
    """A key that sorts names as a reader looks for them. Unicode has Ґ, Є, І, Ї and Ё apart from their neighbours."""
    with_long_numbers = re.sub(r"\d+", lambda digits: digits[0].zfill(_DIGITS_COMPARED), name)
    return with_long_numbers.casefold().translate(_LETTERS_IN_PLACE)


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def p_value(p: float) -> str:
    return f"{p:.3f}" if p >= MIN_P_IN_DECIMALS else f"{p:.1e}"


def joined(words: Sequence[str]) -> str:
    """A, B and C"""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def listed(names: Sequence[str], max_names: int = 5) -> str:
    """A, B, C and 4 more"""
    shown = ", ".join(names[:max_names])
    if len(names) <= max_names:
        return shown
    return _("{names} and {count} more").format(names=shown, count=len(names) - max_names)
