"""What the textbook methods share: the hours saved by passing stations, and the way their working is written."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pftbench import Instance, Phrase, Problem
from pftbench_solvers.engines.kernels.legs import Floats, Ints

# Past these sizes nobody checks a calculation by hand, and the record would dwarf the plan.
MAX_STATIONS = 20
MAX_ROUNDS = 60
MAX_ROUNDS_WHEN_LARGER = 3
MAX_ROWS = 60
CELL_DECIMALS = 4

# A phrase without words, which needs no translation but for its decimal marks.
formula = Phrase
# One step of a working, as `details["working"]` holds it: a title, lines of text, and perhaps a table and arrows.
WorkingStep = dict[str, Any]


def station_savings(problem: Problem, instance: Instance) -> Floats:
    """T_ek: the hours that a car saves by passing each station."""
    transit = {station.id: station.transit_hours for station in instance.stations}
    return problem.processing_hours - np.array([transit[name] for name in problem.stations])


def passing_savings(problem: Problem, station_saving: Floats) -> tuple[Floats, Floats]:
    """For each candidate, the sum and the least of the savings at the stations that it passes.

    Only yards are stops: a station that cannot re-sort is passed in every plan, and saves nothing.
    """
    candidates = problem.candidates
    total = np.zeros(len(candidates.span))
    least = np.full(len(candidates.span), np.inf)
    for passed in range(1, int(candidates.span.max())):
        longer = np.flatnonzero(candidates.span > passed)
        hours = station_saving[problem.routes.stop_station[candidates.first_stop[longer] + passed]]
        total[longer] += hours
        least[longer] = np.minimum(least[longer], hours)
    return total, least


def rounds_shown(problem: Problem) -> int:
    return MAX_ROUNDS if len(problem.stations) <= MAX_STATIONS else MAX_ROUNDS_WHEN_LARGER


def largest_first(values: Floats, max_count: int) -> Ints:
    """The places of the largest values. Of equal ones, the earlier comes first."""
    return np.argsort(-values, kind="stable")[:max_count]


class DisplayNames:
    """Stations, flows and candidates as people read them."""

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self._problem = problem
        self._labels = instance.polygon.labels

    def station(self, station: int) -> str:
        return self._labels.of(self._problem.stations[station])

    def flow(self, flow: int) -> str:
        return self._labels.ends(self._problem.flows[flow])

    def candidate(self, candidate: int) -> str:
        candidates = self._problem.candidates
        return f"{self.station(candidates.origin[candidate])}–{self.station(candidates.end[candidate])}"


def figure(value: float) -> str:
    return formula("{value}", value=value)


def listed(names: Sequence[str], max_count: int) -> str:
    if len(names) <= max_count:
        return formula("{names}", names=names)
    return Phrase("{names} and {count} more", names=names[:max_count], count=len(names) - max_count)


def comparison(saving: float, accumulation: float, *, met: bool) -> str:
    return formula("{saving} {sign} {cm}", saving=saving, sign="≥" if met else "<", cm=accumulation)


def product_test(cars: float, hours: float, accumulation: float, *, met: bool, written_hours: str = "") -> str:
    """N × T = its value, against cm. T is shown as `written_hours` where that is given."""
    outcome = comparison(cars * hours, accumulation, met=met)
    return formula("{cars} × {hours} = {outcome}", cars=cars, hours=written_hours or hours, outcome=outcome)
