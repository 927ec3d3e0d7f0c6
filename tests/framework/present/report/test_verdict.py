"""The report's first screen, on made-up runs."""

import pytest

import pftbench
from made_up_runs import case, changed, run
from pftbench.benchmark.campaign.collection import Collection
from pftbench.benchmark.known.knowledge import Knowledge, KnownCost, Origin
from pftbench.benchmark.suite.catalogue import SUITE_SETS
from pftbench.present.report import comparison_report
from pftbench.present.report.comparison_report import ComparisonReport
from support import line


def report(cases, against=None):
    return ComparisonReport(Collection("Study", 0.001, cases, [], against))


def said(cases, against=None):
    made = report(cases, against)
    return " ".join(made.verdict + made.caveats)


def sweep(count, costs, **fields):
    """`costs` gives the solvers' costs on the instance of each number."""
    return [case(f"i{k}", *(run(name, cost) for name, cost in costs(k).items()), **fields) for k in range(count)]


def test_a_clear_winner():
    text = said(sweep(12, lambda k: {"b": 101 + k, "a": 100, "c": 150}))
    assert text.startswith("Across 12 instances, a is the best of the 3 solvers.")
    assert "against 6.50% for b" in text and "The lead is 6.50 percentage points (95% interval 4." in text
    assert "wins on 12 instances, ties on 0 and loses on 0" in text
    assert "a is better than b and c (p = 0.001)" in text  # 3 pairs times 2 / 2¹²
    assert "only the best of these runs" in text and "no test can" not in text and "too narrow" in text


def test_winning_every_time_on_few_instances_is_not_being_best():
    text = said(sweep(4, lambda k: {"a": 100, "b": 101 + k}))
    assert "Across 4 instances, a ranks first, but is not shown to be the best" in text
    assert "not shown to differ from b (p = 0.125)" in text and "takes 6 or more" in text


def test_beating_some_is_not_being_best():
    text = said(sweep(12, lambda k: {"a": 100, "b": 100 + (k % 3 - 0.9), "c": 150}))
    assert "not shown to be the best" in text and "better than c" in text and "not shown to differ from b" in text


def test_a_tie_names_no_winner():
    assert said(sweep(8, lambda k: {"a": 100, "b": 100, "c": 110})).startswith(
        "Across 8 instances, a and b tie for first place"
    )


def test_solvers_that_tie_are_given_with_their_times():
    cases = [case(f"i{k}", run("a", 100, seconds=3), run("b", 100, seconds=1)) for k in range(2)]
    assert "1.00 s for b and 3.00 s for a" in said(cases)


@pytest.mark.parametrize(("cost", "is_said"), [(99, False), (105, False), (120, True)])
def test_the_readers_own_solver_is_always_given_its_gap_once(cost, is_said):
    own = changed(run("mine", cost), method="Mine@1")
    text = said([case(f"i{k}", run("a", 100), run("b", 110), run("c", 130), own) for k in range(2)])
    assert ("mine is in place 3 of 4, with a mean gap of 20.00%." in text) == is_said
    assert ("is in place" in text) == is_said


def test_an_order_that_depends_on_the_measure_is_said_to():
    text = said(sweep(12, lambda k: {"a": 100 if k else None, "b": 101}))
    assert "By the mean gap b would be first" in text and "1 of 12 for a" in text


def test_tests_against_one_solver_crown_no_other():
    text = said(sweep(12, lambda k: {"a": 100, "b": 110 + k, "c": 150 + k}), against="b")
    assert "not shown to be the best" in text and "No other pair was tested" in text
    assert "b is better than c (p = 9.8e-04), and worse than a" in text


def test_the_classes_on_which_the_leader_loses_are_named():
    limited = line(station={"B": {"sort_tracks": 9}})
    cases = sweep(9, lambda k: {"a": 100, "b": 101})
    cases += [case(f"j{k}", run("a", 101), run("b", 100), instance=limited) for k in range(3)]
    assert "b on limits (3)" in said(cases)
    classes = report(cases).overview().tables["classes"]
    assert [row[:3] for row in classes.rows] == [["no limits", 9, "a"], ["limits", 3, "b"]]


def test_the_seeds_asked_for_suffice_for_every_pair():
    def said_with(seeds):
        costs = {"a": 100, "b": 200, "c": 300}
        return said([case("x", *(run(name, costs[name] + seed, seed) for name in costs for seed in range(seeds)))])

    assert "takes 5 or more" in said_with(1)
    assert "a is better than b and c" not in said_with(4)
    assert "a is better than b and c" in said_with(5)


def test_one_instance_is_judged_over_seeds():
    runs = [run(name, cost + seed, seed) for name, cost in (("a", 100), ("b", 200)) for seed in range(5)]
    text = said([case("x", *runs)])
    assert "On x, a is the best of the 2 solvers" in text and "over seeds" in text and "any other instance" in text


def test_a_lone_solver_is_measured_against_what_is_known():
    known = Knowledge((KnownCost(100, Origin.STORED, "ours"),), bound=80)
    text = said(sweep(3, lambda k: {"a": 125}, known=known))
    assert "best known cost of 25.00%" in text and "0 of 3 runs" in text and "could save, is 36.00%" in text


@pytest.mark.parametrize(
    ("fields", "doubt"),
    [({"threads": 2}, "different budgets"), ({"method": "A@1", "setup_seconds": 5}, "before the clock")],
)
def test_a_first_place_that_may_be_bought_is_doubted_at_once(fields, doubt):
    cases = [case(f"i{k}", changed(run("a", 100), **fields), run("b", 110)) for k in range(8)]
    assert doubt in report(cases).verdict[1]


def test_nothing_is_ranked_without_plans():
    assert "no valid plan is known" in said([case("x", run("a", None), run("b", None))])
    known = Knowledge((KnownCost(100, Origin.STORED, "ours"),))
    assert "no run had a valid plan" in said([case("x", run("a", None), run("b", None), known=known)])


def test_only_the_whole_protocol_passes_for_it():
    def on_suite(entries, seeds=5, **fields):
        return [
            case(
                entry.name,
                *(changed(run("a", 100, seed), **{"time_limit": entry.time_limit, **fields}) for seed in range(seeds)),
                suite_entry=entry,
            )
            for entry in entries
        ]

    entries = SUITE_SETS["suite-1"].entries()
    assert "suite-1" not in said(on_suite(entries))
    assert "35 of the 36 instances" in said(on_suite(entries[1:]))
    assert "fewer than 5 seeds" in said(on_suite(entries, seeds=4))
    assert "budgets or its objective differ" in said(on_suite(entries, time_limit=300))
    assert "for tuning" in said(on_suite(SUITE_SETS["suite-1-tuning"].entries()))


def test_one_very_weak_solver_leaves_the_profile_readable():
    cases = sweep(8, lambda k: {"a": 1000, "b": 1001 + k, "weak": 4000})
    [axes] = report(cases).overview().figures["profile-cost"].axes
    start, strong, weak = axes.transData.transform([(0, 0), (0.8, 0), (300, 0)])[:, 0]
    assert (strong - start) / (weak - start) > 0.4


def test_many_instances_get_pages_of_their_own(tmp_path, monkeypatch, butko):
    monkeypatch.setattr(comparison_report, "MAX_CASES_INLINE", 1)
    monkeypatch.setattr(comparison_report, "MAX_FULL_CASES", 1)
    plan = pftbench.load_plan("butko2017-table1").to_dict()
    cases = [case(name, changed(run("a", 6528), plan=plan), instance=butko) for name in ("x", "<y>")]
    page = report(cases).write(tmp_path).read_text("utf-8")
    assert "instances/2-y/index.html" in page and "Destinations and their cost" not in page
    assert "Destinations and their cost" in (tmp_path / "instances/2-y/index.html").read_text("utf-8")
