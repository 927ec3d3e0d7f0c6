"""The look that all figures share, and their export."""

import io
import logging
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from itertools import cycle
from typing import Any, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullLocator

from pftbench.present.figures.fonts import MAIN_FONT, fallback_fonts
from pftbench.present.figures.small_font import small_font_for

# Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"

INK = "#1d2730"
GREY = "#7b8794"
PALE = "#d5dbe1"

# Solvers take these in turn.
COLOURS = (BLUE, ORANGE, GREEN, PINK, RED, SKY, INK, GREY)
DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^vPX"

# In inches.
WIDTH = 8.0
DOTS_PER_INCH = 200
# A logarithmic axis whose ends differ by a smaller factor also gets ticks between the powers of ten.
MAX_FACTOR_FOR_MINOR_TICKS = 20
# An axis of gaps is linear up to this many per cent.
LEAST_PERCENT_ON_LOG_SCALE = 0.01
MAX_LEGEND_COLUMNS = 5

# A PDF file holds letters as TrueType, which publishers ask for, or as drawings, which any font can give.
_PDF_TRUETYPE = 42
_PDF_DRAWN = 3
_SETTINGS: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": [MAIN_FONT, "Verdana", "Arial"],
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 8.5,
    "text.parse_math": False,  # A name may hold a dollar sign.
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "axes.axisbelow": True,
    "grid.color": "#e8ecef",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "pftbench",
    "pdf.fonttype": _PDF_TRUETYPE,
}
# Without dates, the same figure always gives the same file.
_NO_METADATA: dict[str, Any] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}

Arguments = ParamSpec("Arguments")
# For each solver, the keywords that give its lines their look.
SolverStyles = dict[str, dict[str, Any]]


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draws with the shared settings, and leaves the user's own settings of matplotlib as they are."""

    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with matplotlib.rc_context(_SETTINGS):
            return draw(*args, **kwargs)

    return in_style


class NotebookFigure(Figure):
    """A notebook shows it as the report does, whether or not pyplot is loaded."""

    def _repr_svg_(self) -> str:
        return rendered(self, "svg").decode()


def blank_figure(height: float, width: float = WIDTH) -> Figure:
    """In inches."""
    return NotebookFigure(figsize=(width, height), layout="constrained")


def new_figure(height: float, width: float = WIDTH) -> tuple[Figure, Axes]:
    figure = blank_figure(height, width)
    return figure, figure.add_subplot()


def legend_above(figure: Figure, axes: Axes) -> None:
    """For a figure whose panels all have the same lines or marks as `axes`."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=min(MAX_LEGEND_COLUMNS, len(labels)))


def solver_styles(solvers: Iterable[str]) -> SolverStyles:
    return {
        solver: {"color": colour, "linestyle": dashes}
        for solver, colour, dashes in zip(solvers, cycle(COLOURS), cycle(DASHES))
    }


def log_axis(axis: Any) -> None:
    """Plain numbers on a logarithmic axis, whose usual labels need math text."""

    def label(value: float, _position: int) -> str:
        return f"{value:g}"

    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(label)
    low, high = sorted(axis.get_view_interval())
    # Ticks are slow to make and draw, so there are only those that get a number.
    if high < MAX_FACTOR_FOR_MINOR_TICKS * low:
        axis.set_minor_locator(LogLocator(subs=(2, 3, 5)))
    else:
        axis.set_minor_locator(NullLocator())
    axis.set_minor_formatter(label)


def percent_axis(axis: Any, largest: float) -> None:
    """From 0, and then logarithmic, so that one very weak solver does not squeeze the others together."""
    name = axis.axis_name
    getattr(axis.axes, f"set_{name}scale")("symlog", linthresh=LEAST_PERCENT_ON_LOG_SCALE, linscale=0.5)
    axis.set_major_formatter(lambda value, _position: f"{value:g}")
    axis.set_minor_locator(NullLocator())
    end = 1.6 * max(largest, 10 * LEAST_PERCENT_ON_LOG_SCALE)
    axis.axes.set(**{f"{name}lim": (-0.25 * LEAST_PERCENT_ON_LOG_SCALE, end)})


def rendered(figure: Figure, file_format: str) -> bytes:
    """The content of a file in the format "svg", "pdf" or "png"."""
    [content] = rendered_as(figure, file_format)
    return content


def rendered_as(figure: Figure, *file_formats: str) -> list[bytes]:
    """The figure in each format. It is laid out once, and keeps that layout."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # fallback_fonts says it once, with advice.
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        texts = figure.findobj(Text)
        letters = "".join(text.get_text() for text in texts)
        _use_fallback_fonts(texts, letters)
        layout_engine = figure.get_layout_engine()
        if layout_engine:
            layout_engine.execute(figure)
            figure.set_layout_engine(None)  # Or each saving would first draw it all, to lay it out again.
        return [_saved(figure, file_format, letters) for file_format in file_formats]


def _saved(figure: Figure, file_format: str, letters: str) -> bytes:
    families = _SETTINGS["font.sans-serif"]
    if file_format == "pdf":
        families = [*small_font_for(letters), *families]
    buffer = io.BytesIO()
    with matplotlib.rc_context({"font.sans-serif": families}):
        figure.savefig(buffer, format=file_format, dpi=DOTS_PER_INCH, metadata=_NO_METADATA[file_format])
    return buffer.getvalue()


def _use_fallback_fonts(texts: list[Text], letters: str) -> None:
    """It changes matplotlib's settings, so call it within an `rc_context`."""
    fonts = fallback_fonts(letters)
    if not fonts:
        return
    families = ["sans-serif", *(font.name for font in fonts)]
    matplotlib.rcParams["font.family"] = families
    for text in texts:
        text.set_fontfamily(families)
    # Other files, a collection (.ttc) among them, may hold outlines that are not TrueType.
    if not all(font.fname.lower().endswith(".ttf") for font in fonts):
        matplotlib.rcParams["pdf.fonttype"] = _PDF_DRAWN
    # Many have no bold face, which is no news to the user.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
