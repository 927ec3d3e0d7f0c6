"""Text in drawings: numbers as they are read, the room that a name takes, and a plan's title."""

import textwrap
from functools import cache

from matplotlib.font_manager import findfont, get_font

from pftbench.common.formatting import decimal_mark, number
from pftbench.common.translation import _, ngettext
from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present.figures.fonts import MAIN_FONT

BOLD_WIDTH = 1.14
LINE_HEIGHT = 1.25


def grouped(value: float, decimals: int = 1) -> str:
    """With a narrow space between thousands, which reads the same in every language."""
    whole, point, fraction = number(value, decimals).partition(decimal_mark())
    sign, digits = ("−", whole[1:]) if whole.startswith("-") else ("", whole)
    return sign + f"{int(digits):,}".replace(",", "\u202f") + point + fraction


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In points, of the longest line."""
    widest = max(sum(map(_character_width, line)) for line in text.split("\n"))
    return widest * size * (BOLD_WIDTH if bold else 1.0)


@cache
def _character_width(character: str) -> float:
    """As a share of the font size. What the main font lacks, such as Chinese, is taken to be square."""
    font = get_font(findfont(MAIN_FONT))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100


def wrapped(text: str, width: float, size: float, bold: bool = False, break_words: bool = True) -> str:
    """In lines of at most `width` points; without `break_words`, a longer word sticks out."""
    lines = text
    for characters in range(min(len(text), int(4 * width / size)), 0, -1):
        lines = textwrap.fill(text, characters, break_long_words=break_words)
        if text_width(lines, size, bold) <= width:
            break
    return lines


def plan_title(instance: Instance, evaluation: Evaluation) -> tuple[str, str]:
    """A title, and a line to go under it."""
    title = _("Train formation plan") + (f": {instance.name}" if instance.name else "")
    count = len(evaluation.destinations)
    sentences = [ngettext("{count} destination.", "{count} destinations.", count).format(count=grouped(count))]
    if evaluation.objective == "stochastic":
        sentences.append(_("Stochastic cost: {cost} car-hours a day.").format(cost=grouped(evaluation.cost)))
    else:
        sentences.append(_("Cost: {cost} car-hours a day.").format(cost=grouped(evaluation.cost)))
    if not evaluation.valid:
        sentences.append(_("This plan cannot be worked as it stands."))
    return title, " ".join(sentences)
