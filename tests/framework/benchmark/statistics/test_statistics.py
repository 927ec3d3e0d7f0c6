"""Each expected value is worked by hand in the comment beside it."""

import math

import pytest
from pandas import DataFrame

from pftbench import __version__
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics import measures
from pftbench.benchmark.statistics.comparison import Case
from pftbench.benchmark.statistics.significance import friedman_ranking, holm, wilcoxon_pairings
from support import line


def run(solver, *trace, status="feasible", bound=None):
    points = [{"seconds": seconds, "cost": cost, "valid": True} for seconds, cost in trace]
    known = {
        "instance": "a",
        "objective": "deterministic",
        "seed": 0,
        "method": solver,
        "time_limit": 10,
        "seconds": 10,
        "made_by": {"pftbench": __version__},
    }
    return RunRecord(solver=solver, status=status, cost=trace[-1][1], bound=bound, trace=points, **known)


def test_primal_integral_and_time_to_target():
    slow = run("a", (2, 200), (6, 125), (8, 100))
    # 2 s at 1, 4 s at 0.5, 2 s at 0.2 and 2 s at 0, over 10 s.
    assert measures.primal_integral(slow, 100, 10) == pytest.approx(0.44)
    assert [measures.time_to_target(slow, 100, target) for target in (0, 0.2, 0.5)] == [8, 6, 2]
    assert measures.time_to_target(slow, 90, 0.01) == math.inf


def test_failed_and_invalid_runs_count_against_their_solver():
    runs = [run("a", (1, 100)), run("a", (1, 120)), run("a", (1, 50), status="violates_limits")]
    runs += [run("a", (1, 100), status="crashed"), run("b", (4, 100), bound=90), run("c", (1, 200), bound=150)]
    case = Case("a", line(), "deterministic", tuple(runs))
    assert str(case.reference) == "the lower bound 90, proved by b"
    a = measures.over_seeds(measures.run_measures([case], 0.001)).iloc[0]
    # Gaps 0.1, 0.25, 1, 1; quartiles 0.2125 and 1. Integrals 0.1, 0.25, 1, 1.
    assert (a.best_gap, a.median_gap, a.gap_spread, a.worst_gap) == pytest.approx((0.1, 0.625, 0.7875, 1))
    assert (a.valid, a.success, a.time_to_target, a.primal_integral) == (0.5, 0.25, math.inf, pytest.approx(0.5875))


def test_a_proof_of_infeasibility_stands_only_until_some_run_has_a_valid_plan():
    denial = run("a", (1, 50), status="infeasible")
    alone = Case("a", line(), "deterministic", (denial,))
    assert str(alone.reference) == "no valid plan exists, as a proved" and not alone.refutes(denial)
    contested = Case("a", line(), "deterministic", (denial, run("b", (1, 100))))
    assert (contested.reference.kind, contested.reference.proved_bound) == ("best found", None)
    assert contested.refutes(denial)


def test_every_solver_whose_bound_meets_the_best_plan_has_proved_it():
    runs = (run("a", (1, 100)), run("b", (1, 120), bound=100), run("c", (1, 100), bound=99.99999))
    case = Case("a", line(), "deterministic", (*runs, run("d", (1, 100), bound=99)))
    assert str(case.reference) == "the optimum 100, proved by b and c"


def test_performance_ratios():
    times = DataFrame({"a": [1, 8, math.inf, 3], "b": [2, 2, math.inf, math.inf]})
    ratios = measures.performance_ratios(times, 0.01)
    assert ratios.to_dict("list") == {"a": [1, 4, math.inf, 1], "b": [2, 1, math.inf, math.inf]}


def test_holm():
    # In rising order: 0.005·4, 0.01·3, 0.03·2, and 0.04·1 raised to the one before.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_wilcoxon():
    (pairing,) = wilcoxon_pairings(DataFrame({"a": [0] * 7, "b": [1, -2, 3, 4, 5, 6, 0]}))
    # The tie drops out and the one loss has rank 2. Of 64 patterns of signs, 3 sum to 2 or less, on each side.
    assert (pairing.wins, pairing.ties, pairing.losses, pairing.statistic) == (5, 1, 1, 2)
    assert (pairing.p, pairing.effect) == pytest.approx((6 / 64, (19 - 2) / 21))


def test_friedman():
    ranking = friedman_ranking(DataFrame([[1, 2, 3], [1, 2, 3], [1, 3, 2], [2, 1, 3]], columns=list("abc")))
    # Rank sums 5, 8, 11: 12 / (4·3·4) · 210 − 3·4·4 = 4.5. With two degrees of freedom p = exp(−4.5 / 2).
    assert (ranking.statistic, ranking.p, ranking.concordance) == pytest.approx((4.5, math.exp(-2.25), 4.5 / 8))
    assert ranking.mean_ranks == {"a": 1.25, "b": 2, "c": 2.75}


def test_all_ties_show_nothing():
    ties = DataFrame({"a": [0, 0], "b": [0, 1e-12], "c": [0, 0]})
    assert friedman_ranking(ties).p == 1
    assert {(pairing.p_holm, pairing.effect) for pairing in wilcoxon_pairings(ties)} == {(1, 0)}
