"""Tables for the readers' tests, written as text: " / " parts the rows and "|" the cells."""

import csv
import io
import re

import openpyxl

from pftbench.io.loading import read_instance
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.sheet import Sheet, drop_trailing_blanks


def rows_of(text):
    def value(cell):
        return float(cell) if re.fullmatch(r"\d+\.\d+", cell) else int(cell) if cell.isdigit() else cell or None

    return [[value(cell.strip()) for cell in row.split("|")] for row in text.split(" / ")]


def as_sheet(title, text):
    return Sheet("in.xlsx", title, [drop_trailing_blanks(row) for row in rows_of(text)])


def as_folder(tmp_path, tables, encoding="utf-8"):
    (tmp_path / "in").mkdir()
    for name, table in tables.items():
        text = io.StringIO()
        csv.writer(text).writerows(rows_of(table))
        (tmp_path / "in" / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return tmp_path / "in"


def as_workbook(tmp_path, tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in rows_of(table):
            sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    return tmp_path / "in.xlsx"


def read_with_notes(path, **options):
    notes = []
    return read_instance(path, notes, TableOptions(**options)), "\n".join(notes)
