import pytest

from made_up_runs import case, run
from pftbench.present.report.fairness import fairness_warnings

MACHINE = {"processor": "Other", "cores": 2, "memory_gb": 8, "system": "Linux"}


@pytest.mark.parametrize(
    ("difference", "words"),
    [
        ({"machine": MACHINE}, "cannot be compared directly: Other, 2 cores, 8 GB, Linux; unknown hardware."),
        ({"threads": 2}, "did not all have the same budget"),
        ({"versions": {"numpy": "2.1", "scipy": "1.15"}}, "different versions of numpy."),
        ({"status": "crashed"}, "1 run failed"),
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
