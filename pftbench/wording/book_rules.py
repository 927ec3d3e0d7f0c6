"""The rules of a line of the plan book, as people read them."""

from collections.abc import Callable, Sequence

from pftbench.common.translation import _


def rule_texts(named: Sequence[str], beyond: Sequence[str], takes_rest: bool, name: Callable[[str], str]) -> list[str]:
    """`name` words a station. The widest rules come first, except for "the rest", which ends the list."""
    texts = [_("{station} and beyond").format(station=name(station)) for station in beyond]
    texts += map(name, named)
    if takes_rest:
        texts.append(_("the rest"))
    return texts
