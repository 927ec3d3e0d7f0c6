"""No command loses a user's file, or its own result."""

import json
import shutil
from pathlib import Path

import pytest

import pftbench
from pftbench.cli import console
from pftbench.io.storage import atomic, backups

CHECK = "check", "butko2017", "butko2017-table1"
SOLVE = "solve", "butko2017", "--solver", "classical"
RISK = "risk", "butko2017", "butko2017-table1", "--days", 10, "--flow-cv", 0.1
SWEEP = "sweep", "butko2017", "--vary", "traffic", "--from", 1, "--to", 1.01, "--steps", 2, "--solver", "classical"
COMPARE = "compare", "butko2017", "--solver", "classical"


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.setattr(backups, "user_cache_path", lambda _: tmp_path / "cache")
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


def kept():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*.backup-*")}


def put(name, content=b"mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)


def hold(monkeypatch, name):
    """As Excel does on Windows."""
    replace = Path.replace

    def refusing(self, target):
        if Path(target).absolute() == Path(name).absolute():
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)


@pytest.mark.parametrize(
    ("arguments", "file", "backup"),
    [
        *(((*CHECK, "--out", f"a.{x}"), f"a.{x}", f"a.backup-1.{x}") for x in ("json", "ods", "xls", "svg")),
        ((*SOLVE, "--out", "a.xlsx"), "a.xlsx", "a.backup-1.xlsx"),
        (("generate", "--stations", 4, "--out", "a.json"), "a.json", "a.backup-1.json"),
        (("convert", "butko2017", "a", "--force"), "a/flows.csv", "a/flows.csv.backup-1"),
        (("init", "a.xlsx", "--force"), "a.xlsx", "a.backup-1.xlsx"),
        ((*RISK, "--out", "a"), "a/index.html", "a/index.backup-1.html"),
        ((*SWEEP, "--out", "."), "tables/points.csv", "tables/points.csv.backup-1"),
    ],
)
def test_a_users_file_is_kept_and_our_own_is_not(cli, arguments, file, backup):
    put(file)
    code, _, err = cli(*arguments)
    assert (code, kept()) == (0, {backup: b"mine"})
    assert str(Path(backup)) in err and Path(file).read_bytes() != b"mine"
    assert (cli(*arguments)[0], kept()) == (0, {backup: b"mine"})


def test_every_edit_gets_a_backup_of_its_own(cli):
    cli(*CHECK, "--out", "a.json")
    cli("check", "butko2017", "butko2017-table2", "--out", "a.json")
    assert kept() == {}
    for edit in (b"first", b"second"):
        put("a.json", edit)
        cli(*CHECK, "--out", "a.json")
    assert kept() == {"a.backup-1.json": b"first", "a.backup-2.json": b"second"}


def test_a_folder_of_tables_is_read_without_its_backups(cli, butko):
    put("a/flows.csv", b"from,to,cars\nA,B,1\n")
    cli("convert", "butko2017", "a", "--force")
    assert pftbench.load("a").polygon.cars == butko.polygon.cars


def test_a_report_keeps_the_users_files_and_knows_its_own_after_a_move(cli, monkeypatch):
    for name in ("index.html", "results.csv", "store/manifest.json"):
        put(f"a/{name}")
    assert cli(*COMPARE, "--out", "a")[0] == 0
    shutil.move("a", "b")
    assert cli("report", "b", "--target", 0.5)[0] == 0
    assert sorted(kept()) == ["b/index.backup-1.html", "b/results.csv.backup-1", "b/store/manifest.backup-1.json"]
    hold(monkeypatch, "b/results.csv")
    code, out, _ = cli("report", "b")
    assert code == 2 and "b.new-1" in out
    assert Path("b.new-1/results.csv").is_file() and Path("b.new-1/index.html").is_file()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((*SOLVE, "--out", "file/a.json"), "cannot be written"),
        ((*SOLVE, "--out", "folder.json"), "is a folder"),
        ((*SOLVE, "--out", f"new/{'a' * 300}.json"), "cannot be written"),
        ((*SOLVE, "--out", "a.doc"), "Change the ending"),
        ((*RISK, "--out", "file"), "is a file"),
        ((*SWEEP, "--out", "file/a"), "cannot be written"),
        ((*COMPARE, "--out", "file"), "is a file"),
        (("reproduce", "--out", "file"), "is a file"),
        (("generate", "--out", "a.doc"), "cannot be written as .doc"),
        (("diagnose", "butko2017", "--out", "old.json"), "already exists"),
    ],
)
def test_a_bad_path_is_refused_before_the_work(cli, monkeypatch, arguments, words):
    put("file")
    put("old.json")
    Path("folder.json").mkdir()
    monkeypatch.setattr(console, "open_instance", None)
    monkeypatch.setattr(pftbench, "generate", None)
    code, _, err = cli(*arguments)
    assert code == 2 and words in err
    assert sorted(path.name for path in Path().rglob("*")) == ["file", "folder.json", "old.json"]


def test_a_result_that_cannot_take_its_place_is_saved_elsewhere(cli, monkeypatch, butko):
    put("a.xlsx")
    put("a.new-1.xlsx")
    hold(monkeypatch, "a.xlsx")
    code, out, err = cli(*SOLVE, "--out", "a.xlsx", "--out", "b.json", "--json")
    assert (code, json.loads(out)["cost"], kept()) == (2, 6328, {})
    assert "a.new-2.xlsx" in err and Path("a.xlsx").read_bytes() == Path("a.new-1.xlsx").read_bytes() == b"mine"
    for name in ("a.new-2.xlsx", "b.json"):
        assert pftbench.evaluate(butko, pftbench.load_plan(name, butko)).cost == 6328


def test_a_plan_that_does_not_fit_its_format_is_saved_as_json(cli, monkeypatch):
    monkeypatch.setattr("pftbench.io.tables.formats.writing.XLS_ROWS", 2)
    code, _, err = cli(*SOLVE, "--out", "a.xls")
    assert code == 2 and "Error: a.xls: " in err and "a.xls.json" in err
    assert pftbench.load_plan("a.xls.json").destinations
