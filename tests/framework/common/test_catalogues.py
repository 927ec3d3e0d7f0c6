import re
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import read_po

import pftbench
import pftbench_solvers
from pftbench.common.formatting import number
from pftbench.common.translation import LANGUAGES, in_language, ngettext

PACKAGE = Path(pftbench.__file__).parent
SOLVERS = Path(pftbench_solvers.__file__).parent
TRANSLATED = [language for language in LANGUAGES if language != "en"]


@pytest.fixture(scope="module")
def marked():
    """The context and text of every message in the code and the templates."""
    with open(PACKAGE / "common" / "translation" / "babel.cfg") as file:
        methods, options = parse_mapping_cfg(file)
    keywords = DEFAULT_KEYWORDS | {"Phrase": None}
    found = [entry for folder in (PACKAGE, SOLVERS) for entry in extract_from_dir(folder, methods, options, keywords)]
    return {(context, message) for *_, message, _, context in found}


def placeholders(text):
    return sorted(re.findall(r"\{\w*\}|%\(\w+\)s|%", text))


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_message_is_translated_with_the_same_placeholders(marked, language):
    with open(PACKAGE / "common" / "translation" / f"{language}.po", "rb") as file:
        catalogue = read_po(file, abort_invalid=True)
    messages = [message for message in catalogue if message.id]
    assert {(message.context, message.id) for message in messages} == marked
    for message in messages:
        original, forms = (message.id[1], message.string) if message.pluralizable else (message.id, [message.string])
        assert not message.fuzzy and len(forms) == (catalogue.num_plurals if message.pluralizable else 1), original
        for form in forms:
            assert form and placeholders(form) == placeholders(original), original
            # The page takes translations for markup, also inside attributes.
            assert not re.search(r'[<"&]', form), original


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "destination destinations destinations destinations destinations"),
        ("uk", "призначення призначення призначень призначень призначення"),
        ("ru", "назначение назначения назначений назначений назначение"),
    ],
)
def test_plurals(language, expected):
    with in_language(language):
        forms = [ngettext("{count} destination.", "{count} destinations.", count) for count in (1, 3, 5, 11, 21)]
    assert [form.split()[1].rstrip(".") for form in forms] == expected.split()


def test_the_language_ends_with_its_block_and_an_unknown_one_is_refused(butko, tmp_path):
    with in_language("uk"):
        assert number(1.5) == "1,5"
    assert number(1.5) == "1.5"
    with pytest.raises(pftbench.InputError, match="en, uk, ru"):
        pftbench.save(butko, tmp_path / "a.xlsx", language="ua")
