"""The train formation plan."""

from typing import Literal

from pydantic import Field

from pftbench.model.fields import Amount, Record, StationId


class Destination(Record):
    """A kind of train, known by its route, and the flows that ride it."""

    route: tuple[StationId, ...] = Field(min_length=2)
    flows: tuple[tuple[StationId, StationId], ...] = ()
    accumulation_hours: Amount | None = Field(None, description="Planned c, for the stochastic objective")


class LineWording(Record):
    """The stations that a line of a plan book names, each X of its "X and beyond", and whether it has "the rest"."""

    named: tuple[StationId, ...] = ()
    beyond: tuple[StationId, ...] = ()
    takes_rest: bool = False


class StandingRule(Record):
    """What a line of a plan book says beyond today's flows: cars for these `finals` would take this route too.

    Where the line has "X and beyond" or "the rest", its `wording` is kept, so that an order can say if it must change.
    """

    route: tuple[StationId, ...] = Field(min_length=2)
    finals: tuple[StationId, ...] = ()
    wording: LineWording | None = None


class Plan(Record):
    """Which destinations are formed and which flows each carries."""

    format: Literal["pftbench-plan/1"] = "pftbench-plan/1"
    destinations: tuple[Destination, ...]
    standing_rules: tuple[StandingRule, ...] = Field((), description="For its plan book; they change no cost")
