"""Beyond the textbook: the limits and rules that the method knows nothing of. Only a repair loads numba."""

import math
from functools import cache

from pftbench import Instance, Phrase, Run, evaluate
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.tabular.formation import Formation
from pftbench_solvers.tabular.working import Working

# A descent changes the plan least. If it fails, the plan is annealed from this temperature, each time for longer.
ANNEALINGS, TEMPERATURE, SWEEPS = 20, 0.4, 20


def may_be_needed(instance: Instance) -> bool:
    """Told from the data alone, since the problem is compiled on the clock."""
    limits = [section.throughput_trains for section in instance.sections]
    limits += [exception.min_cars for exception in instance.destinations]
    for station in instance.stations:
        limits += [station.processing_trains, station.throughput_trains, station.sort_tracks]
        limits.append(station.resort_cars or None)
    return instance.rules.merge != "free" or instance.rules.min_cars > 0 or any(limit is not None for limit in limits)


@cache
def compile_kernels() -> None:
    from pftbench_solvers.engines.kernels.compilation import smallest_instance
    from pftbench_solvers.engines.local_search.search import search_for

    search = search_for(Run(smallest_instance()))
    search.anneal(search.blank(), temperature=1.0, sweeps=1)


def keep_other_limits(run: Run, formation: Formation, working: Working, repair: bool) -> None:
    problem, legs = formation.problem, formation.legs()
    run.checkpoint()
    evaluation = evaluate(run.instance, problem.plan(legs), run.objective)
    working.other_limits([violation.message for violation in evaluation.violations])
    if evaluation.valid:
        return
    if problem.merge_by_destination:
        plan = problem.plan(chains_over(problem, formation.available(), usable_legs(problem)))
        if (merged := evaluate(run.instance, plan, run.objective)).valid:
            run.offer(plan)
            working.say(
                Phrase(
                    "On their cheapest chains the flows keep all limits and rules. That costs {cost}.", cost=merged.cost
                )
            )
            return
    if not repair:
        return
    from pftbench_solvers.engines.local_search.search import search_for
    from pftbench_solvers.engines.local_search.settings import SOFT
    from pftbench_solvers.engines.local_search.state import genes_of

    working.say(Phrase("The method has no step for this. A local search, which is no part of it, repairs the plan."))
    run.details["repaired"] = True
    search, genes = search_for(run), genes_of(problem, legs)
    for sweeps in range(0, SWEEPS * (ANNEALINGS + 1), SWEEPS):
        if sweeps:
            seconds = math.inf if run.iterations else max(1e-3, run.seconds_left / 3)
            repaired = search.anneal(genes, temperature=TEMPERATURE, sweeps=sweeps, seconds=seconds)
        else:
            search.load(genes, SOFT)
            repaired = search.descend()
        if not repaired.excess:
            working.say(Phrase("The repaired plan costs {cost} car-hours a day.", cost=repaired.cost))
            return
        genes = repaired.genes
    working.say(Phrase("The repair has failed."))
