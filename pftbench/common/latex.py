"""Tables as LaTeX that stays on the page.

The page's width is known only to LaTeX, so a table carries its estimated width and picks its own type size. A short
table is also measured and shrunk to the line; a long one breaks over pages. Packages other than booktabs are used
only if they are loaded, so that a document which loads none of them still compiles.
"""

import math
import textwrap
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby, pairwise

from pftbench.common.cell import Cell
from pftbench.common.latex_text import breakable, escaped, estimated_width

PACKAGES = r"\usepackage{booktabs,longtable,graphicx,pdflscape}"

# Widths are in ems. Wider text is wrapped, and very long text, such as a list of flows, gets a wider column.
MAX_TEXT_WIDTH = 11.0
MAX_WORD_WIDTH = 0.9 * MAX_TEXT_WIDTH
LIST_WIDTH = 18.0
COLUMN_SPACE = 0.7
# What fits a turned page of the article class in \scriptsize. Further columns go into a second table.
MAX_TABLE_WIDTH = 68.0
# An em of \scriptsize, in ems of the text. A table that would need smaller type is turned.
SMALL_TYPE = 0.8
# What to allow for a letter in wrapping a column's heading, and a group's name.
HEAD_LETTER_WIDTH = 0.6
GROUP_LETTER_WIDTH = 0.7
# A longer word in a heading is cut, unless the column's cells are as wide.
MAX_HEAD_LETTERS = 14
# How much more room text takes in bold, and in ragged lines.
BOLD_FACTOR = 1.15
RAGGED_FACTOR = 1.25

# A table with more lines may break over pages.
MAX_UNBROKEN_LINES = 26
# The wider a table is, the smaller its type, and the more lines fit a turned page: so many for each em of its width.
LINES_PER_EM = 0.36


@dataclass(frozen=True)
class Column:
    """Neighbouring columns of one `group` stand under its name."""

    head: str
    cells: Sequence[Cell]
    numeric: bool
    group: str = ""

    @property
    def wraps(self) -> bool:
        return not self.numeric and self._widest_cell > MAX_TEXT_WIDTH

    @property
    def text_width(self) -> float:
        if not self.wraps:
            return self._widest_cell
        return LIST_WIDTH if self._widest_cell > 2 * LIST_WIDTH else MAX_TEXT_WIDTH

    @cached_property
    def width(self) -> float:
        """With its heading, and the space to its neighbours."""
        head_width = max(map(estimated_width, self.head_lines))
        return COLUMN_SPACE + max(self.text_width, head_width)

    @cached_property
    def head_lines(self) -> list[str]:
        longest_word = max(map(len, self.head.split()), default=1)
        letters_over_cells = int(self.text_width / HEAD_LETTER_WIDTH)
        letters = max(min(longest_word, MAX_HEAD_LETTERS), letters_over_cells)
        return textwrap.wrap(self.head, letters) or [""]

    @property
    def specifier(self) -> str:
        """Its part in the argument of a `tabular`."""
        if self.numeric:
            return "r"
        return f"p{{{self.text_width:g}em}}" if self.wraps else "l"

    def line_count(self, row: int) -> int:
        cell = self.cells[row]
        if self.wraps:
            return math.ceil(RAGGED_FACTOR * estimated_width(cell.text) / self.text_width)
        return 2 if cell.below else 1

    def cell_latex(self, row: int) -> str:
        cell = self.cells[row]
        if self.wraps:
            return r"\raggedright " + escaped(breakable(cell.text, MAX_WORD_WIDTH))
        text = escaped(cell.text)
        if cell.bold:
            text = rf"\textbf{{{text}}}"
        if cell.mark:
            text += rf"\textsuperscript{{{escaped(cell.mark)}}}"
        if cell.below:
            # Two lines, flush right, the first of them level with the rest of the row.
            text = rf"\vtop{{\halign{{\hfil\strut#\cr {text}\cr {escaped(cell.below)}\cr}}}}"
        return text

    @cached_property
    def _widest_cell(self) -> float:
        return max(map(_cell_width, self.cells), default=0)


def latex_table(columns: Sequence[Column], caption: str, label: str = "", ruled_last_row: bool = False) -> str:
    """With a `label` the table prints its caption and keeps its columns together; without, the caption is a comment."""
    caption_in_one_line = " ".join(caption.split())
    lines = [f"% {caption_in_one_line}", f"% Preamble: {PACKAGES}"]
    parts = [columns] if label else _split_to_fit(columns)
    for part in parts:
        rows = _rows(part, ruled_last_row)
        if label:
            caption_command = rf"\caption{{{escaped(caption)}}}\label{{{label}}}"
            table = _turned_if_wide(part, _captioned_table(part, rows, caption_command))
        elif sum(_row_heights(part)) > MAX_UNBROKEN_LINES:
            table = _turned_if_wide(part, _long_table(part, rows))
        else:
            table = _shrunk_table(part, rows)
        lines += [r"\par\begingroup", *table, r"\par\endgroup\medskip"]
    return "\n".join(lines) + "\n"


def _cell_width(cell: Cell) -> float:
    first_line = estimated_width(cell.text + cell.mark)
    if cell.bold:
        first_line *= BOLD_FACTOR
    return max(first_line, estimated_width(cell.below))


def _total_width(columns: Sequence[Column]) -> float:
    return sum(column.width for column in columns)


def _split_to_fit(columns: Sequence[Column]) -> Sequence[Sequence[Column]]:
    """Each part repeats the first column, and takes at least one more."""
    first, *others = columns
    part = [first]
    parts = [part]
    for column in others:
        if len(part) > 1 and _total_width(part) + column.width > MAX_TABLE_WIDTH:
            part = [first]
            parts.append(part)
        part.append(column)
    return parts


def _rows(columns: Sequence[Column], ruled_last_row: bool) -> list[str]:
    rows = []
    for row in range(len(columns[0].cells)):
        cells = [column.cell_latex(row) for column in columns]
        # Not \\, to which \raggedright gives another meaning.
        rows.append(" & ".join(cells) + r" \tabularnewline")
    if ruled_last_row:
        rows[-1] = "\\midrule\n" + rows[-1]
    return rows


def _row_heights(columns: Sequence[Column]) -> list[int]:
    """In lines."""
    row_count = len(columns[0].cells)
    return [max(column.line_count(row) for column in columns) for row in range(row_count)]


def _shrunk_table(columns: Sequence[Column], rows: Sequence[str]) -> list[str]:
    """In one piece, scaled down if it is wider than the line."""
    return [
        *_type_size(columns, ["small"]),
        r"\providecommand{\resizebox}[3]{#3}",
        r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{_specifiers(columns)}}}",
        *_head(columns),
        *rows,
        r"\bottomrule",
        r"\end{tabular}}",
    ]


def _long_table(columns: Sequence[Column], rows: Sequence[str]) -> list[str]:
    """It breaks over pages, and repeats its head on each."""
    return [
        *_type_size(columns, ["footnotesize", "scriptsize", "tiny"]),
        # A longtable takes a table's number, with a caption or without, so the counter is put back.
        r"\edef\keepnumber{\noexpand\setcounter{table}{\arabic{table}}}",
        r"\ifdefined\longtable\else\newenvironment{longtable}{\tabular}{\endtabular}\def\endhead{}\fi",
        rf"\begin{{longtable}}{{{_specifiers(columns)}}}",
        *_head(columns),
        r"\endhead",
        *rows,
        r"\bottomrule",
        r"\end{longtable}\keepnumber",
    ]


def _captioned_table(columns: Sequence[Column], rows: Sequence[str], caption_command: str) -> list[str]:
    """In pieces of at most a page, because a longtable cannot be shrunk to the line."""
    lines = [r"\expandafter\def\csname @captype\endcsname{table}"]  # Lets \caption work outside a float.
    for start, end in pairwise(_page_breaks(columns)):
        heading = caption_command if start == 0 else r"\tablename~\thetable, continued\par"
        lines += [
            r"\noindent\begin{minipage}{\linewidth}\centering\small",
            heading + r"\smallskip",
            *_shrunk_table(columns, rows[start:end]),
            r"\end{minipage}\par\bigskip",
        ]
    return lines


def _page_breaks(columns: Sequence[Column]) -> list[int]:
    """The first row of each piece, and the end of the last one. The pieces are about equally high."""
    row_tops = [0, *accumulate(_row_heights(columns))]
    height = row_tops[-1]
    lines_per_page = max(MAX_UNBROKEN_LINES, LINES_PER_EM * _total_width(columns))
    piece_count = math.ceil(height / lines_per_page)
    breaks = {bisect_left(row_tops, piece * height / piece_count) for piece in range(piece_count + 1)}
    return sorted(breaks)


def _turned_if_wide(columns: Sequence[Column], table: list[str]) -> list[str]:
    """A page cannot be turned from inside a float, where TeX is in an inner mode."""
    width = SMALL_TYPE * _total_width(columns)
    turn = r"\begin{landscape}\def\turnback{\end{landscape}}"
    turn_if_wide = rf"\ifdim\linewidth<{width:.1f}em \ifinner\else\ifdefined\landscape{turn}\fi\fi\fi"
    return [r"\def\turnback{}" + turn_if_wide, *table, r"\turnback"]


def _type_size(columns: Sequence[Column], sizes: Sequence[str]) -> list[str]:
    """LaTeX steps down through these sizes until the table fits: the em shrinks with each."""
    width = _total_width(columns)
    steps = [rf"\ifdim\linewidth<{width:.1f}em \{size}\fi" for size in sizes]
    return [" ".join(steps), rf"\setlength{{\tabcolsep}}{{{COLUMN_SPACE / 2}em}}"]


def _specifiers(columns: Sequence[Column]) -> str:
    return "".join(column.specifier for column in columns)


def _head(columns: Sequence[Column]) -> list[str]:
    lines = [r"\toprule"]
    if any(column.group for column in columns):
        lines += _group_names(columns)
    heads = [_stacked(column.head_lines, alignment="r" if column.numeric else "l") for column in columns]
    return [*lines, " & ".join(heads) + r" \\", r"\midrule"]


def _group_names(columns: Sequence[Column]) -> list[str]:
    """A line with each group's name over its columns, and a line with a rule under each name."""
    names = []
    rules = []
    first = 1  # LaTeX counts columns from 1.
    for group, grouped_columns in groupby(columns, key=lambda column: column.group):
        members = list(grouped_columns)
        last = first + len(members) - 1
        letters = max(1, int(_total_width(members) / GROUP_LETTER_WIDTH))
        name = _stacked(textwrap.wrap(group, letters), alignment="c")
        names.append(rf"\multicolumn{{{len(members)}}}{{c}}{{{name}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{first}-{last}}}")
        first = last + 1
    return [" & ".join(names) + r" \\", "".join(rules)]


def _stacked(lines: Sequence[str], *, alignment: str) -> str:
    text = r"\\".join(map(escaped, lines))
    return rf"\shortstack[{alignment}]{{{text}}}" if len(lines) > 1 else text
