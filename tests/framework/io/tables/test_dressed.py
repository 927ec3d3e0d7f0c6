"""A quick sample of what `tests/dressed.py` measures."""

from collections import Counter

import pytest

from dressed import differences, outcome_of
from dressing.dresser import Dresser
from pftbench import Instance

SEEDS = range(120)


def test_dressed_instances_are_read_or_asked_about_and_never_misread(tmp_path):
    outcomes = {seed: outcome_of(seed, tmp_path) for seed in SEEDS}
    assert {seed: details for seed, (outcome, details) in outcomes.items() if outcome in ("wrong", "refused")} == {}
    assert Counter(outcome for outcome, _ in outcomes.values())["right"] >= 0.9 * len(SEEDS)


@pytest.mark.parametrize("table", ["stations", "sections", "flows"])
def test_the_comparison_sees_a_change_in_any_table(table):
    twin = Dresser(1).twin
    *_, field = twin[table][0]
    changed = {**twin, table: [{**twin[table][0], field: twin[table][0][field] + 1}, *twin[table][1:]]}
    assert len(differences(Instance(**changed), Instance(**twin))) == 1
