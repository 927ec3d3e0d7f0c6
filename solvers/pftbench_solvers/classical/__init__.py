"""The `classical` solver."""

import numpy as np

from pftbench import Declined, Parameters, Phrase, Run
from pftbench_solvers.classical.graph import DestinationGraph
from pftbench_solvers.classical.working import ClassicalWorking
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats
from pftbench_solvers.engines.kernels.resortings import without_caps
from pftbench_solvers.engines.textbook import DisplayNames

# Drawing up the graph takes about twice as long as compiling did, and cannot be stopped half-way. So where compiling
# was slow, the method begins only if so many times as long is left.
SLOW_COMPILING_SECONDS = 0.4
COMPILINGS_TO_DRAW_GRAPH = 2.5


class Classical:
    """The combined analytical comparison method of the textbooks. It knows nothing of limits."""

    keeps = ("required", "forbidden", "stochastic")
    ignores = ("limits", "whole_tracks", "merge", "min_cars", "routes", "max_resortings")
    outline = (
        Phrase(
            "N is the cars a day of the remaining flows whose route contains a destination, T the hours that a car "
            "saves at the stations that it passes, and cm its accumulation in car-hours a day."
        ),
        Phrase(
            "In each round, a farthest flow that meets the general sufficient condition, N · (the least saving at one "
            "station) ≥ cm, gets its own destination first."
        ),
        Phrase(
            "Otherwise draw the graph of the destinations that meet the necessary condition, N·T ≥ cm. The initial "
            "destination is the one with the greatest saving N·T − cm."
        ),
        Phrase(
            "While a longer destination that contains it meets the sufficient condition, N · (its T − the shorter "
            "one's T) ≥ cm, move to the one that gains most."
        ),
        Phrase(
            "Fix that destination. It takes all remaining flows that contain it, and the next round begins without "
            "them."
        ),
        Phrase("When no candidate is left, each flow takes its cheapest chain of the fixed and local destinations."),
    )

    def solve(self, run: Run, parameters: Parameters) -> None:
        run.stop_reason = "cut_short"  # Until no candidate is left.
        problem = without_caps(run.yard_problem)
        if run.seconds > SLOW_COMPILING_SECONDS and run.seconds_left < COMPILINGS_TO_DRAW_GRAPH * run.seconds:
            raise Declined("the time limit is too short to draw up the graph of destinations. Raise it.")
        graph = DestinationGraph(problem, run.instance, run.checkpoint)
        working = ClassicalWorking(graph, DisplayNames(problem, run.instance))
        # The last step takes less time than drawing up the graph did.
        reserve = run.seconds
        while not run.should_stop() and run.seconds_left > reserve:
            chosen = _choose(graph, working)
            if chosen is None:
                run.stop_reason = "finished"
                break
            working.fixed(chosen)
            graph.fix(chosen)
        available = graph.fixed | graph.required | (problem.candidates.span == 1)
        legs = chains_over(problem, available, graph.usable_legs)
        run.offer(problem.plan(legs))
        run.details["working"] = working.finished(legs)


def _choose(graph: DestinationGraph, working: ClassicalWorking) -> int | None:
    """One round of the method: the destination to fix next, or None when no candidate is left."""
    savings = graph.savings()
    working.begin_round(savings)
    farthest = _by_general_sufficient_condition(graph, working)
    if farthest is not None:
        return farthest
    initial = int(np.argmax(savings))
    if savings[initial] < -TOLERANCE:
        return None
    working.initial(initial)
    return _by_sufficient_condition(graph, working, savings, initial)


def _by_general_sufficient_condition(graph: DestinationGraph, working: ClassicalWorking) -> int | None:
    """The own destination of the longest farthest flow that pays for it at any one station that it passes."""
    farthest = graph.farthest()
    margin = graph.cars[farthest] * graph.least_saving_hours[farthest] - graph.accumulation[farthest]
    working.general_condition(farthest, margin)
    meeting = farthest[margin >= -TOLERANCE]
    if not len(meeting):
        return None
    return int(meeting[np.argmax(graph.problem.candidates.span[meeting])])


def _by_sufficient_condition(graph: DestinationGraph, working: ClassicalWorking, savings: Floats, initial: int) -> int:
    """Move from the initial destination to ever longer ones, while one pays for itself by the further stations."""
    chosen = initial
    while True:
        longer = graph.containing(chosen)
        longer = longer[savings[longer] >= -TOLERANCE]
        further_hours = graph.saving_hours[longer] - graph.saving_hours[chosen]
        gain = graph.cars[longer] * further_hours - graph.accumulation[longer]
        working.sufficient_condition(chosen, longer, gain)
        if not (gain >= -TOLERANCE).any():
            return chosen
        chosen = int(longer[np.argmax(gain)])
        working.moved(chosen)
