"""A drawing measured in points, with its title above and its key and note below, so that what fits can be computed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pftbench.present.figures.style import NotebookFigure
from pftbench.present.figures.text import POINTS_PER_INCH, line_count, text_height, text_width, wrapped

MUTED = "#5d6975"
# In points.
MARGIN = 12.0
TITLE_SIZE = 12.0
SUBTITLE_SIZE = 8.5
KEY_SIZE = 8.0
PARAGRAPH_GAP = 3
KEY_SAMPLE_WIDTH = 42.0
KEY_ROW_HEIGHT = 1.55 * KEY_SIZE
KEY_PADDING = 4


@dataclass(frozen=True)
class _Paragraph:
    lines: str
    size: float
    bold: bool

    @property
    def height(self) -> float:
        return text_height(self.lines, self.size) + PARAGRAPH_GAP if self.lines else 0


@dataclass(frozen=True)
class _KeyLayout:
    labels: list[str]
    columns: int
    height: float


def framed_figure(
    width: float, height: float, *, title: Sequence[str] = (), key: Sequence[Line2D] = (), note: str = ""
) -> tuple[Figure, Axes]:
    """Axes from (0, 0) to (`width`, `height`). `title` is the title itself and the lines under it."""
    headings = [_paragraph(line, width, TITLE_SIZE, bold=True) for line in title[:1]]
    headings += [_paragraph(line, width, SUBTITLE_SIZE) for line in title[1:]]
    footnote = _paragraph(note, width, KEY_SIZE)
    key_layout = _lay_out_key(key, width)
    bottom = MARGIN + footnote.height + key_layout.height
    full_width = width + 2 * MARGIN
    full_height = bottom + height + sum(heading.height for heading in headings) + MARGIN

    # A figure takes places as shares of its own size.
    figure = NotebookFigure(figsize=(full_width / POINTS_PER_INCH, full_height / POINTS_PER_INCH))
    left = MARGIN / full_width
    axes = figure.add_axes((left, bottom / full_height, width / full_width, height / full_height))
    axes.set(xlim=(0, width), ylim=(0, height), xticks=[], yticks=[])
    axes.set_axis_off()

    top = full_height - MARGIN
    for heading in headings:
        text = figure.text(left, top / full_height, heading.lines, fontsize=heading.size, va="top")
        if heading.bold:
            text.set_fontweight("bold")
        else:
            text.set_color(MUTED)
        top -= heading.height
    if footnote.lines:
        figure.text(left, MARGIN / full_height, footnote.lines, fontsize=footnote.size, color=MUTED, va="bottom")
    if key:
        figure.legend(
            key,
            key_layout.labels,
            loc="upper left",
            bbox_to_anchor=(left, (bottom - KEY_PADDING) / full_height),
            ncols=key_layout.columns,
            fontsize=KEY_SIZE,
            borderpad=0,
            borderaxespad=0,
        )
    return figure, axes


def key_line(label: str, colour: str, width: float) -> Line2D:
    return Line2D([], [], label=label, color=colour, linewidth=width)


def key_dot(label: str, *, fill: str, rim: str, rim_width: float = 1.0) -> Line2D:
    return Line2D(
        [], [], label=label, linestyle="", marker="o", color=fill, markeredgecolor=rim, markeredgewidth=rim_width
    )


def _paragraph(text: str, width: float, size: float, *, bold: bool = False) -> _Paragraph:
    return _Paragraph(wrapped(text, width, size, bold=bold), size, bold)


def _lay_out_key(key: Sequence[Line2D], width: float) -> _KeyLayout:
    """In as many columns as fit."""
    if not key:
        return _KeyLayout(labels=[], columns=1, height=0)
    labels = [wrapped(str(entry.get_label()), width - KEY_SAMPLE_WIDTH, KEY_SIZE) for entry in key]
    column_width = max(text_width(label, KEY_SIZE) for label in labels) + KEY_SAMPLE_WIDTH
    columns = max(1, min(len(key), int(width / column_width)))
    extra_lines = sum(line_count(label) - 1 for label in labels)
    rows = math.ceil(len(key) / columns) + extra_lines
    return _KeyLayout(labels, columns, height=KEY_ROW_HEIGHT * rows + 2 * KEY_PADDING)
