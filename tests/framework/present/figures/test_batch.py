import multiprocessing
import os
import signal
import sys

import psutil
import pytest

from pftbench.present.figures import batch, small_font
from pftbench.present.figures.style import new_figure, rendered, styled
from support import wait_for

forks = pytest.mark.skipif(sys.platform != "linux", reason="forks")


@styled
def labelled(text):
    figure, axes = new_figure(1, 2)
    axes.set(title=text, xticks=[], yticks=[])
    return figure


@forks
@pytest.mark.parametrize("helper_dies", [False, True])
def test_figures_come_back_in_order_and_as_if_rendered_alone(monkeypatch, helper_dies):
    parent, render, rendered_here = os.getpid(), batch.rendered_as, []

    def watched(*arguments):
        if helper_dies and os.getpid() != parent:
            os._exit(1)
        rendered_here.append(arguments)
        return render(*arguments)

    monkeypatch.setattr(batch, "_cores", lambda: 2)
    monkeypatch.setattr(batch, "rendered_as", watched)
    files = batch.rendered_together([(labelled(text), ["svg"]) for text in "abcd"])
    assert files == [[rendered(labelled(text), "svg")] for text in "abcd"]
    assert len(rendered_here) == (4 if helper_dies else 2)


@forks
def test_a_helpers_warning_is_passed_on(monkeypatch):
    monkeypatch.setattr(batch, "_cores", lambda: 2)
    with pytest.warns(UserWarning, match="no installed font has"):
        batch.rendered_together([(labelled(text), ["svg"]) for text in ("a", "\U00018b00", "c", "d")])


@forks
def test_figures_are_rendered_here_if_only_some_workers_can_start(monkeypatch):
    real_fork = os.fork
    forked = []

    def fork_once():
        if forked:
            raise BlockingIOError("no more processes")
        forked.append(real_fork())
        return forked[0]

    monkeypatch.setattr(batch, "_cores", lambda: 3)
    monkeypatch.setattr(batch, "rendered_as", lambda figure, *formats: [figure.encode()])
    monkeypatch.setattr(os, "fork", fork_once)
    assert batch.rendered_together([(text, ["svg"]) for text in "abcdef"]) == [[text.encode()] for text in "abcdef"]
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

    monkeypatch.setattr(batch, "_cores", lambda: 2)
    monkeypatch.setattr(batch, "report_progress", note_the_worker_and_die)
    jobs = [(labelled("a"), ["svg"])] * 4
    parent = multiprocessing.get_context("fork").Process(target=batch.rendered_together, args=[jobs])
    parent.start()
    parent.join()
    wait_for(worker_has_ended)


def test_the_small_font_serves_only_text_that_it_has_and_only_pdf():
    assert small_font.small_font_for("Київ–Łódź\n1") and not small_font.small_font_for("Αθήνα")
    assert b"FontFile2" in rendered(labelled("Київ"), "pdf")
    assert small_font.FAMILY.encode() not in rendered(labelled("Київ"), "svg")


def test_a_damaged_copy_of_the_font_is_made_again(monkeypatch, tmp_path):
    monkeypatch.setattr(small_font, "user_cache_path", lambda _: tmp_path)
    source = small_font.findfont(small_font.MAIN_FONT)
    path = small_font._cached_copy(source)
    size = path.stat().st_size
    path.write_bytes(b"")
    assert small_font._cached_copy(source).stat().st_size == size
