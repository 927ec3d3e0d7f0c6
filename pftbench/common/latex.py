"""Tables as LaTeX that stays on the page.

The page's width is known only to LaTeX, so a table carries its estimated width and picks its own type size. A short
table is also measured and shrunk to the line; a long one breaks over pages. Packages other than booktabs are used
only if they are loaded, so that a document which loads none of them still compiles.
"""

import math
import re
import textwrap
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby, pairwise

from pftbench.common.cell import Cell

PACKAGES = r"\usepackage{booktabs,longtable,graphicx,pdflscape}"
# Widths are in ems of ten-point Computer Modern, whose digits are half an em wide.
MAX_TEXT_WIDTH = 11.0
LIST_WIDTH = 18.0
MAX_HEAD_LETTERS = 14
COLUMN_SPACE = 0.7
# What fits a turned page of the article class in \scriptsize. Further columns go into a second table.
MAX_TABLE_WIDTH = 68.0
MAX_UNBROKEN_LINES = 26
LINES_PER_EM = 0.36
# An em of \scriptsize, in ems of the text. A table that would need smaller type is turned.
SMALL_TYPE = 0.8

_MATH = {
    **{sign: sign for sign in "<>|"},
    "−": "-",
    "→": r"\rightarrow",
    "·": r"\cdot",
    "±": r"\pm",
    "×": r"\times",
    "≥": r"\geq",
    "≤": r"\leq",
}
_ESCAPES = str.maketrans(
    {
        **{chr(code): " " for code in (*range(32), *range(127, 160), 0x2028, 0x2029, 0x2009, 0x202F)},
        **{letter: f"\\{letter}" for letter in "&%$#_{}"},
        **{letter: f"{{{letter}}}" for letter in "[]*`"},
        **{letter: f"${command}$" for letter, command in _MATH.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "–": "--",
        "ʼ": "'",
        "\u200b": r"\allowbreak{}",
    }
)


@dataclass(frozen=True)
class Column:
    """Neighbouring columns of one `group` stand under its name."""

    head: str
    cells: Sequence[Cell]
    numeric: bool
    group: str = ""

    @cached_property
    def _widest(self) -> float:
        return max((max(_width(c.text + c.mark) * (1 + 0.15 * c.bold), _width(c.below)) for c in self.cells), default=0)

    @property
    def wraps(self) -> bool:
        return not self.numeric and self._widest > MAX_TEXT_WIDTH

    @property
    def text_width(self) -> float:
        if not self.wraps:
            return self._widest
        return LIST_WIDTH if self._widest > 2 * LIST_WIDTH else MAX_TEXT_WIDTH

    @cached_property
    def head_lines(self) -> list[str]:
        longest_word = max(map(len, self.head.split()), default=1)
        letters = max(min(longest_word, MAX_HEAD_LETTERS), int(self.text_width / 0.6))
        return textwrap.wrap(self.head, letters) or [""]

    @cached_property
    def width(self) -> float:
        return COLUMN_SPACE + max(self.text_width, *map(_width, self.head_lines))

    def lines(self, row: int) -> int:
        cell = self.cells[row]
        return math.ceil(1.25 * _width(cell.text) / self.text_width) if self.wraps else 1 + bool(cell.below)


def latex_table(columns: Sequence[Column], caption: str, label: str = "", ruled_last_row: bool = False) -> str:
    """With a `label` the table prints its caption and keeps its columns together; without, the caption is a comment."""
    lines = [f"% {' '.join(caption.split())}", f"% Preamble: {PACKAGES}"]
    rows = range(len(columns[0].cells))
    for part in [columns] if label else _parts(columns):
        body = [" & ".join(_cell(column, row) for column in part) + r" \tabularnewline" for row in rows]
        if ruled_last_row:
            body[-1] = "\\midrule\n" + body[-1]
        heights = [max(column.lines(row) for column in part) for row in rows]
        if label:
            title = rf"\caption{{{escaped(caption)}}}\label{{{label}}}"
            table = _turned_if_wide(part, _captioned(part, body, heights, title))
        elif sum(heights) > MAX_UNBROKEN_LINES:
            table = _turned_if_wide(part, _long(part, body))
        else:
            table = _shrunk(part, body)
        lines += [r"\par\begingroup", *table, r"\par\endgroup\medskip"]
    return "\n".join([*lines, ""])


def escaped(text: str) -> str:
    return re.sub("([-,])(?=\\1)", "\\1\u200b", unicodedata.normalize("NFC", text)).translate(_ESCAPES)


def _width(text: str) -> float:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;()il'":
        return 0.35
    if letter.isascii():
        return 0.85 if letter.isupper() or letter in "%mw&#@+=<>" else 0.52
    return 1.0 if letter.isupper() or letter in "→жшщюы" or unicodedata.east_asian_width(letter) in "WF" else 0.65


def _parts(columns: Sequence[Column]) -> list[list[Column]]:
    """Each part repeats the first column."""
    parts = [list(columns[:1])]
    for column in columns[1:]:
        if len(parts[-1]) > 1 and sum(c.width for c in parts[-1]) + column.width > MAX_TABLE_WIDTH:
            parts.append([columns[0]])
        parts[-1].append(column)
    return parts


def _type_size(columns: Sequence[Column], *sizes: str) -> list[str]:
    width = sum(column.width for column in columns)
    steps = (rf"\ifdim\linewidth<{width:.1f}em \{size}\fi" for size in sizes)
    return [" ".join(steps), rf"\setlength{{\tabcolsep}}{{{COLUMN_SPACE / 2}em}}"]


def _layout(columns: Sequence[Column]) -> str:
    return "".join("r" if c.numeric else f"p{{{c.text_width:g}em}}" if c.wraps else "l" for c in columns)


def _shrunk(columns: Sequence[Column], body: Sequence[str]) -> list[str]:
    return [
        *_type_size(columns, "small"),
        r"\providecommand{\resizebox}[3]{#3}",
        r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{_layout(columns)}}}",
        *(*_head(columns), *body, r"\bottomrule"),
        r"\end{tabular}}",
    ]


def _long(columns: Sequence[Column], body: Sequence[str]) -> list[str]:
    return [
        *_type_size(columns, "footnotesize", "scriptsize", "tiny"),
        r"\edef\keepnumber{\noexpand\setcounter{table}{\arabic{table}}}",  # A longtable takes one, caption or not.
        r"\ifdefined\longtable\else\newenvironment{longtable}{\tabular}{\endtabular}\def\endhead{}\fi",
        rf"\begin{{longtable}}{{{_layout(columns)}}}",
        *(*_head(columns), r"\endhead", *body, r"\bottomrule"),
        r"\end{longtable}\keepnumber",
    ]


def _captioned(columns: Sequence[Column], body: Sequence[str], heights: Sequence[int], title: str) -> list[str]:
    """In pieces of at most a page, because a longtable cannot be shrunk to the line."""
    # The wider a table is, the smaller its type, and the more lines fit a turned page.
    room = max(MAX_UNBROKEN_LINES, LINES_PER_EM * sum(column.width for column in columns))
    count, tops = math.ceil(sum(heights) / room), [0, *accumulate(heights)]
    ends = sorted({bisect_left(tops, k * tops[-1] / count) for k in range(count + 1)})
    lines = [r"\expandafter\def\csname @captype\endcsname{table}"]
    for start, end in pairwise(ends):
        heading = r"\tablename~\thetable, continued\par" if start else title
        lines += [r"\noindent\begin{minipage}{\linewidth}\centering\small", heading + r"\smallskip"]
        lines += [*_shrunk(columns, body[start:end]), r"\end{minipage}\par\bigskip"]
    return lines


def _turned_if_wide(columns: Sequence[Column], table: list[str]) -> list[str]:
    """A page cannot be turned from inside a float, where TeX is in an inner mode."""
    width = SMALL_TYPE * sum(column.width for column in columns)
    turn = r"\begin{landscape}\def\turnback{\end{landscape}}"
    condition = rf"\ifdim\linewidth<{width:.1f}em \ifinner\else\ifdefined\landscape{turn}\fi\fi\fi"
    return [r"\def\turnback{}" + condition, *table, r"\turnback"]


def _head(columns: Sequence[Column]) -> list[str]:
    lines = [r"\toprule"]
    if any(column.group for column in columns):
        names, rules, first = [], [], 1
        for group, members in groupby(columns, lambda column: column.group):
            widths = [column.width for column in members]
            name = _stacked(textwrap.wrap(group, max(1, int(sum(widths) / 0.7))), "c")
            names.append(rf"\multicolumn{{{len(widths)}}}{{c}}{{{name}}}")
            if group:
                rules.append(rf"\cmidrule(lr){{{first}-{first + len(widths) - 1}}}")
            first += len(widths)
        lines += [" & ".join(names) + r" \\", "".join(rules)]
    heads = (_stacked(column.head_lines, "r" if column.numeric else "l") for column in columns)
    return [*lines, " & ".join(heads) + r" \\", r"\midrule"]


def _stacked(lines: Sequence[str], side: str) -> str:
    text = r"\\".join(map(escaped, lines))
    return rf"\shortstack[{side}]{{{text}}}" if len(lines) > 1 else text


def _cell(column: Column, row: int) -> str:
    cell = column.cells[row]
    if column.wraps:
        return r"\raggedright " + escaped(_breakable(cell.text))
    text = rf"\textbf{{{escaped(cell.text)}}}" if cell.bold else escaped(cell.text)
    text += rf"\textsuperscript{{{escaped(cell.mark)}}}" if cell.mark else ""
    return rf"\vtop{{\halign{{\hfil\strut#\cr {text}\cr {escaped(cell.below)}\cr}}}}" if cell.below else text


def _breakable(text: str) -> str:
    """TeX hyphenates neither names nor foreign words, so those too long for their column may break anywhere."""

    def broken(word: re.Match[str]) -> str:
        return "\u200b".join(word[0]) if _width(word[0]) > 0.9 * MAX_TEXT_WIDTH else word[0]

    return re.sub("[^ \u200b–-]+", broken, re.sub("([→_/])", "\\1\u200b", text))
