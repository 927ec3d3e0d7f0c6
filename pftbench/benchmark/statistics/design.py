"""Which solvers a campaign can compare, and how many instances or seeds that takes. Known before any run."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, count

from pftbench.benchmark.record import RunSettings
from pftbench.common.formatting import counted
from pftbench.errors import InputError, nearest_hint

# The significance level of every test.
LEVEL = 0.05


def check_against(against: str | None, names: Iterable[str]) -> None:
    """Refuse to test against a solver that is not among these."""
    known = list(dict.fromkeys(names))
    if against and against not in known:
        hint = nearest_hint(against, known) or f" Choose one of: {', '.join(known)}."
        raise InputError(f'against: no solver or plan here is named "{against}".{hint}')


def pairs_to_test(solvers: Sequence[str], against: str | None = None) -> list[tuple[str, str]]:
    """All pairs, or only those of `against` with each other solver."""
    if not against:
        return list(combinations(solvers, 2))
    if against not in solvers:
        return []
    return [(against, other) for other in solvers if other != against]


def common_block(runs: Iterable[tuple[str, str]]) -> tuple[list[str], set[str]]:
    """The solvers that can be compared and the instances to compare them on, given each run's (solver, instance).

    The instances are the largest set that two solvers share. If no two share more than one, they are those of the
    solver that ran the most. The solvers are all that ran each of these instances.
    """
    instances_by_solver = defaultdict(set)
    for solver, instance in runs:
        instances_by_solver[solver].add(instance)
    overlaps = [first & second for first, second in combinations(instances_by_solver.values(), 2)]
    instances = max(overlaps, key=len, default=set())
    if len(instances) <= 1:
        instances = max(instances_by_solver.values(), key=len, default=set())
    solvers = [solver for solver, own in instances_by_solver.items() if own >= instances]
    return solvers, instances


def instances_needed(pairs: int) -> int:
    """Winning all of n instances gives p = 2 / 2ⁿ, and Holm's correction multiplies the least p by the pairs."""
    return next(n for n in count(1) if pairs * 2 / 2**n < LEVEL)


def least_p_over_seeds(first_runs: int, second_runs: int) -> float:
    """When every run of one solver beats every run of the other."""
    return 2 / math.comb(first_runs + second_runs, first_runs)


def seeds_needed(pairs: int) -> int:
    """The fewest with which winning every time on one instance is significant after Holm's correction."""
    return next(n for n in count(1) if pairs * least_p_over_seeds(n, n) < LEVEL)


def instances_sentence(solvers: int, pairs: int, instances: int) -> str:
    needed = instances_needed(pairs)
    text = (
        f"With Holm's correction over {counted(pairs, 'pair')} of solvers, winning every time shows a difference at "
        f"the 5% level only with at least {needed} instances, not counting ties. This comparison has {instances}"
    )
    if instances >= needed:
        return f"{text}."
    text += ", which is too few."
    needed_against_one = instances_needed(solvers - 1)
    if needed_against_one < needed:
        text += f" Testing one chosen solver against the others (--against) needs {needed_against_one}."
    return text


def seeds_sentence(pairs: int, seeds: int) -> str:
    needed = seeds_needed(pairs)
    text = (
        f"Over seeds, with Holm's correction over {counted(pairs, 'pair')} of solvers, a difference on one instance "
        f"takes at least {needed} seeds to show. This comparison has {seeds}"
    )
    return f"{text}." if seeds >= needed else f"{text}, which is too few."


def advice_on_size(runs: Sequence[RunSettings], against: str | None) -> str:
    """What the tests will need; empty if there is nothing to compare."""
    solvers, instances = common_block((run.solver, run.instance_hash) for run in runs)
    pairs = pairs_to_test(solvers, against)
    if not pairs:
        return ""
    advice = instances_sentence(len(solvers), len(pairs), len(instances))
    if len(instances) > 1:
        return advice

    run_counts = Counter(run.solver for run in runs)
    run_here = {run.solver for run in runs if run.method}
    # A plan computed elsewhere comes once, however many seeds the solvers get, so it is not tested over seeds.
    seeded = [solver for solver in solvers if solver in run_here or run_counts[solver] > 1]
    seeded_pairs = pairs_to_test(seeded, against)
    if not seeded_pairs:
        return advice
    seeds = min(run_counts[solver] for solver in seeded)
    return f"{advice} {seeds_sentence(len(seeded_pairs), seeds)}"
