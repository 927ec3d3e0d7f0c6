"""The sheets of a workbook, of a delimited file, or of a folder of such files."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError
from pftbench.io.storage.inputs import note_input
from pftbench.io.storage.text import read_texts
from pftbench.io.tables.findings import NoteKind, ReadingFinding, ReadingFindings
from pftbench.io.tables.formats.delimited import read_delimited
from pftbench.io.tables.formats.workbooks import read_workbook
from pftbench.io.tables.sheet import NOWHERE, Sheet

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
DELIMITED = (".csv", ".tsv", ".tab", ".txt")
MAX_FILES = 200
# Spreadsheets leave lock files whose names start so.
_LOCK_FILE_STARTS = ("~", ".")


@dataclass(frozen=True)
class FileCells:
    """The result of stage 1: every sheet of a file or folder that is not empty."""

    path: Path
    sheets: list[Sheet]


def read_cells(path: Path, findings: ReadingFindings, encoding: str | None = None) -> FileCells:
    files = _files_in(path) if path.is_dir() else [path]
    texts = _decoded([file for file in files if file.suffix.lower() not in WORKBOOKS], findings, encoding)
    sheets = []
    for file in files:
        if file in texts:
            sheets.append(read_delimited(file, texts[file]))
        else:
            sheets += read_workbook(file)
    titles = Counter(sheet.title for sheet in sheets if sheet.title and any(sheet.rows))
    for sheet in sheets:
        sheet.shares_title = titles[sheet.title] > 1
        if sheet.delimiter and not any(sheet.rows):
            findings.notes.append(ReadingFinding(NoteKind.UNUSED, NOWHERE, Phrase("{file} is empty.", file=sheet.file)))
    return FileCells(path, [sheet for sheet in sheets if any(sheet.rows)])


def _files_in(folder: Path) -> list[Path]:
    note_input(folder)
    tables = [file for file in folder.iterdir() if file.suffix.lower() in WORKBOOKS + DELIMITED]
    files = sorted(file for file in tables if not file.name.startswith(_LOCK_FILE_STARTS))
    if not 0 < len(files) <= MAX_FILES:
        advice = f"Give a folder with just the tables of one instance, in up to {MAX_FILES} files."
        raise InputError(f"holds {len(files)} workbooks or CSV files. {advice}", folder)
    return files


def _decoded(files: list[Path], findings: ReadingFindings, encoding: str | None) -> dict[Path, str]:
    notes: list[str] = []
    try:
        return dict(zip(files, read_texts(files, notes, encoding), strict=True))
    finally:
        findings.notes += [ReadingFinding(NoteKind.ENCODING, NOWHERE, note) for note in notes]
