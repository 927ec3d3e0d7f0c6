"""Text in drawings: numbers as they are read, the room that a name takes, and a plan's title."""

import textwrap
from functools import cache

from matplotlib.font_manager import findfont, get_font

from pftbench.common.formatting import decimal_mark, number
from pftbench.common.translation import _, ngettext
from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present.figures.fonts import MAIN_FONT

POINTS_PER_INCH = 72
# How much wider bold text is.
BOLD_WIDTH = 1.14
# As shares of the font size.
LINE_HEIGHT = 1.25
NARROWEST_CHARACTER = 0.25
MAX_LETTERS_IN_LEGEND = 30

_NARROW_SPACE = "\u202f"
_MEASURING_SIZE = 100
# FreeType gives a character's width as a fixed-point number.
_FREETYPE_UNITS_PER_POINT = 65536


def grouped(value: float, decimals: int = 1) -> str:
    """With a narrow space between thousands, which reads the same in every language."""
    text = number(value, decimals)
    sign = "−" if text.startswith("-") else ""
    whole, mark, fraction = text.removeprefix("-").partition(decimal_mark())
    thousands = f"{int(whole):,}".replace(",", _NARROW_SPACE)
    return sign + thousands + mark + fraction


def shortened(name: str, max_letters: int = MAX_LETTERS_IN_LEGEND) -> str:
    return name if len(name) <= max_letters else name[: max_letters - 1] + "…"


def line_count(text: str) -> int:
    return text.count("\n") + 1


def text_height(text: str, size: float) -> float:
    """In points."""
    return line_count(text) * size * LINE_HEIGHT


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """In points, of the longest line."""
    widest = max(sum(map(_character_width, line)) for line in text.split("\n"))
    width = widest * size
    return width * BOLD_WIDTH if bold else width


@cache
def _character_width(character: str) -> float:
    """As a share of the font size. What the main font lacks, such as Chinese, is taken to be square."""
    font = get_font(findfont(MAIN_FONT))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(_MEASURING_SIZE, POINTS_PER_INCH)
    points = font.load_char(ord(character)).linearHoriAdvance / _FREETYPE_UNITS_PER_POINT
    return points / _MEASURING_SIZE


def wrapped(text: str, width: float, size: float, *, bold: bool = False, break_words: bool = True) -> str:
    """In lines of at most `width` points; without `break_words`, a longer word sticks out."""
    max_characters = min(len(text), int(width / (NARROWEST_CHARACTER * size)))
    lines = text
    # textwrap counts characters, so try ever fewer of them until the lines fit.
    for characters in range(max_characters, 0, -1):
        lines = textwrap.fill(text, characters, break_long_words=break_words)
        if text_width(lines, size, bold=bold) <= width:
            break
    return lines


def plan_title(instance: Instance, evaluation: Evaluation) -> tuple[str, str]:
    """A title, and a line to go under it."""
    title = _("Train formation plan")
    if instance.name:
        title += f": {instance.name}"
    count = len(evaluation.destinations)
    sentences = [ngettext("{count} destination.", "{count} destinations.", count).format(count=grouped(count))]
    if evaluation.objective == "stochastic":
        sentences.append(_("Stochastic cost: {cost} car-hours a day.").format(cost=grouped(evaluation.cost)))
    else:
        sentences.append(_("Cost: {cost} car-hours a day.").format(cost=grouped(evaluation.cost)))
    if not evaluation.valid:
        sentences.append(_("This plan cannot be worked as it stands."))
    return title, " ".join(sentences)
