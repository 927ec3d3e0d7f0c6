import pytest

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.cli.comparing import _time_limit_keys
from pftbench.model.fields import validated


def runs(tmp_path, **keys):
    data = {"instances": ["butko2017", "s1-line-10"], "solvers": ["classical"], **keys}
    return spell_out(validated(Campaign, data), tmp_path, pftbench.load).runs


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ({}, [60, 5]),
        ({"time_limit": 3}, [3, 3]),
        ({"iterations": 3}, [None, None]),
        ({"time_limit": "0.1/station"}, [0.6, 1]),
        ({"time_limit": "1 / flow"}, [14, 90]),
        ({"time_limit": lambda instance: len(instance.name)}, [9, 10]),
        ({"time_limits": {"butko2017": 2}}, [2, 5]),
        ({"time_limits": {"s1-line-10": 2}, "time_limit": 7}, [7, 2]),
        ({"time_limits": {"butko2017": 2}, "solvers": [{"solver": "classical", "time_limit": 9}]}, [9, 9]),
        (_time_limit_keys(["1", "s1-line-10=2", "0.5/yard"]), [3, 2]),
    ],
)
def test_which_limit_a_run_gets(tmp_path, keys, limits):
    assert [run.time_limit for run in runs(tmp_path, **keys)] == limits


def test_several_rules_make_several_entries(tmp_path):
    names = {run.solver for run in runs(tmp_path, time_limit=[2, "0.5/station"])}
    assert names == {"classical 2 s", "classical 0.5 s a station"}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"time_limit": 0}, "seconds above 0"),
        ({"time_limit": "nan"}, "seconds above 0"),
        ({"time_limit": True}, "seconds above 0"),
        ({"time_limit": "1/train"}, "0.5/station"),
        ({"time_limit": lambda instance: None}, "for butko2017 comes to None"),
        ({"time_limits": {"butko": 2}}, 'Did you mean "butko2017"'),
        ({"time_limits": {"s1-line-10": 2}}, "butko2017 has no time limit"),
        ({"time_limits": {"butko2017": 2}, "time_limit": [1, 2]}, "Keep one"),
    ],
)
def test_a_faulty_limit_is_refused(tmp_path, keys, said):
    with pytest.raises(pftbench.InputError, match=said):
        runs(tmp_path, **keys)
