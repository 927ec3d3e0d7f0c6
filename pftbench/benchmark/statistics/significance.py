"""Rank tests between solvers, where lower is better.

Small samples are counted exactly here, ties included. scipy.stats takes a second to load, so only large ones use it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pandas import DataFrame, Series

from pftbench.benchmark.statistics.design import pairs_to_test

# Gaps are compared to this many decimals, so that rounding error is a tie and not a win.
DECIMALS = 7
# The largest samples that are counted here: untied instances, and the runs of two solvers together.
MAX_COUNTED_INSTANCES, MAX_COUNTED_RUNS = 13, 100


@dataclass(frozen=True)
class Pairing:
    """`effect` is the matched-pairs rank-biserial correlation: 1 if `first` wins every untied instance."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    effect: float
    p_holm: float = 1.0


@dataclass(frozen=True)
class Ranking:
    """`concordance` is Kendall's W: 1 if every instance ranks the solvers alike."""

    instances: int
    statistic: float
    p: float
    concordance: float
    mean_ranks: dict[str, float]


@dataclass(frozen=True)
class SeedPairing:
    """`superiority` is Vargha and Delaney's A: the chance that a run of `first` beats one of `second`, ties halved."""

    first: str
    second: str
    runs: tuple[int, int]
    statistic: float
    p: float
    superiority: float
    p_holm: float = 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.maximum.accumulate(np.array(p_values, dtype=float)[order] * np.arange(len(order), 0, -1))
    return np.minimum(1, adjusted)[np.argsort(order)].tolist()


def wilcoxon_pairings(values: DataFrame, against: str | None = None) -> list[Pairing]:
    """Two-sided signed-rank tests on the instances that both solvers ran: of all pairs, or of those with `against`."""
    pairings = []
    for first, second in pairs_to_test(list(values.columns), against):
        lead = (values[second] - values[first]).dropna().round(DECIMALS).to_numpy()
        untied = lead[lead != 0]
        ranks = _ranks(abs(untied))
        won, lost = float(ranks[untied > 0].sum()), float(ranks[untied < 0].sum())
        if len(untied) > MAX_COUNTED_INSTANCES:
            from scipy import stats

            p = float(stats.wilcoxon(untied).pvalue)
        else:
            p = _two_sided(_rank_sum_counts(ranks).sum(axis=0), won)
        if len(lead):
            counts = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
            pairings.append(Pairing(first, second, *counts, min(won, lost), p, (won - lost) / (won + lost or 1)))
    adjusted = holm([pairing.p for pairing in pairings])
    return [replace(pairing, p_holm=p) for pairing, p in zip(pairings, adjusted, strict=True)]


def mann_whitney_pairings(costs: Mapping[str, np.ndarray], against: str | None = None) -> list[SeedPairing]:
    """Two-sided rank-sum tests on the costs of runs on one instance, infinite for a failed run.

    The runs are not paired: one seed means nothing in common to two solvers.
    """
    pairings = []
    for first, second in pairs_to_test(list(costs), against):
        n, m = len(costs[first]), len(costs[second])
        pooled = np.concatenate([costs[first], costs[second]])
        ranks = _ranks(np.round(pooled / (pooled.min() if 0 < pooled.min() < math.inf else 1), DECIMALS))
        lost = float(ranks[:n].sum()) - n * (n + 1) / 2
        if ranks.min() == ranks.max():
            p = 1.0
        elif n + m > MAX_COUNTED_RUNS:
            from scipy import stats

            p = float(stats.mannwhitneyu(ranks[:n], ranks[n:]).pvalue)
        else:
            p = _two_sided(_rank_sum_counts(ranks)[n], ranks[:n].sum())
        pairings.append(SeedPairing(first, second, (n, m), min(lost, n * m - lost), p, 1 - lost / (n * m)))
    adjusted = holm([pairing.p for pairing in pairings])
    return [replace(pairing, p_holm=p) for pairing, p in zip(pairings, adjusted, strict=True)]


def friedman_ranking(values: DataFrame) -> Ranking | None:
    """On the instances that all solvers ran; None with under three solvers or two such instances."""
    complete = values.dropna().round(DECIMALS)
    instances, solvers = complete.shape
    if solvers < 3 or instances < 2:
        return None
    from scipy.special import chdtrc

    ranks = complete.rank(axis="columns")
    centred = ranks.to_numpy() - (solvers + 1) / 2
    # Dividing by the ranks' own sum of squares is the correction for ties.
    statistic = float((solvers - 1) * (centred.sum(axis=0) ** 2).sum() / ((centred**2).sum() or 1))
    p = float(chdtrc(solvers - 1, statistic))
    return Ranking(instances, statistic, p, statistic / (instances * (solvers - 1)), ranks.mean().to_dict())


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.asarray(Series(values, dtype=float).rank())


def _rank_sum_counts(ranks: np.ndarray) -> np.ndarray:
    """At [k, s], the number of ways to choose k of the ranks with the sum s / 2. Tied ranks can end in a half."""
    doubled = np.rint(2 * ranks).astype(int)
    counts = np.zeros((len(ranks) + 1, doubled.sum() + 1))
    counts[0, 0] = 1
    for rank in doubled:
        counts[1:, rank:] += counts[:-1, :-rank].copy()
    return counts


def _two_sided(counts: np.ndarray, rank_sum: float) -> float:
    at = round(2 * rank_sum)
    return min(1.0, float(2 * min(counts[: at + 1].sum(), counts[at:].sum()) / counts.sum()))
