"""Installed fonts for the letters that the figures' own font lacks, such as Chinese ones."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry
from matplotlib.ft2font import FT2Font

MAIN_FONT = "DejaVu Sans"
# The usual sans-serif fonts for Chinese on Linux, Windows and macOS; any other installed font comes after them.
PREFERRED = ("Noto Sans CJK", "Source Han Sans", "Microsoft YaHei", "PingFang", "Hiragino Sans GB", "WenQuanYi")


def fallback_fonts(text: str) -> list[FontEntry]:
    """Fonts that together have the rest of the text's letters. Warns of letters that no font has."""
    visible = {letter for letter in text if unicodedata.category(letter)[0] not in "CZ"}
    missing, chosen = visible - _letters_of(font_manager.findfont(MAIN_FONT)), []
    for font in _installed_fonts() if missing else ():
        if found := missing & _letters_of(font.fname):
            chosen.append(font)
            if not (missing := missing - found):
                break
    if missing:
        warnings.warn(_advice(missing), stacklevel=2)
    return chosen


def _installed_fonts() -> Iterator[FontEntry]:
    def rank(font: FontEntry) -> tuple[int, bool, bool, str]:
        place = next((k for k, name in enumerate(PREFERRED) if font.name.startswith(name)), len(PREFERRED))
        return place, not font.name.endswith("SC"), font.weight not in (400, "normal"), font.name

    _find_new_fonts()
    for font in sorted(font_manager.fontManager.ttflist, key=rank):
        # A "last resort" font has a placeholder box for every letter.
        if font.style == "normal" and "lastresort" not in font.name.lower().replace(" ", ""):
            yield font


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
        letters, font = "Chinese characters", 'the font "Noto Sans CJK SC" (fonts-noto-cjk on Debian and Ubuntu)'
    else:
        letters, font = f"{', '.join(scripts).title()} characters", "a Noto font for them"
    return f"figures show boxes for {letters} that no installed font has. Install {font} and run this again."
