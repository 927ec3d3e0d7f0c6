"""A plan on a network, for print: as many destinations and names as stay legible, and a note on the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from pftbench.common.translation import _
from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.model.fields import Route
from pftbench.model.instance import Instance
from pftbench.present.figures.framed_figure import framed_figure, key_dot, key_line
from pftbench.present.figures.layout import station_positions
from pftbench.present.figures.map_labels import MapLabel, place_labels
from pftbench.present.figures.marks import NEAR_LIMIT_SHARE, LoadState, cars_by_section, load_state
from pftbench.present.figures.route_paths import arrowhead, route_paths
from pftbench.present.figures.style import GREY, INK, ORANGE, styled
from pftbench.present.figures.text import grouped, plan_title

# No red or amber: those mark limits.
ROUTE_COLOURS = ("#0072b2", "#009e73", "#b0359b", "#8a5a2b", "#56b4e9", "#5b46b5", "#7d9a12", "#e07fb0")
SECTION_COLOUR = "#c3ccd5"
YARD_COLOUR = "#33475b"
STATE_COLOURS: dict[LoadState, str] = {"near": ORANGE, "broken": "#c62828"}

MAX_DESTINATIONS = len(ROUTE_COLOURS)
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
# At full size, the radius of a station that re-sorts nothing, and what the busiest one has more.
BASE_RADIUS = 3.2
BUSIEST_EXTRA_RADIUS = 4.5


@dataclass(frozen=True)
class _MapLayout:
    """In points. All stations have `positions`, and the marked ones have `radii`."""

    width: float
    height: float
    positions: dict[str, np.ndarray]
    radii: dict[str, float]
    mark_scale: float


def stations_to_mark(instance: Instance, evaluation: Evaluation) -> set[str]:
    """All of a small polygon, else the yards and those at which a destination starts or ends."""
    major = _ends_of(evaluation.destinations) | instance.polygon.yards
    if len(instance.stations) <= MAX_STATIONS_ALL_MARKED or not major:
        return set(instance.polygon.stations)
    return major


@styled
def network_map(instance: Instance, evaluation: Evaluation) -> Figure:
    states = _limit_states(evaluation)
    drawn = _heaviest_through_destinations(instance, evaluation)
    marked = stations_to_mark(instance, evaluation) | {place[0] for place in states if len(place) == 1}
    resorted_cars = {work.station: work.resorted_cars for work in evaluation.stations if work.station in marked}
    layout = _lay_out(instance, resorted_cars)
    labels = _labels(instance, layout, stressed=_ends_of(drawn), states=states, resorted_cars=resorted_cars)

    key = _destination_key(instance, drawn)
    key += _mark_key(set(states.values()), marks_only_yards=marked <= instance.polygon.yards)
    note = _note(instance, evaluation, drawn_count=len(drawn), named_count=len(labels))
    figure, axes = framed_figure(
        layout.width, layout.height, title=plan_title(instance, evaluation), key=key, note=note
    )
    _draw_sections(axes, layout, instance, evaluation)
    _draw_tight_sections(axes, layout, states)
    _draw_destinations(axes, layout, drawn)
    _draw_stations(axes, layout, instance, states)
    _draw_labels(axes, labels)
    return figure


def _ends_of(destinations: Sequence[DestinationCost]) -> set[str]:
    origins = {destination.route[0] for destination in destinations}
    ends = {destination.route[-1] for destination in destinations}
    return origins | ends


def _heaviest_through_destinations(instance: Instance, evaluation: Evaluation) -> list[DestinationCost]:
    heaviest_first = sorted(evaluation.destinations, key=lambda destination: destination.cars, reverse=True)
    through = [destination for destination in heaviest_first if not instance.polygon.is_local(destination.route)]
    return through[:MAX_DESTINATIONS]


def _limit_states(evaluation: Evaluation) -> dict[Route, LoadState]:
    """The worst state of each station and section that has one."""
    states: dict[Route, LoadState] = {}
    # Broken limits come last, to replace near ones and to be drawn on top.
    for state in get_args(LoadState):
        for load in evaluation.loads:
            if load.place and load_state(load) == state:
                states[load.place] = state
    return states


def _lay_out(instance: Instance, resorted_cars: dict[str, float]) -> _MapLayout:
    """`resorted_cars` has the stations to mark."""
    positions = station_positions(instance)
    points = np.array(list(positions.values()), dtype=float)
    extent = np.ptp(points, axis=0)
    extent_x, extent_y = extent
    width = SMALL_WIDTH if len(positions) <= MAX_STATIONS_ON_SMALL_MAP else LARGE_WIDTH
    scale = (width - 2 * SIDE_PADDING) / max(extent_x, extent_y / MAX_HEIGHT_PER_WIDTH)
    height = float(extent_y * scale + 2 * TOP_PADDING)
    from_centre = points - points.min(axis=0) - extent / 2
    points = from_centre * scale + (width / 2, height / 2)

    spacing = np.sqrt(width * height / len(resorted_cars))
    mark_scale = float(np.clip(spacing / FULL_SIZE_SPACING, MIN_MARK_SCALE, 1))
    max_cars = max(resorted_cars.values()) or 1
    radii = {
        station: mark_scale * (BASE_RADIUS + BUSIEST_EXTRA_RADIUS * np.sqrt(cars / max_cars))
        for station, cars in resorted_cars.items()
    }
    return _MapLayout(width, height, dict(zip(positions, points, strict=True)), radii, mark_scale)


def _labels(
    instance: Instance,
    layout: _MapLayout,
    *,
    stressed: set[str],
    states: dict[Route, LoadState],
    resorted_cars: dict[str, float],
) -> list[MapLabel]:
    def importance(station: str) -> tuple[bool, bool, float]:
        return station in stressed, (station,) in states, resorted_cars[station]

    stations = sorted(layout.radii, key=importance, reverse=True)
    return place_labels(
        {station: instance.polygon.labels.of(station) for station in stations},
        stressed=stressed,
        positions=layout.positions,
        radii=layout.radii,
        sections=[section.pair for section in instance.sections],
        map_size=(layout.width, layout.height),
    )


def _note(instance: Instance, evaluation: Evaluation, *, drawn_count: int, named_count: int) -> str:
    """Says what the map leaves out, if anything."""
    sentences = []
    if drawn_count < len(evaluation.destinations):
        sentence = _("Destinations drawn: {drawn} of {total}, the heaviest through ones.")
        sentences.append(sentence.format(drawn=drawn_count, total=grouped(len(evaluation.destinations))))
    if named_count < len(instance.stations):
        sentence = _("Stations named: {named} of {total}.")
        sentences.append(sentence.format(named=named_count, total=grouped(len(instance.stations))))
    if sentences:
        sentences.append(_("The plan's page (--out plan.html) shows them all."))
    return " ".join(sentences)


def _destination_key(instance: Instance, drawn: list[DestinationCost]) -> list[Line2D]:
    key = []
    for destination, colour in zip(drawn, ROUTE_COLOURS, strict=False):
        label = _("{origin} → {end}: {cars} cars a day").format(
            origin=instance.polygon.labels.of(destination.route[0]),
            end=instance.polygon.labels.of(destination.route[-1]),
            cars=grouped(destination.cars),
        )
        key.append(key_line(label, colour, width=2))
    return key


def _mark_key(states: set[LoadState], *, marks_only_yards: bool) -> list[Line2D]:
    key = [
        key_line(_("Section, sized by cars"), SECTION_COLOUR, width=4),
        key_dot(_("Yard, sized by cars re-sorted"), fill=YARD_COLOUR, rim=YARD_COLOUR),
    ]
    if not marks_only_yards:
        key.append(key_dot(_("Station that does not re-sort"), fill="white", rim=GREY))
    if "near" in states:
        label = _("At %(share)s%% of a limit or more") % {"share": grouped(100 * NEAR_LIMIT_SHARE)}
        key.append(key_dot(label, fill="white", rim=STATE_COLOURS["near"], rim_width=2))
    if "broken" in states:
        key.append(key_dot(_("Over a limit"), fill="white", rim=STATE_COLOURS["broken"], rim_width=2))
    return key


def _draw_sections(axes: Axes, layout: _MapLayout, instance: Instance, evaluation: Evaluation) -> None:
    """Their widths grow with the cars of both directions."""
    cars = cars_by_section(evaluation)
    pairs = [section.pair for section in instance.sections]
    traffic = np.array([cars[first, second] + cars[second, first] for first, second in pairs])
    max_traffic = traffic.max() or 1
    widths = 0.5 + 4.5 * layout.mark_scale * traffic / max_traffic
    lines = [(layout.positions[first], layout.positions[second]) for first, second in pairs]
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=SECTION_COLOUR, capstyle="round", zorder=1))


def _draw_tight_sections(axes: Axes, layout: _MapLayout, states: dict[Route, LoadState]) -> None:
    """A translucent band over each section that is near a limit or over it."""
    pairs = [place for place in states if len(place) == 2]
    lines = [(layout.positions[first], layout.positions[second]) for first, second in pairs]
    colours = [STATE_COLOURS[states[pair]] for pair in pairs]
    width = 2 + 8 * layout.mark_scale
    axes.add_collection(LineCollection(lines, linewidths=width, colors=colours, alpha=0.55, zorder=1))


def _draw_destinations(axes: Axes, layout: _MapLayout, drawn: list[DestinationCost]) -> None:
    routes = [destination.route for destination in drawn]
    paths = route_paths(routes, layout.positions)
    for route, path, colour in zip(routes, paths, ROUTE_COLOURS, strict=False):
        axes.plot(*path.T, color=colour, linewidth=1.8, solid_joinstyle="round", zorder=2)
        head = arrowhead(path, setback=layout.radii[route[-1]] + 1)
        axes.add_patch(Polygon(head, facecolor=colour, edgecolor="white", linewidth=0.4, zorder=4))


def _draw_stations(axes: Axes, layout: _MapLayout, instance: Instance, states: dict[Route, LoadState]) -> None:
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


def _draw_labels(axes: Axes, labels: list[MapLabel]) -> None:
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
