"""A copy of the figures' font with only the usual letters, which makes PDF files quicker to write.

Matplotlib cuts the letters of each PDF file out of the font anew, and has no setting to keep the result. With
matplotlib 3.11, the PDF file of a line diagram takes 0.62 s of CPU from the whole font and 0.12 s from this copy, and
that of a bar chart 0.24 s and 0.08 s. A report has dozens. Type 3 fonts need no cutting, but many publishers refuse
them.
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
REGULAR_AND_BOLD = (400, 700)

_LATIN = "".join(map(chr, range(0x20, 0x180)))
_CYRILLIC = "".join(map(chr, range(0x400, 0x460))) + "Ґґʼ"
_SIGNS = "’–—…−→≤≥№\u202f"
LETTERS = frozenset(_LATIN + _CYRILLIC + _SIGNS)


def small_font_for(text: str) -> list[str]:
    """The family to try before the main font; none if the text needs more, or the copy cannot be kept."""
    needed = set(text) - {"\n"}
    if needed <= LETTERS and _register():
        return [FAMILY]
    return []


@cache
def _register() -> bool:
    """Tells matplotlib of the copies, once. False if they cannot be kept in the user's cache."""
    entries = []
    try:
        for weight in REGULAR_AND_BOLD:
            source = findfont(FontProperties(family=MAIN_FONT, weight=weight))
            entries.append(FontEntry(fname=str(_cached_copy(source)), name=FAMILY, weight=weight, size="scalable"))
    except (OSError, InputError):
        return False
    fontManager.ttflist.extend(entries)
    return True


def _cached_copy(source: str) -> Path:
    """It is named by what it is made from, so that another font or other letters get a copy of their own."""
    ingredients = Path(source).read_bytes() + "".join(sorted(LETTERS)).encode()
    name = hashlib.sha256(ingredients).hexdigest()[:16]
    path = user_cache_path("pftbench") / "fonts" / f"{name}.ttf"
    try:
        FT2Font(str(path))
    except (OSError, RuntimeError):  # It is missing or damaged.
        write_atomically(path, _cut_down(source))
    return path


def _cut_down(source: str) -> bytes:
    from fontTools import subset

    # Of the tables that shape text only the plain kerning stays. The others are what is slow to cut.
    options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text="".join(LETTERS))
    buffer = io.BytesIO()
    with subset.load_font(source, options) as font:
        subsetter.subset(font)
        font.save(buffer)
    return buffer.getvalue()
