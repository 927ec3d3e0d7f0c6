"""Compiled kernels are kept for as long as the code that they can reach is unchanged, and no longer."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from pftbench_solvers.engines.kernels.cache_key import cache_key

SOURCES = {
    "plugin/__init__.py": "",
    "plugin/callee.py": "from plugin.deep import constants\n",
    "plugin/deep/__init__.py": "",
    "plugin/deep/constants.py": "from ..cycle import *\nSTEP = 1\n",
    "plugin/cycle.py": "import plugin.callee\n",
    "plugin/unrelated.py": "import plugin.kernels\n",
    "beside.py": "",
    "site-packages/library/__init__.py": "",
}


def write(folder, sources):
    for name, text in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


@pytest.fixture
def changes_key(tmp_path, monkeypatch):
    """Whether editing one file changes the key of a module of kernels that has the given imports."""

    def check(imports, edited, packages_with_kernels=("plugin",)):
        write(tmp_path, {**SOURCES, "plugin/kernels.py": imports})
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.syspath_prepend(tmp_path / "site-packages")
        source = tmp_path / "plugin" / "kernels.py"
        packages = frozenset(packages_with_kernels)
        before = cache_key(source, packages)
        with (tmp_path / edited).open("a", encoding="utf-8") as file:
            file.write("\nEDITED = True\n")
        after = cache_key(source, packages)
        assert "plugin" not in sys.modules
        return after != before

    return check


@pytest.mark.parametrize(
    ("imports", "edited"),
    [
        ("", "plugin/kernels.py"),
        ("from plugin.callee import function", "plugin/callee.py"),
        ("from plugin.callee import function", "plugin/deep/constants.py"),
        ("from plugin import callee", "plugin/cycle.py"),
        ("from plugin import STEP", "plugin/__init__.py"),
        ("import plugin.deep.constants", "plugin/deep/__init__.py"),
        ("import plugin.callee as other", "plugin/callee.py"),
        ("from . import callee", "plugin/callee.py"),
        ("from .deep.constants import STEP", "plugin/cycle.py"),
        ("try:\n    import missing\nexcept ImportError:\n    import beside", "beside.py"),
    ],
)
def test_an_edit_of_anything_imported_changes_the_key(changes_key, imports, edited):
    assert changes_key(imports, edited)


@pytest.mark.parametrize(
    ("imports", "edited"),
    [
        ("from plugin.callee import function", "plugin/unrelated.py"),
        ("from plugin.callee import function", "beside.py"),
        ("def report():\n    import beside", "beside.py"),
        ("import library", "site-packages/library/__init__.py"),
    ],
)
def test_an_edit_of_other_code_keeps_the_key(changes_key, imports, edited):
    assert not changes_key(imports, edited)


def test_an_installed_package_with_kernels_counts_by_its_text(changes_key):
    assert changes_key("import library", "site-packages/library/__init__.py", ("plugin", "library"))


def test_a_library_counts_by_its_version(tmp_path, monkeypatch):
    write(tmp_path, {"kernels.py": "from pftbench import Run"})
    before = cache_key(tmp_path / "kernels.py", frozenset())
    monkeypatch.setattr("pftbench.__version__", "99")
    assert cache_key(tmp_path / "kernels.py", frozenset()) != before


DECORATORS = "from pftbench_solvers.engines.kernels.compilation import inner, kernel\n"


def run_kernel(folder, cache):
    """In a new process: what the kernel gives, and whether it came from the cache."""
    program = "from outer import answer; print(answer(), len(answer.stats.cache_hits))"
    # Python's own cache would miss an edit that keeps a file's size and falls within the same second.
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    output = subprocess.check_output([sys.executable, "-c", program], cwd=folder, env=environment, text=True)
    value, hits = map(int, output.split())
    return value, hits > 0


def test_a_new_solvers_kernel_is_compiled_again_only_when_its_callee_changes(tmp_path):
    callee = DECORATORS + "@inner\ndef value():\n    return {}\n"
    outer = DECORATORS + "from callee import value\n@kernel\ndef answer():\n    return value()\n"
    write(tmp_path, {"outer.py": outer, "callee.py": callee.format(1)})
    assert run_kernel(tmp_path, tmp_path / "cache") == (1, False)
    write(tmp_path, {"unrelated.py": "EDITED = True"})
    assert run_kernel(tmp_path, tmp_path / "cache") == (1, True)
    write(tmp_path, {"callee.py": callee.format(2)})
    assert run_kernel(tmp_path, tmp_path / "cache") == (2, False)


def test_a_kernel_works_without_a_folder_to_keep_it_in(monkeypatch):
    from pftbench_solvers.engines.kernels.compilation import kernel

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path(__file__) / "below a file"))

    @kernel
    def answer():
        return 42

    assert answer() == 42 and answer.stats.cache_path is None
