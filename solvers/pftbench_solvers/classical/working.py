"""The method's working, round by round, as a textbook sets it out."""

from typing import Any

import numpy as np

from pftbench import Phrase
from pftbench_solvers.classical.graph import DestinationGraph
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats, Ints, leg_table
from pftbench_solvers.engines.textbook import (
    CELL_DECIMALS,
    MAX_ROWS,
    DisplayNames,
    WorkingStep,
    figure,
    formula,
    largest_first,
    listed,
    product_test,
    rounds_shown,
)


class ClassicalWorking:
    """The method tells it of each decision as that is made. It keeps a step for each of the first rounds."""

    def __init__(self, graph: DestinationGraph, names: DisplayNames) -> None:
        self._graph = graph
        self._names = names
        self._steps: list[WorkingStep] = []
        self._rounds = 0
        self._max_rounds = rounds_shown(graph.problem)

    @property
    def _round_is_shown(self) -> bool:
        return self._rounds <= self._max_rounds

    def begin_round(self, savings: Floats) -> None:
        self._rounds += 1
        if not self._round_is_shown:
            return
        candidates = np.flatnonzero(np.isfinite(savings))
        shown = candidates[largest_first(savings[candidates], MAX_ROWS)].tolist()
        rows = []
        arrows = []
        for candidate in shown:
            saving = savings[candidate]
            met = saving >= -TOLERANCE
            rows.append([self._names.candidate(candidate), *self._figures(candidate, saving), _verdict(met)])
            if met:
                arrows.append({"route": list(self._graph.problem.route_of(candidate)), "label": figure(saving)})
        columns = [
            Phrase("Destination"),
            Phrase("N, cars"),
            Phrase("T, hours"),
            "cm",
            Phrase("Saving N·T − cm"),
            Phrase("Necessary condition"),
        ]
        title = Phrase("Round {number}", number=self._rounds)
        self._steps.append({"title": title, "columns": columns, "rows": rows, "arrows": arrows, "lines": []})
        if len(candidates) > len(shown):
            self._say(
                Phrase(
                    "The table shows the best {shown} of {count} through candidates.",
                    shown=len(shown),
                    count=len(candidates),
                )
            )

    def general_condition(self, farthest: Ints, margin: Floats) -> None:
        for candidate in self._best_shown(farthest, margin):
            name = self._names.candidate(candidate)
            test = self._test(candidate, self._graph.least_saving_hours[candidate])
            self._say(Phrase("General sufficient condition for the farthest flow {flow}: {test}", flow=name, test=test))

    def initial(self, candidate: int) -> None:
        name = self._names.candidate(candidate)
        self._say(Phrase("The initial destination is {name}, which saves most.", name=name))

    def sufficient_condition(self, shorter: int, longer: Ints, gain: Floats) -> None:
        hours = self._graph.saving_hours
        shorter_name = self._names.candidate(shorter)
        if not len(longer):
            self._say(Phrase("No longer destination in the graph contains {name}.", name=shorter_name))
        for candidate in self._best_shown(longer, gain):
            difference = formula("({longer} − {shorter})", longer=hours[candidate], shorter=hours[shorter])
            self._say(
                Phrase(
                    "Sufficient condition for {longer} against {shorter}: {test}",
                    longer=self._names.candidate(candidate),
                    shorter=shorter_name,
                    test=self._test(candidate, hours[candidate] - hours[shorter], written_hours=difference),
                )
            )

    def moved(self, candidate: int) -> None:
        self._say(Phrase("Move to {name}, which gains most.", name=self._names.candidate(candidate)))

    def fixed(self, candidate: int) -> None:
        """Call it before the graph takes the flows out."""
        if not self._round_is_shown:
            return
        graph = self._graph
        cars = graph.cars[candidate]
        hours = graph.saving_hours[candidate]
        accumulation = graph.accumulation[candidate]
        flows = [self._names.flow(flow) for flow in graph.flows_containing(candidate)]
        self._steps[-1]["chosen"] = list(graph.problem.route_of(candidate))
        self._say(
            Phrase(
                "Fix {name}, saving {cars} × {hours} − {cm} = {saving} car-hours. It takes {flows}.",
                name=self._names.candidate(candidate),
                cars=cars,
                hours=hours,
                cm=accumulation,
                saving=cars * hours - accumulation,
                flows=listed(flows, MAX_ROWS),
            )
        )

    def finished(self, legs: Ints) -> list[WorkingStep]:
        """The whole working, which ends with the chains of these legs."""
        lines = []
        if self._graph.savings().max() < -TOLERANCE:
            lines.append(Phrase("No candidate meets the necessary condition."))
        else:
            lines.append(Phrase("The run was stopped early."))
        if self._rounds > self._max_rounds:
            lines.append(
                Phrase("Rounds {first} to {last} are not shown.", first=self._max_rounds + 1, last=self._rounds)
            )
        lines.append(Phrase("Each flow takes its cheapest chain of the fixed and local destinations."))
        flows = np.flatnonzero(self._graph.problem.cars)
        if len(flows) > MAX_ROWS:
            lines.append(Phrase("The table shows the first {shown} flows.", shown=MAX_ROWS))
        columns = [Phrase("Flow"), Phrase("Cars"), Phrase("Rides")]
        rows = self._chain_rows(flows[:MAX_ROWS], legs)
        return [*self._steps, {"title": Phrase("Chains"), "columns": columns, "rows": rows, "lines": lines}]

    def _chain_rows(self, flows: Ints, legs: Ints) -> list[list[Any]]:
        problem = self._graph.problem
        table = leg_table(problem, legs)
        rows = []
        for flow in flows.tolist():
            chain = ", ".join(self._names.candidate(candidate) for candidate in table.candidate[table.flow == flow])
            rows.append([self._names.flow(flow), float(problem.cars[flow]), chain])
        return rows

    def _figures(self, candidate: int, saving: float) -> list[float]:
        graph = self._graph
        values = graph.cars[candidate], graph.saving_hours[candidate], graph.accumulation[candidate], saving
        return [round(float(value), CELL_DECIMALS) for value in values]

    def _best_shown(self, candidates: Ints, gain: Floats) -> list[int]:
        if not self._round_is_shown:
            return []
        return candidates[largest_first(gain, MAX_ROWS)].tolist()

    def _test(self, candidate: int, hours: float, written_hours: str = "") -> str:
        cars = self._graph.cars[candidate]
        accumulation = self._graph.accumulation[candidate]
        met = cars * hours >= accumulation - TOLERANCE
        test = product_test(cars, hours, accumulation, met=met, written_hours=written_hours)
        return formula("{test}, {verdict}.", test=test, verdict=_verdict(met))

    def _say(self, line: str) -> None:
        if self._round_is_shown:
            self._steps[-1]["lines"].append(line)


def _verdict(met: bool) -> str:
    return Phrase("met") if met else Phrase("not met")
