"""A page made of headings, text, tables and figures, written as one self-contained HTML file."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

from jinja2 import Environment, PackageLoader, Template
from markupsafe import Markup
from matplotlib.figure import Figure

from pftbench import __version__
from pftbench.common.forking import mapped
from pftbench.common.table import Table
from pftbench.common.translation import _, current_language
from pftbench.io.storage.atomic import write_atomically
from pftbench.present.figures.style import rendered_as

MAX_ROWS = 40
MAX_SLUG_LENGTH = 50

# A class in assets/page.css.
Tone = Literal["", "note", "warning", "log", "headline", "compact", "record"]


def slug(text: str) -> str:
    """Safe as part of a file name on every system."""
    safe = re.sub(r"[^\w-]+", "_", text).strip("_")
    return safe[:MAX_SLUG_LENGTH] or "unnamed"


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("pftbench.present.report", "assets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


class UniquePaths:
    """Gives each file a path that no other has, even where letter case is ignored."""

    def __init__(self) -> None:
        self._casefolded: set[str] = set()

    def take(self, stem: str, suffix: str) -> str:
        path = stem + suffix
        copy = 1
        while path.casefold() in self._casefolded:
            copy += 1
            path = f"{stem}-{copy}{suffix}"
        self._casefolded.add(path.casefold())
        return path


class Page:
    """A list of blocks, which assets/page.html shows in order. Named tables and figures are also kept as `files`.

    A long table is a box to scroll in, and is cut in print, unless the page is made `for_print`.
    """

    def __init__(self, title: str, subtitle: str = "", *, for_print: bool = False) -> None:
        self.title = title
        self.subtitle = subtitle
        self.files: dict[str, bytes] = {}  # By their paths beside the page.
        # Those that have names, for Python programs.
        self.tables: dict[str, Table] = {}
        self.figures: dict[str, Figure] = {}
        self._for_print = for_print
        self._paths = UniquePaths()
        self._blocks: list[dict[str, Any]] = []
        self._block_counts: Counter[str] = Counter()

    def heading(self, text: str, *, level: int = 2, badge: str = "") -> None:
        self._add("heading", text=text, level=level, badge=badge)

    def text(self, text: str, tone: Tone = "") -> None:
        self._add("text", text=text, tone=tone)

    def link(self, text: str, path: str, remark: str, tone: Tone = "note") -> None:
        self._add("link", text=text, path=path, remark=remark, tone=tone)

    def bullets(self, items: Sequence[str], tone: Tone = "", *, max_items: int = MAX_ROWS) -> None:
        if not items:
            return
        lines = list(items[:max_items])
        if len(items) > max_items:
            lines.append(_("and {count} more").format(count=len(items) - max_items))
        self._add("bullets", lines=lines, tone=tone)

    def table(
        self,
        table: Table,
        name: str = "",
        *,
        numbers: Table | None = None,
        max_rows: int = MAX_ROWS,
        max_rows_unboxed: int = MAX_ROWS,
        hide_repeats: bool = False,
        sideways: bool = False,
    ) -> None:
        """Rows past `max_rows` are left out. With more than `max_rows_unboxed`, the table is a box to scroll in.

        `numbers` goes into the CSV file, where that has more columns than are shown.
        `hide_repeats` leaves a row's first cell blank where it is the same as the one above.
        `sideways` turns the rows into columns, as the paper prints its plans.
        """
        links = self._attach_table(name, numbers or table, table.latex()) if name else []
        if len(table.rows) > max_rows:
            note = _("The first {shown} of {count} rows").format(shown=max_rows, count=len(table.rows))
            note += "; the CSV file has all." if name else "."
            table = replace(table, caption=f"{table.caption} {note}", rows=table.rows[:max_rows])
        self._add(
            "table",
            layout="sideways" if sideways else "plain",
            table=table,
            rows=table.text_rows(),
            numeric=table.numeric_columns(),
            boxed=len(table.rows) > max_rows_unboxed and not self._for_print,
            hide_repeats=hide_repeats,
            links=links,
        )

    def grouped_table(self, parts: Sequence[Table], numbers: Table, name: str) -> None:
        """A table with groups of columns, in parts that each fit a page. The CSV file holds `numbers`."""
        latex = "\n".join(part.latex(f"tab:{name}-{number}") for number, part in enumerate(parts, start=1))
        links = self._attach_table(name, numbers, latex)
        for part in parts:
            group_spans = [(group, len(list(columns))) for group, columns in groupby(part.groups)]
            self._add("table", layout="grouped", table=part, rows=part.cell_rows(), groups=group_spans, links=links)

    def figure(self, figure: Figure, caption: str, name: str = "", *, numbers: Table | None = None) -> None:
        """The figure is rendered later, together with the page's others. `numbers` are what it draws."""
        paths = {}
        if name:
            self.figures[name] = figure
            for file_format in ("svg", "pdf"):
                paths[file_format] = self.attach(f"figures/{name}", f".{file_format}", b"")
        links = list(paths.values())
        if numbers:
            self.tables[name] = numbers
            links.append(self.attach(f"tables/{name}", ".csv", numbers.csv_bytes()))
        self._add("figure", figure=figure, caption=caption, paths=paths, links=links)

    @contextmanager
    def folded(self, summary: str, *, unfolded: bool = False) -> Iterator[None]:
        """What is added within this is shown once the reader clicks the summary, or from the start if `unfolded`."""
        self._add("fold", text=summary, unfolded=unfolded)
        yield
        self._add("end_fold")

    def attach(self, stem: str, suffix: str, content: bytes) -> str:
        """Keep a file under a name that no other has. Gives its path."""
        path = self._paths.take(stem, suffix)
        self.files[path] = content
        return path

    def html(self) -> str:
        self._render_figures()
        footer = _("Made by pftbench {version}. Every plan was costed and checked by its evaluator.")
        return template("page.html").render(
            title=self.title,
            subtitle=self.subtitle,
            blocks=self._blocks,
            for_print=self._for_print,
            language=current_language(),
            contents_label=_("Contents"),
            table_label=_("Table"),
            figure_label=_("Figure"),
            footer=footer.format(version=__version__),
        )

    def write(self, folder: Path) -> Path:
        """The page as index.html, with its files beside it."""
        html = self.html()
        for path, content in self.files.items():
            write_atomically(folder / path, content)
        index = folder / "index.html"
        write_atomically(index, html)
        return index

    def _add(self, kind: str, **content: Any) -> None:
        """Each kind of block is numbered on its own, as in "Table 3"."""
        self._block_counts[kind] += 1
        self._blocks.append({"kind": kind, "number": self._block_counts[kind], **content})

    def _attach_table(self, name: str, numbers: Table, latex: str) -> list[str]:
        self.tables[name] = numbers
        stem = f"tables/{name}"
        return [self.attach(stem, ".csv", numbers.csv_bytes()), self.attach(stem, ".tex", latex.encode())]

    def _render_figures(self) -> None:
        waiting = [block for block in self._blocks if "figure" in block]
        for block, by_format in zip(waiting, mapped(_rendered, waiting, "Rendering the figures"), strict=True):
            for file_format, path in block["paths"].items():
                self.files[path] = by_format[file_format]
            block["svg"] = _inline_svg(by_format["svg"], id_prefix=f"f{block['number']}-")
            del block["figure"]


def _rendered(block: dict[str, Any]) -> dict[str, bytes]:
    """By format. A figure without files is still needed as SVG, for the page itself."""
    file_formats = list(block["paths"]) or ["svg"]
    return dict(zip(file_formats, rendered_as(block["figure"], *file_formats), strict=True))


def _inline_svg(file: bytes, id_prefix: str) -> Markup:
    """Figures share one document, so their ids must differ. Only tags are touched, never users' text."""

    def with_prefixed_ids(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{id_prefix}", tag[0])

    svg = file[file.index(b"<svg") :].decode()  # Without the XML declaration.
    return Markup(re.sub(r"<[^>]+>", with_prefixed_ids, svg))
