"""Beyond the textbook: the limits and rules that the method knows nothing of. Only a repair loads numba."""

from pftbench import Instance, Phrase, Run, evaluate
from pftbench_solvers.engines.budget import MIN_SECONDS, Budget
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.legs import Ints, usable_legs
from pftbench_solvers.tabular.formation import Formation
from pftbench_solvers.tabular.working import TabularWorking

# A descent changes the plan least. If it fails, the plan is annealed up to this many times, from this temperature.
MAX_ANNEALINGS = 20
TEMPERATURE = 0.2
# Each annealing has this many sweeps more than the last, and at most the time left divided by this.
EXTRA_SWEEPS = 20
TIME_DIVISOR = 3


def may_be_needed(instance: Instance) -> bool:
    """Told from the data alone, since the problem is compiled on the clock."""
    rules = instance.rules
    if rules.merge != "free" or rules.min_cars > 0:
        return True
    if any(exception.min_cars is not None for exception in instance.destinations):
        return True
    # resort_cars 0 only marks a station that is no yard.
    return any(capacity or kind != "resort_cars" for (kind, _place), capacity in instance.polygon.capacities.items())


def keep_other_limits(run: Run, formation: Formation, working: TabularWorking, repair: bool) -> None:
    """Note which limits and rules the method's plan breaks, and offer a valid plan in its place if one is found."""
    problem = formation.problem
    legs = formation.legs()
    run.checkpoint()
    evaluation = evaluate(run.instance, problem.plan(legs), run.objective)
    working.other_limits([violation.message for violation in evaluation.violations])
    if evaluation.valid:
        return

    if problem.merge_by_destination:
        # Flows with a common rest of the way have the same cheapest chain, so these chains may keep the merge rule.
        plan = problem.plan(chains_over(problem, formation.available(), usable_legs(problem)))
        merged = evaluate(run.instance, plan, run.objective)
        if merged.valid:
            run.offer(plan)
            working.say(
                Phrase(
                    "On their cheapest chains the flows keep all limits and rules. That costs {cost}.", cost=merged.cost
                )
            )
            return

    if not repair:
        return
    working.say(Phrase("The method has no step for this. A local search, which is no part of it, repairs the plan."))
    run.details["repaired"] = True
    cost = _repair_by_local_search(run, legs)
    if cost is None:
        working.say(Phrase("The repair has failed."))
    else:
        working.say(Phrase("The repaired plan costs {cost} car-hours a day.", cost=cost))


def _repair_by_local_search(run: Run, legs: Ints) -> float | None:
    """Gives the cost of the repaired plan, which the search has offered to the run, or None."""
    from pftbench_solvers.engines.local_search.annealer import annealer_for

    annealer = annealer_for(run)
    annealer.repair(legs)
    for annealing in range(1, MAX_ANNEALINGS + 1):
        if annealer.best.is_valid:
            break
        seconds = max(MIN_SECONDS, Budget.left_in(run).seconds / TIME_DIVISOR)
        budget = Budget(seconds=seconds, iterations=annealing * EXTRA_SWEEPS)
        annealer.finish_quickly(annealer.heat(annealer.genes_of(annealer.best.legs), budget, TEMPERATURE))
    return annealer.best.cost if annealer.best.is_valid else None
