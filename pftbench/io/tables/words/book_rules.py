"""The words of a plan book's rules, in English, Ukrainian, Russian and Chinese.

Those that pftbench writes are among them, whatever the catalogues say: a stored book must still open.
"""

import re
from typing import NamedTuple

from pftbench.io.tables.words.text import loose, tidy, words_of

_BEYOND = re.compile(
    r"(?P<station>.*?)[\s,]*[(（]?\s*"
    r"((?<![^\W\d_])(and|[ійиi]|та) (beyond|onwards?|further|дал[іi]|далее|дальше)|[&+] ?beyond|及其?以远)"
    r"\s*[)）]?[.。]?",
    re.IGNORECASE,
)
_REST = re.compile(
    r"(all )?(the )?(rest|others|remainder|(other|remaining) (stations|destinations|cars|traffic))|everything else|"
    r"((вся|уся) )?решта( (станцій|призначень|вагонів))?|((всі|усі) )?інші( (станції|призначення|вагони))?|"
    r"(все )?(остальные|прочие)( (станции|назначения|вагоны))?|(все )?остальное|(其余|其他|其它)(各站|车站|到站|车流)?"
)
_RANGE = re.compile(
    r"((from|від|з|от|с) )?(?P<prefix>[^\W\d_]*)(?P<first>[0-9]+)"
    r" ?(-|\.\.\.?|~|to|до|по|至) ?(?P=prefix)(?P<last>[0-9]+)",
)
# What follows in a part of a cell is not taken. The first two forms have their exceptions in brackets.
_EXCEPT_WORDS = r"except( for)?|excluding|but not|крім|окрім|за винятком|кроме|за исключением|исключая"
_EXCEPT = [
    re.compile(pattern, re.IGNORECASE | re.DOTALL)
    for pattern in (
        rf"(?P<rules>.*?)[(（]\s*(({_EXCEPT_WORDS})\b|不含|不包括|除)(?P<others>.*?)外?[)）](?P<more>.*)",
        r"(?P<rules>.*?)[(（](?P<others>.*?)除外[)）](?P<more>.*)",
        rf"(?P<rules>.+?)(\b({_EXCEPT_WORDS})\b|不含|不包括)(?P<others>.*)(?P<more>)",
        r"(?P<rules>.+)[,，]\s*(除|(?=.*除外$))(?P<others>[^,，]+?)除?外(?P<more>)",
    )
]
# It may or may not include X.
_BEYOND_WITHOUT_AND = re.compile(r"(?P<station>.+?)以远|(beyond|за) (?P<after>.+)", re.IGNORECASE)
_ON_DEMAND = re.compile(r"on demand|as (required|needed)|за потреб(и|ою)|по (потребности|мере надобности)|按需(开行)?")
# As in "ст. Знам'янка" or "郑州北站".
_WORD_FOR_STATION = re.compile(r"^(ст\.? |ст\.|станція |станция )|站$", re.IGNORECASE)
MAX_DIGITS_OF_CODE = 18


class CodeRange(NamedTuple):
    """The codes from `first` to `last`, each after the same letters, if it has any. `digits` are those of `last`."""

    prefix: str
    first: int
    last: int
    digits: int


def station_before_beyond(text: str) -> str | None:
    """The X of "X and beyond", which is empty if the text has none. None for any other text."""
    match = _BEYOND.fullmatch(tidy(text))
    return match["station"] if match else None


def split_exceptions(text: str) -> tuple[str, str]:
    """The rules of "X and beyond, except Y", and what is excepted from them. That is empty if nothing is."""
    for pattern in _EXCEPT:
        if match := pattern.fullmatch(text):
            return f"{match['rules']}{match['more']}".strip(" ,，"), match["others"].strip(" :")
    return text, ""


def station_beyond_without_and(text: str) -> str:
    """The X of "beyond X", or nothing."""
    match = _BEYOND_WITHOUT_AND.fullmatch(tidy(text))
    return match["station"] or match["after"] if match else ""


def is_rest(text: str) -> bool:
    return _REST.fullmatch(words_of(text)) is not None


def code_range(text: str) -> CodeRange | None:
    match = _RANGE.fullmatch(loose(text))
    if not match or max(len(match["first"]), len(match["last"])) > MAX_DIGITS_OF_CODE:
        return None
    return CodeRange(match["prefix"], int(match["first"]), int(match["last"]), len(match["last"]))


def is_rule(text: str) -> bool:
    """Whether it reads as a rule where no station has that name."""
    return is_rest(text) or station_before_beyond(text) is not None or code_range(text) is not None


def is_worded_rule(text: str) -> bool:
    """Whether it is a rule that no figure could be taken for."""
    return is_rest(text) or bool(station_before_beyond(text)) or text.endswith("以远")


def says_on_demand(text: str) -> bool:
    return _ON_DEMAND.fullmatch(words_of(text)) is not None


def without_word_for_station(text: str) -> str:
    return _WORD_FOR_STATION.sub("", text)
