import re
import shutil
import subprocess
from pathlib import Path

import pytest

from made_up_runs import case, run
from pftbench.benchmark.statistics.paper_table import paper_numbers, paper_tables
from pftbench.common.latex import PACKAGES
from pftbench.common.table import Table

MANUAL = (Path(__file__).parents[4] / "docs" / "researchers" / "tables.md").read_text("utf-8")
CASES = [
    case("x", run("a", 100, bound=100), run("a", 100, 1, 3), run("b", 100), run("b", 125, 1), run("plan", 200)),
    case("y", run("a", 400), run("a", None, 1), run("b", 200, bound=150), run("b", 200, 1)),
]


def test_the_table_for_a_paper():
    (table,) = paper_tables(CASES)
    x, y, mean = table.text_rows()
    assert x[3:10] == ["100.0", "100.0*", "100.0*", "100.0 ±0.0", "0.00", "0.00", "2.00"]
    assert x[10:15] == ["100.0", "112.5 ±17.7", "12.50", "10.00", "1.00"]
    # a's gaps on y are 400 / 200 − 1 to the best and 250 / 400 to the bound, and for the crash both are 1.
    assert y[3:10] == ["200.0", "150.0", "400.0 (1/2)", "400.0", "100", "81.25", "1.00"]
    assert y[10:] == ["200.0", "200.0 ±0.0", "0.00", "25.00", "1.00", *"–––––"]
    assert mean[3:10] == ["150.0", "125.0", "250.0", "250.0", "50.00", "40.62", "1.50"]
    assert mean[10:] == ["150.0", "156.2", "6.25", "17.50", "1.00", *"–––––"]
    assert [[k for k, cell in enumerate(row) if cell.bold] for row in table.cell_rows()] == [[5, 10], [10], [10]]
    numbers = paper_numbers(CASES).frame().set_index("instance")
    assert numbers.loc["x", "b deviation"] == pytest.approx(25 / 2**0.5)
    assert numbers.loc["Mean", "a gap"] == 0.40625
    assert numbers.loc["Mean", "b gap_to_best"] == 0.0625
    # The columns of the released file keep their places.
    assert list(numbers.columns[[3, 4, 7, 13]]) == ["bound_is_optimum", "a best", "a gap", "b best"]


def test_a_refuted_proof_is_not_marked():
    (table,) = paper_tables([case("x", run("a", 120, bound=120), run("b", 100))])
    assert not any(cell.mark for cell in table.cell_rows()[0])


@pytest.mark.parametrize(("solvers", "parts"), [(4, [4]), (5, [3, 2]), (9, [3, 3, 3]), (11, [4, 4, 3])])
def test_many_solvers_are_split_evenly(solvers, parts):
    tables = paper_tables([case("x", *(run(f"s{k}", 100 + k) for k in range(solvers)))])
    assert [len(set(table.groups)) - 1 for table in tables] == parts
    assert sum(cell.bold for table in tables for cell in table.cell_rows()[0]) == 1


def test_users_text_is_no_latex():
    latex = Table("two\nlines", ["A"], [[r"\input{x}"], ["[5%_&]"], ["^^5c"]]).latex()
    assert latex.startswith("% two lines\n") and r"\input" not in latex and "^" not in latex
    assert r"{[}5\%\_\&{]}" in latex


def test_tables_compile_with_the_manuals_preamble_and_stay_on_the_page(tmp_path):
    assert PACKAGES in MANUAL
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "t2aenc.def"], check=False).returncode:
        pytest.skip("needs pdflatex with Cyrillic")
    names = ["Київ-Сортувальний", "Знамʼянка–Ґалаґани", r"a_b&c%$#{}~^\ <|>", "Ш" * 40]
    runs = [run(f"метод {k}", 1234567 + 999 * k * seed, seed) for k in range(9) for seed in range(2)]
    tables = [part.latex(f"t{k}") for k, part in enumerate(paper_tables([case(name, *runs) for name in names * 5]))]
    for rows, columns in ((2, 9), (60, 9), (40, 30)):
        heads = ["Destination", "Flows", *(f"Re-sorted cars {k}" for k in range(columns))]
        tables.append(Table("", heads, [[names[k % 4], names * 5, *[12345.67] * columns] for k in range(rows)]).latex())
    preamble = re.findall(r"```latex\n(.*?)\\begin\{document\}", MANUAL, re.DOTALL)[0]
    (tmp_path / "t.tex").write_text("\n".join([preamble, r"\begin{document}", *tables, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace", check=False)
    assert (done.returncode, re.findall("Overfull.*|^!.*", done.stdout, re.MULTILINE)) == (0, [])
