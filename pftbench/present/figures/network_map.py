"""A plan on a network, for print: as many destinations and names as stay legible, and a note on the rest."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from pftbench.common.translation import _
from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.model.fields import Pair, Route
from pftbench.model.instance import Instance
from pftbench.present.figures.layout import station_positions
from pftbench.present.figures.map_labels import Label, place_labels
from pftbench.present.figures.marks import NEAR_LIMIT_SHARE, cars_by_section, load_state
from pftbench.present.figures.sheet import key_dot, key_line, new_sheet
from pftbench.present.figures.style import GREY, INK, ORANGE, styled
from pftbench.present.figures.text import grouped, plan_title

# No red or amber: those mark limits.
ROUTE_COLOURS = ("#0072b2", "#009e73", "#b0359b", "#8a5a2b", "#56b4e9", "#5b46b5", "#7d9a12", "#e07fb0")
MAX_DESTINATIONS = len(ROUTE_COLOURS)
MAX_STATIONS_ALL_MARKED = 40
TRACK, YARD = "#c3ccd5", "#33475b"
STATE_COLOURS = {"near": ORANGE, "broken": "#c62828"}
# In points.
SMALL_WIDTH, LARGE_WIDTH, PADDING = 500.0, 680.0, 36.0
LANE_WIDTH, MIN_STEP = 2.8, 6.0

Positions = dict[str, np.ndarray]


def sorting_stations(instance: Instance, evaluation: Evaluation) -> set[str]:
    """The stations to mark: all of a small polygon, else the yards and those at which a destination starts or ends."""
    if len(instance.stations) <= MAX_STATIONS_ALL_MARKED:
        return set(instance.polygon.stations)
    ends = {name for d in evaluation.destinations for name in (d.route[0], d.route[-1])}
    return ends | instance.polygon.yards or set(instance.polygon.stations)


@styled
def network_map(instance: Instance, evaluation: Evaluation) -> Figure:
    at, width, height = _in_points(station_positions(instance))
    states = _limit_states(evaluation)
    through = [d for d in evaluation.destinations if not instance.polygon.is_local(d.route)]
    drawn = sorted(through, key=lambda d: -d.cars)[:MAX_DESTINATIONS]
    marked = sorting_stations(instance, evaluation) | {place[0] for place in states if len(place) == 1}
    resorted = {s.station: s.resorted_cars for s in evaluation.stations if s.station in marked}
    scale = float(np.clip(np.sqrt(width * height / len(marked)) / 80, 0.4, 1))
    busiest = max(resorted.values()) or 1
    radii = {name: scale * (3.2 + 4.5 * np.sqrt(cars / busiest)) for name, cars in resorted.items()}

    ends = {name for d in drawn for name in (d.route[0], d.route[-1])}
    order = sorted(resorted, key=lambda name: (name not in ends, (name,) not in states, -resorted[name]))
    sections = [section.pair for section in instance.sections]
    texts = {name: instance.polygon.labels.of(name) for name in order}
    labels = place_labels(texts, ends, at, radii, sections, (width, height))
    note = _note(len(drawn), len(evaluation.destinations), len(labels), len(at))
    key = _key(drawn, texts, set(states.values()), other_stations=not instance.polygon.yards.issuperset(marked))
    figure, axes = new_sheet(width, height, plan_title(instance, evaluation), key, note)

    _draw_sections(axes, sections, cars_by_section(evaluation), states, at, scale)
    _draw_destinations(axes, drawn, at, radii)
    _draw_stations(axes, instance, states, at, radii)
    _draw_labels(axes, labels)
    return figure


def _in_points(at: Positions) -> tuple[Positions, float, float]:
    """The positions on a sheet, and its width and height."""
    points = np.array(list(at.values()), dtype=float)
    extent = np.ptp(points, axis=0)
    width = SMALL_WIDTH if len(at) <= 25 else LARGE_WIDTH
    scale = (width - 2 * PADDING) / max(extent[0], extent[1] / 0.85)
    height = float(extent[1] * scale + 1.5 * PADDING)
    points = (points - points.min(axis=0) - extent / 2) * scale + (width / 2, height / 2)
    return dict(zip(at, points, strict=True)), width, height


def _limit_states(evaluation: Evaluation) -> dict[Route, str]:
    """Each place's worst state, with those that break a limit last, to be drawn on top."""
    found = [(load.place, state) for load in evaluation.loads if load.place and (state := load_state(load))]
    return dict(sorted(found, key=lambda entry: entry[1] == "broken"))


def _note(drawn: int, destinations: int, named: int, stations: int) -> str:
    sentences = []
    if drawn < destinations:
        sentence = _("Destinations drawn: {drawn} of {total}, the heaviest through ones.")
        sentences.append(sentence.format(drawn=drawn, total=grouped(destinations)))
    if named < stations:
        sentences.append(_("Stations named: {named} of {total}.").format(named=named, total=grouped(stations)))
    return " ".join([*sentences, _("The plan's page (--out plan.html) shows them all.")]) if sentences else ""


def _key(drawn: list[DestinationCost], names: dict[str, str], states: set[str], other_stations: bool) -> list[Line2D]:
    entry = _("{origin} → {end}: {cars} cars a day")
    key = [
        key_line(entry.format(origin=names[d.route[0]], end=names[d.route[-1]], cars=grouped(d.cars)), colour, 2)
        for d, colour in zip(drawn, ROUTE_COLOURS, strict=False)
    ]
    key += [key_line(_("Section, sized by cars"), TRACK, 4), key_dot(_("Yard, sized by cars re-sorted"), YARD, YARD)]
    if other_stations:
        key.append(key_dot(_("Station that does not re-sort"), "white", GREY))
    near = _("At %(share)s%% of a limit or more") % {"share": grouped(100 * NEAR_LIMIT_SHARE)}
    meanings = {"near": near, "broken": _("Over a limit")}
    return key + [key_dot(meanings[state], "white", STATE_COLOURS[state], 2) for state in meanings if state in states]


def _draw_sections(
    axes: Any, sections: list[Pair], cars: dict[Pair, float], states: dict[Route, str], at: Positions, scale: float
) -> None:
    traffic = np.array([cars[a, b] + cars[b, a] for a, b in sections])
    widths = 0.5 + 4.5 * scale * traffic / (traffic.max() or 1)
    lines = [(at[a], at[b]) for a, b in sections]
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=TRACK, capstyle="round", zorder=1))
    tight = {place: STATE_COLOURS[state] for place, state in states.items() if len(place) == 2}
    lines, colours = [(at[a], at[b]) for a, b in tight], list(tight.values())
    axes.add_collection(LineCollection(lines, linewidths=2 + 8 * scale, colors=colours, alpha=0.55, zorder=1))


def _draw_destinations(axes: Any, drawn: list[DestinationCost], at: Positions, radii: dict[str, float]) -> None:
    """Along their routes, side by side where they share a section, each on the right of its direction."""
    uses = Counter(pair for destination in drawn for pair in pairwise(destination.route))
    taken: Counter[Pair] = Counter()
    for destination, colour in zip(drawn, ROUTE_COLOURS, strict=False):
        route = destination.route
        path: list[np.ndarray] = []
        start = at[route[0]]
        for a, b in pairwise(route):
            lane = uses[b, a] + taken[a, b] - (uses[a, b] + uses[b, a] - 1) / 2
            taken[a, b] += 1
            step = at[b] - start
            length = float(np.hypot(*step)) or 1.0
            if length >= MIN_STEP or b == route[-1]:
                shift = lane * LANE_WIDTH * np.array([step[1], -step[0]]) / length
                inset = min(0.4, MIN_STEP / length)
                path += [start + t * step + shift for t in (inset if path else 0, 1 if b == route[-1] else 1 - inset)]
                start = at[b]
        axes.plot(*np.array(path).T, color=colour, linewidth=1.8, solid_joinstyle="round", zorder=2)
        axes.add_patch(Polygon(_arrowhead(path, radii[route[-1]] + 1), fc=colour, ec="white", lw=0.4, zorder=4))


def _arrowhead(path: list[np.ndarray], gap: float) -> np.ndarray:
    end = path[-1]
    back = next((point for point in reversed(path) if np.hypot(*(point - end)) > gap + MIN_STEP), path[0]) - end
    back = back / (np.hypot(*back) or 1)
    side = np.array([back[1], -back[0]])
    return end + np.array([gap * back, (gap + 8) * back + 3.4 * side, (gap + 8) * back - 3.4 * side])


def _draw_stations(
    axes: Any, instance: Instance, states: dict[Route, str], at: Positions, radii: dict[str, float]
) -> None:
    yards = instance.polygon.yards
    axes.scatter(
        *np.array([at[name] for name in radii]).T,
        s=[(2 * radius) ** 2 for radius in radii.values()],
        c=[YARD if name in yards else "white" for name in radii],
        edgecolors=[STATE_COLOURS.get(states.get((n,), ""), "white" if n in yards else GREY) for n in radii],
        linewidths=[2 if (name,) in states else 0.6 for name in radii],
        zorder=3,
    )


def _draw_labels(axes: Any, labels: list[Label]) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.8}
    for label in labels:
        look = {"fontsize": label.size, "weight": "bold" if label.bold else "normal", "color": INK, "bbox": backing}
        axes.text(*label.centre, label.text, ha="center", va="center", multialignment=label.alignment, zorder=5, **look)
        if label.leader is not None:
            axes.plot(*label.leader.T, color=INK, linewidth=0.7, zorder=6)
