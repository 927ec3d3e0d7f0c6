import pytest

from made_up_runs import case, changed, run
from pftbench.benchmark.statistics.paper_table import paper_tables
from pftbench.benchmark.statistics.summary import summary_table
from pftbench.present.report.fairness import fairness_warnings

MACHINE = {"processor": "Other", "cores": 2, "memory_gb": 8, "system": "Linux"}


@pytest.mark.parametrize(
    ("difference", "words"),
    [
        ({"machine": MACHINE}, "cannot be compared directly: Other, 2 cores, 8 GB, Linux; unknown hardware."),
        ({"threads": 2}, "did not all have the same budget"),
        ({"versions": {"numpy": "2.1", "scipy": "1.15"}}, "different versions of numpy."),
        ({"status": "crashed"}, "1 run failed"),
        ({"stop_reason": "interrupted"}, "1 run did not get the whole budget"),
        ({"bound": 110}, "refutes a proof claimed by b"),
        ({"made_by": {}}, "pftbench 0.1.0 made 1 of these 2 runs"),
    ],
)
def test_each_unfairness_has_its_own_warning(difference, words):
    versions = {"versions": {"numpy": "2.0", "scipy": "1.15"}}
    first = run("a", 100).model_copy(update=versions)
    second = run("b", 120).model_copy(update=versions)
    assert fairness_warnings([case("x", first, second)]) == []
    [warning] = fairness_warnings([case("x", first, second.model_copy(update=difference))])
    assert words in warning


def warnings_of(*changes, time_limit=10, method="Mine@1"):
    runs = [changed(run("a", 100), method=method, time_limit=time_limit, **fields) for fields in changes]
    return " ".join(fairness_warnings([case("x", *runs)]))


@pytest.mark.parametrize(
    ("warm_ups", "time_limit", "flagged"),
    [
        ([5, 5], 10, True),
        ([40, 0.3], 10, False),  # Compiling, once.
        ([40, 40, *[0.3] * 8], 10, False),  # Compiling, in two jobs that started together.
        ([5, 5, 5], 600, False),
        ([0.6, 0.6], 0.5, False),
    ],
)
def test_a_warm_up_is_flagged_when_it_recurs_and_is_large(warm_ups, time_limit, flagged):
    said = warnings_of(*({"setup_seconds": seconds} for seconds in warm_ups), time_limit=time_limit)
    assert ("searching off the clock" in said) == flagged


def test_settings_that_did_not_take_effect_are_told():
    runs = [{"parameters": {"population": 50}, "effective_parameters": {"population": size}} for size in (1, 2, 50)]
    assert "ran with population 1 to 2, and not 50, in 2 of 3 runs" in warnings_of(*runs)
    assert warnings_of({"parameters": {"temperature": 0}, "effective_parameters": {"temperature": 0.4}}) == ""


def test_a_method_that_was_cut_short_does_not_look_complete():
    cut = changed(run("tabular", 100), stop_reason="cut_short")
    assert "tabular was cut short by the time limit in 1 of 1 run" in fairness_warnings([case("x", cut)])[0]
    assert paper_tables([case("x", cut)])[0].text_rows()[0][-1] == "1.00c"
    assert summary_table([case("x", cut)]).rows[0][-1] == "cut short"


def test_more_seeds_for_one_solver_are_told():
    [warning] = fairness_warnings([case("x", run("a", 100), run("a", 100, seed=1), run("b", 100))])
    assert "same number of seeds" in warning


def test_writing_a_commands_files_is_no_warm_up_of_its_own():
    assert warnings_of({"setup_seconds": 5}, {"setup_seconds": 5}, method="command@1") == ""
