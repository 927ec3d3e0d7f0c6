import warnings

import openpyxl
import pytest

import pftbench
from pftbench.benchmark.known.given import ReferenceEntry, checked_references
from pftbench.benchmark.known.reference_table import read_reference_table
from pftbench.io.tables.options import TableOptions
from support import line, plan_of


def read(path, names=("a", "б", "12")):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        entries = read_reference_table(path, names, "deterministic", TableOptions())
    return [(entry.instance, entry.cost, entry.source) for entry in entries], " ".join(str(w.message) for w in caught)


@pytest.mark.parametrize(
    "content",
    [
        "instance,cost,source\na,1200.5,Paper\nб,30,Paper\n".encode(),
        "\ufeffInstance;Best known;Source\r\na;1 200,5;Paper\r\n\r\nб;30;Paper\r\n".encode(),
        "Table 4, of 2020\n\ninstance,cost,source\na,1200.5,Paper\nб,30,Paper\n".encode(),
        "source\tbest_known\tinstance\nPaper\t1,200.5\t a\nPaper\t30\tб\n".encode("utf-16"),
    ],
)
def test_tables_as_spreadsheets_save_them(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    assert read(tmp_path / "t.csv") == ([("a", 1200.5, "Paper"), ("б", 30, "Paper")], "")


def test_an_accent_may_be_stored_apart_from_its_letter(tmp_path):
    (tmp_path / "t.csv").write_text("instance,cost\nКиі\u0308в,1\n", "utf-8")
    assert read(tmp_path / "t.csv", names=["Київ"]) == ([("Київ", 1, "t.csv")], "")


def test_all_that_is_left_out_is_told(tmp_path):
    book = openpyxl.Workbook()
    rows = [["instance", "cost", "objective", "bound"], [12, 5], ["a", "–"], ["б", 6, "stochastic"], ["z", 7]]
    for row in rows:
        book.active.append(row)
    book.create_sheet("Notes").append(["A remark"])
    book.save(tmp_path / "t.xlsx")
    entries, said = read(tmp_path / "t.xlsx")
    assert entries == [("12", 5, "t.xlsx")]
    assert "Notes" in said
    assert [words for words in ('"bound" is not used', "no cost for a", "row 4", "named z") if words not in said] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,value\na,1\n", "no table of references"),
        ("instance,cost,best known\na,1,2\n", "two columns"),
        ("instance,cost\na,many\n", "cell B2"),
        ("instance,cost\na,-1\n", "cell B2"),
        ("instance,cost\na,1e12\n", "above the limit"),
        ("instance;cost\na;1,200\n", "could be 1.2 or 1200"),
        ("instance,cost\na,1,200\n", "more cells than the header"),
        ("instance,cost\n,1\n", "names no instance"),
        ("instance,cost\nz,1\n", "no row for any instance"),
        ("", "no table of references"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, said):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(pftbench.InputError, match=said):
        read(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ({"instance": "a", "file": "plan.json"}, "no valid plan for a"),
        ({"instance": "aa", "cost": 1}, 'Did you mean "a"'),
        ({"cost": 1}, "must name its instance"),
        ({"instance": "a", "file": "absent.json"}, "no such file"),
    ],
)
def test_a_faulty_reference_is_refused(tmp_path, entry, said):
    pftbench.save(plan_of(ABC="AC"), tmp_path / "plan.json")
    with pytest.raises(pftbench.InputError, match=said):
        checked_references([ReferenceEntry(**entry)], [line(name="a"), line(name="b")], "deterministic", tmp_path)
