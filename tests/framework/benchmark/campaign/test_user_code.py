"""Solver files and commands in campaigns. Reports are slow to draw, so most tests stop at the store."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import pftbench
from pftbench.benchmark.campaign import conformance
from pftbench.benchmark.campaign.collection import ReportChoices, collect
from pftbench.benchmark.campaign.command import Command, CommandFailed
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.keys import run_key
from pftbench.benchmark.campaign.placeholders import filled
from pftbench.benchmark.campaign.runner import run_campaign
from pftbench.benchmark.campaign.specification import read_campaign
from pftbench.benchmark.campaign.store import Store
from pftbench.benchmark.campaign.user_code import UserCode, code_of_command

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")

EXAMPLES = Path(__file__).parents[4] / "examples"
SOLVER = """
from pathlib import Path
import pftbench

class Mine:
    files = ["data"]

    def solve(self, run, parameters):
        from helper import NAME
        run.details["data"] = (Path(__file__).parent / "data/a.txt").read_text()
        run.offer(pftbench.load_plan(NAME))
"""
FILE = '[[solvers]]\nsolver = "method/mine.py:Mine"\n'
PROGRAM = """
import json, os, subprocess, sys, time
from pathlib import Path

instance, seed, limit, plans = sys.argv[1:]
def write(name, text):
    Path(plans, name).write_text(text)
worse, better = (Path(name).read_text() for name in ("worse.json", "better.json"))
"""


def command(folder, body, name="program"):
    (folder / f"{name}.py").write_text(PROGRAM + body)
    for file, plan in ("worse", "butko2017-table1"), ("better", "butko2017-table2"):
        (folder / f"{file}.json").write_text(json.dumps(pftbench.load_plan(plan).to_dict()))
    arguments = [sys.executable, "-S", f"{name}.py", "{instance}", "{seed}", "{time_limit}", "{plans}"]
    return f'[[solvers]]\ncommand = {json.dumps(arguments)}\nfiles = ["*.json"]\n'


def solver_files(folder):
    (folder / "method/data").mkdir(parents=True)
    (folder / "method/mine.py").write_text(SOLVER)
    (folder / "method/helper.py").write_text('NAME = "butko2017-table1"')
    (folder / "method/data/a.txt").write_text("a")


def spelt_out(folder, text):
    (folder / "c.toml").write_text(f'instances = ["butko2017"]\n{text}', "utf-8")
    campaign = read_campaign(folder / "c.toml")
    return campaign, spell_out(campaign, folder, pftbench.load)


def runs_of(out, campaign, grid, **options):
    run_campaign(campaign, grid, Store(out), print, lambda progress: None, **options)
    return collect([out]).cases[0].runs


def test_only_a_change_to_the_code_makes_new_runs(tmp_path):
    folder = tmp_path / "here"
    solver_files(folder)
    text = FILE + command(folder, "")

    def keys(place=folder):
        return [run_key(run) for run in spelt_out(place, text)[1].runs]

    earlier = keys()
    (folder / "method/unused.py").touch()
    assert keys(shutil.copytree(folder, tmp_path / "moved")) == earlier
    owners = {"method/mine.py": 0, "method/helper.py": 0, "method/data/a.txt": 0, "program.py": 1, "worse.json": 1}
    for name, owner in owners.items():
        (folder / name).write_text((folder / name).read_text() + "\n")
        now = keys()
        assert now[owner] != earlier[owner] and now[1 - owner] == earlier[1 - owner], name
        earlier = now


def test_versions_stay_apart_and_a_store_runs_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver_files(tmp_path)
    first = spelt_out(tmp_path, FILE)
    (tmp_path / "method/helper.py").write_text('NAME = "butko2017-table2"')
    # An edit after the start does not reach the campaign's runs.
    assert [run.cost for run in runs_of(tmp_path / "out", *first)] == [6528]
    assert [run.cost for run in runs_of(tmp_path / "out", *spelt_out(tmp_path, FILE))] == [6328]
    both = collect([tmp_path / "out"], ReportChoices(superseded=True))
    assert [len(runs) for runs in both.cases[0].by_solver.values()] == [1, 1]
    assert "code of method/mine.py:Mine differs" in both.warnings[0]

    (tmp_path / "method/mine.py").write_text("open('ran', 'w')\n" + SOLVER)
    named = [f"{tmp_path / 'method/mine.py'}:Mine", f"{sys.executable} method/mine.py"]
    for path, method in zip(tmp_path.glob("out/store/runs/*"), named, strict=True):
        path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | {"method": method, "solver": method}))
    assert cli("report", "out", "--all")[0] == 0
    assert (tmp_path / "out/index.html").exists() and not (tmp_path / "ran").exists()


def test_a_run_during_which_the_file_was_edited_is_repeated_from_the_original(tmp_path):
    solver_files(tmp_path)
    edit = f"""Path({str(tmp_path / "method/helper.py")!r}).write_text('NAME = "butko2017-table2"'); from helper"""
    (tmp_path / "method/mine.py").write_text(SOLVER.replace("from helper", edit))
    assert [run.cost for run in runs_of(tmp_path / "out", *spelt_out(tmp_path, FILE))] == [6528]


def test_dask_workers_need_no_files(tmp_path):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path / "client"
    solver_files(folder)
    given = spelt_out(folder, FILE + command(folder, "write('a.json', better)"))
    shutil.rmtree(folder)
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        runs = runs_of(tmp_path / "out", *given, scheduler=cluster.scheduler_address)
    assert [(run.status, run.cost) for run in runs] == [("feasible", 6528), ("feasible", 6328)]
    assert runs[0].details == {"data": "a"}


def test_a_crash_in_a_run_shows_the_users_traceback(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("pftbench.cli.campaigning.show_and_write", lambda *_: None)
    solver_files(tmp_path)
    (tmp_path / "method/helper.py").write_text("\nNAME = 1 / 0")
    _, _, err = cli("compare", "butko2017", "--solver", f"{tmp_path / 'method/mine.py'}:Mine", "--out", tmp_path / "o")
    assert 'helper.py", line 2' in err and "NAME = 1 / 0" in err and "child.py" not in err
    (run,) = collect([tmp_path / "o"]).cases[0].runs
    assert (run.status, run.message) == ("crashed", "It raised ZeroDivisionError: division by zero.")


def test_the_example_conforms(cli, monkeypatch, butko):
    monkeypatch.setattr(conformance, "_cases", lambda: {"one case": butko})
    code, out, _ = cli("conform", f"{EXAMPLES / 'mine.py'}:Direct")
    assert code == 0 and "Every flow gets its own destination" in out


@pytest.mark.parametrize(
    ("body", "result"),
    [("pass", "note"), ("run.offer(pftbench.Plan(destinations=[]))", "FAIL")],
)
def test_two_runs_without_a_plan_do_not_show_that_a_solver_repeats(cli, tmp_path, monkeypatch, body, result):
    monkeypatch.setattr(conformance, "_cases", dict)
    (tmp_path / "mine.py").write_text(f"import pftbench\nclass Mine:\n  def solve(self, run, parameters): {body}")
    _, out, _ = cli("conform", "--jobs", 2, tmp_path / "mine.py")
    assert re.search(f"repeats under an iteration budget +{result}", out)


def test_the_example_campaign_with_its_compiled_program(tmp_path):
    if not shutil.which("c++"):
        pytest.skip("needs a C++ compiler")
    folder = shutil.copytree(EXAMPLES, tmp_path / "my examples")
    subprocess.run(["c++", "-o", "threshold", "threshold.cpp"], cwd=folder, check=True)
    campaign = read_campaign(folder / "campaign.toml")
    grid = spell_out(campaign, folder, pftbench.load)
    assert [run.solver for run in grid.runs] == ["classical", "descent", "threshold"]
    del grid.runs[:2]
    (folder / "threshold").unlink()
    (run,) = runs_of(tmp_path / "out", campaign, grid)
    assert run.status == "feasible" and 6328 < run.cost < 9400


def solved_by(folder, body, butko):
    command(folder, body)
    arguments = [sys.executable, "-S", "program.py", "{instance}", "{seed}", "{time_limit}", "{plans}"]
    (folder / "scratch").mkdir()
    return pftbench.solve(butko, Command(arguments, {}, folder, folder / "scratch"), seed=7, time_limit=2.5)


def test_plans_are_timed_by_us_and_claims_are_ignored(tmp_path, butko):
    body = """
assert (json.load(open(instance))["name"], seed, limit) == ("butko2017", "7", "2.5")
write("first.json", worse)
write("second.json", better[:50])
time.sleep(0.5)
write("second.json", json.dumps({"plan": json.loads(better), "cost": 1, "bound": 6328, "status": "optimal"}))
os.utime(Path(plans, "second.json"), (0, 0))
"""
    result = solved_by(tmp_path, body, butko)
    assert (result.status, result.bound, result.message) == ("feasible", None, "")
    assert [point.cost for point in result.trace] == [6528, 6328] and result.trace[1].seconds >= 0.5


@pytest.mark.parametrize(
    ("body", "cost", "said"),
    [
        ("write('a.json', worse); write('b.json', better[:50])", 6528, "b.json: is not complete JSON"),
        ("write('a.json', '[1]')", None, "should be an object"),
        ("write('a.json', '{\"destinations\": []}')", None, "incomplete plan"),
        ("write('a.tmp', worse)", None, "without writing"),
    ],
)
def test_what_is_no_plan_is_named(tmp_path, butko, body, cost, said):
    result = solved_by(tmp_path, body, butko)
    assert result.cost == cost and said in result.message


def test_a_command_can_ask_for_the_routes(tmp_path, butko):
    copy = [sys.executable, "-S", "-c", "import shutil, sys; shutil.copy(sys.argv[1], 'got.json')", "{routes}"]
    pftbench.solve(butko, Command(copy, {}, tmp_path, tmp_path))
    flows = json.loads((tmp_path / "got.json").read_text("utf-8"))["flows"]
    assert {(flow["from"], flow["to"]): flow["cars"] for flow in flows} == butko.polygon.cars
    assert all(route[0] == flow["from"] and route[-1] == flow["to"] for flow in flows for route in flow["routes"])


def test_a_program_that_this_machine_lacks_is_named(tmp_path, butko):
    with pytest.raises(CommandFailed, match="absent could not be started"):
        pftbench.solve(butko, Command([str(tmp_path / "absent")], {}, tmp_path, tmp_path))


def test_failing_and_overrunning_commands(tmp_path):
    failing = command(tmp_path, "write('a.json', worse); sys.exit('no licence')", "failing")
    endless = """
helper = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"], start_new_session=True)
Path("pids").write_text(f"{os.getpid()} {helper.pid}")
write("a.json", better)
time.sleep(60)
"""
    text = "time_limit = 0.5\nhard_stop = 3\n" + failing + command(tmp_path, endless, "endless")
    failed, overrun = runs_of(tmp_path / "out", *spelt_out(tmp_path, text))
    assert (failed.solver, failed.status, failed.cost) == ("failing", "crashed", 6528)
    assert failed.message == "The command ended with code 1. no licence" and failed.log == "no licence\n"
    assert (overrun.status, overrun.cost) == ("timed_out", 6328)
    left = [psutil.Process(pid) for pid in map(int, (tmp_path / "pids").read_text().split()) if psutil.pid_exists(pid)]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in psutil.wait_procs(left, 1)[1])


def test_arguments_are_filled_once_and_not_split():
    assert filled("f('{a}', {{a}}, {1}, {b})", {"a": "x; {b}", "b": True}) == "f('x; {b}', {a}, {1}, true)"


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ('command = "./mine {instance}"', "no shell"),
        ('command = ["./absent", "{instance}", "{plans}"]', 'no program "./absent"'),
        ('command = ["c.toml", "{instance}", "{plans}"]', "is not a program"),
        ('command = ["x", "{instance}", "{plan}"]', 'Did you mean "plans"'),
        ('command = ["x"]', "needs {instance} and {plans}"),
        ('command = ["x", "{instance}", "{plans}"]\nsweep = { a = [1, 2] }', '"a" is not passed'),
        (f"command = ['{sys.executable}', '{{instance}}', '{{plans}}']\niterations = 3", "not told its budget"),
        ('command = ["x"]\nsolver = "ga"', "not both"),
        ('name = "x"', "needs either"),
        ('solver = "mine.py:A"', "no such solver file"),
        ('solver = "mine.py:A"\nfiles = "*.txt"', "matches no file"),
        ('solver = "classical"\nfiles = "c.toml"', "is installed"),
    ],
)
def test_mistakes_are_refused_before_any_run(tmp_path, entry, said):
    with pytest.raises(pftbench.InputError) as error:
        spelt_out(tmp_path, f"[[solvers]]\n{entry}")
    assert said in str(error.value)


def test_a_run_is_reused_only_by_the_same_version_of_its_plug_in(tmp_path):
    def started_after_a_campaign():
        campaign, grid = spelt_out(tmp_path, 'solvers = ["unruly"]')
        run_campaign(campaign, grid, Store(tmp_path / "out"), print, lambda progress: None)
        return len((tmp_path / "started").read_text().split())

    assert started_after_a_campaign() == started_after_a_campaign() == 1
    metadata = tmp_path / "site" / "unruly-1.0.dist-info" / "METADATA"
    metadata.write_text(metadata.read_text().replace("Version: 1.0", "Version: 1.1"))
    # A running program knows the plug-ins that it started with.
    command = [sys.executable, "-m", "pftbench", "bench", tmp_path / "c.toml", "--out", tmp_path / "out"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert len((tmp_path / "started").read_text().split()) == 2
    assert "Not reused" in finished.stderr and "unruly 1.0" in finished.stderr


def test_fingerprints_stay_as_stored_runs_have_them():
    file = UserCode("title", "folder", {"mine.py": b"x"}, script="mine.py", class_name="Mine")
    program = UserCode("title", "folder", {"a": b"x"}, command=("./a", "{plans}"), installed={"/p": "c"})
    assert (file.method, program.method) == ("Mine@d25fbd3f302ed339", "command@2cf1785b0851b3ef")


def test_a_change_to_a_file_that_stays_in_place_stops_the_campaign(tmp_path):
    data = tmp_path / "licence.txt"
    data.write_text("one")
    code = code_of_command([sys.executable, f"--licence={data}"], [], tmp_path, [])
    code.check_installed()
    data.write_text("two")
    with pytest.raises(pftbench.InputError, match="changed while the campaign ran"):
        code.check_installed()


def test_a_copy_of_files_above_their_folder_stays_inside_its_own(tmp_path):
    code = UserCode("title", "folder", {"mine.py": b"", "../../data.txt": b"data"})
    folder = code.copy_into(tmp_path / "scratch")
    copied = (folder / "../../data.txt").resolve()
    assert copied.read_bytes() == b"data" and copied.is_relative_to((tmp_path / "scratch").resolve())


@pytest.mark.parametrize(
    ("body", "way", "code", "said"),
    [
        ("write('a.json', worse)", "words", 0, "the command has no {iterations}"),
        ("write('a.json', worse[:50])", "quoted", 1, "is not complete JSON"),
        ("write('a.json', worse); sys.exit('no licence')", "campaign", 1, "no licence"),
    ],
)
def test_a_command_can_be_checked_for_conformance(cli, tmp_path, monkeypatch, butko, body, way, code, said):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(conformance, "_cases", lambda: {"one case": butko})
    monkeypatch.setattr(conformance, "generate", lambda *_: butko)
    (tmp_path / "c.toml").write_text(f'instances = ["butko2017"]\n{command(tmp_path, body)}')
    words = [sys.executable, "-S", "program.py", "{instance}", "{seed}", "{time_limit}", "{plans}"]
    arguments = {"words": ["--", *words], "quoted": [shlex.join(words)], "campaign": ["c.toml"]}
    found, out, _ = cli("conform", "--jobs", 2, *arguments[way])
    assert found == code and said in out
