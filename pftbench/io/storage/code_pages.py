"""Which code page a text is in.

A table holds only a handful of names, on which a statistical detector alone is often wrong. So the code pages that
spell no language's words are ruled out first, and chardet decides among the rest.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

MAX_WORDS = 2000
MIN_SPELLED = 0.6
SPELLING_MARGIN = 0.08
CONFIDENCE_MARGIN = 1.25
# Below this many letters, statistics cannot tell one alphabet from another.
MIN_LETTERS = 16
_RUSSIAN = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя"
_SEPARATORS = re.compile(r"[\x00-@\[-`{-\x7f\xa0\xad–—‘’“”„«»…№°·•€§、，。：；（）－／＼　→]+")


@dataclass(frozen=True)
class CodePage:
    """`prior` weighs the detector's confidence by how common the code page is.

    `alphabets` has each language's letters beyond ASCII; `common` has the ranges of two-byte codes in everyday use,
    Cyrillic among them.
    """

    name: str
    prior: float
    alphabets: str = ""
    latin: bool = False
    common: tuple[tuple[int, int], ...] = ()


CODE_PAGES = (
    CodePage("windows-1251", 3, f"{_RUSSIAN}іїєґў абвгдђѓежзѕијклљмнњопрстћќуфхцчџш"),
    CodePage("windows-1252", 1.4, "äöüßé àâçéèêëîïôùûüœäö áéíóúñüçàèòï áàâãçéêíóôõú àèéìòù åäöæøé áéíóúýþæöð", True),
    CodePage("windows-1250", 1, "ąćęłńóśźż áčďéěíňóřšťúůýžäôľĺŕ áéíóöőúüű čćđšž ăâîşţ", True),
    CodePage("windows-1254", 1.6, "çğıöşüâİ", True),
    CodePage("windows-1257", 1, "ąčęėįšųūž āčēģīķļņšūž äöõüšž", True),
    CodePage("windows-1253", 1, "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ"),
    CodePage("windows-1255", 1, "".join(map(chr, range(0x5D0, 0x5EB)))),
    CodePage("windows-1256", 1, "".join(map(chr, range(0x621, 0x64B)))),
    CodePage("cp866", 1, f"{_RUSSIAN}єї"),
    CodePage("koi8-u", 0.5, f"{_RUSSIAN}іїєґ"),
    CodePage("gb18030", 1.5, common=((0xA7A1, 0xA7F1), (0xB0A1, 0xD7F9))),
    CodePage("big5", 1, common=((0xA440, 0xC67E),)),
    CodePage("cp949", 1, common=((0xACA1, 0xACF1), (0xB0A1, 0xC8FE))),
    CodePage("cp932", 1, common=((0x8152, 0x815B), (0x829F, 0x8396), (0x8440, 0x8491), (0x889F, 0x9872))),
)


def likely_code_pages(contents: Sequence[bytes]) -> list[str]:
    """One name if it is sure, several if it is not, and none if no code page gives words."""
    # No second byte of a character is below 0x40, so this cuts none in two.
    found = dict.fromkeys(word for data in contents for word in re.findall(rb"[@-\xff]+", data[:2_000_000]))
    words = [word for word in found if not word.isascii()][:MAX_WORDS]
    sample = b" ".join(words)
    readings: dict[str, tuple[CodePage, float]] = {}
    for page in CODE_PAGES:
        try:
            text = sample.decode(page.name)
        except UnicodeDecodeError:
            continue
        # Two-byte Cyrillic letters all start with one byte, which no other text does by chance.
        if page.common and len(re.findall("[А-я]", text)) > max(1, len(re.findall(r"[^\0-\x7f]", text)) * 0.8):
            return [page.name]
        spelled = _spelled_share(text, page)
        if text not in readings or spelled > readings[text][1]:
            readings[text] = page, spelled
    needed = max([MIN_SPELLED, *(spelled - SPELLING_MARGIN for _, spelled in readings.values())])
    pages = [page for page, spelled in readings.values() if spelled >= needed]
    few_letters = len(sample) - len(words) < MIN_LETTERS
    if pages and pages[0].name == "windows-1251":
        # Cyrillic capitals pass for Chinese or for KOI8 far more often than the other way round.
        pages = pages[:1] if few_letters else [page for page in pages if page.name.startswith("windows")]
    if {"gb18030", "cp949"} <= {page.name for page in pages} and len(sample) - len(words) < 10:
        return [page.name for page in pages]
    return [page.name for page in (_most_confident(sample, pages) if len(pages) > 1 else pages)]


def _most_confident(sample: bytes, pages: list[CodePage]) -> list[CodePage]:
    import chardet

    def confidence(page: CodePage) -> float:
        found = chardet.detect_all(sample, True, include_encodings=[page.name], no_match_encoding=page.name)
        return page.prior * found[0]["confidence"]

    scores = {page: confidence(page) for page in pages}
    return [page for page in pages if scores[page] * CONFIDENCE_MARGIN >= max(scores.values())]


def _spelled_share(text: str, page: CodePage) -> float:
    """How much of the text could be words of one language, from 0 to 1."""
    words = [word for word in _SEPARATORS.split(text.replace("×", " " if page.latin else "×")) if not word.isascii()]
    if not words:
        return 1.0
    if page.common:
        return sum(_common_share(word, page) for word in words) / len(words)
    alphabets = [set(letters + letters.upper()) for letters in page.alphabets.split()]
    any_language = set().union(*alphabets)

    def share(letters: set[str]) -> float:
        return sum(_word_score(word, letters, page.latin) for word in words) / len(words)

    # A network may cross borders, so a mix of the code page's languages counts too, for less.
    return max(0.85 * share(any_language), *map(share, alphabets))


def _common_share(word: str, page: CodePage) -> float:
    codes = [int.from_bytes(letter.encode(page.name, "replace")) for letter in word if not letter.isascii()]
    common = sum(any(low <= code <= high for low, high in page.common) for code in codes)
    # Place names do have rare characters, but are not set inside Latin words.
    rare = sum("\u3400" <= letter <= "\u9fff" for letter in word) - common
    return (common + 0.4 * max(0, rare)) / len(codes) * (0.5 if re.search("[A-Za-z]{2}", word) else 1)


def _word_score(word: str, letters: set[str], latin: bool) -> float:
    foreign = [letter for letter in word if not letter.isascii()]
    cased = word.replace("ß", "")
    if not letters.issuperset(foreign):
        return 0
    if not (cased == cased.upper() or cased[1:] == cased[1:].lower()):
        return 0.7 if re.fullmatch("(U?l{2,})(Ul+|U+)+", "".join("lU"[letter.isupper()] for letter in word)) else 0
    if latin:
        return 1 if len(foreign) <= 0.75 * len(word) else 0.3
    # A Latin letter or two may stand for its lookalike in a Cyrillic word.
    return 1 if len(foreign) == len(word) else 0.7 * (len(foreign) >= len(word) / 2)
