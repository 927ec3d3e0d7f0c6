import pytest


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["risk", "butko2017", "butko2017-table1", "butko2017-table2", "--flow-cv", 0.2], "Days cheaper"),
        (["sweep", "butko2017", "--vary", "B.processing_hours", "--from", 1, "--to", 4, "--steps", 3], "A–C"),
        (["reproduce", "--size", 4, "--seeds", 1, "--time-limit", 0.3], "loses 200 car-hours"),
    ],
)
def test_study_pages(cli, tmp_path, arguments, words):
    assert cli(*arguments, "--out", tmp_path)[0] == 0
    page = (tmp_path / "index.html").read_text("utf-8")
    assert words in page and "<svg" in page
