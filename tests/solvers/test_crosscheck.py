from collections import Counter

import pytest
from crosscheck import PROVERS, crosscheck


@pytest.mark.no_cover
def test_provers_agree_where_limits_bind_and_the_tree_branches():
    # Each proof takes seconds. The limit is ample, so that a slow machine does not fail the test.
    seen = sum((crosscheck(seed, seconds=300) for seed in range(14)), Counter())
    assert [seen[f"{name} optimal"] + seen[f"{name} infeasible"] for name in PROVERS] == [14] * len(PROVERS)
    assert seen["branched"] >= 5
    assert seen["edge kept"] and seen["edge passed"]
