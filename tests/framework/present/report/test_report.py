import json
import re

import pftbench
from support import line_data, rows_of


def test_compare_writes_the_page_the_results_and_every_plan(cli, tmp_path):
    names = ["butko2017", "synthetic-network-12-rules"]
    code, _, _ = cli(
        "compare", *names, "--solver", "classical", "--solver", "milp", "--time-limit", 3, "--out", tmp_path
    )
    rows, page = rows_of(tmp_path / "results.csv"), (tmp_path / "index.html").read_text("utf-8")
    assert code == 0
    assert [(row["instance"], row["solver"]) for row in rows] == [(n, s) for n in names for s in ("classical", "milp")]
    for row in rows[:3]:
        plan = pftbench.load_plan(tmp_path / row["plan"])
        assert pftbench.evaluate(pftbench.load(row["instance"]), plan).cost == float(row["cost"])
    assert "the optimum 6328, proved by milp" in page
    assert "The plan of classical cannot be worked" in page
    assert not re.search(r'(src|href)="(https?:)?//', page)


def test_users_text_stays_text(cli, tmp_path):
    text = json.dumps(line_data(name="=2+2/../x", station={"A": {"sort_tracks": 5}}))
    text = text.replace('"A"', '"=1+1"').replace('"B"', '"<script>"').replace('"C"', '"$x^$"')
    (tmp_path / "a.json").write_text(text)
    assert cli("compare", tmp_path / "a.json", "--solver", "classical", "--out", tmp_path / "out")[0] == 0
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page
    cells = [c for path in (tmp_path / "out").rglob("*.csv") for row in rows_of(path) for c in row.values()]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith("=")]
