"""The method's working, round by round, as a textbook sets it out."""

from typing import Any

import numpy as np

from pftbench import Phrase
from pftbench_solvers.classical.graph import DestinationGraph
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats, Ints, leg_table
from pftbench_solvers.engines.textbook import MAX_ROWS, Names, figure, formula, listed, product_test, rounds_shown


class Working:
    def __init__(self, graph: DestinationGraph, names: Names) -> None:
        self._graph, self._names = graph, names
        self._steps: list[dict[str, Any]] = []
        self._lines: list[str] | None = None
        self._rounds = 0
        self._max_rounds = rounds_shown(graph.problem)

    def begin_round(self, savings: Floats) -> None:
        self._rounds += 1
        if self._rounds > self._max_rounds:
            self._lines = None
            return
        graph, live = self._graph, np.flatnonzero(np.isfinite(savings))
        shown = live[np.argsort(-savings[live], kind="stable")][:MAX_ROWS].tolist()
        columns = graph.cars, graph.saving_hours, graph.accumulation, savings
        kept = [d for d in shown if savings[d] >= -TOLERANCE]
        self._lines = []
        if len(live) > len(shown):
            self._say(
                Phrase(
                    "The table shows the best {shown} of {count} through candidates.", shown=len(shown), count=len(live)
                )
            )
        self._steps.append(
            {
                "title": Phrase("Round {number}", number=self._rounds),
                "columns": [
                    Phrase("Destination"),
                    Phrase("N, cars"),
                    Phrase("T, hours"),
                    "cm",
                    Phrase("Saving N·T − cm"),
                    Phrase("Necessary condition"),
                ],
                "rows": [
                    [self._names.candidate(d), *(round(float(c[d]), 4) for c in columns), _verdict(d in kept)]
                    for d in shown
                ],
                "arrows": [{"route": list(graph.problem.route_of(d)), "label": figure(savings[d])} for d in kept],
                "lines": self._lines,
            }
        )

    def general_condition(self, farthest: Ints, margin: Floats) -> None:
        for k in self._best_first(margin):
            d = farthest[k]
            test = self._test(d, self._graph.least_saving_hours[d])
            name = self._names.candidate(d)
            self._say(Phrase("General sufficient condition for the farthest flow {flow}: {test}", flow=name, test=test))

    def initial(self, d: int) -> None:
        self._say(Phrase("The initial destination is {name}, which saves most.", name=self._names.candidate(d)))

    def sufficient_condition(self, shorter: int, longer: Ints, gain: Floats) -> None:
        hours, name = self._graph.saving_hours, self._names.candidate
        if not len(longer):
            self._say(Phrase("No longer destination in the graph contains {name}.", name=name(shorter)))
        for k in self._best_first(gain):
            d = longer[k]
            difference = formula("({longer} − {shorter})", longer=hours[d], shorter=hours[shorter])
            self._say(
                Phrase(
                    "Sufficient condition for {longer} against {shorter}: {test}",
                    longer=name(d),
                    shorter=name(shorter),
                    test=self._test(d, hours[d] - hours[shorter], difference),
                )
            )

    def moved(self, d: int) -> None:
        self._say(Phrase("Move to {name}, which gains most.", name=self._names.candidate(d)))

    def fixed(self, d: int) -> None:
        if self._lines is None:
            return
        graph = self._graph
        cars, hours, cost = graph.cars[d], graph.saving_hours[d], graph.accumulation[d]
        self._steps[-1]["chosen"] = list(graph.problem.route_of(d))
        self._say(
            Phrase(
                "Fix {name}, saving {cars} × {hours} − {cm} = {saving} car-hours. It takes {flows}.",
                name=self._names.candidate(d),
                cars=cars,
                hours=hours,
                cm=cost,
                saving=cars * hours - cost,
                flows=listed([self._names.flow(f) for f in graph.flows_containing(d)], MAX_ROWS),
            )
        )

    def finished(self, legs: Ints) -> list[dict[str, Any]]:
        graph = self._graph
        done = graph.savings().max() < -TOLERANCE
        lines = [
            Phrase("No candidate meets the necessary condition.") if done else Phrase("The run was stopped early.")
        ]
        if self._rounds > self._max_rounds:
            lines.append(
                Phrase("Rounds {first} to {last} are not shown.", first=self._max_rounds + 1, last=self._rounds)
            )
        lines.append(Phrase("Each flow takes its cheapest chain of the fixed and local destinations."))
        table, rows = leg_table(graph.problem, legs), []
        for flow in np.flatnonzero(graph.problem.cars)[:MAX_ROWS].tolist():
            own = table.flow == flow
            chain = ", ".join(self._names.candidate(d) for d in table.candidate[own])
            rows.append([self._names.flow(flow), float(graph.problem.cars[flow]), chain])
        if np.count_nonzero(graph.problem.cars) > MAX_ROWS:
            lines.append(Phrase("The table shows the first {shown} flows.", shown=MAX_ROWS))
        columns = [Phrase("Flow"), Phrase("Cars"), Phrase("Rides")]
        return [*self._steps, {"title": Phrase("Chains"), "columns": columns, "rows": rows, "lines": lines}]

    def _best_first(self, values: Floats) -> list[int]:
        return [] if self._lines is None else np.argsort(-values, kind="stable")[:MAX_ROWS].tolist()

    def _test(self, d: int, hours: float, written_hours: str = "") -> str:
        cars, cost = self._graph.cars[d], self._graph.accumulation[d]
        met = cars * hours >= cost - TOLERANCE
        test = product_test(cars, hours, cost, met, written_hours)
        return formula("{test}, {verdict}.", test=test, verdict=_verdict(met))

    def _say(self, line: str) -> None:
        if self._lines is not None:
            self._lines.append(line)


def _verdict(met: bool) -> str:
    return Phrase("met") if met else Phrase("not met")
