"""The `tabular` solver.

Source: the tabular method of chapter 11 of the textbook 铁路行车组织 (2nd edition), known from a public working of its
examples and not from the book. It maximises F, the savings of passing stations less the cm of the destinations.
Departures:

- The book leaves the order of steps 4 and 5 open. Here the pool or adjustment that promises most comes first.
- The book assumes free local trains. Where they are paid, F counts their cm too.
- Step 5 also opens a destination that flows would gain by joining.
- Each flow keeps to its first route, unless that has no chain of local destinations.
- The book checks only re-sorting capacity. The local search of `ga` repairs any other broken limit or rule.
"""

from pydantic import Field

from pftbench import Instance, Parameters, Phrase, Run
from pftbench_solvers.engines.kernels.readiness import SEARCH_KERNELS
from pftbench_solvers.engines.kernels.resortings import without_caps
from pftbench_solvers.engines.textbook import DisplayNames
from pftbench_solvers.tabular import repair
from pftbench_solvers.tabular.adjustment import Adjuster
from pftbench_solvers.tabular.capacity import keep_resorting_capacity
from pftbench_solvers.tabular.formation import Formation
from pftbench_solvers.tabular.initial import draw_up_initial_plan
from pftbench_solvers.tabular.working import TabularWorking

# Under limits, steps 5 and 6 each stop when only this share of the time is left, so that the plan can be made valid.
RESERVE_AFTER_STEP_5 = 0.7
RESERVE_AFTER_STEP_6 = 0.5
# The initial plan may take so many times as long as setting up did. Where that was slow, and so much time is not left,
# the plan of local destinations is handed in first.
SETUPS_TO_INITIAL_PLAN = 10
SLOW_SETUP_SECONDS = 0.1


class TabularParameters(Parameters):
    repair: bool = Field(True, description="Whether local search repairs a plan that still breaks a limit or rule")


class Tabular:
    """The tabular method taught in China: own destinations for large flows, pools, then adjustments."""

    parameters = TabularParameters
    keeps = ("limits", "whole_tracks", "merge", "min_cars", "required", "forbidden", "stochastic")
    ignores = ("routes", "max_resortings")
    outline = (
        Phrase(
            "N is a flow's cars a day, t the hours that a car saves by passing a station, and cm a destination's "
            "accumulation in car-hours a day. The method raises F, all savings N·t less the cm of the destinations "
            "formed."
        ),
        Phrase("Step 1. Tabulate N·t for each through flow and each station that it passes."),
        Phrase(
            "Step 2. A flow with N·min(t) ≥ cm keeps its own destination for good. Where N·t ≥ cm at a station, the "
            "flow is never re-sorted there."
        ),
        Phrase("Step 3. A flow with N·Σt ≥ cm gets its own destination for now."),
        Phrase(
            "Step 4. Pool the remaining flows. A pool that passes the same test gets a destination, the best first. "
            "The other flows join the destinations that exist."
        ),
        Phrase(
            "Step 5. While F rises, shorten a flow's ride so that it joins another destination, or cut it over "
            "several. Count the cm of the destinations that open or close."
        ),
        Phrase("Step 6. Where a station re-sorts more than it can, go back to an earlier plan or let more cars pass."),
    )

    def needs_compiling(self, instance: Instance, parameters: TabularParameters) -> bool:
        return parameters.repair and repair.may_be_needed(instance) and SEARCH_KERNELS.need_compiling

    def warm_up(self, run: Run, parameters: TabularParameters) -> None:
        if parameters.repair and repair.may_be_needed(run.instance):
            SEARCH_KERNELS.load()

    def solve(self, run: Run, parameters: TabularParameters) -> None:
        run.stop_reason = "cut_short"  # Until the last step is done.
        formation = Formation(without_caps(run.yard_problem), run.instance, run.checkpoint)
        working = TabularWorking(formation, DisplayNames(formation.problem, run.instance))
        adjuster = Adjuster(run, formation, working)
        needs_reserve = adjuster.constrained and run.time_limit
        seconds = run.seconds_left if needs_reserve else 0.0
        try:
            if run.seconds > SLOW_SETUP_SECONDS and run.seconds_left < SETUPS_TO_INITIAL_PLAN * run.seconds:
                adjuster.offer()
            draw_up_initial_plan(formation, working, run.checkpoint)
            adjuster.offer()
            finished = adjuster.improve(reserve=RESERVE_AFTER_STEP_5 * seconds)
            working.adjustments_end(finished)
            keep_resorting_capacity(adjuster, reserve=RESERVE_AFTER_STEP_6 * seconds)
            if adjuster.constrained:
                repair.keep_other_limits(run, formation, working, parameters.repair)
            working.complete = True
            if not adjuster.ran_out_of_time:
                run.stop_reason = "finished"
        finally:
            run.details["working"] = working.steps()
