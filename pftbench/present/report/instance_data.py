"""An instance's data as the tables of an exercise."""

from collections.abc import Iterator, Mapping, Sequence

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import N_, _
from pftbench.model.fields import Record
from pftbench.model.instance import Instance
from pftbench.present.report.page import Page

MAX_ROWS = 60
MAX_STATIONS_IN_MATRIX = 14

ACCUMULATION = {"accumulation_hours": N_("c, hours"), "accumulation_car_hours": "cm", "accumulation_sd": N_("sd of c")}
THROUGHPUT = {"throughput_trains": N_("Most trains"), "passenger_trains": N_("Passenger trains")}
STATION_COLUMNS = {
    **ACCUMULATION,
    "processing_hours": N_("Re-sorting, hours"),
    "transit_hours": N_("Transit, hours"),
    "resort_cars": N_("Most cars re-sorted"),
    "sort_tracks": N_("Sort tracks"),
    "cars_per_track": N_("Cars a track"),
    "processing_trains": N_("Most trains ending"),
    **THROUGHPUT,
}
SECTION_COLUMNS = {"length_km": N_("km"), "speed_kmh": N_("km/h"), "train_length": N_("m, cars"), **THROUGHPUT}
EXCEPTION_COLUMNS = {
    "status": N_("Status"),
    **ACCUMULATION,
    "train_length": N_("m, cars"),
    "min_cars": N_("Fewest cars"),
}


def add_data(page: Page, instance: Instance) -> None:
    """In the current language."""
    labels = instance.polygon.labels
    page.text(" ".join(_rules(instance)))
    caption = _("Stations. A car that passes one saves its re-sorting hours, less any transit hours.")
    names = [labels.of(station.id) for station in instance.stations]
    page.table(_given(caption, _("Station"), names, instance.stations, STATION_COLUMNS), most=MAX_ROWS)
    names = [labels.arrow(s.pair) if s.one_way else labels.ends(s.pair) for s in instance.sections]
    sections = _given(_("Sections") + ".", _("Section"), names, instance.sections, SECTION_COLUMNS)
    if sections.columns[1:] not in ([], [_("km")]) or len(names) > MAX_ROWS:
        page.table(sections, most=MAX_ROWS)
    else:
        lengths = [f" {_in_full(s.length_km)} {_('km')}" if s.length_km else "" for s in instance.sections]
        listed = ", ".join(name + length for name, length in zip(names, lengths, strict=True))
        page.text(_("Sections") + f": {listed}.")
    page.table(_flow_table(instance), most=MAX_ROWS)
    runs_by = _("Flow {flow} runs by {route}.")
    page.bullets(
        [
            runs_by.format(flow=labels.ends(flow.pair), route=" → ".join(labels.of_each(flow.route)))
            for flow in instance.flows
            if flow.route
        ]
    )
    if exceptions := instance.destinations:
        names = [labels.ends(exception.pair) for exception in exceptions]
        page.table(_given(_("Exceptions."), _("Destination"), names, exceptions, EXCEPTION_COLUMNS), most=MAX_ROWS)


def _rules(instance: Instance) -> Iterator[str]:
    rules = instance.rules
    if instance.train_length:
        yield _("A train has m = {cars} cars.").format(cars=number(instance.train_length))
    if rules.local_trains == "paid":
        yield _("Local destinations pay their accumulation.")
    else:
        yield _("Local destinations pay no accumulation.")
    if rules.merge == "by_destination":
        yield _("All cars sorted at a station for one final station must leave in the same destination.")
    if rules.max_routes > 1:
        yield _("A flow may take any of up to {count} routes.").format(count=rules.max_routes)
    if rules.min_cars:
        yield _("A through destination must carry at least {cars} cars a day.").format(cars=number(rules.min_cars))


def _given(caption: str, kind: str, names: Sequence[str], rows: Sequence[Record], heads: Mapping[str, str]) -> Table:
    """A column for each field that some row sets."""
    fields = [f for f in heads if any(getattr(row, f) != type(row).model_fields[f].default for row in rows)]
    columns = [_(heads[field]) for field in fields]
    cells = [[name, *(_cell(getattr(row, field)) for field in fields)] for name, row in zip(names, rows, strict=True)]
    return Table(caption, [kind, *columns], cells, formats=dict.fromkeys(columns, _in_full))


def _cell(value: object) -> object:
    """The only text among the fields is a status, which the workbooks translate too."""
    return _(value) if isinstance(value, str) else value


def _flow_table(instance: Instance) -> Table:
    cars, labels = instance.polygon.cars, instance.polygon.labels
    starting, ending = {pair[0] for pair in cars}, {pair[1] for pair in cars}
    origins = [station.id for station in instance.stations if station.id in starting]
    ends = [station.id for station in instance.stations if station.id in ending]
    if len(ends) > MAX_STATIONS_IN_MATRIX:
        rows = [[labels.ends(pair), count] for pair, count in cars.items()]
        return Table(_("Flows") + ".", [_("Flow"), _("Cars a day")], rows, formats={_("Cars a day"): _in_full})
    matrix = [[labels.of(origin), *(cars.get((origin, end)) for end in ends)] for origin in origins]
    heads = labels.of_each(ends)
    return Table(_("Flows, in cars a day."), [_("From \\ to"), *heads], matrix, formats=dict.fromkeys(heads, _in_full))


def _in_full(value: float) -> str:
    return number(value, 6)
