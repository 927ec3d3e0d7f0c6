"""The one place where users' bytes become text."""

import codecs
import re
from pathlib import Path

from pftbench.errors import InputError

MOST_BYTES = 200 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MOST_BYTES
            data = b"" if too_large else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path and its rights.", path) from None
    if too_large or len(data) > MOST_BYTES:
        raise InputError(f"is larger than the limit of {MOST_BYTES >> 20} MB. Split the polygon.", path)
    return data


def read_text(path: Path, notes: list[str], encoding: str | None = None) -> str:
    """Decode by the file's mark, then as UTF-8, then by `encoding` or else a noted Windows code page."""
    data = read_bytes(path)
    chosen = _unicode_encoding(data) or encoding
    if chosen is None:
        chosen = _windows_code_page(data)
        notes.append(f"{path.name} is not Unicode and was read as {chosen}.")
    try:
        return data.decode(chosen).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f'unknown encoding "{chosen}". Try windows-1251 or utf-8.', path) from None
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"line {line} is not {chosen} text. Retype it and save the file as UTF-8.", path) from None


def _unicode_encoding(data: bytes) -> str | None:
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
    return "utf-8" if faulty <= sound / 2 else None


def _windows_code_page(data: bytes) -> str:
    """Cyrillic words are all high bytes; Western ones mix a few with ASCII letters.

    Statistical detectors fail on tables of numbers with a handful of short names.
    """
    words = re.findall(rb"[A-Za-z\xc0-\xd6\xd8-\xff]+", data[:1_000_000])
    high = [sum(byte > 127 for byte in word) / len(word) for word in words if not word.isascii()]
    cyrillic = sum(share > 0.6 for share in high)
    return "windows-1251" if cyrillic and cyrillic >= len(high) / 2 else "windows-1252"
