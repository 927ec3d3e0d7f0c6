"""An instance's data as the sentences and tables of an exercise, in the current language."""

from collections.abc import Mapping, Sequence

from pftbench.common.formatting import number
from pftbench.common.table import Table
from pftbench.common.translation import N_, _, ngettext
from pftbench.model.fields import Record
from pftbench.model.instance import Instance
from pftbench.model.limits import Site, limit_kinds_at
from pftbench.present.report.page import Page
from pftbench.wording.closures import closed_sentence

MAX_ROWS = 60
MAX_STATIONS_IN_MATRIX = 14
# Data are shown as they were given, so that the reader can repeat the working.
DECIMALS = 6

# The titles of fields. Those of limits come from their declaration.
ACCUMULATION_TITLES = {
    "accumulation_hours": N_("c, hours"),
    "accumulation_car_hours": "cm",
    "accumulation_sd": N_("sd of c"),
}
STATION_COST_TITLES = {
    **ACCUMULATION_TITLES,
    "processing_hours": N_("Re-sorting, hours"),
    "transit_hours": N_("Transit, hours"),
}
SECTION_COST_TITLES = {"length_km": N_("km"), "speed_kmh": N_("km/h"), "train_length": N_("m, cars")}
EXCEPTION_TITLES = {
    "status": N_("Status"),
    **ACCUMULATION_TITLES,
    "train_length": N_("m, cars"),
    "min_cars": N_("Fewest cars"),
}


def describe_instance(instance: Instance) -> str:
    """Its size, in one sentence."""
    stations = len(instance.stations)
    sections = len(instance.sections)
    flows = len(instance.polygon.cars)
    cars = sum(instance.polygon.cars.values())
    sizes = [
        ngettext("{count} station", "{count} stations", stations).format(count=stations),
        ngettext("{count} section", "{count} sections", sections).format(count=sections),
        ngettext("{count} flow", "{count} flows", flows).format(count=flows),
    ]
    return _("{sizes} of {cars} cars a day.").format(sizes=", ".join(sizes), cars=number(cars))


def add_data(page: Page, instance: Instance) -> None:
    page.text(" ".join(_rule_sentences(instance)))
    page.table(_station_table(instance), max_rows=MAX_ROWS)
    _add_sections(page, instance)
    page.table(_flow_table(instance), max_rows=MAX_ROWS)
    page.bullets(_route_sentences(instance))
    if instance.destinations:
        page.table(_exception_table(instance), max_rows=MAX_ROWS)


def _rule_sentences(instance: Instance) -> list[str]:
    rules = instance.rules
    sentences = []
    if instance.train_length:
        sentences.append(_("A train has m = {cars} cars.").format(cars=number(instance.train_length)))
    if rules.local_trains == "paid":
        sentences.append(_("Local destinations pay their accumulation."))
    else:
        sentences.append(_("Local destinations pay no accumulation."))
    if rules.merge == "by_destination":
        sentences.append(_("All cars sorted at a station for one final station must leave in the same destination."))
    if rules.max_routes > 1:
        sentences.append(_("A flow may take any of up to {count} routes.").format(count=rules.max_routes))
    if rules.min_cars:
        sentence = _("A through destination must carry at least {cars} cars a day.")
        sentences.append(sentence.format(cars=number(rules.min_cars)))
    if rules.max_resortings is not None:
        sentences.append(_("Re-sortings allowed for a flow: {count}.").format(count=rules.max_resortings))
    if closed := closed_sentence(instance):
        sentences.append(closed)
    for field, title in _given_fields([rules], _limit_titles("polygon")).items():
        sentences.append(f"{_(title)}: {_in_full(getattr(rules, field))}.")
    return sentences


def _station_table(instance: Instance) -> Table:
    titles = {**STATION_COST_TITLES, **_limit_titles("station"), "cars_per_track": N_("Cars a track")}
    return _field_table(
        _("Stations. A car that passes one saves its re-sorting hours, less any transit hours."),
        name_title=_("Station"),
        names=instance.polygon.labels.of_each(station.id for station in instance.stations),
        records=instance.stations,
        titles=titles,
    )


def _add_sections(page: Page, instance: Instance) -> None:
    """As a table, or in one sentence if they are few and have nothing but lengths."""
    labels = instance.polygon.labels
    sections = instance.sections
    names = [labels.arrow(section.pair) if section.one_way else labels.ends(section.pair) for section in sections]
    titles = {**SECTION_COST_TITLES, **_limit_titles("section")}
    has_only_lengths = set(_given_fields(sections, titles)) <= {"length_km"}
    if not has_only_lengths or len(sections) > MAX_ROWS:
        table = _field_table(_("Sections") + ".", name_title=_("Section"), names=names, records=sections, titles=titles)
        page.table(table, max_rows=MAX_ROWS)
        return
    entries = []
    for name, section in zip(names, sections, strict=True):
        if section.length_km:
            entries.append(f"{name} {_in_full(section.length_km)} " + _("km"))
        else:
            entries.append(name)
    page.text(_("Sections") + f": {', '.join(entries)}.")


def _flow_table(instance: Instance) -> Table:
    """A matrix, or a list where that would be too wide."""
    cars = instance.polygon.cars
    labels = instance.polygon.labels
    origins = _in_station_order(instance, {origin for origin, _end in cars})
    ends = _in_station_order(instance, {end for _origin, end in cars})
    if len(ends) > MAX_STATIONS_IN_MATRIX:
        rows = [[labels.ends(pair), count] for pair, count in cars.items()]
        return Table(_("Flows") + ".", [_("Flow"), _("Cars a day")], rows, formats={_("Cars a day"): _in_full})
    matrix = []
    for origin in origins:
        counts = [cars.get((origin, end)) for end in ends]
        matrix.append([labels.of(origin), *counts])
    titles = labels.of_each(ends)
    formats = dict.fromkeys(titles, _in_full)
    return Table(_("Flows, in cars a day."), [_("From \\ to"), *titles], matrix, formats=formats)


def _in_station_order(instance: Instance, ids: set[str]) -> list[str]:
    return [station.id for station in instance.stations if station.id in ids]


def _route_sentences(instance: Instance) -> list[str]:
    labels = instance.polygon.labels
    sentences = []
    for flow in instance.flows:
        if flow.route:
            route = " → ".join(labels.of_each(flow.route))
            sentences.append(_("Flow {flow} runs by {route}.").format(flow=labels.ends(flow.pair), route=route))
        if flow.max_resortings is not None:
            sentence = _("Re-sortings allowed for flow {flow}: {count}.")
            sentences.append(sentence.format(flow=labels.ends(flow.pair), count=flow.max_resortings))
    return sentences


def _exception_table(instance: Instance) -> Table:
    return _field_table(
        _("Exceptions."),
        name_title=_("Destination"),
        names=[instance.polygon.labels.ends(exception.pair) for exception in instance.destinations],
        records=instance.destinations,
        titles=EXCEPTION_TITLES,
    )


def _limit_titles(site: Site) -> dict[str, str]:
    titles = {}
    for kind in limit_kinds_at(site):
        titles[kind.field] = kind.title
        if kind.deduction:
            titles[kind.deduction.field] = kind.deduction.title
    return titles


def _given_fields(records: Sequence[Record], titles: Mapping[str, str]) -> dict[str, str]:
    """The titles of the fields that some record sets."""
    return {field: title for field, title in titles.items() if any(_is_set(record, field) for record in records)}


def _is_set(record: Record, field: str) -> bool:
    return getattr(record, field) != type(record).model_fields[field].default


def _field_table(
    caption: str, *, name_title: str, names: Sequence[str], records: Sequence[Record], titles: Mapping[str, str]
) -> Table:
    """A row for each record, and a column for each field that some record sets."""
    fields = _given_fields(records, titles)
    columns = [_(title) for title in fields.values()]
    rows = []
    for name, record in zip(names, records, strict=True):
        cells = [_cell(getattr(record, field)) for field in fields]
        rows.append([name, *cells])
    return Table(caption, [name_title, *columns], rows, formats=dict.fromkeys(columns, _in_full))


def _cell(value: object) -> object:
    """The only text among the fields is a status, which the workbooks translate too."""
    return _(value) if isinstance(value, str) else value


def _in_full(value: float) -> str:
    return number(value, DECIMALS)
