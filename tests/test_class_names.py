"""A reader who meets a class's name anywhere in the two packages knows which class it is."""

import ast
from collections import defaultdict
from pathlib import Path

import pftbench
import pftbench_solvers


def test_no_two_classes_share_a_name():
    files_by_name = defaultdict(list)
    for package in (pftbench, pftbench_solvers):
        for file in Path(package.__file__).parent.rglob("*.py"):
            for node in ast.parse(file.read_text("utf-8")).body:
                if isinstance(node, ast.ClassDef):
                    files_by_name[node.name.lstrip("_")].append(file.name)
    assert "Instance" in files_by_name
    assert {name: files for name, files in files_by_name.items() if len(files) > 1} == {}
