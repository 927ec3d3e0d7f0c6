"""The train formation plan."""

from typing import Literal

from pydantic import Field

from pftbench.model.fields import Amount, Record, StationId


class Destination(Record):
    """A kind of train, known by its route, and the flows that ride it."""

    route: tuple[StationId, ...] = Field(min_length=2)
    flows: tuple[tuple[StationId, StationId], ...] = ()
    accumulation_hours: Amount | None = Field(None, description="Planned c, for the stochastic objective")


class Plan(Record):
    """Which destinations are formed and which flows each carries."""

    format: Literal["pftbench-plan/1"] = "pftbench-plan/1"
    destinations: tuple[Destination, ...]
