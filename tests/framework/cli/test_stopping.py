"""Slow work is seen, and can be stopped."""

import io
import json
import signal
import sys

import pytest

import pftbench
from pftbench.cli import progress_display
from pftbench.common import stopping
from pftbench.common.progress import report_progress
from support import wait_for

each_signal = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])


@pytest.fixture(autouse=True)
def no_earlier_sigterm(monkeypatch):
    monkeypatch.setattr(stopping.StopHandler, "_last_sigterm", -1e9)


class Signalled:
    def __init__(self, *numbers):
        self.numbers, self.finished = numbers, False

    def solve(self, run, _):
        run.offer(pftbench.load_plan("butko2017-table1"))
        for number in self.numbers:
            signal.raise_signal(number)
        self.finished = True


@pytest.mark.parametrize(("number", "finished"), [(signal.SIGINT, False), (signal.SIGTERM, True)])
def test_a_second_ctrl_c_interrupts_but_a_doubled_sigterm_is_one_request(butko, number, finished):
    before, solver = signal.getsignal(number), Signalled(number, number)
    result = pftbench.solve(butko, solver)
    assert (result.interrupted, result.cost, solver.finished) == (True, 6528, finished)
    assert signal.getsignal(number) == before


def test_a_programs_own_sigterm_handler_stays(butko):
    heard = []
    previous = signal.signal(signal.SIGTERM, lambda *_: heard.append(True))
    try:
        assert not pftbench.solve(butko, Signalled(signal.SIGTERM)).interrupted and heard
    finally:
        signal.signal(signal.SIGTERM, previous)


@each_signal
def test_a_stopped_solve_saves_its_plan(cli, monkeypatch, tmp_path, number):
    monkeypatch.setattr("pftbench.solving.solve.find_solver", lambda _: Signalled(number))
    code, out, _ = cli("solve", "butko2017", "--json", "--out", tmp_path / "a.json")
    assert (code, json.loads(out)["interrupted"]) == (0, True)
    assert pftbench.load_plan(tmp_path / "a.json") == pftbench.load_plan("butko2017-table1")


@each_signal
@pytest.mark.parametrize("step", ["explain", "save"])
def test_a_stop_after_the_run_does_not_lose_the_plan(cli, monkeypatch, tmp_path, number, step):
    original = getattr(pftbench, step)
    monkeypatch.setattr(pftbench, step, lambda *a, **k: signal.raise_signal(number) or original(*a, **k))
    code, out, _ = cli("solve", "butko2017", "--solver", "classical", "--explain", "--out", tmp_path / "a.json")
    assert code == 0 and "6328" in out
    assert pftbench.load_plan(tmp_path / "a.json").destinations


@each_signal
def test_other_work_stops_cleanly_even_if_a_library_disguises_the_interrupt(cli, monkeypatch, number):
    def generate(*_, **__):
        try:
            signal.raise_signal(number)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    monkeypatch.setattr(pftbench, "generate", generate)
    assert cli("generate") == (130, "", "Stopped.\n")


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_goes_to_standard_error_and_makes_way_for_other_text(monkeypatch, terminal):
    errors = io.StringIO()
    errors.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", errors)
    monkeypatch.setenv("TERM", "xterm")
    for name, seconds in (("QUIET", 0), ("REFRESH", 0.01), ("MIN_LOG", 0)):
        monkeypatch.setattr(progress_display, f"{name}_SECONDS", seconds)
    with progress_display.showing_progress("Reading"):
        report_progress("Listing routes", 3, 8)
        wait_for(lambda: "Listing routes: 3 of 8" in errors.getvalue(), 10)
        sys.stderr.write("A note\n")
    assert "A note" in [line.rpartition("\r")[2] for line in errors.getvalue().split("\n")]
    assert ("\r" in errors.getvalue()) == terminal
    assert errors.getvalue().rpartition("\n")[2].rpartition("\r")[2] == ""
