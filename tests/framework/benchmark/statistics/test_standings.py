"""The statistics behind a verdict, checked against scipy, published tables and simulation."""

import math

import numpy as np
import pytest
from scipy import stats

from made_up_runs import case, run
from pftbench.benchmark.statistics.intervals import mean_interval
from pftbench.benchmark.statistics.significance import Pairing, critical_difference, groups_not_shown_to_differ
from pftbench.benchmark.statistics.standings import standings_of


def test_the_interval_is_bca_as_efron_defines_it():
    sample = np.random.default_rng(1).exponential(size=30)
    means = np.random.default_rng(2).choice(sample, (200_000, 30)).mean(axis=1)
    bias = stats.norm.ppf((means < sample.mean()).mean())
    centred = sample - sample.mean()
    acceleration = (centred**3).sum() / (6 * (centred**2).sum() ** 1.5)
    z = bias + stats.norm.ppf([0.025, 0.975])
    expected = np.quantile(means, stats.norm.cdf(bias + z / (1 - acceleration * z)))
    interval = mean_interval(sample)
    assert [interval.low, interval.high] == pytest.approx(expected, rel=0.02)
    assert mean_interval(sample[::-1]) == interval


@pytest.mark.parametrize("sample", [[0, 0, 0], [0, 1], [0] * 49 + [1], [0.1] * 5 + [0.1 + 1e-17], [1e-10, 0, 0, 0]])
def test_ties_give_an_interval_around_the_mean(sample):
    interval = mean_interval(sample)
    assert min(sample) - 1e-15 <= interval.low <= interval.mean <= interval.high <= max(sample) + 1e-15


@pytest.mark.parametrize(("solvers", "nemenyi", "dunn"), [(2, 1.960, 1.960), (4, 2.569, 2.394), (10, 3.164, 2.773)])
def test_critical_differences_match_demsars_table_5(solvers, nemenyi, dunn):
    scale = math.sqrt(solvers * (solvers + 1) / (6 * 14))
    assert critical_difference(solvers, 14) == pytest.approx(nemenyi * scale, abs=1e-3)
    assert critical_difference(solvers, 14, against_one=True) == pytest.approx(dunn * scale, abs=1e-3)


def test_a_bar_joins_only_solvers_of_which_every_two_were_tested_alike():
    p_values = {"ab": 0.5, "bc": 0.5, "ac": 0.01, "ad": 0.5}
    pairings = [Pairing(a, b, 0, 0, 0, 0, p, 1, p) for (a, b), p in p_values.items()]
    assert sorted(map(sorted, groups_not_shown_to_differ(pairings))) == [["a", "b"], ["a", "d"], ["b", "c"]]


def test_ranks_and_tests_can_be_redone_from_the_gaps_with_scipy():
    rng = np.random.default_rng(3)
    costs = rng.uniform(100, 110, (20, 3, 5)) + np.array([0, 1, 4])[:, None]
    cases = [
        case(f"i{k}", *(run(solver, costs[k, j, seed], seed) for j, solver in enumerate("abc") for seed in range(5)))
        for k in range(20)
    ]
    gaps = costs / costs.min(axis=(1, 2), keepdims=True) - 1
    medians = np.median(gaps, axis=2)
    standings = standings_of(cases, target=0.001)
    assert standings.ranks.mean().tolist() == pytest.approx(stats.rankdata(medians, axis=1).mean(axis=0))
    assert standings.pairings[0].p == pytest.approx(stats.wilcoxon(medians[:, 0], medians[:, 1]).pvalue)
    assert [standings.intervals[solver].mean for solver in "abc"] == pytest.approx(gaps.mean(axis=(0, 2)))


def test_more_seeds_do_not_narrow_an_interval_that_instances_decide():
    def interval(seeds):
        cases = [
            case(
                f"i{k}",
                *(run(name, cost, seed) for name, cost in (("a", 100), ("b", 100 + k)) for seed in range(seeds)),
            )
            for k in range(12)
        ]
        found = standings_of(cases, target=0.001).intervals["b"]
        return found.low, found.high

    assert interval(8) == pytest.approx(interval(1))


def test_having_no_plan_is_the_largest_loss_and_two_failures_tie():
    cases = [
        case("x", run("a", 100), run("b", None), run("c", None)),
        case("y", run("a", 900), run("b", 100), run("c", None)),
    ]
    a_b, _, b_c = standings_of(cases, target=0.001).pairings
    assert (a_b.wins, a_b.losses, a_b.effect) == (1, 1, pytest.approx(1 / 3))
    assert (b_c.wins, b_c.ties) == (1, 1)
