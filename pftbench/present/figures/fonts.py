"""Installed fonts for the letters that the figures' own font lacks, such as Chinese ones."""

import unicodedata
import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry
from matplotlib.ft2font import FT2Font

MAIN_FONT = "DejaVu Sans"
# The usual sans-serif fonts for Chinese on Linux, Windows and macOS; any other installed font comes after them.
PREFERRED = ("Noto Sans CJK", "Source Han Sans", "Microsoft YaHei", "PingFang", "Hiragino Sans GB", "WenQuanYi")


class MissingFontWarning(UserWarning):
    """No installed font has some letters of a figure."""


def fallback_fonts(text: str) -> list[FontEntry]:
    """Fonts that together have the rest of the text's letters. Warns of letters that no font has."""
    visible = {letter for letter in text if _is_visible(letter)}
    missing = visible - _letters_of(font_manager.findfont(MAIN_FONT))
    if not missing:
        return []
    chosen = []
    for font in _installed_fonts():
        found = missing & _letters_of(font.fname)
        if found:
            chosen.append(font)
            missing -= found
        if not missing:
            return chosen
    warnings.warn(_advice(missing), MissingFontWarning, stacklevel=2)
    return chosen


def _is_visible(letter: str) -> bool:
    """Unicode's categories C and Z are the control characters and the spaces."""
    return not unicodedata.category(letter).startswith(("C", "Z"))


def _installed_fonts() -> list[FontEntry]:
    """The upright ones, the most suitable first."""
    _find_new_fonts()
    upright = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    # A "last resort" font has a placeholder box for every letter.
    real = [font for font in upright if "lastresort" not in font.name.lower().replace(" ", "")]
    return sorted(real, key=_preference)


def _preference(font: FontEntry) -> tuple[int, bool, bool, str]:
    """Smaller is better: a preferred family, then Simplified Chinese, then the regular weight."""
    places = [place for place, family in enumerate(PREFERRED) if font.name.startswith(family)]
    is_simplified = font.name.endswith("SC")
    is_regular = font.weight in (400, "normal")
    return min(places, default=len(PREFERRED)), not is_simplified, not is_regular, font.name


@cache
def _find_new_fonts() -> None:
    """Matplotlib lists fonts only on its first run, and would miss one that was installed on our advice."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):  # Not every font file can be drawn with.
            font_manager.fontManager.addfont(path)


@cache
def _letters_of(path: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    except (OSError, RuntimeError):
        return frozenset()


def _advice(missing: set[str]) -> str:
    scripts = sorted({unicodedata.name(letter, "unnamed").split()[0] for letter in missing})
    if "CJK" in scripts:
        letters = "Chinese characters"
        font = 'the font "Noto Sans CJK SC" (fonts-noto-cjk on Debian and Ubuntu)'
    else:
        letters = f"{', '.join(scripts).title()} characters"
        font = "a Noto font for them"
    return f"figures show boxes for {letters} that no installed font has. Install {font} and run this again."
