"""The words of workbooks, pages and diagrams in the planner's language, from the gettext catalogues in this folder.

Text is English except inside `in_language`, which only the writers of those files enter.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from typing import Literal, get_args

from pftbench.errors import InputError

Language = Literal["en", "uk", "ru"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

_language: ContextVar[Language] = ContextVar("language", default="en")


@contextmanager
def in_language(language: Language) -> Iterator[None]:
    if language not in LANGUAGES:
        raise InputError(f'unknown language "{language}". Choose one of {", ".join(LANGUAGES)}.')
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> Language:
    return _language.get()


def gettext(message: str) -> str:
    return _catalogue(_language.get()).gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return _catalogue(_language.get()).ngettext(singular, plural, count)


def pgettext(context: str, message: str) -> str:
    return _catalogue(_language.get()).pgettext(context, message)


def N_(message: str) -> str:
    """Marks a constant for the catalogue. It is translated where it is used."""
    return message


_ = gettext


@cache
def _catalogue(language: Language) -> NullTranslations:
    """Compiled in memory, so that no compiled file can fall behind its source."""
    if language == "en":
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    source = files(__name__).joinpath(f"{language}.po").read_bytes()
    compiled = io.BytesIO()
    write_mo(compiled, read_po(io.BytesIO(source)))
    compiled.seek(0)
    return GNUTranslations(compiled)
