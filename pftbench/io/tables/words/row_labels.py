"""What a cell beside one of a flow's rows says. It is as often a name of goods or of a shipper, in any words."""

import re
from functools import lru_cache
from typing import NamedTuple

from pftbench.io.tables.words.labels import (
    Share,
    around_share,
    label_words,
    share_of,
    without_serial_numbers,
    without_shares,
)
from pftbench.io.tables.words.quantities import is_all_understood
from pftbench.io.tables.words.sentences import FIGURES, GLUE
from pftbench.io.tables.words.spans import without_spans
from pftbench.io.tables.words.text import word_pattern

# These leave a row out or turn it round.
_WEIGHTY = Share.ALL | Share.SUPERSEDED | Share.RETURN
_HARMLESS = word_pattern(
    r"s|and|only|directions?|ways?|trips?|goods|і|та|и|напрям\w*|направлени\w+|рейс|стру\w+|方向|货物"
)
_ELSEWHERE = word_pattern(r"^in|above|вище|выше|以上")
_AS_BEFORE = word_pattern(r"(same )?as( in)?|unchanged|like|на (уровне|рівні)|як|как|без (змін|изменений)|持平|相同")


class RowLabel(NamedTuple):
    share: Share
    # What it may say too, among other words: "Total Energies" is no total, and "total without scrap" is one.
    possible: Share


def row_label(text: str) -> RowLabel:
    return _row_label(without_serial_numbers(text))


@lru_cache(maxsize=2**14)
def _row_label(text: str) -> RowLabel:
    share = share_of(text)
    words = label_words(text)
    before, after = around_share(words, Share.OF_WHICH)
    # "Paper incl. pulp" and "Total, of which:" are no parts of another figure, as "incl. pulp" is.
    names_whole = (after and not _ELSEWHERE.search(after)) or Share.ALL in share_of(before)
    if before and names_whole and not GLUE.fullmatch(before):
        return _row_label(before)
    if _AS_BEFORE.search(words):
        share &= ~Share.SUPERSEDED
    if not share & _WEIGHTY or _is_plain(words, share):
        return RowLabel(share, Share.UNSAID)
    return RowLabel(share & ~_WEIGHTY, share & _WEIGHTY)


def _is_plain(words: str, share: Share) -> bool:
    rest = without_shares(without_spans(words), share)
    for pattern in (FIGURES, GLUE, _HARMLESS, re.compile(r"\d+")):
        rest = pattern.sub(" ", rest)
    return is_all_understood(rest)
