"""A line or tree as railway people draw it: arrows from station to station over the line."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.present.figures.framed_figure import MARGIN, framed_figure
from pftbench.present.figures.map_drawing import closure_key, mark_closure
from pftbench.present.figures.style import BLUE, GREY, INK, PALE, RED, styled
from pftbench.present.figures.text import LINE_HEIGHT, line_count, text_height, text_width, wrapped

MAX_STATIONS = 32
THROUGH_COLOUR = BLUE
LOCAL_COLOUR = GREY
STRESSED_COLOUR = RED

# In points. The widest diagram fits an A4 page on its side.
MIN_WIDTH = 440.0
MAX_WIDTH = 760.0
COLUMN_WIDTH = 84.0
LEVEL_HEIGHT = 16.5
NAME_SIZE = 8.0
UPRIGHT_NAME_LENGTH = 70.0
# From a station's centre down to its name, and what a row of stations takes besides their names.
NAME_DROP = 8
ROW_PADDING = 20
# A station's thin upright line ends this far from the drawing's top and bottom.
GUIDE_TOP_GAP = 10
GUIDE_BOTTOM_GAP = 6
# An arrow starts and ends a little short of its stations, so that two in a row do not touch.
TAIL_GAP = 1
TIP_GAP = 1.8
HEAD_SIZE = 3.4
ARROW_LABEL_RISE = 1.3

# As shares of a column's width: the room for a name, and where a branch leaves its stem's row and reaches its own.
NAME_ROOM = 0.9
BRANCH_BEND = (0.45, 0.6)


@dataclass(frozen=True)
class Arrow:
    route: Route
    label: str
    stressed: bool = False


@dataclass(frozen=True)
class _TreeLayout:
    """Each station has a column of its own, and `columns` lists them from the left. Row 0 is the top one."""

    columns: dict[str, int]
    rows: dict[str, int]
    sections: list[Pair]


@dataclass(frozen=True)
class _FittedNames:
    """The stations' names, wrapped. They stand `upright` where the columns are too narrow for them."""

    by_station: dict[str, str]
    upright: bool
    height: float


@dataclass
class _ArrowLevel:
    """Arrows that are drawn at one height. Gap k lies between the columns k and k + 1."""

    arrows: list[Arrow] = field(default_factory=list)
    gaps_taken: set[int] = field(default_factory=set)


def polygon_graph(instance: Instance) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from(station.id for station in instance.stations)
    for section in instance.sections:
        graph.add_edge(*section.pair, weight=section.length_km or 1.0)
    return graph


def fits_line_diagram(instance: Instance) -> bool:
    return len(instance.stations) <= MAX_STATIONS and nx.is_tree(polygon_graph(instance))


@styled
def line_diagram(
    instance: Instance, arrows: Sequence[Arrow], *, title: Sequence[str] = (), key: Sequence[Line2D] = ()
) -> Figure:
    """Arrows to the right stand above the line and arrows to the left below it. Names are given in full."""
    tree = _lay_out(polygon_graph(instance))
    columns = tree.columns
    rightward = [arrow for arrow in arrows if columns[arrow.route[0]] < columns[arrow.route[-1]]]
    leftward = [arrow for arrow in arrows if columns[arrow.route[0]] > columns[arrow.route[-1]]]
    above = _in_levels(rightward, columns)
    below = _in_levels(leftward, columns)

    width = min(MAX_WIDTH, max(MIN_WIDTH, COLUMN_WIDTH * len(columns)))
    column_width = width / len(columns)
    names = _fit_names({station: instance.polygon.labels.of(station) for station in columns}, column_width)
    # From the bottom up: the arrows to the left, the rows of stations, and the arrows to the right.
    row_height = names.height + ROW_PADDING
    row_count = max(tree.rows.values()) + 1
    main_line_y = (len(below) + 0.3) * LEVEL_HEIGHT + row_height * row_count
    height = main_line_y + (len(above) + 1) * LEVEL_HEIGHT
    x = {station: (column + 0.5) * column_width for station, column in columns.items()}
    y = {station: main_line_y - row * row_height for station, row in tree.rows.items()}

    figure, axes = framed_figure(width, height, title=title, key=[*key, *closure_key(instance)])
    for stem, branch in tree.sections:
        bends = [x[stem] + share * column_width for share in BRANCH_BEND]
        heights = [y[stem], y[stem], y[branch], y[branch]]
        axes.plot([x[stem], *bends, x[branch]], heights, color=INK, linewidth=2, solid_joinstyle="round")
        if (stem, branch) in instance.polygon.closed_sections or (branch, stem) in instance.polygon.closed_sections:
            mark_closure(axes, sum(bends) / 2, (y[stem] + y[branch]) / 2)
    for station in columns:
        guide_bottom = GUIDE_BOTTOM_GAP if below else y[station]
        axes.plot([x[station]] * 2, [guide_bottom, height - GUIDE_TOP_GAP], color=PALE, linewidth=0.6, zorder=0)
        _draw_station(axes, x[station], y[station], names.by_station[station], upright=names.upright)
    for number, level in enumerate(above):
        _draw_arrows(axes, instance, level.arrows, x, y=main_line_y + (number + 0.9) * LEVEL_HEIGHT)
    for number, level in enumerate(below):
        _draw_arrows(axes, instance, level.arrows, x, y=(len(below) - number - 0.4) * LEVEL_HEIGHT)
    return figure


def _lay_out(tree: nx.Graph) -> _TreeLayout:
    """The longest line runs along row 0, and each branch lies below its stem."""
    eccentricity = nx.eccentricity(tree)
    root = max(tree, key=lambda station: eccentricity[station])
    rooted = nx.bfs_tree(tree, root)
    layout = _TreeLayout(columns={}, rows={}, sections=list(rooted.edges))

    def depth_below(station: str) -> int:
        return 1 + max(map(depth_below, rooted[station]), default=0)

    def place(station: str, row: int) -> None:
        layout.columns[station] = len(layout.columns)
        layout.rows[station] = row
        # Short branches come first and lie lowest, so that no line crosses another. The longest keeps this row.
        branches = sorted(rooted[station], key=depth_below)
        for number, branch in enumerate(branches):
            longer_branches = len(branches) - 1 - number
            place(branch, row + longer_branches)

    place(root, row=0)
    return layout


def _in_levels(arrows: list[Arrow], columns: dict[str, int]) -> list[_ArrowLevel]:
    """Short arrows nearest the line, and no two overlapping in a level."""

    def gaps_under(arrow: Arrow) -> range:
        left, right = sorted((columns[arrow.route[0]], columns[arrow.route[-1]]))
        return range(left, right)

    levels: list[_ArrowLevel] = []
    for arrow in sorted(arrows, key=lambda arrow: (len(gaps_under(arrow)), arrow.route)):
        gaps = gaps_under(arrow)
        level = next((level for level in levels if level.gaps_taken.isdisjoint(gaps)), None)
        if level is None:
            level = _ArrowLevel()
            levels.append(level)
        level.arrows.append(arrow)
        level.gaps_taken.update(gaps)
    return levels


def _fit_names(names: dict[str, str], column_width: float) -> _FittedNames:
    """`names` are by station, from the left."""
    room = NAME_ROOM * column_width
    level = {station: _wrapped_name(name, room) for station, name in names.items()}
    # A long name may take the room that its neighbour or the figure's margin leaves.
    margin_as_neighbour = room - 2 * MARGIN
    widths = [margin_as_neighbour, *map(_name_width, level.values()), margin_as_neighbour]
    if all(left + right <= 2 * room for left, right in pairwise(widths)):
        return _FittedNames(level, upright=False, height=max(text_height(text, NAME_SIZE) for text in level.values()))

    max_lines = max(1, int(room / (NAME_SIZE * LINE_HEIGHT)))
    upright = {}
    for station, name in names.items():
        text = _wrapped_name(name, UPRIGHT_NAME_LENGTH)
        upright[station] = text if line_count(text) <= max_lines else name
    return _FittedNames(upright, upright=True, height=max(map(_name_width, upright.values())))


def _wrapped_name(name: str, width: float) -> str:
    return wrapped(name, width, NAME_SIZE, bold=True, break_words=False)


def _name_width(text: str) -> float:
    return text_width(text, NAME_SIZE, bold=True)


def _draw_station(axes: Axes, x: float, y: float, name: str, *, upright: bool) -> None:
    axes.plot(x, y, "o", markersize=8, color="white", markeredgecolor=INK, markeredgewidth=1.5)
    axes.text(
        x,
        y - NAME_DROP,
        name,
        fontsize=NAME_SIZE,
        weight="bold",
        ha="center",
        va="top",
        rotation=90 if upright else 0,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6},
    )


def _draw_arrows(axes: Axes, instance: Instance, arrows: list[Arrow], x: dict[str, float], *, y: float) -> None:
    """As one collection: matplotlib's own arrows take many times as long to render."""
    outlines = []
    colours = []
    for arrow in arrows:
        start = x[arrow.route[0]]
        end = x[arrow.route[-1]]
        colour = _colour_of(arrow, instance)
        outlines.append(_arrow_outline(start, end, y))
        colours.append(colour)
        middle = (start + end) / 2
        axes.text(middle, y + ARROW_LABEL_RISE, arrow.label, ha="center", va="bottom", fontsize=7.5, color=colour)
    widths = [2 if arrow.stressed else 1.2 for arrow in arrows]
    axes.add_collection(PolyCollection(outlines, color=colours, linewidths=widths, zorder=3), autolim=False)


def _colour_of(arrow: Arrow, instance: Instance) -> str:
    if arrow.stressed:
        return STRESSED_COLOUR
    return LOCAL_COLOUR if instance.polygon.is_local(arrow.route) else THROUGH_COLOUR


def _arrow_outline(start: float, end: float, y: float) -> list[tuple[float, float]]:
    forward = 1 if end > start else -1
    tail = start + forward * TAIL_GAP
    neck = end - forward * (TIP_GAP + HEAD_SIZE)
    tip = end - forward * TIP_GAP
    return [(tail, y), (neck, y), (neck, y + HEAD_SIZE / 2), (tip, y), (neck, y - HEAD_SIZE / 2), (neck, y)]
