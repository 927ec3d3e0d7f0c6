"""A line or tree as railway people draw it: arrows from station to station over the line."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import networkx as nx
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pftbench.model.fields import Route
from pftbench.model.instance import Instance
from pftbench.present.figures.sheet import MARGIN, new_sheet
from pftbench.present.figures.style import BLUE, GREY, INK, PALE, RED, styled
from pftbench.present.figures.text import LINE_HEIGHT, text_width, wrapped

MAX_STATIONS = 32
# In points. The widest diagram fits an A4 page on its side.
MIN_WIDTH, MAX_WIDTH, COLUMN_WIDTH = 440.0, 760.0, 84.0
LANE_HEIGHT, NAME_SIZE, UPRIGHT_NAME_LENGTH = 16.5, 8.0, 70.0
HEAD_SIZE = 3.4


@dataclass(frozen=True)
class Arrow:
    route: Route
    label: str
    stressed: bool = False


def polygon_graph(instance: Instance) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from(station.id for station in instance.stations)
    graph.add_edges_from((*s.pair, {"weight": s.length_km or 1.0}) for s in instance.sections)
    return graph


def fits_line_diagram(instance: Instance) -> bool:
    return len(instance.stations) <= MAX_STATIONS and nx.is_tree(polygon_graph(instance))


@styled
def line_diagram(
    instance: Instance, arrows: Sequence[Arrow], title: Sequence[str] = (), key: Sequence[Line2D] = ()
) -> Figure:
    """Arrows to the right stand above the line and arrows to the left below it. Names are given in full."""
    places, branches = _lay_out(polygon_graph(instance))
    column = {name: place[0] for name, place in places.items()}
    above = _lanes([a for a in arrows if column[a.route[0]] < column[a.route[-1]]], column)
    below = _lanes([a for a in arrows if column[a.route[0]] > column[a.route[-1]]], column)
    width = min(MAX_WIDTH, max(MIN_WIDTH, COLUMN_WIDTH * len(places)))
    step = width / len(places)
    label_of = instance.polygon.labels.of
    labels, upright, name_height = _station_labels([label_of(name) for name in places], step)
    row_height = name_height + 20
    line = (len(below) + 0.3) * LANE_HEIGHT + row_height * (max(row for _, row in places.values()) + 1)
    top = line + (len(above) + 1) * LANE_HEIGHT
    figure, axes = new_sheet(width, top, title, key)
    x = {name: (k + 0.5) * step for name, k in column.items()}
    y = {name: line - row * row_height for name, (_, row) in places.items()}

    for parent, child in branches:
        xs = [x[parent], x[parent] + 0.45 * step, x[parent] + 0.6 * step, x[child]]
        axes.plot(xs, [y[parent], y[parent], y[child], y[child]], color=INK, linewidth=2, solid_joinstyle="round")
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    look = {"ha": "center", "va": "top", "weight": "bold", "bbox": backing, "rotation": 90 * upright}
    for name in places:
        axes.plot([x[name]] * 2, [6 if below else y[name], top - 10], color=PALE, lw=0.6, zorder=0)
        axes.plot(x[name], y[name], "o", markersize=8, color="white", markeredgecolor=INK, markeredgewidth=1.5)
        axes.text(x[name], y[name] - 8, labels[label_of(name)], fontsize=NAME_SIZE, **look)
    for level, lane in enumerate(above):
        _draw_lane(axes, instance, lane, x, line + (level + 0.9) * LANE_HEIGHT)
    for level, lane in enumerate(below):
        _draw_lane(axes, instance, lane, x, (len(below) - level - 0.4) * LANE_HEIGHT)
    return figure


def _station_labels(names: list[str], step: float) -> tuple[dict[str, str], bool, float]:
    """Each name wrapped to its column, whether they stand upright for want of room, and the height that they take."""
    room = 0.9 * step
    labels = {name: wrapped(name, room, NAME_SIZE, bold=True, break_words=False) for name in names}
    # A long name may take the room that its neighbour or the sheet's margin leaves.
    at_margin = room - 2 * MARGIN
    widths = [at_margin, *(text_width(label, NAME_SIZE, bold=True) for label in labels.values()), at_margin]
    if all(left + right <= 2 * room for left, right in pairwise(widths)):
        return labels, False, NAME_SIZE * LINE_HEIGHT * max(label.count("\n") + 1 for label in labels.values())
    max_lines = max(1, int(room / (NAME_SIZE * LINE_HEIGHT)))
    for name in names:
        label = wrapped(name, UPRIGHT_NAME_LENGTH, NAME_SIZE, bold=True, break_words=False)
        labels[name] = label if label.count("\n") < max_lines else name
    return labels, True, max(text_width(label, NAME_SIZE, bold=True) for label in labels.values())


def _draw_lane(axes: Any, instance: Instance, lane: list[Arrow], x: dict[str, float], y: float) -> None:
    """As one collection: matplotlib's own arrows take many times as long to render."""
    outlines, colours, widths = [], [], []
    for arrow in lane:
        start, end = x[arrow.route[0]], x[arrow.route[-1]]
        colour = RED if arrow.stressed else GREY if instance.polygon.is_local(arrow.route) else BLUE
        forward = 1 if end > start else -1
        tip, neck = end - forward * 1.8, end - forward * (1.8 + HEAD_SIZE)
        outlines.append(
            [(start + forward, y), (neck, y), (neck, y + HEAD_SIZE / 2), (tip, y), (neck, y - HEAD_SIZE / 2), (neck, y)]
        )
        colours.append(colour)
        widths.append(2 if arrow.stressed else 1.2)
        axes.text((start + end) / 2, y + 1.3, arrow.label, ha="center", va="bottom", fontsize=7.5, color=colour)
    axes.add_collection(PolyCollection(outlines, color=colours, linewidths=widths, zorder=3), autolim=False)


def _lanes(arrows: list[Arrow], column: dict[str, int]) -> list[list[Arrow]]:
    """Short arrows nearest the line, and no two overlapping in a lane."""

    def covered(arrow: Arrow) -> set[int]:
        return set(range(*sorted((column[arrow.route[0]], column[arrow.route[-1]]))))

    lanes: list[tuple[set[int], list[Arrow]]] = []
    for arrow in sorted(arrows, key=lambda arrow: (len(covered(arrow)), arrow.route)):
        if not any(taken.isdisjoint(covered(arrow)) for taken, _ in lanes):
            lanes.append((set(), []))
        taken, lane = next(lane for lane in lanes if lane[0].isdisjoint(covered(arrow)))
        taken |= covered(arrow)
        lane.append(arrow)
    return [lane for _, lane in lanes]


def _lay_out(tree: nx.Graph) -> tuple[dict[str, tuple[int, int]], list[tuple[str, str]]]:
    """A column for each station, with the longest line on row 0 and each branch a row below its stem."""
    reach = nx.eccentricity(tree)
    rooted = nx.bfs_tree(tree, max(tree, key=reach.__getitem__))
    places: dict[str, tuple[int, int]] = {}

    def height(name: str) -> int:
        return 1 + max(map(height, rooted[name]), default=0)

    def place(name: str, row: int) -> None:
        places[name] = len(places), row
        children = sorted(rooted[name], key=height)
        for k, child in enumerate(children):
            place(child, row + len(children) - 1 - k)

    place(next(iter(rooted)), 0)
    return places, list(rooted.edges)
