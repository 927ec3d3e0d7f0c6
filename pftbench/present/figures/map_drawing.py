"""What every printed map has: its stations, its sections and their names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from pftbench.common.translation import _
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.present.figures.layout import station_positions
from pftbench.present.figures.map_labels import MapLabel
from pftbench.present.figures.marks import LoadState
from pftbench.present.figures.style import GREY, INK, ORANGE

SECTION_COLOUR = "#c3ccd5"
YARD_COLOUR = "#33475b"
STATE_COLOURS: dict[LoadState, str] = {"near": ORANGE, "broken": "#c62828"}
_CLOSURE_MARK: dict[str, Any] = {
    "marker": "X",
    "markersize": 9,
    "color": INK,
    "markeredgecolor": "white",
    "markeredgewidth": 0.8,
}

MAX_STATIONS_ALL_MARKED = 40
MAX_STATIONS_ON_SMALL_MAP = 25
MAX_HEIGHT_PER_WIDTH = 0.85
# In points.
SMALL_WIDTH = 500.0
LARGE_WIDTH = 680.0
SIDE_PADDING = 36.0
TOP_PADDING = 27.0
# Marks have their full size where the marked stations are this far apart, and shrink as they crowd.
FULL_SIZE_SPACING = 80
MIN_MARK_SCALE = 0.4
# At full size, the radius of a station without cars, and what the busiest one has more.
BASE_RADIUS = 3.2
BUSIEST_EXTRA_RADIUS = 4.5


@dataclass(frozen=True)
class MapLayout:
    """In points. All stations have `positions`, and the marked ones have `radii`."""

    width: float
    height: float
    positions: dict[str, np.ndarray]
    radii: dict[str, float]
    mark_scale: float


def lay_out(instance: Instance, cars: dict[str, float]) -> MapLayout:
    """`cars` has the stations to mark, which are sized by it."""
    positions = station_positions(instance)
    points = np.array(list(positions.values()), dtype=float)
    extent = np.ptp(points, axis=0)
    extent_x, extent_y = extent
    width = SMALL_WIDTH if len(positions) <= MAX_STATIONS_ON_SMALL_MAP else LARGE_WIDTH
    scale = (width - 2 * SIDE_PADDING) / max(extent_x, extent_y / MAX_HEIGHT_PER_WIDTH)
    height = float(extent_y * scale + 2 * TOP_PADDING)
    from_centre = points - points.min(axis=0) - extent / 2
    points = from_centre * scale + (width / 2, height / 2)

    spacing = np.sqrt(width * height / len(cars))
    mark_scale = float(np.clip(spacing / FULL_SIZE_SPACING, MIN_MARK_SCALE, 1))
    max_cars = max(cars.values()) or 1
    radii = {
        station: mark_scale * (BASE_RADIUS + BUSIEST_EXTRA_RADIUS * np.sqrt(cars / max_cars))
        for station, cars in cars.items()
    }
    return MapLayout(width, height, dict(zip(positions, points, strict=True)), radii, mark_scale)


def draw_sections(axes: Axes, layout: MapLayout, instance: Instance, cars: Mapping[Pair, float]) -> None:
    """Their widths grow with the `cars` of both directions."""
    pairs = [section.pair for section in instance.sections]
    traffic = np.array([cars[first, second] + cars[second, first] for first, second in pairs])
    max_traffic = traffic.max() or 1
    widths = 0.5 + 4.5 * layout.mark_scale * traffic / max_traffic
    lines = [(layout.positions[first], layout.positions[second]) for first, second in pairs]
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=SECTION_COLOUR, capstyle="round", zorder=1))
    for section in instance.sections:
        if section.closed:
            first, second = section.pair
            mark_closure(axes, *(layout.positions[first] + layout.positions[second]) / 2)


def mark_closure(axes: Axes, x: float, y: float) -> None:
    axes.plot(x, y, zorder=4, **_CLOSURE_MARK)


def closure_key(instance: Instance) -> list[Line2D]:
    if not instance.polygon.closed_sections:
        return []
    return [Line2D([], [], label=_("Closed section"), linestyle="", **_CLOSURE_MARK)]


def draw_stations(axes: Axes, layout: MapLayout, instance: Instance, states: dict[Route, LoadState]) -> None:
    fills = []
    rims = []
    rim_widths = []
    for station in layout.radii:
        is_yard = station in instance.polygon.yards
        state = states.get((station,))
        fills.append(YARD_COLOUR if is_yard else "white")
        if state:
            rims.append(STATE_COLOURS[state])
            rim_widths.append(2.0)
        else:
            rims.append("white" if is_yard else GREY)
            rim_widths.append(0.6)
    x, y = np.array([layout.positions[station] for station in layout.radii]).T
    squared_diameters = [(2 * radius) ** 2 for radius in layout.radii.values()]
    axes.scatter(x, y, s=squared_diameters, c=fills, edgecolors=rims, linewidths=rim_widths, zorder=3)


def draw_labels(axes: Axes, labels: list[MapLabel]) -> None:
    for label in labels:
        x, y = label.centre
        axes.text(
            x,
            y,
            label.text,
            fontsize=label.size,
            weight="bold" if label.bold else "normal",
            color=INK,
            ha="center",
            va="center",
            multialignment=label.alignment,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.8},
            zorder=5,
        )
        if label.leader is not None:
            axes.plot(*label.leader.T, color=INK, linewidth=0.7, zorder=6)
