"""An instance on its network, before there is any plan: where its cars start and end, and where they run."""

from collections import defaultdict
from itertools import pairwise

from matplotlib.figure import Figure

from pftbench.common.translation import _
from pftbench.model.fields import Pair
from pftbench.model.instance import Instance
from pftbench.present.figures.framed_figure import framed_figure, key_dot, key_line
from pftbench.present.figures.map_drawing import (
    MAX_STATIONS_ALL_MARKED,
    SECTION_COLOUR,
    YARD_COLOUR,
    closure_key,
    draw_labels,
    draw_sections,
    draw_stations,
    lay_out,
)
from pftbench.present.figures.map_labels import place_labels
from pftbench.present.figures.style import styled
from pftbench.present.figures.text import grouped


@styled
def traffic_map(instance: Instance) -> Figure:
    polygon = instance.polygon
    on_sections: dict[Pair, float] = defaultdict(float)
    at_stations: dict[str, float] = defaultdict(float)
    for flow, cars in polygon.cars.items():
        for section in pairwise(polygon.routes[flow][0]):
            on_sections[section] += cars
        for station in flow:
            at_stations[station] += cars

    is_small = len(instance.stations) <= MAX_STATIONS_ALL_MARKED
    marked = [station for station in polygon.stations if is_small or station in polygon.yards or at_stations[station]]
    busiest_first = sorted(marked or polygon.stations, key=lambda station: -at_stations[station])
    layout = lay_out(instance, {station: at_stations[station] for station in busiest_first})
    labels = place_labels(
        {station: polygon.labels.of(station) for station in busiest_first},
        stressed=set(),
        positions=layout.positions,
        radii=layout.radii,
        sections=[section.pair for section in instance.sections],
        map_size=(layout.width, layout.height),
    )
    key = [
        key_line(_("Section, sized by cars"), SECTION_COLOUR, width=4),
        key_dot(_("Station, sized by the cars that start or end there"), fill=YARD_COLOUR, rim=YARD_COLOUR),
    ]
    note = ""
    if len(labels) < len(instance.stations):
        note = _("Stations named: {named} of {total}.").format(named=len(labels), total=grouped(len(instance.stations)))
    figure, axes = framed_figure(layout.width, layout.height, key=key + closure_key(instance), note=note)
    draw_sections(axes, layout, instance, on_sections)
    draw_stations(axes, layout, instance, states={})
    draw_labels(axes, labels)
    return figure
