import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from pftbench.present.figures import fonts
from pftbench.present.figures.style import new_figure, rendered, styled


@pytest.fixture
def installed(monkeypatch):
    """The system's font files: none at first."""
    files = []
    bundled = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    fonts._find_new_fonts.cache_clear()
    yield files
    fonts._find_new_fonts.cache_clear()


def font_with(letter, path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "letter"])
    builder.setupCharacterMap({ord(letter): "letter"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "letter": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "letter": (1000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangle", "styleName": "Regular", "psName": "Triangle"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@styled
def labelled(text):
    figure, axes = new_figure(1, 1)
    axes.set_xticks([0.5], [text])
    return figure


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_missing_font_is_named_and_used_once_it_is_installed(installed, tmp_path):
    rendered(labelled("Київ → Łódź"), "png")
    with pytest.warns(UserWarning, match="Noto Sans CJK"):
        boxes = rendered(labelled("京"), "png")
    installed.append(font_with("京", tmp_path / "triangle.ttf"))
    fonts._find_new_fonts.cache_clear()
    assert rendered(labelled("京"), "png") != boxes
    assert b"Triangle" in rendered(labelled("京"), "pdf")
