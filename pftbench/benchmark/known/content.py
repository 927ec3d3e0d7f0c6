"""Tell whether two instances are the same problem."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from pftbench.model.fields import Record
from pftbench.model.instance import Flow, Instance
from pftbench.model.polygon import Polygon

KEY_LENGTH = 24
# These change no plan's cost or validity. Any other field counts, so a field that the model gains is never overlooked.
_LABELS_OF_INSTANCE = {"format", "name", "source", "car_hour_cost"}
_LABELS_OF_STATION = {"name", "x", "y"}


def content_key(instance: Instance) -> str:
    """The same for any name, drawing and order of rows, and for a section that is listed from its other end.

    The tables of best known values hold these keys, so a change here must be followed by one there.
    """
    polygon = instance.polygon
    content = _fields(instance, without=_LABELS_OF_INSTANCE | {"stations", "sections", "flows", "destinations"})
    content["stations"] = _in_order(_fields(station, without=_LABELS_OF_STATION) for station in instance.stations)
    content["sections"] = _in_order(
        [direction, _fields(section, without={"origin", "to", "one_way"})]
        for direction, section in polygon.sections.items()
    )
    content["flows"] = _in_order(_flow_fields(polygon, flow) for flow in instance.flows if flow.cars)
    content["destinations"] = _in_order(_fields(exception) for exception in instance.destinations)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]


def _flow_fields(polygon: Polygon, flow: Flow) -> dict[str, Any]:
    """With its own route in full, however few of the stations it names."""
    fields = _fields(flow)
    if flow.route:
        [fields["route"]] = polygon.routes[flow.pair]
    return fields


def _fields(record: Record, without: set[str] | None = None) -> dict[str, Any]:
    return record.model_dump(mode="json", exclude_defaults=True, exclude=without)


def _in_order(rows: Iterable[object]) -> list[str]:
    return sorted(json.dumps(row, sort_keys=True) for row in rows)
