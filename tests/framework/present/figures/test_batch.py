import os
import sys

import pytest

from pftbench.present.figures import batch, small_font
from pftbench.present.figures.style import new_figure, rendered, styled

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
