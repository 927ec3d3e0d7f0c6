"""What happens while the kernels are not compiled yet."""

import json
import os
import subprocess
import sys
import time

import psutil
import pytest

from pftbench import load, solve
from pftbench.benchmark.campaign import compiling
from pftbench.benchmark.campaign.child import announcing
from pftbench_solvers import hybrid
from pftbench_solvers.engines.kernels.readiness import KernelSet
from pftbench_solvers.hybrid import Hybrid

OPTIMUM_OF_LINE_16 = 59031.5


@pytest.fixture
def stand_in_kernels(tmp_path, monkeypatch):
    """Gives hybrid kernels whose compiling runs the given line, in the other process only."""

    def install(line):
        module = f"stand_in_{tmp_path.name}"
        code = f"import os, time\ndef compile_kernels():\n    if os.getpid() != {os.getpid()}:\n        {line}\n"
        (tmp_path / f"{module}.py").write_text(code, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        monkeypatch.setattr(KernelSet, "_marker", lambda kernels: tmp_path / "marker")
        monkeypatch.setattr(hybrid, "_KERNELS", KernelSet(module))

    return install


def test_with_an_empty_cache_the_default_solver_proves_a_small_case_without_its_kernels(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), "FIRST_RUN_TEST": str(tmp_path)}
    command = [sys.executable, "-m", "pftbench", "solve", "line-16", "--json"]
    result = json.loads(subprocess.check_output(command, env=environment))
    assert (result["status"], result["cost"]) == ("optimal", pytest.approx(OPTIMUM_OF_LINE_16))
    assert result["setup_seconds"] == 0 and not list(tmp_path.glob("*.compiled"))
    environments = [process.info["environ"] or {} for process in psutil.process_iter(["environ"])]
    assert str(tmp_path) not in [environment.get("FIRST_RUN_TEST") for environment in environments]


@pytest.mark.parametrize("line", ["pass", "raise MemoryError"])
def test_if_the_compiler_ends_first_the_ordinary_run_follows_with_its_whole_time(stand_in_kernels, line):
    stand_in_kernels(line)
    began = time.perf_counter()
    result = solve(load("line-20"), "hybrid", parameters={"gap": 0.001})
    assert result.valid and result.gap <= 0.001 and "nodes" in result.details
    assert result.setup_seconds > 0 and result.seconds + result.setup_seconds <= time.perf_counter() - began


def test_a_start_is_not_made_worse_by_the_early_result(stand_in_kernels):
    best = solve(load("line-16"), "milp").plan
    stand_in_kernels("time.sleep(600)")
    result = solve(load("line-16"), "hybrid", start=best, parameters={"gap": 0.9})
    assert "nodes" not in result.details and result.cost == pytest.approx(OPTIMUM_OF_LINE_16)


@pytest.mark.parametrize("in_campaign", [False, True])
def test_campaigns_and_iteration_budgets_always_wait_for_the_kernels(stand_in_kernels, in_campaign):
    stand_in_kernels("time.sleep(600)")
    if in_campaign:
        result = solve(load("line-16"), announcing(Hybrid(), "hybrid", on_start=lambda: None))
    else:
        result = solve(load("line-16"), "hybrid", iterations=1)
    assert "nodes" in result.details


def test_kernels_need_compiling_until_they_are_loaded(tmp_path, monkeypatch):
    (tmp_path / "no_kernels.py").write_text("def compile_kernels():\n    pass\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    kernels = KernelSet("no_kernels")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "no_kernels.py" / "below a file"))
    assert not kernels.need_compiling
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert kernels.need_compiling
    kernels.load()
    assert not kernels.need_compiling


def test_a_comparison_compiles_once_before_any_run_and_says_so(monkeypatch, tmp_path, cli):
    monkeypatch.setattr(compiling, "needs_compiling", lambda solver, *_: type(solver).__name__ == "Classical")
    solvers = ["--solver", "exhaustive", "--solver", "classical"]
    code, _, said = cli("compare", "butko2017", "course-project-6", *solvers, "--seeds", 1, "--out", tmp_path)
    assert code == 0 and said.count("compiling kernels, which is needed once after installing. No run") == 1
    assert said.index("classical: compiling") < said.index("1 of 4 runs done")
    assert len((tmp_path / "results.csv").read_text(encoding="utf-8").splitlines()) == 1 + 4
