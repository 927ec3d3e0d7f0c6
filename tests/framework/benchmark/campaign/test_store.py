"""Resuming a campaign, and reading folders back. The runs are made up, so no solver is started."""

import json

import pytest

import pftbench
from pftbench.benchmark.campaign import runner
from pftbench.benchmark.campaign.collection import collect
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.benchmark.campaign.store import Store
from pftbench.benchmark.record import RunRecord
from support import stored_runs


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Runs a campaign in which every run ends with `outcome`. Gives the seeds that were run, and what was said."""
    plan = pftbench.load_plan("butko2017-table1").to_dict()

    def run(folder="out", outcome=None, retry_failed=False, **keys):
        seeds = []
        said = []

        def run_locally(pending, jobs, cut_short):
            for each in pending:
                seeds.append(each.settings.seed)
                fields = {"status": "feasible", "cost": 6528, "plan": plan} | (outcome or {})
                yield RunRecord(**each.settings.model_dump(), **fields)

        monkeypatch.setattr(runner, "run_locally", run_locally)
        campaign = Campaign(**{"instances": ["butko2017"], "solvers": ["unruly"], **keys})
        grid = spell_out(campaign, tmp_path, pftbench.load)
        store = Store(tmp_path / folder)
        runner.run_campaign(campaign, grid, store, said.append, lambda progress: None, retry_failed=retry_failed)
        return seeds, " ".join(said)

    return run


def test_failed_runs_are_repeated_only_on_request(bench):
    bench(outcome={"status": "crashed"})
    assert bench(seeds=2)[0] == [1]
    assert bench(seeds=2, retry_failed=True)[0] == [0]
    assert bench(seeds=2, retry_failed=True)[0] == []


def test_a_run_that_a_worker_made_with_another_version_is_repeated(bench):
    bench(outcome={"versions": {"unruly": "0.9"}})
    assert bench()[0] == [0]


def test_a_damaged_run_is_set_aside_and_repeated(bench, tmp_path):
    bench()
    (path,) = tmp_path.glob("out/store/runs/*")
    path.write_text("{")
    seeds, said = bench()
    assert seeds == [0] and "is damaged" in said
    assert path.with_suffix(".damaged").read_text() == "{"


def test_an_edited_instance_is_refused_by_a_report_and_restored_by_the_campaign(bench, tmp_path):
    bench()
    (path,) = tmp_path.glob("out/store/instances/*")
    edited = json.dumps(json.loads(path.read_text("utf-8")) | {"name": "edited"})
    path.write_text(edited)
    with pytest.raises(pftbench.InputError, match="was edited"):
        collect([tmp_path / "out"])
    seeds, said = bench()
    assert seeds == [] and "backup" in said
    assert path.with_suffix(".backup-1.json").read_text() == edited
    assert collect([tmp_path / "out"]).cases[0].name == "butko2017"


def test_merging_never_pools_other_budgets_or_objectives(bench, tmp_path):
    bench("short", time_limit=1)
    bench("long", time_limit=2)
    bench("risk", time_limit=1, objective="stochastic")
    merged = collect([tmp_path / name for name in ("short", "long", "risk")])
    assert {case.name: list(case.by_solver) for case in merged.cases} == {
        "butko2017 (deterministic)": ["unruly (1)", "unruly (2)"],
        "butko2017 (stochastic)": ["unruly (1)"],
    }


def test_merging_counts_a_run_once_and_says_what_is_missing(bench, tmp_path):
    bench("one")
    manifest = tmp_path / "one/store/manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text("utf-8")) | {"against": "nobody"}))
    bench("two", seeds=3)
    in_both = {path.name for path in tmp_path.glob("one/store/runs/*")}
    next(path for path in tmp_path.glob("two/store/runs/*") if path.name not in in_both).unlink()
    merged = collect([tmp_path / "one", tmp_path / "two"])
    missing, duplicated, unknown = merged.warnings
    assert len(merged.cases[0].runs) == 2 and merged.against is None
    assert "1 of 3 runs are missing" in missing and "1 run stood in more" in duplicated and '"nobody"' in unknown


@pytest.mark.parametrize(("status", "corrected"), [("optimal", "feasible"), ("timed_out", "timed_out")])
def test_a_wrong_stored_cost_voids_the_proof_but_not_a_failure(bench, tmp_path, status, corrected):
    bench(outcome={"status": status, "cost": 1, "bound": 1})
    (run,) = collect([tmp_path / "out"]).cases[0].runs
    assert (run.status, run.cost, run.bound) == (corrected, 6528, None)


def test_an_incomplete_plan_from_elsewhere_counts_as_no_plan(bench, tmp_path):
    (tmp_path / "empty.json").write_text('{"destinations": []}')
    bench(solvers=[], plans=[{"instance": "", "name": "expert", "file": "empty.json", "seconds": 3}])
    (run,) = stored_runs(tmp_path / "out")
    assert run["status"] == "no_plan" and run["message"].startswith("Incomplete")
    assert not {"cost", "plan", "trace"} & run.keys()


def test_a_plan_from_elsewhere_cannot_pass_for_a_solvers_run(bench):
    with pytest.raises(pftbench.InputError, match="clashes"):
        bench(plans=[{"instance": "butko2017", "name": "unruly", "file": "butko2017-table2"}])
