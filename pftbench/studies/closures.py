"""An instance with some of its sections closed, as the user names them."""

from collections.abc import Iterable, Sequence
from typing import Any

from pftbench.common.formatting import listed
from pftbench.errors import Fault, InputError, nearest_hint
from pftbench.model.fields import Pair, validated
from pftbench.model.instance import Instance, keep_station_codes
from pftbench.model.labels import StationLabels
from pftbench.model.reopening import data_with_sections
from pftbench.model.unrouted import OPEN_ROUTE

MAX_FLOWS_EXPLAINED = 10
MAX_FLOWS_NAMED = 200
_HOLDING_ADVICE = (
    "The closure leaves some flows or destinations without a route. To plan without them, add --hold-cut-off, or "
    "hold_cut_off=True in Python."
)


def close_sections(instance: Instance, sections: Iterable[Pair], *, hold_cut_off: bool = False) -> Instance:
    """The instance with these sections closed. Each is given by its two stations, by id or by name.

    A flow that is then cut off, or whose own route is closed, is an InputError. With `hold_cut_off` it is left without
    cars instead, and a required destination that is cut off is no longer required.
    """
    closing = {_section_between(instance, *ends) for ends in sections}
    closed = _validated(data_with_sections(instance, closing, closed=True), hold_cut_off, instance.polygon.labels)
    keep_station_codes(closed, instance.station_codes)
    return closed


def held_flows(instance: Instance) -> list[dict[str, Any]]:
    """Those that `hold_cut_off` has left without cars, as JSON lists them."""
    return [{"flow": flow, "cars": cars} for flow, cars in instance.polygon.held_cars.items()]


def _validated(data: dict[str, Any], hold_cut_off: bool, labels: StationLabels) -> Instance:
    try:
        return validated(Instance, data)
    except InputError as error:
        cut_off = [fault for fault in error.faults if fault.missing == OPEN_ROUTE]
        if cut_off and hold_cut_off:
            return _without(cut_off, data)
        faults = _as_told(error.faults, data, labels)
        raise InputError(faults, overview=_HOLDING_ADVICE if cut_off else "") from None


def _as_told(faults: Sequence[Fault], data: dict[str, Any], labels: StationLabels) -> list[Fault]:
    """Without their rows, which are those of no file. The flows after the first few share one line."""
    of_flows = [fault for fault in faults if fault.missing == OPEN_ROUTE and fault.location[0] == "flows"]
    further = of_flows[MAX_FLOWS_EXPLAINED:]
    further_locations = {fault.location for fault in further}
    told = [Fault(fault.text) for fault in faults if fault.location not in further_locations]
    if further:
        flows = [data["flows"][fault.location[1]] for fault in further]
        names = [labels.arrow((flow["from"], flow["to"])) for flow in flows]
        told.append(Fault(f"these flows have no open route either: {listed(names, MAX_FLOWS_NAMED)}."))
    return told


def _without(cut_off: list[Fault], data: dict[str, Any]) -> Instance:
    held_cars = {}
    for fault in cut_off:
        table, row = fault.location[:2]
        record = data[str(table)][row]
        if table == "flows":
            held_cars[record["from"], record["to"]] = record["cars"]
            record["cars"] = 0
        else:
            del record["status"]
    instance = validated(Instance, data)
    instance.polygon.held_cars = dict(sorted(held_cars.items()))
    return instance


def _section_between(instance: Instance, first: str, second: str) -> Pair:
    """As the instance lists it."""
    polygon = instance.polygon
    pair = _station_called(instance, first), _station_called(instance, second)
    every_section = polygon.sections | polygon.closed_sections
    if pair in every_section:
        return every_section[pair].pair
    labels = polygon.labels
    neighbours = labels.of_each(sorted(end for start, end in every_section if start == pair[0]))
    first, second = labels.of_each(pair)
    raise InputError(
        f"no section runs from {first} to {second}, so none can be closed. Give two neighbours. "
        f"The sections from {first} lead to: {listed(neighbours, len(neighbours)) or 'nowhere'}."
    )


def _station_called(instance: Instance, name: str) -> str:
    if name in instance.polygon.stations:
        return name
    # Compiling the vocabularies takes time that an id need not wait for.
    from pftbench.io.tables.parsing.stations import StationNames

    names = StationNames.of(instance.stations, instance.station_codes)
    if station := names.find(name):
        return station
    if names.resembles(name):
        raise InputError(f"the section to close: {names.why_unknown(name, faults_so_far=0)}")
    hint = nearest_hint(str(name), instance.polygon.labels.of_each(names.ids)) or " Correct the name."
    raise InputError(f'the section to close names the unknown station "{name}".{hint}')
