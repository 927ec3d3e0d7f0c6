import multiprocessing
import os
import signal
import sys

import psutil
import pytest

from pftbench.common import forking
from pftbench.present.figures.style import new_figure, rendered, styled
from support import wait_for

forks = pytest.mark.skipif(sys.platform != "linux", reason="forks")


@styled
def labelled(text):
    figure, axes = new_figure(1, 2)
    axes.set(title=text, xticks=[], yticks=[])
    return figure


def as_svg(figure):
    return rendered(figure, "svg")


@forks
@pytest.mark.parametrize("helper_dies", [False, True])
def test_figures_come_back_in_order_and_as_if_rendered_alone(monkeypatch, helper_dies):
    parent, rendered_here = os.getpid(), []

    def watched(figure):
        if helper_dies and os.getpid() != parent:
            os._exit(1)
        rendered_here.append(figure)
        return as_svg(figure)

    monkeypatch.setattr(forking, "_cores", lambda: 2)
    files = forking.mapped(watched, [labelled(text) for text in "abcd"], "Rendering")
    assert files == [as_svg(labelled(text)) for text in "abcd"]
    assert len(rendered_here) == (4 if helper_dies else 2)


@forks
def test_a_helpers_warning_is_passed_on(monkeypatch):
    monkeypatch.setattr(forking, "_cores", lambda: 2)
    with pytest.warns(UserWarning, match="no installed font has"):
        forking.mapped(as_svg, [labelled(text) for text in ("a", "\U00018b00", "c", "d")], "Rendering")


@forks
def test_figures_are_rendered_here_if_only_some_workers_can_start(monkeypatch):
    real_fork = os.fork
    forked = []

    def fork_once():
        if forked:
            raise BlockingIOError("no more processes")
        forked.append(real_fork())
        return forked[0]

    monkeypatch.setattr(forking, "_cores", lambda: 3)
    monkeypatch.setattr(os, "fork", fork_once)
    assert forking.mapped(str.upper, "abcdef", "Rendering") == list("ABCDEF")
    wait_for(lambda: forked[0] not in [child.pid for child in multiprocessing.active_children()])


@forks
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_worker_ends_when_its_parent_is_killed(monkeypatch, tmp_path):
    def note_the_worker_and_die(activity, done, total):
        [worker] = multiprocessing.active_children()
        (tmp_path / "worker").write_text(str(worker.pid))
        os.kill(os.getpid(), signal.SIGKILL)

    def worker_has_ended():
        try:
            return psutil.Process(int((tmp_path / "worker").read_text())).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    monkeypatch.setattr(forking, "_cores", lambda: 2)
    monkeypatch.setattr(forking, "report_progress", note_the_worker_and_die)
    parent = multiprocessing.get_context("fork").Process(target=forking.mapped, args=[str.upper, "abcd", "Working"])
    parent.start()
    parent.join()
    wait_for(worker_has_ended)


@forks
def test_a_job_starts_no_workers_of_its_own(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})

    def processes_used(_):
        return set(forking.mapped(lambda _: os.getpid(), range(4), "Inner"))

    used = forking.mapped(processes_used, range(4), "Outer")
    assert [len(processes) for processes in used] == [1] * 4 and len(set.union(*used)) == 2
