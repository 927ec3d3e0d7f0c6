"""Two-sided p-values of sums of ranks. Small samples are counted exactly, and large ones are left to scipy.

Solvers often tie, and with ties scipy (measured in 1.17) is either not exact or slow:

- Its `method="exact"` uses the distribution for ranks without ties. For the runs 1, 1, 1, 1, 1 against 1, 2, 2, 2, 2
  `mannwhitneyu` then gives 0.056, and by default 0.020, where the exact p is 0.048.
- Its `PermutationMethod` is exact, but lists every case. One pair of solvers takes 2.0 s of CPU in `wilcoxon` on 13
  instances, and 2.7 s in `mannwhitneyu` with ten runs each. Counting takes 1 ms, and nine solvers make 36 pairs.

Loading scipy.stats also takes 0.9 s, which a small report is spared.
"""

import numpy as np

# The largest samples that are counted: untied instances, and the runs of two solvers together. The first is where
# scipy's `wilcoxon` stops listing cases too, so every p of that test equals scipy's default.
MAX_COUNTED_INSTANCES = 13
MAX_COUNTED_RUNS = 100


def signed_rank_p(ranks: np.ndarray, won: np.ndarray) -> float:
    """Wilcoxon's test. If neither solver is better, every subset of the ranks is as likely to be the one `won`."""
    if len(ranks) > MAX_COUNTED_INSTANCES:
        from scipy import stats

        return float(stats.wilcoxon(np.where(won, ranks, -ranks)).pvalue)
    subsets_of_any_size = _count_subsets(ranks).sum(axis=0)
    return _two_sided_p(subsets_of_any_size, ranks[won].sum())


def rank_sum_p(first: np.ndarray, second: np.ndarray) -> float:
    """Mann and Whitney's test. If neither solver is better, every subset of that size is as likely to be `first`."""
    ranks = np.concatenate([first, second])
    if ranks.min() == ranks.max():
        return 1.0
    if len(ranks) > MAX_COUNTED_RUNS:
        from scipy import stats

        return float(stats.mannwhitneyu(first, second).pvalue)
    subsets_of_that_size = _count_subsets(ranks)[len(first)]
    return _two_sided_p(subsets_of_that_size, first.sum())


def _count_subsets(ranks: np.ndarray) -> np.ndarray:
    """At [k, s], how many subsets of k ranks have the sum s / 2. Sums are doubled since a tied rank can end in .5."""
    doubled_ranks = np.rint(2 * ranks).astype(int)
    counts = np.zeros((len(ranks) + 1, doubled_ranks.sum() + 1))
    counts[0, 0] = 1
    for doubled in doubled_ranks:
        # Each subset so far gives another with this rank added.
        counts[1:, doubled:] += counts[:-1, :-doubled].copy()
    return counts


def _two_sided_p(counts_by_doubled_sum: np.ndarray, rank_sum: float) -> float:
    """Twice the smaller tail. The observed sum belongs to both tails."""
    observed = round(2 * rank_sum)
    at_most = counts_by_doubled_sum[: observed + 1].sum()
    at_least = counts_by_doubled_sum[observed:].sum()
    return min(1.0, float(2 * min(at_most, at_least) / counts_by_doubled_sum.sum()))
