"""A drawing measured in points, with its title above and its key and note below, so that what fits can be computed."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pftbench.present.figures.text import LINE_HEIGHT, text_width, wrapped

MARGIN = 12.0
TITLE_SIZE, TEXT_SIZE, KEY_SIZE = 12.0, 8.5, 8.0
KEY_SAMPLE_WIDTH = 42.0
KEY_ROW_HEIGHT = 1.55 * KEY_SIZE
MUTED = "#5d6975"


def new_sheet(
    width: float, height: float, title: Sequence[str] = (), key: Sequence[Line2D] = (), note: str = ""
) -> tuple[Figure, Any]:
    """Axes from (0, 0) to (`width`, `height`). `title` is the title itself and the lines under it."""
    above = [_block(line, width, TEXT_SIZE if k else TITLE_SIZE, bold=not k) for k, line in enumerate(title)]
    note, _, note_height = _block(note, width, KEY_SIZE)
    for entry in key:
        entry.set_label(wrapped(str(entry.get_label()), width - KEY_SAMPLE_WIDTH, KEY_SIZE))
    labels = [str(entry.get_label()) for entry in key]
    widest = max((text_width(label, KEY_SIZE) for label in labels), default=0)
    columns = max(1, min(len(key), int(width / (widest + KEY_SAMPLE_WIDTH))))
    key_rows = -(-len(key) // columns) + sum(label.count("\n") for label in labels)
    bottom = MARGIN + note_height + (KEY_ROW_HEIGHT * key_rows + 8 if key else 0)
    full_width, full_height = width + 2 * MARGIN, bottom + height + sum(block[2] for block in above) + MARGIN

    figure = Figure(figsize=(full_width / 72, full_height / 72))
    axes = figure.add_axes((MARGIN / full_width, bottom / full_height, width / full_width, height / full_height))
    axes.set(xlim=(0, width), ylim=(0, height), xticks=[], yticks=[])
    axes.set_axis_off()
    left, top = MARGIN / full_width, full_height - MARGIN
    for k, (text, size, block_height) in enumerate(above):
        look: dict[str, Any] = {"color": MUTED} if k else {"weight": "bold"}
        figure.text(left, top / full_height, text, fontsize=size, va="top", **look)
        top -= block_height
    if note:
        figure.text(left, MARGIN / full_height, note, fontsize=KEY_SIZE, color=MUTED, va="bottom")
    if key:
        corner = (left, (bottom - 4) / full_height)
        spacing = {"borderpad": 0, "borderaxespad": 0}
        # The labels are given, since the legend would skip one that starts with an underscore.
        figure.legend(key, labels, loc="upper left", bbox_to_anchor=corner, ncols=columns, fontsize=KEY_SIZE, **spacing)
    return figure, axes


def key_line(label: str, colour: str, width: float) -> Line2D:
    return Line2D([], [], label=label, color=colour, linewidth=width)


def key_dot(label: str, fill: str, rim: str, rim_width: float = 1.0) -> Line2D:
    return Line2D([], [], label=label, linestyle="", marker="o", color=fill, mec=rim, mew=rim_width)


def _block(text: str, width: float, size: float, bold: bool = False) -> tuple[str, float, float]:
    """The wrapped text, its size, and the height that it takes."""
    lines = wrapped(text, width, size, bold)
    return lines, size, (lines.count("\n") + 1) * size * LINE_HEIGHT + 3 if text else 0
