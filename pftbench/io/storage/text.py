"""The one place where users' bytes become text."""

import codecs
from collections.abc import Sequence
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.storage.code_pages import likely_code_pages
from pftbench.io.storage.inputs import note_input

MAX_BYTES = 200 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    note_input(path)
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path and its rights.", path) from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MB. Split the polygon.", path)
    return data


def read_text(path: Path, notes: list[str], encoding: str | None = None) -> str:
    """Decode by the file's mark, then as UTF-8, then by `encoding` or else a detected and noted code page."""
    return read_texts([path], notes, encoding)[0]


def read_texts(paths: Sequence[Path], notes: list[str], encoding: str | None = None) -> list[str]:
    """Files that belong together. One alone may hold too few words to show its code page."""
    contents = [read_bytes(path) for path in paths]
    encodings = [_unicode_encoding(data, encoding) or encoding for data in contents]
    legacy = [data for data, known in zip(contents, encodings, strict=True) if not known]
    shared = likely_code_pages(legacy) if legacy else []
    texts = []
    for path, data, chosen in zip(paths, contents, encodings, strict=True):
        if not chosen:
            pages = shared or likely_code_pages([data])
            if len(pages) != 1:
                raise InputError(_ask_for_encoding(data, pages), path)
            chosen = pages[0]
            notes.append(f"{path.name} is not Unicode and was read as {chosen}. If that is wrong, give --encoding.")
        texts.append(_decoded(path, data, chosen))
    return texts


def _ask_for_encoding(data: bytes, pages: list[str]) -> str:
    line = next(line for line in data.splitlines() if not line.isascii()).strip()
    choices = [f'--encoding {page} (which reads "{line.decode(page, "replace")[:60]}")' for page in pages]
    cure = " or ".join(choices) or "--encoding NAME, such as windows-1251, windows-1250 or gbk"
    return f"is not Unicode, and its code page is not certain. Save it as UTF-8, or give {cure}."


def _decoded(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}". Try windows-1251 or utf-8.', path) from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        cure = "Retype it and save the file as UTF-8, or give the right --encoding."
        raise InputError(f"line {line} is not {encoding} text. {cure}", path) from None


def _unicode_encoding(data: bytes, given: str | None) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 20:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode("utf-8", "replace")
    faulty = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - faulty
    # UTF-8 with a damaged byte is still UTF-8, and is reported as damaged.
    return "utf-8" if not faulty or (faulty <= sound / 2 and not given) else None
