"""A plan on a network: a map of the work and the heaviest destinations, and a grid of all of them."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from pftbench.evaluation.records import Evaluation
from pftbench.figures.line_diagram import polygon_graph
from pftbench.figures.style import BLUE, INK, ORANGE, RED, new_figure, shortened, styled
from pftbench.model.instance import Instance
from pftbench.wording import number

MOST_ARROWS = 40
MOST_NAMES = 130
BEND = 0.22
TRACK = "#b9c2cb"


def station_positions(instance: Instance) -> dict[str, np.ndarray]:
    """The given coordinates, or a layout; a long line winds back and forth."""
    graph = polygon_graph(instance)
    if nx.is_tree(graph) and max(degree for _, degree in graph.degree) <= 2:
        order = list(nx.dfs_preorder_nodes(graph, next(name for name in graph if graph.degree[name] == 1)))
        width = int(np.ceil(np.sqrt(2 * len(order))))
        cells = [divmod(k, width) for k in range(len(order))]
        return {n: np.array([width - 1 - x if y % 2 else x, -1.4 * y]) for n, (y, x) in zip(order, cells, strict=True)}
    given = {s.id: np.array([s.x, s.y]) for s in instance.stations if s.x is not None and s.y is not None}
    if len(given) == len(graph) and len({tuple(point) for point in given.values()}) > 1:
        return given
    if len(graph) <= 400 and nx.is_connected(graph):
        return nx.kamada_kawai_layout(graph, weight=None)
    return nx.spring_layout(graph, weight=None, seed=0)


@styled
def network_map(instance: Instance, evaluation: Evaluation) -> Figure:
    at = station_positions(instance)
    extent = np.ptp(np.array(list(at.values())), axis=0)
    width = 7.0 if len(at) <= 25 else 9.5
    figure, axes = new_figure(float(np.clip(width * extent[1] / max(extent[0], 1e-9), 3, width)) + 0.5, width)
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.06)

    traffic: dict[frozenset[str], float] = defaultdict(float)
    for destination in evaluation.destinations:
        for pair in pairwise(destination.route):
            traffic[frozenset(pair)] += destination.cars
    busiest = max(traffic.values(), default=0) or 1
    lines = [[at[section.origin], at[section.to]] for section in instance.sections]
    widths = [0.6 + 5 * traffic[frozenset(section.pair)] / busiest for section in instance.sections]
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=TRACK, capstyle="round"))
    broken = {load.place for load in evaluation.loads if load.broken}
    axes.add_collection(LineCollection([[at[a], at[b]] for a, b in (p for p in broken if len(p) == 2)], colors=RED))

    most = max(station.resorted_cars for station in evaluation.stations) or 1
    sizes = [14 + 170 * station.resorted_cars / most for station in evaluation.stations]
    rims = [RED if (station.station,) in broken else INK for station in evaluation.stations]
    points = np.array([at[station.station] for station in evaluation.stations])
    fills = [ORANGE if station.resorted_cars else "white" for station in evaluation.stations]
    axes.scatter(
        *points.T,
        s=sizes,
        c=fills,
        edgecolors=rims,
        linewidths=[1.8 if r == RED else 0.6 for r in rims],
        zorder=4,
    )

    labels = _Labels(axes, float(extent.max()) / width, points)
    for station in sorted(evaluation.stations, key=lambda station: -station.resorted_cars)[:MOST_NAMES]:
        labels.beside(at[station.station], shortened(station.station, 14), 8 if len(at) <= 40 else 6.5)
    _draw_arrows(axes, evaluation, at, labels)
    key = [
        Line2D([], [], color=BLUE, label="through destination, cars a day"),
        Line2D([], [], color=TRACK, linewidth=4, label="section, by cars"),
        Line2D(
            [],
            [],
            color=ORANGE,
            marker="o",
            markeredgecolor=INK,
            linestyle="",
            label="station, by cars re-sorted",
        ),
        *([Line2D([], [], color=RED, label="limit broken")] if broken else []),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=4)
    return figure


class _Labels:
    """Places text where it covers no earlier text and no station."""

    def __init__(self, axes: Any, per_inch: float, stations: np.ndarray) -> None:
        self._axes, self._per_point = axes, per_inch / 72
        self._boxes = [(point, np.full(2, 2.5 * self._per_point)) for point in stations]

    def beside(self, point: np.ndarray, text: str, size: float) -> None:
        half = self._half(text, size) + 4.5 * self._per_point
        spots = [point + half * side for side in ((0, 1), (0, -1), (1, 0), (-1, 0))]
        self.put(next((spot for spot in spots if self.is_free(spot, text, size)), spots[0]), text, size, INK)

    def is_free(self, centre: np.ndarray, text: str, size: float) -> bool:
        half = self._half(text, size)
        return not any((abs(centre - other) < half + reach).all() for other, reach in self._boxes)

    def put(self, centre: np.ndarray, text: str, size: float, colour: str) -> None:
        self._boxes.append((centre, self._half(text, size)))
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.75}
        self._axes.text(*centre, text, fontsize=size, color=colour, ha="center", va="center", bbox=backing, zorder=5)

    def _half(self, text: str, size: float) -> np.ndarray:
        return np.array([0.34 * len(text), 0.55]) * size * self._per_point


def _draw_arrows(axes: Any, evaluation: Evaluation, at: dict[str, np.ndarray], labels: _Labels) -> None:
    through = sorted((d for d in evaluation.destinations if len(d.route) > 2), key=lambda d: -d.cars)
    for destination in through[:MOST_ARROWS]:
        start, end = at[destination.route[0]], at[destination.route[-1]]
        weight = 0.5 + 1.5 * destination.cars / (through[0].cars or 1)
        pen: dict[str, Any] = {
            "color": BLUE,
            "linewidth": weight,
            "alpha": 0.8,
            "shrinkA": 4,
            "shrinkB": 5,
            "zorder": 3,
        }
        axes.add_patch(
            FancyArrowPatch(
                tuple(start),
                tuple(end),
                arrowstyle="-|>",
                mutation_scale=9,
                connectionstyle=f"arc3,rad={BEND}",
                **pen,
            )
        )
        control = (start + end) / 2 + BEND * np.array([end[1] - start[1], start[0] - end[0]])
        spots = [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end for t in (0.5, 0.4, 0.6, 0.3, 0.7)]
        text = number(destination.cars, 0)
        if free := [spot for spot in spots if labels.is_free(spot, text, 6.5)]:
            labels.put(free[0], text, 6.5, BLUE)


@styled
def destination_grid(instance: Instance, evaluation: Evaluation) -> Figure:
    """A dot for each destination, with neighbouring stations side by side on the axes."""
    order = list(nx.dfs_preorder_nodes(polygon_graph(instance)))
    index = {name: k for k, name in enumerate(order)}
    side = float(np.clip(0.16 * len(order) + 1.5, 4, 9))
    figure, axes = new_figure(side, side)
    most = max((d.cars for d in evaluation.destinations), default=0) or 1
    cell = (60 * side / len(order)) ** 2
    for label, colour, local in (("through", BLUE, False), ("local", TRACK, True)):
        shown = [d for d in evaluation.destinations if (len(d.route) == 2) == local]
        x, y = [index[d.route[-1]] for d in shown], [index[d.route[0]] for d in shown]
        sizes = [cell * (0.12 + 0.88 * d.cars / most) for d in shown]
        axes.scatter(x, y, s=sizes, color=colour, linewidths=0, label=label, rasterized=len(shown) > 1500)
    ticks = range(0, len(order), 1 + (len(order) - 1) // 100)
    names, size = [shortened(order[k], 12) for k in ticks], min(8.0, 50 * side / len(ticks))
    axes.set_xticks(ticks, names, rotation=90, fontsize=size)
    axes.set_yticks(ticks, names, fontsize=size)
    axes.set(xlabel="broken up at", ylabel="formed at", xlim=(-1, len(order)), ylim=(len(order), -1))
    axes.tick_params(length=0)
    figure.legend(loc="outside upper right", ncols=2)
    return figure
