"""Which solvers a campaign can compare, and how many instances or seeds that takes. Known before any run."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, count

from pftbench.benchmark.record import RunSettings
from pftbench.common.formatting import counted
from pftbench.errors import InputError, nearest_hint

LEVEL = 0.05


def check_against(against: str | None, names: Iterable[str]) -> None:
    known = list(dict.fromkeys(names))
    if against and against not in known:
        hint = nearest_hint(against, known) or f" Choose one of: {', '.join(known)}."
        raise InputError(f'against: no solver or plan here is named "{against}".{hint}')


def pairs_to_test(solvers: Sequence[str], against: str | None = None) -> list[tuple[str, str]]:
    if not against:
        return list(combinations(solvers, 2))
    return [(against, other) for other in solvers if other != against and against in solvers]


def common_block(runs: Iterable[tuple[str, str]]) -> tuple[list[str], set[str]]:
    """From the (solver, instance) of each run: the solvers that ran everywhere, and those instances.

    If under two did, "everywhere" is the most instances that two solvers share, provided that they share several.
    """
    ran = defaultdict(set)
    for solver, instance in runs:
        ran[solver].add(instance)
    shared = [both for first, second in combinations(ran.values(), 2) if len(both := first & second) > 1]
    instances = max(shared or ran.values(), key=len)
    return [solver for solver, own in ran.items() if own >= instances], instances


def instances_needed(pairs: int) -> int:
    """Winning all of n instances gives p = 2 / 2ⁿ, and Holm's correction multiplies the least p by the pairs."""
    return next(n for n in count(1) if pairs * 2 / 2**n < LEVEL)


def least_p_over_seeds(first_runs: int, second_runs: int) -> float:
    """When every run of one solver beats every run of the other."""
    return 2 / math.comb(first_runs + second_runs, first_runs)


def seeds_needed(pairs: int) -> int:
    return next(n for n in count(1) if pairs * least_p_over_seeds(n, n) < LEVEL)


def instances_sentence(solvers: int, pairs: int, instances: int) -> str:
    needed = instances_needed(pairs)
    text = (
        f"With Holm's correction over {counted(pairs, 'pair')} of solvers, winning every time shows a difference at "
        f"the 5% level only with at least {needed} instances, not counting ties. This comparison has {instances}"
    )
    if instances >= needed:
        return f"{text}."
    fewer = instances_needed(solvers - 1)
    cure = f" Testing one chosen solver against the others (--against) needs {fewer}." if fewer < needed else ""
    return f"{text}, which is too few.{cure}"


def seeds_sentence(pairs: int, seeds: int) -> str:
    needed = seeds_needed(pairs)
    return (
        f"Over seeds, with Holm's correction over {counted(pairs, 'pair')} of solvers, a difference on one instance "
        f"takes at least {needed} seeds to show. This comparison has {seeds}{', which is too few' * (seeds < needed)}."
    )


def advice_on_size(runs: Sequence[RunSettings], against: str | None) -> str:
    """What the tests will need; empty if there is nothing to compare."""
    solvers, instances = common_block((run.solver, run.instance_hash) for run in runs) if runs else ([], set())
    if not (pairs := len(pairs_to_test(solvers, against))):
        return ""
    advice = instances_sentence(len(solvers), pairs, len(instances))
    if len(instances) == 1:
        seeds = Counter(run.solver for run in runs)
        # Plans computed elsewhere come once, however many seeds the solvers get.
        seeded = [name for name in solvers if seeds[name] > 1 or any(r.method for r in runs if r.solver == name)]
        if pairs := len(pairs_to_test(seeded, against)):
            advice += " " + seeds_sentence(pairs, min(seeds[name] for name in seeded))
    return advice
