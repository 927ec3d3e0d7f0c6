"""suite-1 is published: if a test here fails, mend the code, and never the checksum."""

import hashlib
import json
import subprocess

import pytest

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import Campaign
from pftbench.benchmark.known.stored import read_table
from pftbench.benchmark.suite import files
from pftbench.benchmark.suite.baselines import stored_baselines
from pftbench.benchmark.suite.building import build
from pftbench.benchmark.suite.catalogue import SUITE_SETS, suite_entries
from pftbench.benchmark.suite.recipes import suite_members
from pftbench.io.bundled import suite_folder, suite_instances
from pftbench.io.storage.packed import read_packed
from pftbench.model.limits import LIMIT_KINDS
from support import command, rows_of

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")

# Of instances.csv, which holds the checksum, the features and the time limit of each instance.
CATALOGUE_CHECKSUM = "2e6dfcf6b038db56e26276bf4e52e60f05b77007b236faa47ef460c8c3692385"
ENTRIES = suite_entries()


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def runs_of(tmp_path, **keys):
    campaign = Campaign(**{"solvers": ["classical"], **keys})
    return spell_out(campaign, tmp_path, lambda source, **_: pftbench.load(source)).runs


def test_the_shipped_files_have_their_published_checksums():
    assert sha256((suite_folder() / "instances.csv").read_bytes()) == CATALOGUE_CHECKSUM
    shipped = {name: sha256(read_packed(path).encode()) for name, path in suite_instances().items()}
    assert shipped == {entry.name: entry.sha256 for entry in ENTRIES}


@pytest.mark.no_cover
def test_one_command_regenerates_it_bit_for_bit(tmp_path):
    subprocess.run(command("suite", "--out", tmp_path), check=True, capture_output=True)
    written = {path.stem: sha256(path.read_bytes()) for path in tmp_path.glob("instances/*.json")}
    assert written == {entry.name: entry.sha256 for entry in ENTRIES}
    instance = pftbench.load(tmp_path / "instances" / "s1-line-10.json")
    assert pftbench.evaluate(instance, pftbench.load_plan(tmp_path / "best" / "s1-line-10.json")).valid


def test_an_instance_that_comes_out_otherwise_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("pftbench.benchmark.generator.TRAIN_LENGTH", 56)
    code, _, err = cli("suite", "--out", tmp_path / "suite")
    assert code == 2 and "s1-line-10 came out with another checksum" in err
    assert not (tmp_path / "suite").exists()


def test_the_table_of_features_follows_from_the_recipes(monkeypatch):
    small = [member for member in suite_members() if member.recipe.stations <= 30]
    monkeypatch.setattr(files, "suite_members", lambda: small)
    assert [entry for entry, _text in files.regenerated()] == [entry for entry in ENTRIES if entry.stations <= 30]
    assert all(pftbench.evaluate(*build(member)).valid for member in small)


def test_it_spans_the_model():
    test, tuning = SUITE_SETS["suite-1"].entries(), SUITE_SETS["suite-1-tuning"].entries()
    assert (len(test), len(tuning), len({entry.content for entry in ENTRIES})) == (36, 12, 48)
    assert len({(entry.shape, entry.limits) for entry in test}) == 9
    assert (min(entry.stations for entry in test), max(entry.stations for entry in test)) == (10, 500)
    rules = {"whole_tracks", "merge", "min_cars", "required", "forbidden", "routes", "stochastic"}
    assert {word for entry in test for word in entry.features.split()} == rules | {kind.name for kind in LIMIT_KINDS}
    texts = "".join(read_packed(suite_instances()[entry.name]) for entry in test if entry.stations <= 30)
    fields = ('"local_trains": "free"', '"one_way"', '"route"', '"transit_hours"', '"passenger_trains"')
    assert [field for field in fields if field not in texts] == []


def test_the_listing_gives_each_instances_features_and_values(cli):
    first = json.loads(cli("suite", "--json")[1])["instances"][0]
    expected = {"name": "s1-line-10", "flows": 90, "legs": 990, "time_limit": 5, "best_known": 30257.1, "class": "easy"}
    assert expected.items() <= first.items()
    assert "s1-tune-mesh-350-wayside" in cli("suite")[1]


def test_naming_a_set_is_the_whole_protocol(tmp_path):
    quick = SUITE_SETS["suite-1-quick"].entries()
    runs = runs_of(tmp_path, instances="suite-1-quick")
    assert [(run.instance, run.time_limit, run.seed) for run in runs] == [
        (entry.name, entry.time_limit, seed) for entry in quick for seed in (0, 1)
    ]
    # Two solvers that use all their time still leave three minutes of ten for starting the runs and for the report.
    assert 2 * sum(run.time_limit for run in runs) <= 420
    assert Campaign(instances="suite-1").seeds_to_run == [0, 1, 2, 3, 4]
    assert Campaign(instances="suite-1", seeds=1).seeds_to_run == [0]


def test_patterns_mean_the_suite_only_where_they_mean_nothing_else(tmp_path):
    assert {run.instance for run in runs_of(tmp_path, instances="*line-12*")} == {"line-12-resort", "synthetic-line-12"}
    assert {run.instance for run in runs_of(tmp_path, instances="s1-line-12*")} == {"s1-line-12-tight"}


def test_no_stored_run_beats_a_best_known_plan_or_proves_too_much():
    best = {row.instance: row for row in read_table(suite_folder()) if row.objective == "deterministic"}
    limits = {entry.name: entry.time_limit for entry in ENTRIES}
    for run in stored_baselines():
        known = best[run.instance]
        assert run.baseline and run.is_built_in and run.machine and run.calibration_seconds
        assert run.time_limit == limits[run.instance]
        assert not run.has_valid_plan or run.cost >= known.cost - 1e-3
        assert (run.bound or 0) <= known.cost * (1 + 1e-6)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"baselines": "hibrid"}, 'Did you mean "hybrid"'),
        ({"baselines": "all", "time_limit": 1}, "had the terms of this campaign"),
        ({"baselines": "ga", "threads": 2}, "had the terms of this campaign"),
        ({"baselines": "ga", "instances": "butko2017"}, "had the terms of this campaign"),
    ],
)
def test_stored_runs_are_shown_only_on_equal_terms(tmp_path, keys, said):
    with pytest.raises(pftbench.InputError, match=said):
        runs_of(tmp_path, **{"instances": "s1-line-10", **keys})


def test_stored_runs_stand_beside_a_renamed_copy_and_are_marked(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [stored] = [run for run in stored_baselines() if (run.instance, run.solver, run.seed) == ("s1-line-10", "ga", 0)]
    monkeypatch.setattr(
        "pftbench.benchmark.campaign.runner.calibration_seconds", lambda: stored.calibration_seconds / 2
    )
    pftbench.save(pftbench.Instance(**pftbench.load("s1-line-10").to_dict() | {"name": "copy"}), "copy.json")
    code, _, err = cli("compare", "copy.json", "--solver", "classical", "--baseline", "ga")
    own, baseline = rows_of(tmp_path / "out/comparison/results.csv")
    assert code == 0 and (own["time_limit"], own["baseline"]) == ("5.0", "False")
    assert (baseline["solver"], baseline["baseline"], float(baseline["cost"])) == ("ga (stored)", "True", stored.cost)
    assert "speed factor of 2.00" in err and stored.machine["processor"] in err and "only roughly" in err
    assert "Best plan of your own runs: classical" in (tmp_path / "out/comparison/index.html").read_text("utf-8")
