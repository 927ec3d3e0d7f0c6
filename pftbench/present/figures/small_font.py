"""A copy of the figures' font with only the usual letters, for PDF files.

Each PDF file embeds the letters that it uses. Cutting them out of the whole font takes longer than drawing the figure.
"""

import hashlib
import io
from functools import cache
from pathlib import Path

from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font
from platformdirs import user_cache_path

from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically
from pftbench.present.figures.fonts import MAIN_FONT

FAMILY = f"{MAIN_FONT} for pftbench"
# Latin, Cyrillic, and the signs that figures use.
LETTERS = frozenset(map(chr, (*range(0x20, 0x180), *range(0x400, 0x460)))) | frozenset("Ґґʼ’–—…−→≤≥№\u202f")


def small_font_for(text: str) -> list[str]:
    """The family to try before the main font; none if the text needs more, or the copy cannot be kept."""
    return [FAMILY] if set(text) - {"\n"} <= LETTERS and _registered() else []


@cache
def _registered() -> bool:
    try:
        paths = {
            weight: _cached_copy(findfont(FontProperties(family=MAIN_FONT, weight=weight))) for weight in (400, 700)
        }
    except (OSError, InputError):
        return False
    for weight, path in paths.items():
        fontManager.ttflist.append(FontEntry(fname=str(path), name=FAMILY, weight=weight, size="scalable"))
    return True


def _cached_copy(source: str) -> Path:
    key = hashlib.sha256(Path(source).read_bytes() + "".join(sorted(LETTERS)).encode()).hexdigest()[:16]
    path = user_cache_path("pftbench") / "fonts" / f"{key}.ttf"
    try:
        FT2Font(str(path))
    except (OSError, RuntimeError):
        write_atomically(path, _cut_down(source))
    return path


def _cut_down(source: str) -> bytes:
    from fontTools import subset

    # Of the tables that shape text only the plain kerning stays. The others are what is slow to cut.
    options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    subsetter, buffer = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(text="".join(LETTERS))
    with subset.load_font(source, options) as font:
        subsetter.subset(font)
        font.save(buffer)
    return buffer.getvalue()
