import pytest

from pftbench import InputError, sweep
from support import line

FLOWS = {"AB": 10, "BC": 10, "AC": 100}


@pytest.mark.parametrize(
    ("vary", "values", "at", "forms"),
    [
        ("B.processing_hours", [1, 9], 5, True),
        ("traffic", [0.5, 3], 1.25, True),
        ("B.resort_cars", [0, 170], 100, False),
    ],
)
def test_finds_the_exact_point_of_change(vary, values, at, forms):
    (change,) = sweep(line(FLOWS), vary, values, "exhaustive").changes
    assert change.value == pytest.approx(at, abs=1e-3)
    assert (change.formed if forms else change.dropped) == (("A", "B", "C"),)


def test_two_values_find_the_changes_that_a_fine_grid_does(butko):
    coarse, fine = (sweep(butko, "traffic", grid, "exhaustive") for grid in ([0.3, 3], [k / 10 for k in range(3, 31)]))
    assert len(coarse.changes) > 2
    assert [c.value for c in coarse.changes] == pytest.approx([c.value for c in fine.changes], abs=1e-3)


def test_says_where_no_plan_is_left():
    (change,) = sweep(line(FLOWS), "A.sort_tracks", [0, 4], "exhaustive").changes
    assert (change.value, change.note) == (1, "no valid plan found below this")


@pytest.mark.parametrize("vary", ["trafic", "Z.resort_cars", "B.resort"])
def test_unknown_inputs_are_refused(vary):
    with pytest.raises(InputError, match="cannot vary"):
        sweep(line(), vary, [1])
