import os
import random
import shutil
import signal
import subprocess
import time

import psutil
import pytest

import pftbench
from pftbench.benchmark.campaign.exits import exit_code
from support import are_gone, command, rows_of, stored_runs, wait_for

pytestmark = pytest.mark.usefixtures("empty_pdf_figures")

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def campaign(tmp_path, text):
    (tmp_path / "c.toml").write_text(text)
    return "bench", tmp_path / "c.toml", "--out", tmp_path / "out"


def unruly(act, seeds=3):
    return f'instances = ["butko2017"]\nseeds = {seeds}\n[[solvers]]\nsolver = "unruly"\nparameters.act = "{act}"\n'


def started(tmp_path):
    return sorted((tmp_path / "started").read_text().split())


def test_failures_are_recorded_and_the_campaign_goes_on(cli, tmp_path):
    text = """
        instances = ["butko2017"]
        hard_stop = 4
        memory_mb = 300
        threads = 3
        [[solvers]]
        solver = "unruly"
        sweep.act = ["raise", "segfault", "hang", "hog", "behave"]
    """
    assert cli(*campaign(tmp_path, text), "--jobs", 2)[0] == 0
    runs = {run["parameters"]["act"]: run for run in stored_runs(tmp_path / "out")}
    statuses = {
        "raise": "crashed",
        "segfault": "crashed",
        "hang": "timed_out",
        "hog": "out_of_memory",
        "behave": "feasible",
    }
    assert {act: run["status"] for act, run in runs.items()} == statuses
    for act, run in runs.items():
        assert f"about to {act} on threads 3" in run["log"]
        assert run["cost"] == 6528 and run["plan"] and run["versions"]["unruly"] == "1.0"
    assert "RuntimeError: no luck" in runs["raise"]["message"]
    assert are_gone(tmp_path / "pids")
    gaps = [float(row["Median gap"]) for row in rows_of(tmp_path / "out" / "tables" / "over-seeds.csv")]
    assert gaps == [1, 1, 1, 1, pytest.approx((6528 - 6328) / 6528)]


def test_kill_9_loses_nothing_repeats_nothing_and_leaves_nothing_running(cli, tmp_path):
    arguments = campaign(tmp_path, unruly("gate"))
    with subprocess.Popen(command(*arguments)) as first:
        wait_for((tmp_path / "pids").exists)
        first.kill()
    wait_for(lambda: are_gone(tmp_path / "pids"), 20)
    before = stored_runs(tmp_path / "out")
    (tmp_path / "gate").touch()
    assert cli(*arguments)[0] == 0
    assert started(tmp_path) == ["0", "1", "1", "2"]
    assert stored_runs(tmp_path / "out")[:1] == before
    assert len(rows_of(tmp_path / "out" / "results.csv")) == 3


@posix_only
@pytest.mark.parametrize("whole_job", [False, True], ids=["Ctrl-C", "SIGTERM to every process"])
def test_a_stop_reports_what_there_is(tmp_path, whole_job):
    with subprocess.Popen(command(*campaign(tmp_path, unruly("gate")))) as running:
        wait_for((tmp_path / "pids").exists)
        if whole_job:
            for process in psutil.Process(running.pid).children(recursive=True):
                process.terminate()
            time.sleep(0.5)
        running.send_signal(signal.SIGTERM if whole_job else signal.SIGINT)
    assert running.returncode == 130
    assert are_gone(tmp_path / "pids")
    assert len(stored_runs(tmp_path / "out")) == 1
    assert [row["cost"] for row in rows_of(tmp_path / "out" / "results.csv")] == ["6528.0", "6528.0"]


def test_exit_codes_fit_a_c_int():
    assert [exit_code(code) for code in (0, 1, -9, 0xC0000005)] == [0, 1, 137, -1073741819]


def test_two_commands_on_one_folder(tmp_path):
    arguments = campaign(tmp_path, unruly("behave"))
    both = [subprocess.Popen(command(*arguments)) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert started(tmp_path) == ["0", "1", "2"]


def test_changes_are_never_served_from_old_results(cli, tmp_path, butko):
    def run(data, note):
        pftbench.save(pftbench.Instance(**data), tmp_path / "a.json")
        cli("compare", tmp_path / "a.json", "--solver", "unruly", "--set", f"note={note}", "--out", tmp_path / "out")
        (row,) = rows_of(tmp_path / "out" / "results.csv")
        return len(started(tmp_path)), float(row["cost"])

    data = butko.to_dict()
    assert run(data, 0) == run(data | {"flows": data["flows"][::-1]}, 0) == (1, 6528)
    assert run(data, 1) == (2, 6528)
    data["stations"][0]["accumulation_car_hours"] += 1
    assert run(data, 1) == (3, 6531)
    next((tmp_path / "out").glob("store/runs/*.json")).write_text("{")
    assert "damaged" in cli("report", tmp_path / "out", "--all")[2]


def test_a_full_disk(tmp_path):
    disk = tmp_path / "out"
    disk.mkdir()
    isolated = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.call([*isolated, f"mount -t tmpfs none {disk}"]):
        pytest.skip("cannot mount a small disk here")
    bench = subprocess.list2cmdline(command(*campaign(tmp_path, unruly("ramble"))))
    script = f"""
        mount -t tmpfs -o size=500k none {disk}
        {bench}; echo "first $?"; ls {disk}/store/runs | wc -l
        mount -o remount,size=50m {disk}
        {bench} >/dev/null; echo "second $?"; ls -A {disk}/store/runs | wc -l
    """
    done = subprocess.run([*isolated, script], capture_output=True, text=True)
    assert done.stdout.split() == ["first", "2", "1", "second", "0", "3"]
    assert "No space left on device" in done.stderr and "Traceback" not in done.stderr


REPEATABLE = """
    instances = ["synthetic-network-12-rules"]
    iterations = 1
    seeds = 2
    solvers = [{solver = "ga", parameters = {sweeps = 1, population = 2}}, "ga-paper"]
"""


@pytest.mark.no_cover
def test_killed_dask_and_local_campaigns_give_the_same_plans(cli, tmp_path):
    distributed = pytest.importorskip("distributed")
    *arguments, _ = campaign(tmp_path, REPEATABLE)

    def plans(folder, *options):
        assert cli(*arguments, tmp_path / folder, *options)[0] == 0
        return [run["plan"] for run in stored_runs(tmp_path / folder)]

    local = plans("local", "--jobs", 2)
    assert len(local) == 4 and local[2] != local[3]
    moments = random.Random(0)
    for _ in range(3):
        with subprocess.Popen(command(*arguments, tmp_path / "killed")) as doomed:
            time.sleep(moments.uniform(0.5, 4))
            doomed.kill()
    assert plans("killed") == local
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert plans("dask", "--scheduler", cluster.scheduler_address) == local


@posix_only
def test_dask_survives_a_lost_worker_and_ends_the_runs_of_a_lost_campaign(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        bench = command(*campaign(tmp_path, unruly("gate")), "--scheduler", cluster.scheduler_address)
        with subprocess.Popen(bench) as abandoned:
            wait_for((tmp_path / "pids").exists)
            abandoned.kill()
        wait_for(lambda: are_gone(tmp_path / "pids"), 30)
        (tmp_path / "pids").unlink()
        with subprocess.Popen(bench) as running:
            wait_for((tmp_path / "pids").exists)
            (tmp_path / "gate").touch()
            for worker in client.run(os.getpid).values():
                os.kill(worker, signal.SIGKILL)
        assert running.returncode == 0
    assert are_gone(tmp_path / "pids")
    assert [run["status"] for run in stored_runs(tmp_path / "out")] == ["feasible"] * 3
