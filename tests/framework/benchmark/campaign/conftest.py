"""Solvers that misbehave, installed as a stranger's package would be."""

import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def unruly_solver(tmp_path, monkeypatch):
    site = tmp_path / "site"
    (site / "unruly-1.0.dist-info").mkdir(parents=True)
    (site / "unruly-1.0.dist-info" / "METADATA").write_text("Metadata-Version: 2.1\nName: unruly\nVersion: 1.0\n")
    entries = "[pftbench.solvers]\nunruly = unruly:Unruly\nliar = unruly:Liar\n"
    (site / "unruly-1.0.dist-info" / "entry_points.txt").write_text(entries)
    (site / "unruly.py").write_text((Path(__file__).parent / "unruly.py").read_text())
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.setenv("UNRULY_FOLDER", str(tmp_path))
