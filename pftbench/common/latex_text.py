"""Text for LaTeX: escaped so that it prints as it was typed, and measured without running TeX."""

import re
import unicodedata

# It marks a place where a line may break, and `escaped` makes a command of it.
BREAK = "\N{ZERO WIDTH SPACE}"

# In ems of ten-point Computer Modern, whose digits are half an em wide.
NARROW_LETTER = 0.35
LATIN_LETTER = 0.52
WIDE_LATIN_LETTER = 0.85
OTHER_LETTER = 0.65
WIDE_OTHER_LETTER = 1.0

_CONTROL_CHARACTERS = "".join(map(chr, [*range(0x20), *range(0x7F, 0xA0)]))
_ODD_SPACES = "\N{LINE SEPARATOR}\N{PARAGRAPH SEPARATOR}\N{THIN SPACE}\N{NARROW NO-BREAK SPACE}"
_MATH_SIGNS = {
    "<": "<",
    ">": ">",
    "|": "|",
    "−": "-",
    "→": r"\rightarrow",
    "·": r"\cdot",
    "±": r"\pm",
    "×": r"\times",
    "≥": r"\geq",
    "≤": r"\leq",
}
_ESCAPES = str.maketrans(
    {
        **dict.fromkeys(_CONTROL_CHARACTERS + _ODD_SPACES, " "),
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        # In braces, these cannot become an argument of the command before them, or part of a ligature.
        **{sign: "{" + sign + "}" for sign in "[]*`"},
        **{sign: f"${command}$" for sign, command in _MATH_SIGNS.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "–": "--",
        "ʼ": "'",
        BREAK: r"\allowbreak{}",
    }
)


def escaped(text: str) -> str:
    # pdfLaTeX knows "ї" as one letter, but not as a letter and an accent.
    text = unicodedata.normalize("NFC", text)
    # TeX would join two hyphens into a dash, and two commas into a quotation mark.
    text = re.sub(r"([-,])(?=\1)", rf"\1{BREAK}", text)
    return text.translate(_ESCAPES)


def breakable(text: str, max_word_width: float) -> str:
    """TeX hyphenates neither names nor foreign words, so those wider than this may break anywhere."""

    def broken_if_wide(match: re.Match[str]) -> str:
        word = match[0]
        return BREAK.join(word) if estimated_width(word) > max_word_width else word

    text = re.sub("([→_/])", rf"\1{BREAK}", text)
    return re.sub(f"[^ {BREAK}–-]+", broken_if_wide, text)


def estimated_width(text: str) -> float:
    """In ems."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;()il'":
        return NARROW_LETTER
    if letter.isascii():
        is_wide = letter.isupper() or letter in "%mw&#@+=<>"
        return WIDE_LATIN_LETTER if is_wide else LATIN_LETTER
    is_square = unicodedata.east_asian_width(letter) in ("W", "F")  # As a Chinese character is.
    is_wide = is_square or letter.isupper() or letter in "→жшщюы"
    return WIDE_OTHER_LETTER if is_wide else OTHER_LETTER
