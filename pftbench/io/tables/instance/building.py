"""The checked instance from its values: one for each period of its flows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.instance.faults import advice_on_costs, follows_from_refusal, with_place
from pftbench.io.tables.sheet import NOWHERE
from pftbench.io.tables.values.converting import InstanceValues
from pftbench.io.tables.values.entries import SourceCells, TracedEntry
from pftbench.io.tables.values.places import FaultPlaces
from pftbench.io.tables.values.routes_and_caps import within_rule
from pftbench.io.tables.words.vocabulary import KEPT_OF_FLOWS
from pftbench.model.fields import validated
from pftbench.model.instance import Instance, keep_station_codes
from pftbench.model.records import InstanceData


@dataclass(frozen=True)
class TracedInstance:
    """The result of stage 6: an instance, and the entries that it was built of."""

    instance: Instance
    general: TracedEntry
    rules: TracedEntry
    # In the order of the instance's own lists.
    lists: Mapping[str, Sequence[TracedEntry]]

    def cells_of(self, *location: str | int) -> SourceCells:
        """The cells that gave a field, which is named by its path in the instance's JSON form.

        Such as ("flows", 3, "cars"), ("rules", "merge") or ("train_length",). A value that was added up or derived has
        several, among them those of the settings that went into it; headers and titles that gave a unit are not listed.
        No cell gave a default of the model, a value from JSON, or the 0 cars of a flow that a table does not list.
        """
        match location:
            case (str(name),):
                return self.general.cells_of(name)
            case ("rules", str(name)):
                return self.rules.cells_of(name)
            case (str(table), int(index), str(name)):
                entries = self.lists[table]
                return entries[index].cells_of(name) if entries else ()
        raise KeyError(location)


def build_instances(values: InstanceValues, findings: ReadingFindings) -> dict[str, TracedInstance]:
    """By the name of their period. Raises an InputError with the faults of all stages."""
    faults = findings.input_faults()
    instances = {}
    replaced = within_rule(values.replaced_flows, values.rules, findings)
    periods = {} if findings.incomplete else values.flows
    for period, own_flows in periods.items():
        flows = _with_replaced(within_rule(own_flows, values.rules, findings), replaced, findings)
        lists = {**values.lists(), "flows": flows}
        data = {**values.general.values, "rules": values.rules.values}
        data |= {name: _plain(entries) for name, entries in lists.items()}
        data["name"] = _name_in(period, data.get("name", _name_of_file(values.path)))
        try:
            instance = validated(Instance, data)
            keep_station_codes(instance, values.station_codes)
        except InputError as error:
            places = FaultPlaces({**values.lists(), "flows": own_flows}, values.places)
            refused = {fault.place for fault in findings.faults}
            new = [fault for fault in error.faults if not follows_from_refusal(fault, places, refused)]
            faults += [with_place(fault, places) for fault in new]
            findings.places_of_model_faults += [places.of(fault.location) for fault in new]
            faults += advice_on_costs(error.faults, values.station_listing)
            break
        instances[period] = TracedInstance(instance, values.general, values.rules, lists)
    if faults:
        # A place in a workbook already names its file.
        all_name_the_file = not values.path.is_dir() and all(fault.place for fault in faults)
        raise InputError(faults, "" if all_name_the_file else values.path, findings.overview)
    return instances


def build_with_flows(
    base: InstanceData, values: InstanceValues, findings: ReadingFindings, name_in_errors: str
) -> dict[str, TracedInstance]:
    """As `build_instances`, for an instance from JSON that takes only the flows of the `values`."""
    if findings.faults:
        raise InputError(findings.input_faults())
    data = base.to_dict()
    replaced = [TracedEntry(flow) for flow in data["flows"]]
    rules = TracedEntry(data.get("rules", {}))
    instances = {}
    for period, own_flows in values.flows.items():
        flows = _with_replaced(within_rule(own_flows, rules, findings), replaced, findings)
        try:
            instance = validated(Instance, data | {"name": _name_in(period, base.name), "flows": _plain(flows)})
        except InputError as error:
            places = FaultPlaces({"flows": own_flows}, values.places)
            raise InputError([with_place(fault, places) for fault in error.faults], name_in_errors) from None
        instances[period] = TracedInstance(instance, values.general, values.rules, {**values.lists(), "flows": flows})
    return instances


def _with_replaced(
    flows: Sequence[TracedEntry], replaced: Sequence[TracedEntry], findings: ReadingFindings
) -> list[TracedEntry]:
    """The new flows with the routes and caps of the old; then the other old ones with no cars, as plans list them."""
    left = {flow.pair: flow for flow in replaced}
    merged = []
    for flow in flows:
        old = left.pop(flow.pair, None)
        for name in KEPT_OF_FLOWS:
            if old and name in old.values and name not in flow.values:
                flow = flow.with_value(name, old.values[name], old.cells_of(name))
        merged.append(flow)
    if lacking := [flow for flow in left.values() if flow.values.get("cars")]:
        text = Phrase(
            "The table of flows lacks {count} of the instance's flows, left with no cars.", count=len(lacking)
        )
        findings.note(NoteKind.ASSUMED, NOWHERE, text)
    return merged + [flow.with_value("cars", 0, ()) for flow in left.values()]


def _plain(entries: Sequence[TracedEntry]) -> list[dict[str, Any]]:
    return [entry.values for entry in entries]


def _name_of_file(path: Path) -> str:
    return path.resolve().name if path.is_dir() else path.stem


def _name_in(period: str, name: str) -> str:
    return f"{name} ({period})" if period else name
