"""Rank tests between solvers, where lower is better."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from pandas import DataFrame, Series

from pftbench.benchmark.statistics.design import LEVEL, pairs_to_test
from pftbench.benchmark.statistics.rank_sums import rank_sum_p, signed_rank_p

# Gaps are compared to this many decimals, so that rounding error is a tie and not a win.
DECIMALS = 7


@dataclass(frozen=True)
class Pairing:
    """Wilcoxon's test of two solvers across instances.

    `effect` is the matched-pairs rank-biserial correlation: 1 if `first` wins every untied instance.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    effect: float
    p_holm: float = 1.0

    @property
    def winner(self) -> str | None:
        """None unless the difference is significant."""
        if self.p_holm >= LEVEL:
            return None
        return self.first if self.effect > 0 else self.second


@dataclass(frozen=True)
class Ranking:
    """Friedman's test of several solvers. `concordance` is Kendall's W: 1 if every instance ranks the solvers alike."""

    instances: int
    statistic: float
    p: float
    concordance: float
    mean_ranks: dict[str, float]


@dataclass(frozen=True)
class SeedPairing:
    """Mann and Whitney's test of two solvers on one instance.

    `superiority` is Vargha and Delaney's A: the chance that a run of `first` beats one of `second`, ties halved.
    """

    first: str
    second: str
    runs: tuple[int, int]
    statistic: float
    p: float
    superiority: float
    p_holm: float = 1.0

    @property
    def winner(self) -> str | None:
        """None unless the difference is significant."""
        if self.p_holm >= LEVEL:
            return None
        return self.first if self.superiority > 0.5 else self.second


AnyPairing = TypeVar("AnyPairing", Pairing, SeedPairing)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction: the least of n p-values times n, the next times n − 1 and so on, kept in rising order."""
    order = np.argsort(p_values, kind="stable")
    rising = np.array(p_values, dtype=float)[order]
    factors = np.arange(len(order), 0, -1)
    corrected = np.minimum(1, np.maximum.accumulate(rising * factors))
    return corrected[np.argsort(order)].tolist()


def _with_holm(pairings: list[AnyPairing]) -> list[AnyPairing]:
    corrected = holm([pairing.p for pairing in pairings])
    return [replace(pairing, p_holm=p) for pairing, p in zip(pairings, corrected, strict=True)]


def wilcoxon_pairings(values: DataFrame, against: str | None = None) -> list[Pairing]:
    """Two-sided signed-rank tests on the instances that both solvers ran: of all pairs, or of those with `against`."""
    pairings = []
    for first, second in pairs_to_test(list(values.columns), against):
        both = values[[first, second]].dropna()
        if len(both):
            # Where both are infinite, neither has a valid plan, and that is a tie.
            leads = (both[second] - both[first]).fillna(0)
            pairings.append(_wilcoxon(first, second, leads.round(DECIMALS).to_numpy()))
    return _with_holm(pairings)


def _wilcoxon(first: str, second: str, leads: np.ndarray) -> Pairing:
    """`leads` says by how much `first` is better on each instance. Tied instances drop out of the test."""
    untied = leads[leads != 0]
    ranks = _ranks(abs(untied))
    won = untied > 0
    rank_sum_won = float(ranks[won].sum())
    rank_sum_lost = float(ranks[~won].sum())
    effect = (rank_sum_won - rank_sum_lost) / (rank_sum_won + rank_sum_lost) if len(untied) else 0.0
    return Pairing(
        first,
        second,
        wins=int(np.count_nonzero(leads > 0)),
        ties=int(np.count_nonzero(leads == 0)),
        losses=int(np.count_nonzero(leads < 0)),
        statistic=min(rank_sum_won, rank_sum_lost),
        p=signed_rank_p(ranks, won),
        effect=effect,
    )


def mann_whitney_pairings(costs: Mapping[str, np.ndarray], against: str | None = None) -> list[SeedPairing]:
    """Two-sided rank-sum tests on the costs of runs on one instance, infinite for a failed run.

    The runs are not paired: one seed means nothing in common to two solvers.
    """
    pairs = pairs_to_test(list(costs), against)
    return _with_holm([_mann_whitney(first, second, costs) for first, second in pairs])


def _mann_whitney(first: str, second: str, costs: Mapping[str, np.ndarray]) -> SeedPairing:
    first_runs = len(costs[first])
    second_runs = len(costs[second])
    pooled = np.concatenate([costs[first], costs[second]])
    if 0 < pooled.min() < math.inf:
        pooled = pooled / pooled.min()  # Costs then tie at the same relative difference as gaps do.
    ranks = _ranks(np.round(pooled, DECIMALS))
    # Of all the comparisons of one run with one of the other solver, `first` loses this many. A tie counts as half.
    comparisons = first_runs * second_runs
    lost = float(ranks[:first_runs].sum()) - first_runs * (first_runs + 1) / 2
    return SeedPairing(
        first,
        second,
        runs=(first_runs, second_runs),
        statistic=min(lost, comparisons - lost),
        p=rank_sum_p(ranks[:first_runs], ranks[first_runs:]),
        superiority=1 - lost / comparisons,
    )


def friedman_ranking(values: DataFrame) -> Ranking | None:
    """On the instances that all solvers ran; None with under three solvers or two such instances."""
    complete = values.dropna().round(DECIMALS)
    instances, solvers = complete.shape
    if solvers < 3 or instances < 2:
        return None
    # scipy.stats.friedmanchisquare gives NaN when all solvers tie on every instance, as they do on easy ones, and
    # loading it takes 0.8 s of CPU more than loading this function alone.
    from scipy.special import chdtrc as chi_squared_tail

    ranks = complete.rank(axis="columns")
    centred = ranks.to_numpy() - (solvers + 1) / 2
    squares_of_sums = (centred.sum(axis=0) ** 2).sum()
    # Dividing by the ranks' own sum of squares is the correction for ties.
    sum_of_squares = (centred**2).sum()
    statistic = float((solvers - 1) * squares_of_sums / sum_of_squares) if sum_of_squares else 0.0
    return Ranking(
        instances,
        statistic,
        p=float(chi_squared_tail(solvers - 1, statistic)),
        concordance=statistic / (instances * (solvers - 1)),
        mean_ranks=ranks.mean().to_dict(),
    )


def critical_difference(solvers: int, instances: int, against_one: bool = False) -> float:
    """The least difference of two mean ranks that is significant, as Demšar (2006) gives it.

    It is Nemenyi's for all pairs, and Bonferroni and Dunn's for one solver against the others.
    """
    from scipy import stats

    if against_one:
        quantile = stats.norm.isf(LEVEL / (2 * (solvers - 1)))
    else:
        quantile = stats.studentized_range.isf(LEVEL, solvers, math.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(solvers * (solvers + 1) / (6 * instances)))


def groups_not_shown_to_differ(pairings: Iterable[Pairing | SeedPairing]) -> list[set[str]]:
    """The largest groups in which every two solvers were tested, and none was shown to be better."""
    import networkx as nx

    graph = nx.Graph((pairing.first, pairing.second) for pairing in pairings if pairing.winner is None)
    return [set(clique) for clique in nx.find_cliques(graph)]


def _ranks(values: np.ndarray) -> np.ndarray:
    """From 1 up. Equal values share the mean of their ranks."""
    return np.asarray(Series(values, dtype=float).rank())
