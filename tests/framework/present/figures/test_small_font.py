from pftbench.present.figures import small_font
from pftbench.present.figures.style import new_figure, rendered, styled


@styled
def labelled(text):
    figure, axes = new_figure(1, 2)
    axes.set(title=text, xticks=[], yticks=[])
    return figure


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
