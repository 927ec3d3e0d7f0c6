"""The tests against scipy's, and the sizes that they need against the tests themselves."""

import math

import numpy as np
import pytest
from pandas import DataFrame
from scipy import stats

from pftbench.benchmark.statistics.design import common_block, instances_needed, seeds_needed
from pftbench.benchmark.statistics.significance import friedman_ranking, mann_whitney_pairings, wilcoxon_pairings


@pytest.mark.parametrize(("instances", "levels"), [(5, 4), (8, 4), (13, 10**6), (14, 10**6), (30, 4)])
def test_rank_tests_across_instances_agree_with_scipy(instances, levels):
    values = DataFrame(np.random.default_rng(instances).integers(levels, size=(instances, 3)), columns=list("abc"))
    for pairing in wilcoxon_pairings(values):
        lead = values[pairing.first] - values[pairing.second]
        expected = stats.wilcoxon(lead[lead != 0])
        assert (pairing.statistic, pairing.p) == pytest.approx((expected.statistic, expected.pvalue))
    ranking = friedman_ranking(values)
    assert (ranking.statistic, ranking.p) == pytest.approx(tuple(stats.friedmanchisquare(*values.to_numpy().T)))


@pytest.mark.parametrize(
    ("runs", "levels", "method"),
    [((5, 6), 3, stats.PermutationMethod()), ((10, 12), 10**6, "exact"), ((60, 50), 9, "asymptotic")],
)
def test_the_test_over_seeds_agrees_with_scipy(runs, levels, method):
    a, b = (1.0 + np.random.default_rng(n).integers(levels, size=n) for n in runs)
    a[0] = math.inf
    (pairing,) = mann_whitney_pairings({"a": a, "b": b})
    assert pairing.p == pytest.approx(stats.mannwhitneyu(a, b, method=method).pvalue)
    assert pairing.superiority == pytest.approx(np.mean([(x < y) + (x == y) / 2 for x in a for y in b]))


@pytest.mark.parametrize("costs", [[100, 100 + 1e-9, 100], [math.inf] * 3, [0, 0, 0]])
def test_equal_runs_show_nothing(costs):
    (pairing,) = mann_whitney_pairings({"a": np.array(costs), "b": np.full(3, costs[0])})
    assert (pairing.p, pairing.superiority) == (1, 0.5)


@pytest.mark.parametrize(("solvers", "against", "needed"), [(2, None, 6), (3, None, 7), (5, None, 9), (5, "0", 8)])
def test_the_sizes_needed_are_the_least_at_which_a_clean_sweep_shows(solvers, against, needed):
    def sweep(size):
        return {str(k): 1000.0 * k + np.arange(1, size + 1) * (k + 1) for k in range(solvers)}

    pairs = solvers - 1 if against else math.comb(solvers, 2)
    assert instances_needed(pairs) == needed
    for test, size in (
        (lambda n: wilcoxon_pairings(DataFrame(sweep(n)), against), needed),
        (lambda n: mann_whitney_pairings(sweep(n), against), seeds_needed(pairs)),
    ):
        assert [pairing.p_holm < 0.05 for pairing in test(size)] == [True] * pairs
        assert [pairing.p_holm < 0.05 for pairing in test(size - 1)] == [False] * pairs


@pytest.mark.parametrize(
    ("ran", "solvers", "instances"),
    [
        ({"a": "123", "b": "123", "c": "12", "plan": "1"}, "ab", "123"),
        ({"a": "1234", "b": "123", "c": "123"}, "abc", "123"),
        ({"a": "123", "plan": "1"}, "a", "123"),
        ({"a": "1", "b": "1"}, "ab", "1"),
    ],
)
def test_who_is_compared_where(ran, solvers, instances):
    assert common_block((solver, k) for solver, own in ran.items() for k in own) == (list(solvers), set(instances))


def test_ties_over_seeds_are_counted_exactly():
    # The first solver has five of the six 1s. That is so in 6 of the 252 ways to share the runs out, on each side.
    first = np.array([1.0, 1, 1, 1, 1])
    second = np.array([1.0, 2, 2, 2, 2])
    (pairing,) = mann_whitney_pairings({"a": first, "b": second})
    assert pairing.p == pytest.approx(12 / 252)
    assert pairing.p == pytest.approx(stats.mannwhitneyu(first, second, method=stats.PermutationMethod()).pvalue)


@pytest.mark.parametrize("instances", [9, 13])
def test_ties_and_zeros_across_instances_are_counted_exactly(instances):
    leads = np.random.default_rng(instances).choice([-2, -1, 1, 2, 3], instances)
    (pairing,) = wilcoxon_pairings(DataFrame({"a": 0, "b": [*leads, 0, 0]}))
    signed_ranks = np.sign(leads) * stats.rankdata(abs(leads))
    every_sign = stats.permutation_test((signed_ranks,), np.sum, permutation_type="samples", n_resamples=np.inf)
    assert (pairing.ties, pairing.p) == (2, pytest.approx(every_sign.pvalue))
