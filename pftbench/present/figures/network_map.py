"""A plan on a network, for print: as many destinations and names as stay legible, and a note on the rest."""

from collections.abc import Sequence
from typing import get_args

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
from pftbench.present.figures.map_drawing import (
    MAX_STATIONS_ALL_MARKED,
    SECTION_COLOUR,
    STATE_COLOURS,
    YARD_COLOUR,
    MapLayout,
    closure_key,
    draw_labels,
    draw_sections,
    draw_stations,
    lay_out,
)
from pftbench.present.figures.map_labels import MapLabel, place_labels
from pftbench.present.figures.marks import NEAR_LIMIT_SHARE, LoadState, cars_by_section, load_state
from pftbench.present.figures.route_paths import arrowhead, route_paths
from pftbench.present.figures.style import GREY, styled
from pftbench.present.figures.text import grouped, plan_title

# No red or amber: those mark limits.
ROUTE_COLOURS = ("#0072b2", "#009e73", "#b0359b", "#8a5a2b", "#56b4e9", "#5b46b5", "#7d9a12", "#e07fb0")

MAX_DESTINATIONS = len(ROUTE_COLOURS)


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
    layout = lay_out(instance, resorted_cars)
    labels = _labels(instance, layout, stressed=_ends_of(drawn), states=states, resorted_cars=resorted_cars)

    key = _destination_key(instance, drawn)
    key += _mark_key(set(states.values()), marks_only_yards=marked <= instance.polygon.yards)
    key += closure_key(instance)
    note = _note(instance, evaluation, drawn_count=len(drawn), named_count=len(labels))
    figure, axes = framed_figure(
        layout.width, layout.height, title=plan_title(instance, evaluation), key=key, note=note
    )
    draw_sections(axes, layout, instance, cars_by_section(evaluation))
    _draw_tight_sections(axes, layout, states)
    _draw_destinations(axes, layout, drawn)
    draw_stations(axes, layout, instance, states)
    draw_labels(axes, labels)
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


def _labels(
    instance: Instance,
    layout: MapLayout,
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


def _draw_tight_sections(axes: Axes, layout: MapLayout, states: dict[Route, LoadState]) -> None:
    """A translucent band over each section that is near a limit or over it."""
    pairs = [place for place in states if len(place) == 2]
    lines = [(layout.positions[first], layout.positions[second]) for first, second in pairs]
    colours = [STATE_COLOURS[states[pair]] for pair in pairs]
    width = 2 + 8 * layout.mark_scale
    axes.add_collection(LineCollection(lines, linewidths=width, colors=colours, alpha=0.55, zorder=1))


def _draw_destinations(axes: Axes, layout: MapLayout, drawn: list[DestinationCost]) -> None:
    routes = [destination.route for destination in drawn]
    paths = route_paths(routes, layout.positions)
    for route, path, colour in zip(routes, paths, ROUTE_COLOURS, strict=False):
        axes.plot(*path.T, color=colour, linewidth=1.8, solid_joinstyle="round", zorder=2)
        head = arrowhead(path, setback=layout.radii[route[-1]] + 1)
        axes.add_patch(Polygon(head, facecolor=colour, edgecolor="white", linewidth=0.4, zorder=4))
