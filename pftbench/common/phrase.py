"""Text that is worded in one language and may later be needed in another."""

from collections.abc import Callable, Sequence
from typing import Any, Self

from pftbench.common.formatting import number
from pftbench.common.translation import gettext

DECIMALS = 4
Value = str | float | Sequence[str] | Callable[[], str]


class Phrase(str):
    """A string that remembers its template and values, so that a translated page can word it again.

    A value is text, another phrase, a number, a list of texts, or a function that gives text.
    """

    _template: str
    _values: dict[str, Value]

    def __new__(cls, template: str, /, **values: Value) -> Self:
        phrase = super().__new__(cls, _worded(template, values))
        phrase._template = template
        phrase._values = values
        return phrase

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a plain string: functions among the values cannot be pickled."""
        return str, (str.__str__(self),)


def translated(text: Any) -> Any:
    """A phrase in the current language. Anything else stays as it is."""
    if isinstance(text, Phrase):
        return _worded(text._template, text._values)
    return text


def _worded(template: str, values: dict[str, Value]) -> str:
    return gettext(template).format(**{name: _text_of(value) for name, value in values.items()})


def _text_of(value: Value) -> str:
    if isinstance(value, str):
        return translated(value)
    if isinstance(value, Sequence):
        return ", ".join(map(translated, value))
    if callable(value):
        return value()
    return number(value, DECIMALS)
