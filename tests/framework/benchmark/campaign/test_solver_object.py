"""The fingerprint of a solver that is defined in a notebook. If it missed a change, old runs would pass for new."""

import os
import pickle
import subprocess
import sys
import threading

import pytest

import pftbench
from pftbench.benchmark.campaign.solver_object import code_of_object

CELL = """
import functools, dataclasses
import numpy as np
import pftbench

RATE = 0.5
WEIGHTS = np.arange(3)

@functools.cache
def helper(x, power=2):
    return [x ** power * RATE for _ in range(1)]

def scaled(factor):
    return lambda x: factor * x

@dataclasses.dataclass
class Step:
    size: int = 4

class Settings(pftbench.Parameters):
    moves: int = 1

    def doubled(self):
        return 2 * self.moves

class Base:
    @property
    def depth(self):
        return 11

class Mine(Base):
    parameters = Settings
    keeps = {"limits", "merge", "routes", "required"}

    def __init__(self):
        self.scale = scaled(7)
        self.step = Step()
        self.itself = self

    @staticmethod
    def start():
        return 13

    def solve(self, run, parameters):
        import neighbour
        run.details["x"] = helper(WEIGHTS[0]) + self.start()
"""


def fingerprint(cell, file="<cell 1>"):
    notebook = {"__name__": "__main__"}
    exec(compile(cell, file, "exec", dont_inherit=True), notebook)
    return code_of_object("mine", notebook["Mine"]()).fingerprint


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5", "0.6"),
        ("arange(3)", "arange(4)"),
        ("power=2", "power=3"),
        ("power * RATE", "power + RATE"),
        ("scaled(7)", "scaled(8)"),
        ("size: int = 4", "size: int = 5"),
        ("2 * self.moves", "3 * self.moves"),
        ("return 11", "return 12"),
        ("return 13", "return 14"),
        ('"merge", ', ""),
        ('["x"]', '["y"]'),
    ],
)
def test_any_change_that_the_solver_can_reach_changes_it(old, new):
    assert CELL.count(old) == 1
    assert fingerprint(CELL.replace(old, new)) != fingerprint(CELL)


def test_a_cached_function_that_calls_itself_survives_the_journey():
    notebook = {"__name__": "__main__"}
    exec("import functools\n@functools.cache\ndef f(n): return n and 1 + f(n - 1)", notebook)
    code = code_of_object("mine", type("Mine", (), {"f": staticmethod(notebook["f"])})())
    assert pickle.loads(code.pickled).f(3) == 3


def test_running_the_cell_again_changes_nothing():
    assert fingerprint("\n\nUNUSED = 1\n" + CELL, "<cell 2>") == fingerprint(CELL)


def test_it_is_the_same_in_each_start_of_python(tmp_path):
    ending = (
        "from pftbench.benchmark.campaign.solver_object import *\nSettings()\nprint(code_of_object('', Mine()).method)"
    )
    printed = {
        subprocess.check_output([sys.executable, "-c", CELL + ending], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(printed) == 1


def test_the_users_own_modules_count(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "neighbour.py").write_text("import farther")
    (tmp_path / "farther.py").write_text("X = 1")
    before = fingerprint(CELL)
    (tmp_path / "farther.py").write_text("X = 2")
    assert fingerprint(CELL) != before


def test_what_cannot_be_sent_is_refused():
    with pytest.raises(pftbench.InputError, match="cannot be sent"):
        code_of_object("mine", type("Locked", (), {"lock": threading.Lock()})())
