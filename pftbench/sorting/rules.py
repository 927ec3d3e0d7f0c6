"""The rules of one station of a plan book, and which of them takes a car."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from pftbench.sorting.first_routes import FirstRoutes

# Whatever stands for a line of the book: a destination's route, or a row of a sheet.
Line = TypeVar("Line")


@dataclass
class StationRules(Generic[Line]):
    """The line that names each final station, the line with each "X and beyond", and the one with "the rest"."""

    station: str
    named: dict[str, Line] = field(default_factory=dict)
    beyond: dict[str, Line] = field(default_factory=dict)
    rest: Line | None = None

    def line_for(self, final: str, routes: FirstRoutes) -> Line | None:
        """A name goes before "X and beyond", of which the X nearest to the final station goes first."""
        if final in self.named:
            return self.named[final]
        if self.beyond:
            for stop in reversed(routes.stops_between(self.station, final)):
                if stop in self.beyond:
                    return self.beyond[stop]
        return self.rest

    def without(self, line: Line) -> "StationRules[Line]":
        return StationRules(
            self.station,
            named={final: other for final, other in self.named.items() if other != line},
            beyond={stop: other for stop, other in self.beyond.items() if other != line},
            rest=None if self.rest == line else self.rest,
        )
