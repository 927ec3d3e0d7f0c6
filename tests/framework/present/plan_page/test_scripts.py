"""What the linter cannot see, because it reads one module at a time. These tests need no browser."""

import json
import re
from base64 import b64decode

import pytest

from pftbench.present.plan_page.embedding import import_map
from pftbench.present.plan_page.words import script_words

IMPORT = re.compile(r'^import \{([^}]*)\} from "([^"]*)";', re.MULTILINE)
EXPORT = re.compile(r"^export (?:const|function|class) (\w+)", re.MULTILINE)


@pytest.fixture(scope="module")
def sources():
    """By name, as the page holds them."""
    urls = json.loads(import_map())["imports"]
    return {name: b64decode(url.partition(",")[2]).decode() for name, url in urls.items()}


def test_every_import_is_exported_and_every_export_is_imported(sources):
    imported = set()
    exported = set()
    for module, source in sources.items():
        exported.update((module, name) for name in EXPORT.findall(source))
        for names, other_module in IMPORT.findall(source):
            imported.update((other_module, name) for name in re.findall(r"\w+", names))
    assert imported == exported
    assert {module for module, _name in imported} == set(sources) - {"#scripts/main.js"}


def test_the_scripts_ask_only_for_words_that_the_page_has(sources):
    asked_for = set(re.findall(r"\bwords\.(\w+)", "".join(sources.values()))) - {"py"}
    assert len(asked_for) > 50
    assert asked_for <= set(script_words())
