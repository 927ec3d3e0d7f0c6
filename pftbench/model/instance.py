"""The instance: a polygon, its flows, its limits and its rules."""

import copy
from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from pftbench.model.change_budget import ChangeBudget, dropped_unless_formed
from pftbench.model.polygon import Polygon
from pftbench.model.records import DestinationException, Flow, InstanceData, Link, Rules, Section, Station

__all__ = ["DestinationException", "Flow", "Instance", "Link", "Rules", "Section", "Station"]

# The template of version 0.1.0 had this source, and it stayed when users typed their own data over the rest.
OLD_TEMPLATE_SOURCE = "synthetic: the pftbench template"


class Instance(InstanceData):
    """A train formation problem. Building one checks it whole and raises InputError on a contradiction."""

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        _ = self.polygon
        return self

    @property
    def polygon(self) -> Polygon:
        """Stations, sections and allowed routes by name."""
        polygon = self.__dict__.get("_polygon")
        # model_copy carries the cache over to a changed instance.
        if polygon is None or polygon.instance is not self:
            polygon = Polygon(self)
            self.__dict__["_polygon"] = polygon
        return polygon

    @property
    def station_codes(self) -> Mapping[str, str]:
        """The id for each code, where tables gave codes beside the ids. They help to read a plan; no file has them."""
        return self.__dict__.get("_station_codes", {})

    @property
    def synthetic(self) -> bool:
        return self.source.lower().startswith("synthetic") and self.source != OLD_TEMPLATE_SOURCE


def keep_station_codes(instance: Instance, codes: Mapping[str, str]) -> None:
    instance.__dict__["_station_codes"] = codes


def with_change_budget(instance: Instance, budget: ChangeBudget) -> Instance:
    """The same instance with one more limit. The budget belongs to a run, and is in no file."""
    revised = instance.model_copy()
    polygon = copy.copy(instance.polygon)
    polygon.instance = revised
    polygon.change_budget = budget
    polygon.dropped_unless_formed = dropped_unless_formed(polygon, budget.in_force)
    revised.__dict__["_polygon"] = polygon
    return revised
