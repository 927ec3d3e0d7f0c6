"""The process of one run, and what it reports to its campaign."""

import io
import json

import pytest

import pftbench
from pftbench.benchmark.campaign import conformance
from pftbench.benchmark.campaign.child import announcing
from pftbench.benchmark.campaign.protocol import RunOutput
from pftbench.benchmark.record import record_of
from support import line


class Modest:
    keeps = ("merge",)
    ignores = ("min_cars",)
    member_of_a_later_version = 7

    def solve(self, run, parameters):
        run.details["solved"] = True


def test_the_stand_in_has_exactly_the_solvers_members():
    stand_in = announcing(Modest(), "modest", on_start=print)
    assert (stand_in.keeps, stand_in.ignores, stand_in.member_of_a_later_version) == (("merge",), ("min_cars",), 7)
    assert not hasattr(stand_in, "warm_up") and not hasattr(stand_in, "parameters")


@pytest.mark.parametrize(("station", "declined"), [({}, False), ({"B": {"sort_tracks": 3}}, True)])
def test_the_stand_in_solves_and_declines_as_the_solver_does(station, declined):
    starts = []
    result = pftbench.solve(line(station=station), announcing(Modest(), "modest", lambda: starts.append(1)))
    assert (result.solver, result.declined) == ("modest", declined)
    assert bool(starts) == bool(result.details) == (not declined)


def test_a_run_killed_in_the_middle_of_a_line_keeps_its_last_whole_plan(tmp_path):
    whole = json.dumps(["improved", {"point": {"cost": 5}, "plan": {"destinations": []}}])
    events = io.BytesIO(f'["started", null]\n{whole}\n{whole[:30]}'.encode())
    (tmp_path / "log").write_bytes(b"x" * 100_000 + b"the end")
    output = RunOutput(events, (tmp_path / "log").open("rb"))
    output.read_to_end()
    assert output.ended.is_set() and output.outcome is None
    assert (output.trace, output.plan) == ([{"cost": 5}], {"destinations": []})
    assert output.log.endswith(b"the end") and len(output.log) < 100_000


@pytest.mark.parametrize(
    ("act", "passes"),
    [
        (lambda run: None, True),
        (lambda run: run.offer(pftbench.Plan(destinations=())), False),
        (lambda run: run.prove_infeasible(), False),
        (lambda run: run.prove_bound(1e9), False),
    ],
)
def test_conformance_learns_of_faults_that_the_run_has_already_discarded(butko, act, passes):
    class Acting:
        def solve(self, run, parameters):
            run.offer(pftbench.load_plan("butko2017-table1"))
            act(run)

    record = record_of(pftbench.solve(butko, Acting()))
    assert conformance._makes_no_false_claim("case", butko, record).passed == passes
    assert "solver_at_fault" not in record.to_dict()
