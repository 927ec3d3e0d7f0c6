"""What the textbook methods share: the hours saved by passing stations, and the way their working is written."""

from collections.abc import Sequence

import numpy as np

from pftbench import Instance, Phrase, Problem
from pftbench_solvers.engines.kernels.legs import Floats

# Past these sizes nobody checks a calculation by hand, and the record would dwarf the plan.
MAX_STATIONS = 20
MAX_ROUNDS, ROUNDS_WHEN_LARGER = 60, 3
MAX_ROWS = 60

# A phrase without words, which needs no translation but for its decimal marks.
formula = Phrase


def station_savings(problem: Problem, instance: Instance) -> Floats:
    """T_ek: the hours that a car saves by passing each station."""
    transit = {station.id: station.transit_hours for station in instance.stations}
    return problem.processing_hours - np.array([transit[name] for name in problem.stations])


def passing_savings(problem: Problem, station_saving: Floats) -> tuple[Floats, Floats]:
    """For each candidate, the sum and the least of the savings at the stations that it passes.

    Only yards are stops: a station that cannot re-sort is passed in every plan, and saves nothing.
    """
    candidates = problem.candidates
    total, least = np.zeros(len(candidates.span)), np.full(len(candidates.span), np.inf)
    for passed in range(1, int(candidates.span.max())):
        longer = np.flatnonzero(candidates.span > passed)
        hours = station_saving[problem.routes.stop_station[candidates.first_stop[longer] + passed]]
        total[longer] += hours
        least[longer] = np.minimum(least[longer], hours)
    return total, least


def rounds_shown(problem: Problem) -> int:
    return MAX_ROUNDS if len(problem.stations) <= MAX_STATIONS else ROUNDS_WHEN_LARGER


class Names:
    """Stations, flows and candidates as people read them."""

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self._problem, self._labels = problem, instance.polygon.labels

    def station(self, s: int) -> str:
        return self._labels.of(self._problem.stations[s])

    def flow(self, f: int) -> str:
        return self._labels.ends(self._problem.flows[f])

    def candidate(self, d: int) -> str:
        candidates = self._problem.candidates
        return f"{self.station(candidates.origin[d])}–{self.station(candidates.end[d])}"


def figure(value: float) -> str:
    return formula("{value}", value=value)


def listed(names: Sequence[str], most: int) -> str:
    if len(names) <= most:
        return formula("{names}", names=names)
    return Phrase("{names} and {count} more", names=names[:most], count=len(names) - most)


def comparison(saving: float, accumulation: float, met: bool) -> str:
    return formula("{saving} {sign} {cm}", saving=saving, sign="≥" if met else "<", cm=accumulation)


def product_test(cars: float, hours: float, accumulation: float, met: bool, written_hours: str = "") -> str:
    """N × T = its value, against cm."""
    outcome = comparison(cars * hours, accumulation, met)
    return formula("{cars} × {hours} = {outcome}", cars=cars, hours=written_hours or hours, outcome=outcome)
