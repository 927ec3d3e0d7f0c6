import json
import os
import subprocess
import sys

import pytest

import pftbench
from support import line


def test_check_reads_what_solve_prints(cli, tmp_path):
    code, out, _ = cli("solve", "butko2017", "--solver", "milp", "--json")
    result = json.loads(out)
    assert (code, result["status"], result["cost"], result["violations"]) == (0, "optimal", 6328, [])
    (tmp_path / "result.json").write_text(out)
    code, out, _ = cli("check", "butko2017", tmp_path / "result.json", "--json")
    assert (code, json.loads(out)["valid"], json.loads(out)["cost"]) == (0, True, 6328)


def test_a_plan_that_breaks_a_limit_gives_exit_code_1(cli, tmp_path):
    pftbench.save(line(station={"A": {"sort_tracks": 0}}), tmp_path / "a.json")
    code, out, _ = cli("solve", tmp_path / "a.json", "--solver", "classical")
    assert code == 1
    assert "violates_limits" in out and "station A is given" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "butko"], 'Did you mean "butko2017"'),
        (["solve", "butko2017", "--solver", "mlip"], 'Did you mean "milp"'),
        (["solve", "butko2017", "--solver", "ga", "--set", "populaton=3"], 'Did you mean "population"'),
        (["solve", "butko2017", "--solver", "ga", "--set", "population=many"], "integer"),
        (["solve", "butko2017", "--set", "population"], "name=value"),
        (["solve", "butko2017", "--time-limit", "nan"], "above 0"),
        (["generate", "--stations", "1"], "stations"),
    ],
)
def test_bad_usage(cli, arguments, words):
    code, _, err = cli(*arguments)
    assert code == 2
    assert words in err


def test_listings(cli):
    assert "butko2017" in cli("instances")[1]
    assert {"classical", "ga", "milp"} <= {s["name"] for s in json.loads(cli("solvers", "--json")[1])["solvers"]}


def test_help_loads_no_heavy_library():
    probe = "import sys, pftbench.cli; print({'numpy', 'pydantic', 'numba', 'pyomo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


@pytest.mark.parametrize("code_page", ["cp866", "cp437", "cp1251"])
def test_output_survives_a_legacy_code_page(code_page):
    command = [sys.executable, "-m", "pftbench", "solve", "course-project-6", "--solver", "classical"]
    environment = {**os.environ, "PYTHONIOENCODING": code_page}
    assert "5244" in subprocess.check_output(command, env=environment).decode(code_page)
    result = json.loads(subprocess.check_output([*command, "--json"], env=environment))
    assert result["plan"]["destinations"][0]["route"][0] == "А"
