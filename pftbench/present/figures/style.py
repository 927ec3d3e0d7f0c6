"""The look that all figures share, and their export."""

import io
import logging
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullLocator

from pftbench.present.figures.fonts import MAIN_FONT, fallback_fonts
from pftbench.present.figures.small_font import small_font_for

# Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#1d2730", "#7b8794", "#d5dbe1"
COLOURS = (BLUE, ORANGE, GREEN, PINK, RED, SKY, INK, GREY)
DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^vPX"
WIDTH = 8.0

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
    "pdf.fonttype": 42,
}
_NO_METADATA: dict[str, Any] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}
Arguments = ParamSpec("Arguments")


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with matplotlib.rc_context(_SETTINGS):
            return draw(*args, **kwargs)

    return in_style


def new_figure(height: float, width: float = WIDTH) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.add_subplot()


def solver_styles(solvers: Iterable[str]) -> dict[str, dict[str, Any]]:
    return {
        solver: {"color": COLOURS[k % len(COLOURS)], "linestyle": DASHES[k % len(DASHES)]}
        for k, solver in enumerate(solvers)
    }


def log_axis(axis: Any) -> None:
    """Plain numbers on a logarithmic axis, whose usual labels need math text."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    low, high = sorted(axis.get_view_interval())
    # Ticks are slow to make and draw, so there are only those that get a number.
    axis.set_minor_locator(LogLocator(subs=(2, 3, 5)) if high < 20 * low else NullLocator())
    axis.set_minor_formatter(lambda value, _: f"{value:g}")


def rendered(figure: Figure, kind: str) -> bytes:
    return rendered_as(figure, kind)[0]


def rendered_as(figure: Figure, *kinds: str) -> list[bytes]:
    """The figure in each format. It is laid out once, and keeps that layout."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Told once, with its cure, by fallback_fonts.
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        texts = figure.findobj(Text)
        letters = "".join(text.get_text() for text in texts)
        matplotlib.rcParams.update(_add_fallback_fonts(texts, letters))
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)  # Or each saving would first draw it all, to lay it out again.
        return [_saved(figure, kind, letters) for kind in kinds]


def _saved(figure: Figure, kind: str, letters: str) -> bytes:
    buffer = io.BytesIO()
    small = small_font_for(letters) if kind == "pdf" else []
    with matplotlib.rc_context({"font.sans-serif": [*small, *_SETTINGS["font.sans-serif"]]}):
        figure.savefig(buffer, format=kind, dpi=200, metadata=_NO_METADATA[kind])
    return buffer.getvalue()


def _add_fallback_fonts(texts: list[Text], letters: str) -> Any:
    """Gives the settings that those fonts need."""
    if not (fonts := fallback_fonts(letters)):
        return {}
    families = ["sans-serif", *(font.name for font in fonts)]
    for text in texts:
        text.set_fontfamily(families)
    # Many have no bold face, which is no news to the user.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    # Only TrueType outlines can be embedded as type 42, and a collection (.ttc) may hold others.
    return {"font.family": families, "pdf.fonttype": 42 if all(f.fname.lower().endswith(".ttf") for f in fonts) else 3}


def shortened(name: str, most: int = 18) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
