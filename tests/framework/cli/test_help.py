import re
from pathlib import Path

import pftbench
from pftbench.cli import app


def test_help_lists_every_command_once_under_a_task(cli):
    out = cli("--help")[1]
    assert re.search(r"Make a plan:\n  solve +Compute a plan", out) and "Commands:" not in out
    listed = re.findall(r"^  ([a-z]+)  +[A-Z]", out, re.MULTILINE)
    assert sorted(listed) == sorted(command.callback.__name__ for command in app.registered_commands)


def test_the_version_is_new_and_has_its_upgrade_notes(cli):
    assert cli("--version")[1].split() == ["pftbench", pftbench.__version__] and pftbench.__version__ != "0.1.0"
    assert pftbench.__version__ in (Path(__file__).parents[3] / "docs" / "reference" / "upgrading.md").read_text(
        "utf-8"
    )
