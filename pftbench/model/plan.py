"""The train formation plan."""

from typing import Literal

from pydantic import Field

from pftbench.model.fields import Amount, Record, StationId


class Destination(Record):
    """A kind of train, known by its route, and the flows that ride it."""

    route: tuple[StationId, ...] = Field(min_length=2)
    flows: tuple[tuple[StationId, StationId], ...] = ()
    accumulation_hours: Amount | None = Field(None, description="Planned c, for the stochastic objective")


class StandingRule(Record):
    """A line of a plan book, as far as no cars follow it today: cars for these final stations would take this route."""

    route: tuple[StationId, ...] = Field(min_length=2)
    finals: tuple[StationId, ...]


class Plan(Record):
    """Which destinations are formed and which flows each carries."""

    format: Literal["pftbench-plan/1"] = "pftbench-plan/1"
    destinations: tuple[Destination, ...]
    standing_rules: tuple[StandingRule, ...] = Field((), description="For its plan book; they change no cost")
