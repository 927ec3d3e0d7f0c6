"""Which code page a text is in.

A table holds only a handful of names, on which a statistical detector alone is often wrong. So the code pages that
spell no language's words are ruled out first, and chardet decides among the rest.

Measured on 280 tables of three country names each, in 12 languages and half of them in capitals: chardet 7.7 alone,
limited to the same code pages, misread 79 (71 of them in capitals). This module misread 6 and was unsure of 3.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pftbench.io.storage.spelling import CODE_PAGES, CodePage, spelling_score

MAX_BYTES_SAMPLED = 2_000_000
MAX_WORDS = 2000
# A code page stays a candidate if its spelling scores at least this, and at most so much below the best one's.
MIN_SPELLING_SCORE = 0.6
SPELLING_MARGIN = 0.08
TIE = 1e-9
# chardet rules a candidate out if another is this many times as likely.
CONFIDENCE_MARGIN = 1.25
# In fewer bytes than these, statistics cannot tell one alphabet from another, or Chinese from Korean.
MIN_BYTES_FOR_ALPHABETS = 16
MIN_BYTES_FOR_CHINESE_OR_KOREAN = 10
# The share of the characters beyond ASCII from which on a text counts as Cyrillic.
MIN_CYRILLIC_SHARE = 0.8


@dataclass(frozen=True)
class _Decoding:
    page: CodePage
    text: str
    spelling_score: float


def likely_code_pages(contents: Sequence[bytes]) -> list[str]:
    """One name if it is sure, several if it is not, and none if no code page gives words."""
    words = _words_beyond_ascii(contents)
    sample = b" ".join(words)
    decodings = _decodings(sample)
    for decoding in decodings:
        if _is_two_byte_cyrillic(decoding):
            return [decoding.page.name]

    common = [decoding for decoding in decodings if not decoding.page.is_rare]
    # Only old Macs end their lines with a carriage return alone.
    is_from_mac = all(b"\n" not in data and b"\r" in data for data in contents)
    if rare := _rare_pages(decodings, sample, is_from_mac):
        return rare
    pages = _best_spelled(common)
    size = len(sample) - len(words)
    if pages and pages[0].name == "windows-1251":
        # Cyrillic capitals pass for Chinese or for KOI8 far more often than the other way round.
        if size < MIN_BYTES_FOR_ALPHABETS:
            return ["windows-1251"]
        pages = [page for page in pages if page.name.startswith("windows")]
    names = [page.name for page in pages]
    chinese_or_korean = "gb18030" in names and "cp949" in names
    if len(pages) <= 1 or (chinese_or_korean and size < MIN_BYTES_FOR_CHINESE_OR_KOREAN):
        return names
    return [page.name for page in _most_likely(sample, pages)]


def _rare_pages(decodings: list[_Decoding], sample: bytes, is_from_mac: bool) -> list[str]:
    """The candidates if a rare code page is in question, and else none.

    It is if it spells the text better than any common one. It also is if it does as well, and either the file comes
    from a Mac or all letters are below 0xA0, where a Windows code page has few.
    """
    best = max((decoding.spelling_score for decoding in decodings), default=0)
    leading = [decoding for decoding in decodings if decoding.spelling_score >= max(best - TIE, MIN_SPELLING_SCORE)]
    common = [decoding for decoding in leading if not decoding.page.is_rare]
    rare = [each for each in leading if each.page.is_rare and each.text not in {other.text for other in common}]
    if of_mac := [decoding for decoding in rare if is_from_mac and decoding.page.name.startswith("mac")]:
        return [page.name for page in _best_spelled(of_mac)]
    # Windows has its dashes and quotes there too, and those are no reason to doubt it.
    with_letters = [decoding for decoding in common if re.search(r"(?![\0-\x7f])[^\W\d]", decoding.text)]
    if not rare or (common and (not with_letters or re.search(rb"[\xa0-\xff]", sample))):
        return []
    # Statistics cannot tell so few accented letters apart, so the user chooses.
    return [page.name for page in _best_spelled([*with_letters, *(each for each in decodings if each.page.is_rare)])]


def _words_beyond_ascii(contents: Sequence[bytes]) -> list[bytes]:
    """Each different word once, so that a name which fills a column counts no more than another."""
    words = []
    for data in contents:
        # No second byte of a character is below "@", so this cuts none in two.
        words += re.findall(rb"[@-\xff]+", data[:MAX_BYTES_SAMPLED])
    telling = [word for word in dict.fromkeys(words) if not word.isascii()]
    return telling[:MAX_WORDS]


def _decodings(sample: bytes) -> list[_Decoding]:
    """The sample in each code page that can decode it."""
    decodings = []
    for page in CODE_PAGES:
        try:
            text = sample.decode(page.name)
        except UnicodeDecodeError:
            continue
        decodings.append(_Decoding(page, text, spelling_score(text, page)))
    return decodings


def _is_two_byte_cyrillic(decoding: _Decoding) -> bool:
    """In an East Asian code page all Cyrillic letters start with the same byte, which no other text does by chance."""
    if not decoding.page.is_two_byte:
        return False
    cyrillic = len(re.findall("[А-я]", decoding.text))
    beyond_ascii = len(re.findall(r"[^\0-\x7f]", decoding.text))
    return cyrillic > max(1, MIN_CYRILLIC_SHARE * beyond_ascii)


def _best_spelled(decodings: list[_Decoding]) -> list[CodePage]:
    """The code pages whose text is spelled about as well as the best. Of those with the same text, one is enough."""
    by_text: dict[str, _Decoding] = {}
    for decoding in decodings:
        rival = by_text.get(decoding.text)
        if rival is None or decoding.spelling_score > rival.spelling_score:
            by_text[decoding.text] = decoding
    best_score = max((decoding.spelling_score for decoding in decodings), default=0)
    needed = max(MIN_SPELLING_SCORE, best_score - SPELLING_MARGIN)
    return [decoding.page for decoding in by_text.values() if decoding.spelling_score >= needed]


def _most_likely(sample: bytes, pages: list[CodePage]) -> list[CodePage]:
    import chardet

    likelihoods = {}
    for page in pages:
        guesses = chardet.detect_all(
            sample, ignore_threshold=True, include_encodings=[page.name], no_match_encoding=page.name
        )
        likelihoods[page] = page.prior * guesses[0]["confidence"]
    highest = max(likelihoods.values())
    return [page for page in pages if likelihoods[page] * CONFIDENCE_MARGIN >= highest]
