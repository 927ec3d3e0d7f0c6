"""What a run is scored by, what it is measured against, and what its claims are worth."""

import math

import pytest

from made_up_runs import case, changed, run, traced
from pftbench.benchmark.campaign.cases import _without_trust_in_refuted_solvers
from pftbench.benchmark.known.knowledge import Knowledge, KnownCost, Origin
from pftbench.benchmark.statistics import measures
from pftbench.benchmark.statistics.comparison import Proof
from pftbench.benchmark.statistics.paper_table import paper_numbers, paper_tables
from pftbench.benchmark.statistics.summary import summary_table

STRANGER = {"method": "Mine@123"}


def known(cost, origin=Origin.STORED, bound=None):
    return Knowledge((KnownCost(cost, origin, "a source"),), bound)


@pytest.mark.parametrize(
    ("time_limit", "seconds", "counts"),
    [(1, 1.09, True), (1, 1.11, False), (100, 100.9, True), (100, 101.1, False), (None, 1e6, True)],
)
def test_the_grace_is_a_tenth_of_a_second_or_one_per_cent(time_limit, seconds, counts):
    record = traced("a", (0.5, 200), (seconds, 100), time_limit=time_limit)
    assert (record.cost, record.cost_at_limit, record.is_late) == (100, 100 if counts else 200, not counts)


@pytest.mark.parametrize(
    ("status", "seconds", "cost"), [("timed_out", 16, 100), ("crashed", 12, 100), ("crashed", 9, None)]
)
def test_a_failure_after_the_limit_leaves_what_the_run_had_by_then(status, seconds, cost):
    assert changed(traced("a", (1, 100)), status=status, seconds=seconds).cost_at_limit == cost


def test_a_late_plan_is_known_but_wins_nothing():
    late, too_late, honest = traced("late", (1, 200), (12, 100)), traced("too late", (12, 100)), run("honest", 150)
    x = case("x", late, too_late, honest)
    assert x.best_known.cost == 100
    assert [x.gap_to_best(each) for each in x.runs] == [1, None, 0.5]
    scores = measures.run_measures([x], target=0.001)
    assert scores["cost"].tolist() == [200, math.inf, 150] and not scores["success"].any()
    assert scores["primal_integral"].tolist() == pytest.approx([0.1 + 0.9 * 0.5, 1, 0.1 + 0.9 / 3])
    numbers = paper_numbers([x]).frame().iloc[0]
    assert (numbers["late best"], numbers["late is_best"], numbers["honest is_best"]) == (200, False, True)
    assert summary_table([x]).frame()["Result"].tolist() == ["valid; better plan late", "valid, but late", "valid"]


def test_a_weak_bound_is_not_the_headline():
    x = case("x", run("anneal", 100), run("milp", 300, bound=60))
    assert (x.gap_to_best(x.runs[0]), x.proved_gap(x.runs[0])) == (0, 0.4)


def test_the_best_of_the_runs_is_not_called_good_when_better_is_known():
    x = case("x", run("a", 7128), known=known(6328, bound=6328))
    assert x.gap_to_best(x.runs[0]) == pytest.approx(7128 / 6328 - 1)
    assert x.reference.is_optimum and x.record_run is None and not x.reaches_best(x.runs[0])


def test_withholding_a_poor_plan_gains_nothing():
    x = case("x", run("good", 100), run("poor", 400), run("none", None))
    scores = measures.run_measures([x], target=0.001)
    assert (scores["scored_gap"].tolist(), scores["gap_to_best"].tolist()) == ([0, 3, 3], [0, 3, math.inf])


def test_a_best_cost_of_nothing_gives_finite_gaps():
    x = case("x", run("a", 0), run("b", 5))
    assert [x.gap_to_best(each) for each in x.runs] == [0, 1]


@pytest.mark.parametrize(
    "witness",
    [
        {"runs": [run("b", 100)]},
        {"runs": [traced("b", (20, 100))]},
        {"runs": [changed(run("b", 100), status="crashed")]},
        {"known": known(100)},
        {"known": known(100, Origin.GIVEN)},
    ],
)
def test_any_valid_plan_voids_a_false_proof(witness):
    false = run("a", 120, bound=120)
    x = case("x", false, *witness.get("runs", ()), known=witness.get("known", Knowledge()))
    assert (x.status_of(false), x.bound_of(false), x.claimed_bound_of(false)) == ("feasible", None, 120)
    assert x.proof_of(false) == Proof.REFUTED and x.reference.proved_bound is None
    denial = changed(run("a", None), status="infeasible")
    assert case("x", denial, *x.runs[1:], known=x.known).status_of(denial) == "no_plan"


def test_a_figure_refutes_nothing_and_a_proof_rules_a_figure_out():
    proof = run("a", 120, bound=120)
    x = case("x", proof, known=known(100, Origin.UNVERIFIED))
    assert (x.status_of(proof), x.best_known.cost, [figure.cost for figure in x.impossible_figures]) == (
        "optimal",
        120,
        [100],
    )
    unproved = case("x", run("a", 120), known=x.known)
    assert (unproved.best_known.origin, unproved.reference.value) == (Origin.UNVERIFIED, 120)
    (table,) = paper_tables([unproved])
    assert table.text_rows()[0][3] == "100.0u" and "unverified" in table.caption


@pytest.mark.parametrize("fields", [STRANGER, {"made_by": {"pftbench": "0.2.0", "plug-in": "1"}}, {"made_by": {}}])
def test_a_strangers_bound_is_claimed_and_measures_no_run(fields):
    claim = changed(run("mine", 120, bound=120), **fields)
    x = case("x", claim, run("b", 130))
    assert (x.proof_of(claim), x.claimed_bound_of(claim), x.proved_gap(x.runs[1])) == (Proof.CLAIMED, 120, None)
    assert summary_table([x]).rows[0][2].startswith("claimed optimal")
    assert not any(cell.mark for cell in paper_tables([x])[0].cell_rows()[0])
    assert case("x", changed(claim, trusted=True), run("b", 130)).reference.is_optimum


def test_a_strangers_infeasibility_is_only_claimed():
    x = case("x", changed(run("mine", None), status="infeasible", **STRANGER))
    assert x.reference.kind == "none" and summary_table([x]).rows[0][2] == "claimed infeasible"


def test_one_false_proof_costs_a_solver_its_trust_everywhere():
    cases = [case("x", run("a", 120, bound=120), run("b", 100)), case("y", run("a", 50, bound=50))]
    assert cases[1].reference.is_optimum
    assert not _without_trust_in_refuted_solvers(cases)[1].reference.is_optimum


def test_a_record_must_beat_all_that_was_known_by_more_than_rounding():
    assert case("x", run("a", 99), known=known(100)).record_run.solver == "a"
    assert case("x", run("a", 100 - 1e-11), known=known(100)).record_run is None
    assert case("x", run("a", 99)).record_run is None


def test_a_plan_below_a_stored_bound_voids_that_too():
    x = case("x", run("a", 90), known=known(100, bound=100))
    assert x.refutes_stored_bound and x.reference.proved_bound is None


def test_times_to_targets_are_by_the_gap_to_best():
    record = traced("a", (1, 105.1), (2, 105), (3, 101), (11, 100))
    assert measures.times_to_targets([case("x", record)])["seconds"].tolist() == [2, 3, math.inf]
