"""A page made of headings, text, tables and figures, written as one self-contained HTML file."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from matplotlib.figure import Figure

from pftbench import __version__
from pftbench.common.table import Table
from pftbench.common.translation import _, current_language
from pftbench.io.storage.atomic import write_atomically
from pftbench.present.figures.batch import rendered_together

MAX_ROWS = 40


def slug(text: str) -> str:
    """Safe as part of a file name on every system."""
    return re.sub(r"[^\w-]+", "_", text).strip("_")[:50] or "unnamed"


class Page:
    """Named tables and figures are also kept as files beside the page.

    A long table is a box to scroll in, and is cut in print, unless the page is made `for_print`.
    """

    def __init__(self, title: str, subtitle: str = "", for_print: bool = False) -> None:
        self.title, self.subtitle, self._for_print = title, subtitle, for_print
        self.files: dict[str, bytes] = {}
        self._taken: set[str] = set()
        self._blocks: list[dict[str, Any]] = []
        self._counts = {"table": 0, "figure": 0, "heading": 0}

    def heading(self, text: str, level: int = 2, badge: str = "") -> None:
        self._add("heading", text=text, level=level, badge=badge)

    def text(self, text: str, tone: str = "") -> None:
        """`tone` is "", "note", "warning" or "log"."""
        self._add("text", text=text, tone=tone)

    def link(self, text: str, path: str, remark: str) -> None:
        self._add("link", text=text, path=path, remark=remark)

    def bullets(self, items: Sequence[str], tone: str = "", most: int = MAX_ROWS) -> None:
        rest = [_("and {count} more").format(count=len(items) - most)] if len(items) > most else []
        if items:
            self._add("bullets", lines=[*items[:most], *rest], tone=tone)

    def table(self, table: Table, name: str = "", most: int = MAX_ROWS, sideways: bool = False) -> None:
        """`sideways` turns the rows into columns, as the paper prints its plans."""
        exports = {".csv": table.csv_bytes(), ".tex": table.latex().encode()} if name else {}
        links = [self.attach(f"tables/{name}", suffix, content) for suffix, content in exports.items()]
        if len(table.rows) > most:
            note = " " + _("The first {shown} of {count} rows").format(shown=most, count=len(table.rows))
            note += "; the CSV file has all." if name else "."
            table = replace(table, caption=table.caption + note, rows=table.rows[:most])
        self._add(
            "table",
            table=table,
            rows=table.text_rows(),
            numeric=table.numeric_columns(),
            sideways=sideways,
            long=not self._for_print and len(table.rows) > MAX_ROWS and (name != "summary" or len(table.rows) > 100),
            links=links,
        )

    def grouped_table(self, parts: Sequence[Table], numbers: Table, name: str) -> None:
        """A table with groups of columns, in parts that each fit a page. The CSV file holds `numbers`."""
        latex = "\n".join(part.latex(f"tab:{name}-{k}") for k, part in enumerate(parts, 1))
        exports = {".csv": numbers.csv_bytes(), ".tex": latex.encode()}
        links = [self.attach(f"tables/{name}", suffix, content) for suffix, content in exports.items()]
        for part in parts:
            groups = [(group, len(list(members))) for group, members in groupby(part.groups)]
            self._add("table", table=part, rows=part.cell_rows(), groups=groups, links=links)

    def figure(self, figure: Figure, caption: str, name: str = "") -> None:
        """The figure is rendered later, together with the page's others."""
        links = [self.attach(f"figures/{name}", suffix, b"") for suffix in (".svg", ".pdf") if name]
        self._add("figure", figure=figure, caption=caption, links=links)

    @contextmanager
    def folded(self, summary: str, unfolded: bool = False) -> Iterator[None]:
        self._add("fold", text=summary, unfolded=unfolded)
        yield
        self._add("end_fold")

    def attach(self, stem: str, suffix: str, content: bytes) -> str:
        """Keep a file under a name that no other has, even where letter case is ignored."""
        path, copy = stem + suffix, 1
        while path.casefold() in self._taken:
            copy += 1
            path = f"{stem}-{copy}{suffix}"
        self.files[path] = content
        self._taken.add(path.casefold())
        return path

    def html(self) -> str:
        self._render_figures()
        environment = Environment(
            loader=PackageLoader("pftbench.present.report", "assets"),
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        return environment.get_template("page.html").render(
            title=self.title,
            subtitle=self.subtitle,
            blocks=self._blocks,
            for_print=self._for_print,
            language=current_language(),
            contents_label=_("Contents"),
            table_label=_("Table"),
            figure_label=_("Figure"),
            footer=_("Made by pftbench {version}. Every plan was costed and checked by its evaluator.").format(
                version=__version__
            ),
        )

    def write(self, folder: Path) -> Path:
        html = self.html()
        for name, content in self.files.items():
            write_atomically(folder / name, content)
        write_atomically(folder / "index.html", html)
        return folder / "index.html"

    def _render_figures(self) -> None:
        waiting = [block for block in self._blocks if "figure" in block]
        jobs = [(block["figure"], ["svg", "pdf"] if block["links"] else ["svg"]) for block in waiting]
        for block, files in zip(waiting, rendered_together(jobs), strict=True):
            self.files.update(zip(block["links"], files, strict=False))
            block["svg"] = _inline(files[0], f"f{block['number']}-")
            del block["figure"]

    def _add(self, kind: str, **content: Any) -> None:
        if kind in self._counts:
            self._counts[kind] += 1
        self._blocks.append({"kind": kind, "number": self._counts.get(kind), **content})


def _inline(svg: bytes, prefix: str) -> Markup:
    """Figures share one document, so their ids must differ. Only tags are touched, never users' text."""
    text = svg[svg.index(b"<svg") :].decode()
    return Markup(re.sub(r"<[^>]+>", lambda tag: re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{prefix}", tag[0]), text))
