"""Rank tests on one value for each instance and solver, where lower is better."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from pandas import DataFrame
from scipy import stats

# Gaps are compared to this many decimals, so that rounding error is a tie and not a win.
DECIMALS = 7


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


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.maximum.accumulate(np.array(p_values, dtype=float)[order] * np.arange(len(order), 0, -1))
    return np.minimum(1, adjusted)[np.argsort(order)].tolist()


def wilcoxon_pairings(values: DataFrame) -> list[Pairing]:
    """Two-sided signed-rank tests of every pair of solvers, on the instances that both ran."""
    pairings = []
    for first, second in combinations(values.columns, 2):
        lead = (values[second] - values[first]).dropna().round(DECIMALS).to_numpy()
        untied = lead[lead != 0]
        ranks = stats.rankdata(abs(untied))
        won, lost = float(ranks[untied > 0].sum()), float(ranks[untied < 0].sum())
        if len(lead):
            p = float(stats.wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0
            counts = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
            pairings.append(Pairing(first, second, *counts, min(won, lost), p, (won - lost) / (won + lost or 1)))
    adjusted = holm([pairing.p for pairing in pairings])
    return [replace(pairing, p_holm=p) for pairing, p in zip(pairings, adjusted, strict=True)]


def friedman_ranking(values: DataFrame) -> Ranking | None:
    """On the instances that all solvers ran; None with under three solvers or two such instances."""
    complete = values.dropna().round(DECIMALS)
    instances, solvers = complete.shape
    if solvers < 3 or instances < 2:
        return None
    ranks = complete.rank(axis="columns").mean().to_dict()
    if (complete.nunique(axis="columns") == 1).all():
        return Ranking(instances, 0.0, 1.0, 0.0, ranks)
    test = stats.friedmanchisquare(*complete.to_numpy().T)
    concordance = float(test.statistic) / (instances * (solvers - 1))
    return Ranking(instances, float(test.statistic), float(test.pvalue), concordance, ranks)
