"""The code pages that pftbench can recognise, and how much a text in one of them looks like real words."""

import re
from dataclasses import dataclass

# A word scores 1 if it is spelled as a language would spell it, 0 if it cannot be, and these in between.
RUN_TOGETHER_SCORE = 0.7
LOOKALIKE_LETTERS_SCORE = 0.7
TOO_MANY_ACCENTS_SCORE = 0.3
MAX_ACCENTED_SHARE = 0.75
# A network may cross borders, so a mix of one code page's languages counts too, for less.
MIXED_LANGUAGES_FACTOR = 0.85
# East Asian place names do have rare characters, but are not set inside Latin words.
RARE_CHARACTER_SCORE = 0.4
INSIDE_LATIN_WORD_FACTOR = 0.5

_RUSSIAN = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя"
_CYRILLIC = (f"{_RUSSIAN}іїєґў", "абвгдђѓежзѕијклљмнњопрстћќуфхцчџш")
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœäö", "áéíóúñüçàèòï", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áéíóúýþæöð")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľĺŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_HEBREW = "".join(map(chr, range(0x5D0, 0x5EB)))
_ARABIC = "".join(map(chr, range(0x621, 0x64B)))
_SEPARATORS = re.compile(r"[\x00-@\[-`{-\x7f\xa0\xad–—‘’“”„«»…№°·•€§、，。：；（）－／＼　→]+")
# Just before a letter, these are letters that were misread.
_SIGN_INSIDE_WORD = re.compile(r"[…€](?=[^\W\d])")
_CHINESE_CHARACTER = re.compile("[\u3400-\u9fff]")
# Words run together, as in "НижнийНовгород", with U for each capital and l for each other letter.
_RUN_TOGETHER = re.compile("(U?l{2,})(Ul+|U+)+")


@dataclass(frozen=True)
class CodePage:
    """`prior` weighs the detector's confidence by how common the code page is.

    A one-byte code page has `alphabets`: each language's letters beyond ASCII. A two-byte code page has
    `everyday_codes`: the ranges of its characters in everyday use, Cyrillic among them.
    """

    name: str
    prior: float = 1
    alphabets: tuple[str, ...] = ()
    latin: bool = False
    everyday_codes: tuple[tuple[int, int], ...] = ()
    # Such a code page is taken only for text that it spells better than the common ones.
    is_rare: bool = False

    @property
    def is_two_byte(self) -> bool:
        return bool(self.everyday_codes)


# The order matters: of two code pages that read a text alike and equally well, the earlier one is named.
CODE_PAGES = (
    CodePage("windows-1251", prior=3, alphabets=_CYRILLIC),
    CodePage("windows-1252", prior=1.4, alphabets=_WESTERN, latin=True),
    CodePage("windows-1250", alphabets=_CENTRAL, latin=True),
    CodePage("windows-1254", prior=1.6, alphabets=("çğıöşüâİ",), latin=True),
    CodePage("windows-1257", alphabets=("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"), latin=True),
    CodePage("windows-1253", alphabets=("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ",)),
    CodePage("windows-1255", alphabets=(_HEBREW,)),
    CodePage("windows-1256", alphabets=(_ARABIC,)),
    CodePage("cp866", alphabets=(f"{_RUSSIAN}єї",)),
    CodePage("koi8-u", prior=0.5, alphabets=(f"{_RUSSIAN}іїєґ",)),
    CodePage("gb18030", prior=1.5, everyday_codes=((0xA7A1, 0xA7F1), (0xB0A1, 0xD7F9))),
    CodePage("big5", everyday_codes=((0xA440, 0xC67E),)),
    CodePage("cp949", everyday_codes=((0xACA1, 0xACF1), (0xB0A1, 0xC8FE))),
    CodePage("cp932", everyday_codes=((0x8152, 0x815B), (0x829F, 0x8396), (0x8440, 0x8491), (0x889F, 0x9872))),
    CodePage("mac-roman", alphabets=_WESTERN, latin=True, is_rare=True),
    CodePage("mac-cyrillic", alphabets=_CYRILLIC, is_rare=True),
    CodePage("mac-latin2", alphabets=_CENTRAL, latin=True, is_rare=True),
    CodePage("cp850", alphabets=_WESTERN, latin=True, is_rare=True),
    CodePage("cp852", alphabets=_CENTRAL, latin=True, is_rare=True),
)


def spelling_score(text: str, page: CodePage) -> float:
    """How much of the text could be words of one language, from 0 to 1."""
    if page.latin:  # Elsewhere this sign more likely stands for a letter that was misread.
        text = text.replace("×", " ")
    text = _SIGN_INSIDE_WORD.sub("\N{REPLACEMENT CHARACTER}", text)
    words = [word for word in _SEPARATORS.split(text) if not word.isascii()]
    if not words:
        return 1.0
    if page.is_two_byte:
        return sum(_two_byte_word_score(word, page) for word in words) / len(words)

    def score_with(alphabet: str) -> float:
        letters = set(alphabet + alphabet.upper())
        return sum(_word_score(word, letters, page.latin) for word in words) / len(words)

    one_language = max(score_with(alphabet) for alphabet in page.alphabets)
    mixed_languages = MIXED_LANGUAGES_FACTOR * score_with("".join(page.alphabets))
    return max(one_language, mixed_languages)


def _two_byte_word_score(word: str, page: CodePage) -> float:
    characters = [character for character in word if not character.isascii()]
    everyday = len([character for character in characters if _is_everyday(character, page)])
    rare = max(0, len(_CHINESE_CHARACTER.findall(word)) - everyday)
    score = (everyday + RARE_CHARACTER_SCORE * rare) / len(characters)
    if re.search("[A-Za-z]{2}", word):
        score *= INSIDE_LATIN_WORD_FACTOR
    return score


def _is_everyday(character: str, page: CodePage) -> bool:
    code = int.from_bytes(character.encode(page.name, "replace"))
    return any(first <= code <= last for first, last in page.everyday_codes)


def _word_score(word: str, letters: set[str], latin: bool) -> float:
    beyond_ascii = [letter for letter in word if not letter.isascii()]
    if not letters.issuperset(beyond_ascii):
        return 0
    if not _has_usual_capitals(word):
        capitals = "".join("U" if letter.isupper() else "l" for letter in word)
        return RUN_TOGETHER_SCORE if _RUN_TOGETHER.fullmatch(capitals) else 0
    if latin:
        return 1 if len(beyond_ascii) <= MAX_ACCENTED_SHARE * len(word) else TOO_MANY_ACCENTS_SCORE
    if len(beyond_ascii) == len(word):
        return 1
    # A Latin letter or two may stand for its lookalike in a Cyrillic word.
    return LOOKALIKE_LETTERS_SCORE if len(beyond_ascii) >= len(word) / 2 else 0


def _has_usual_capitals(word: str) -> bool:
    """All capitals, or none after the first letter."""
    cased = word.replace("ß", "")  # It stays small among capitals.
    return cased == cased.upper() or cased[1:] == cased[1:].lower()
