"""The manual's links lead somewhere, and its examples and tutorials do what it says."""

import re
import shlex
import shutil
import unicodedata
from collections import Counter
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

import pftbench
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import read_campaign

ROOT = Path(__file__).resolve().parents[1]
MARKDOWN = MarkdownIt("commonmark").enable("table")

# The Unicode categories that GitHub keeps in an anchor: letters, accents, digits and the underscore.
ANCHOR_CATEGORIES = ("L", "M", "Nd", "Nl", "Pc")
SOURCE_PATTERNS = ("*", ".ci/*", "pftbench/**/*", "solvers/**/*", "examples/**/*", "reports/**/*")
SOURCE_SUFFIXES = ("", ".py", ".toml", ".yaml", ".cff", ".po", ".html", ".j2", ".js", ".cpp")
PAGE_IN_SOURCE = re.compile(r"(?<![\w/])((?:(?:docs|instances|reports)/[\w/-]+|[A-Z]+)\.md)(?:#([\w-]+))?")
SOURCE_IN_PAGE = re.compile(r"(?<![\w/-])(?:pftbench|solvers|tests|examples|reports)/[\w/.-]*\w")
FILE_TO_SAVE = re.compile(r"Save\s+this\s+as\s+`([^`]+)`:$")
# Shorter whole numbers are counts and the numbers of steps more often than results.
FIGURE = re.compile(r"\d+\.\d+|\d{3,}")


def pages_of(root):
    patterns = ("*.md", "docs/**/*.md", "instances/*.md", "reports/*.md")
    return sorted(page for pattern in patterns for page in root.glob(pattern))


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def tokens_of(page):
    return MARKDOWN.parse(page.read_text("utf-8"))


def inline_tokens_of(page):
    """The pieces of the page's running text, headings and tables. Blocks of code have none."""
    return [child for token in tokens_of(page) if token.children for child in token.children]


def blocks(page, language):
    return [token.content for token in tokens_of(ROOT / page) if token.type == "fence" and token.info == language]


# Links


def github_anchor(heading):
    """GitHub lowers the case, drops all punctuation but hyphens and underscores, and turns each space into a hyphen."""
    kept = [
        char for char in heading.lower() if char in " -" or unicodedata.category(char).startswith(ANCHOR_CATEGORIES)
    ]
    return "".join(kept).replace(" ", "-")


def anchors_of(page):
    """The anchors of the page's headings. A repeated heading gets -1, -2 and so on."""
    anchors = set()
    repeats = Counter()
    for opening, content in pairwise(tokens_of(page)):
        if opening.type != "heading_open":
            continue
        words = [child.content for child in content.children if child.type in ("text", "code_inline")]
        anchor = github_anchor("".join(words))
        anchors.add(f"{anchor}-{repeats[anchor]}" if repeats[anchor] else anchor)
        repeats[anchor] += 1
    return anchors


def local_links_of(page):
    """The targets of the page's links and images, other than web addresses."""
    targets = []
    for token in inline_tokens_of(page):
        if token.type == "link_open":
            targets.append(token.attrs["href"])
        elif token.type == "image":
            targets.append(token.attrs["src"])
    return [unquote(target) for target in targets if not urlsplit(target).scheme]


def linked_file(page, link):
    path = link.partition("#")[0]
    return (page.parent / path).resolve() if path else page


def leads_somewhere(file, anchor):
    if not anchor:
        return file.exists()
    return file.is_file() and file.suffix == ".md" and anchor in anchors_of(file)


def broken_links(page):
    return [
        link for link in local_links_of(page) if not leads_somewhere(linked_file(page, link), link.partition("#")[2])
    ]


def unreachable_pages(root):
    """The pages to which no chain of links leads from the README."""
    pages = set(pages_of(root))
    reached = {root / "README.md"}
    waiting = [root / "README.md"]
    while waiting:
        page = waiting.pop()
        linked = {linked_file(page, link) for link in local_links_of(page)}
        waiting.extend((linked & pages) - reached)
        reached |= linked
    return sorted(pages - reached)


def missing_pages_named_in_source(root):
    """Paths of the manual, with any anchor, that comments, messages or settings name but that do not exist."""
    missing = []
    for pattern in SOURCE_PATTERNS:
        for file in root.glob(pattern):
            if file.suffix not in SOURCE_SUFFIXES or not file.is_file():
                continue
            for path, anchor in PAGE_IN_SOURCE.findall(file.read_text("utf-8", errors="replace")):
                if not leads_somewhere(root / path, anchor):
                    missing.append((file.name, path, anchor))
    return missing


def missing_sources_named_in(page, root):
    """Paths of the repository that the page gives as code, alone or in a command, but that do not exist."""
    code = [token.content for token in inline_tokens_of(page) if token.type == "code_inline"]
    code += [token.content for token in tokens_of(page) if token.type == "code_block"]
    paths = SOURCE_IN_PAGE.findall("\n".join(code))
    return [path for path in paths if "NAME" not in path and not (root / path).exists()]


@pytest.mark.parametrize("page", pages_of(ROOT), ids=page_id)
def test_links_and_images_lead_to_files_and_headings(page):
    assert broken_links(page) == []


def test_every_page_is_reached_from_the_readme():
    assert unreachable_pages(ROOT) == []


@pytest.mark.parametrize("index", [ROOT / "README.md", ROOT / "docs" / "README.md"], ids=page_id)
def test_both_indexes_list_every_page(index):
    listed = {linked_file(index, link) for link in local_links_of(index)}
    assert sorted(set(ROOT.glob("docs/**/*.md")) - listed - {index}) == []


def test_the_pages_that_the_source_names_exist():
    assert missing_pages_named_in_source(ROOT) == []


def test_the_source_files_that_pages_name_exist():
    # The contributors' recipes also name files that the reader is to create.
    pages = [page for page in pages_of(ROOT) if page.parent.name != "contributors"]
    assert [path for page in pages for path in missing_sources_named_in(page, ROOT)] == []


@pytest.fixture
def small_manual(tmp_path):
    """A repository with a README, one page and one image, in which nothing is broken."""
    root = tmp_path.resolve()
    (root / "docs").mkdir()
    (root / "pftbench").mkdir()
    (root / "docs" / "map.png").touch()
    (root / "docs" / "guide.md").write_text("# Guide\n## Cost\n## Cost\n```sh\n# Comment\n```\n", "utf-8")
    (root / "README.md").write_text("# Start\n[The guide](docs/guide.md)\n", "utf-8")
    return root


@pytest.mark.parametrize(
    ("heading", "anchor"),
    [
        ("A command (C++, MATLAB)", "a-command-c-matlab"),
        ("Output of `--json`", "output-of---json"),
        ("What's in [T_ek](guide.md), *really*?", "whats-in-t_ek-really"),
        ("From 0.1.0 – План", "from-010--план"),
    ],
)
def test_anchors_follow_githubs_rule(tmp_path, heading, anchor):
    (tmp_path / "page.md").write_text(f"## {heading}\n", "utf-8")
    assert anchors_of(tmp_path / "page.md") == {anchor}


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("[a](docs/guide.md#cost) [b](docs/guide.md#cost-1) [c](#start) [d](docs) ![e](docs/map.png)", []),
        ("[a](https://example.org/gone.md) `[b](gone.md)`", []),
        ("[a](docs/gone.md)", ["docs/gone.md"]),
        ("[a](docs/guide.md#gone)", ["docs/guide.md#gone"]),
        ("[a](docs/guide.md#Cost)", ["docs/guide.md#Cost"]),
        ("[a](docs/guide.md#cost-2)", ["docs/guide.md#cost-2"]),
        ("[a](docs/guide.md#comment)", ["docs/guide.md#comment"]),
        ("[a](#cost)", ["#cost"]),
        ("![a](docs/gone.png)", ["docs/gone.png"]),
        ("| A |\n|---|\n| [a](gone.md) |", ["gone.md"]),
        ("[a][b]\n\n[b]: gone.md", ["gone.md"]),
    ],
)
def test_broken_links_are_found(small_manual, text, broken):
    readme = small_manual / "README.md"
    readme.write_text(f"# Start\n\n{text}\n", "utf-8")
    assert broken_links(readme) == broken


def test_pages_that_only_link_to_each_other_are_unreachable(small_manual):
    assert unreachable_pages(small_manual) == []
    first, second = small_manual / "docs" / "first.md", small_manual / "docs" / "second.md"
    first.write_text("[next](second.md)", "utf-8")
    second.write_text("[back](first.md)", "utf-8")
    assert unreachable_pages(small_manual) == [first, second]
    (small_manual / "docs" / "guide.md").write_text("[more](first.md)", "utf-8")
    assert unreachable_pages(small_manual) == []


def test_a_missing_page_in_a_message_is_found(small_manual):
    message = 'ADVICE = "See docs/guide.md#cost, docs/guide.md#gone and docs/gone.md."'
    (small_manual / "pftbench" / "advice.py").write_text(message, "utf-8")
    missing = [("advice.py", "docs/guide.md", "gone"), ("advice.py", "docs/gone.md", "")]
    assert missing_pages_named_in_source(small_manual) == missing


def test_a_missing_source_file_in_a_page_is_found(small_manual):
    (small_manual / "pftbench" / "here.py").touch()
    page = small_manual / "README.md"
    page.write_text("Edit `pftbench/here.py` and `pftbench/gone.py`.\n\n    python tests/gone.py\n", "utf-8")
    assert missing_sources_named_in(page, small_manual) == ["pftbench/gone.py", "tests/gone.py"]


# Tutorials


class TutorialReader:
    """Follows a tutorial in the working folder, as its reader would.

    - A block that comes after the words "Save this as `NAME`:" is saved under that name.
    - Any other `python` block is run, and so is each command of an `sh` block. A command must end with exit code 0,
      unless its comment says "exit code N".
    - A `text` block quotes lines of the latest output, in their order. "…" stands for whatever is left out.
    - Every figure in the running text must occur in a saved file or in some output.
    """

    def __init__(self, cli, capsys):
        self.cli = cli
        self.capsys = capsys
        self.output = ""
        self.seen_figures = set()

    def follow(self, page):
        paragraph = ""
        for token in tokens_of(page):
            if token.type == "inline":
                paragraph = token.content
            elif token.type == "fence":
                self.follow_block(token.info, token.content, paragraph)
                paragraph = ""
        prose = " ".join(token.content for token in inline_tokens_of(page) if token.type == "text")
        unfounded = set(FIGURE.findall(prose)) - self.seen_figures
        assert not unfounded, f"No file or output has the figures {sorted(unfounded)}"

    def follow_block(self, language, content, paragraph):
        file_to_save = FILE_TO_SAVE.search(paragraph)
        if file_to_save:
            self.save(Path(file_to_save[1]), content)
        elif language == "sh":
            for command in content.splitlines():
                self.run_command(command)
        elif language == "python":
            exec(content, {})
            self.record(self.capsys.readouterr().out)
        else:
            assert language == "text", f"The reader is not told what to do with this block: {content}"
            self.check_quotation(content)

    def save(self, path, content):
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, "utf-8")
        self.seen_figures.update(FIGURE.findall(content))

    def run_command(self, command):
        program, *arguments = shlex.split(command, comments=True)
        stated_code = re.search(r"# exit code (\d+)", command)
        expected_code = int(stated_code[1]) if stated_code else 0
        code, out, err = self.cli(*arguments)
        assert (program, code) == ("pftbench", expected_code), f"Unexpected exit code of {command}: {err}"
        self.record(out + err)

    def record(self, output):
        self.output = output
        self.seen_figures.update(FIGURE.findall(output))

    def check_quotation(self, quotation):
        # The widths of columns depend on the seconds that runs take, so spacing is not compared.
        remaining_lines = (" ".join(line.split()) for line in self.output.splitlines())
        for line in quotation.splitlines():
            quoted = " ".join(line.split())
            if quoted in ("", "…"):
                continue
            pattern = ".*".join(re.escape(part) for part in quoted.split("…"))
            found = any(re.fullmatch(pattern, printed) for printed in remaining_lines)
            assert found, f"Not printed, or not in this order: {quoted}\n{self.output}"


@pytest.fixture
def reader(cli, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return TutorialReader(cli, capsys)


@pytest.mark.parametrize(
    ("folder", "written"),
    [
        ("planners", ["order.xlsx", "order.html", "closure.html", "closure-book.html"]),
        ("researchers", ["out/study/index.html", "out/study/tables/paper.tex", "out/study/figures", "out/study/store"]),
        ("students", ["classical.html"]),
    ],
)
def test_a_tutorial_does_what_it_says(reader, folder, written):
    reader.follow(ROOT / "docs" / folder / "tutorial.md")
    assert [path for path in written if not Path(path).exists()] == []


SMALL_TUTORIAL = """
```sh
pftbench check butko2017 butko2017-table1
```
```text
Cost 6528 car-hours a day …
The plan is valid.
```
So it costs 6528.
"""


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("table1", "table1  # exit code 1", "Unexpected exit code"),
        ("Cost 6528", "Cost 6529", "Not printed"),
        ("The plan is valid.", "The plan is valid.\nDestinations", "not in this order"),
        ("costs 6528", "costs 6529", "No file or output has"),
        ("```text", "```csv", "not told what to do"),
    ],
)
def test_a_wrong_tutorial_is_found_out(reader, right, wrong, complaint):
    page = Path("tutorial.md")
    page.write_text(SMALL_TUTORIAL, "utf-8")
    reader.follow(page)
    page.write_text(SMALL_TUTORIAL.replace(right, wrong), "utf-8")
    with pytest.raises(AssertionError, match=complaint):
        reader.follow(page)


# Examples on the other pages


@pytest.mark.parametrize(
    ("page", "printed"),
    [("README.md", "6328"), ("docs/reference/python.md", "6528"), ("docs/researchers/writing-a-solver.md", "9400")],
)
def test_python_examples(page, printed, capsys):
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    assert printed in capsys.readouterr().out


@pytest.fixture
def follow_readme(cli, tmp_path, monkeypatch):
    """Run the README's commands under one heading, beside a copy of the examples; gives what each printed."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def follow(heading):
        section = (ROOT / "README.md").read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]
        printed = []
        for line in re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].splitlines():
            program, *arguments = shlex.split(line)
            code, out, err = cli(*arguments)
            assert (program, code) == ("pftbench", 0), err
            printed.append(out)
        return printed

    return follow


def test_the_first_command(follow_readme):
    (solved,) = follow_readme("pftbench")
    assert "optimal" in solved and "6328" in solved and Path("plan.html").exists()


def test_the_researchers_way_in(follow_readme):
    follow_readme("For the researcher")
    table = Path("out/mine/tables/paper.tex").read_text("utf-8")
    assert [word for word in ("mine", "tabular", "milp", "6328", "5244") if word not in table] == []
    results = Path("out/mine/results.csv").read_text("utf-8")
    assert (results.count(",feasible,"), results.count(",optimal,")) == (4, 2)
    assert Path("out/mine/index.html").exists()


def test_the_planners_way_in(follow_readme):
    _, revised, seasons = follow_readme("For the planner")
    assert re.search(r"Drop +A–C", revised) and "saves 200" in revised
    assert 'lang="uk"' in Path("order.html").read_text("utf-8")
    assert re.search(r"Form +A–C +Q3 ", seasons) and Path("seasons.xlsx").exists()


def test_the_students_way_in(follow_readme):
    working, _ = follow_readme("For the student")
    assert "3244" in working and "Cost 5244" in working
    handout = Path("tabular.html").read_text("utf-8")
    assert "1465" in handout and "How far it is from the optimum" in handout


def test_json_examples(cli, tmp_path):
    for name, text in zip(("instance", "plan"), blocks("docs/reference/formats.md", "json"), strict=True):
        (tmp_path / name).write_text(text, "utf-8")
    assert cli("check", tmp_path / "instance", tmp_path / "plan")[0] == 0


def test_campaign_example(tmp_path):
    (tmp_path / "c.toml").write_text(blocks("docs/researchers/campaigns.md", "toml")[0], "utf-8")
    assert len(spell_out(read_campaign(tmp_path / "c.toml"), tmp_path, pftbench.load).runs) == 4 * 3 * 5 + 1


def test_the_public_api_is_documented():
    page = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")
    assert [name for name in pftbench.__all__ if f"`{name}" not in page or not getattr(pftbench, name)] == []


def test_plan_book_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(blocks("docs/planners/plan-book.md", "python")[0], {})
    assert capsys.readouterr().out.endswith("True\n") and 'lang="uk"' in Path("book.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore")
def test_seasons_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("quarters.csv").write_text(blocks("docs/planners/seasons.md", "csv")[0], "utf-8")
    exec(blocks("docs/planners/seasons.md", "python")[0], {})
    assert capsys.readouterr().out.count("True") == 4
