"""The one place where users' bytes become text."""

import codecs
from collections.abc import Sequence
from pathlib import Path

from pftbench.common.phrase import Phrase
from pftbench.errors import Fault, InputError, OfferedReading
from pftbench.io.storage.code_pages import likely_code_pages
from pftbench.io.storage.inputs import note_input

MAX_BYTES = 200 * 2**20
# UTF-16 without a mark is known by its zero bytes: ASCII characters have one each, and other encodings have none.
UTF16_SAMPLE_BYTES = 2000
UTF16_MIN_SHARE_OF_ZEROS = 0.05
_DOS_END_OF_FILE = "\x1a"
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    note_input(path)
    too_large = InputError(f"is larger than the limit of {MAX_BYTES >> 20} MB. Split the polygon.", path)
    try:
        with path.open("rb") as file:
            if path.stat().st_size > MAX_BYTES:
                raise too_large
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path and its rights.", path) from None
    if len(data) > MAX_BYTES:  # A pipe or a device has no size beforehand.
        raise too_large
    return data


def read_text(path: Path, notes: list[str], encoding: str | None = None) -> str:
    """Decode by the file's mark, then as UTF-8, then by `encoding` or else a detected and noted code page."""
    return read_texts([path], notes, encoding)[0]


def read_texts(paths: Sequence[Path], notes: list[str], encoding: str | None = None) -> list[str]:
    """Files that belong together. One alone may hold too few words to show its code page."""
    contents = [read_bytes(path) for path in paths]
    encodings = [_unicode_encoding(data, encoding) or encoding for data in contents]
    undecided = [data for data, known in zip(contents, encodings, strict=True) if not known]
    shared_pages = likely_code_pages(undecided) if undecided else []
    texts = []
    for path, data, chosen in zip(paths, contents, encodings, strict=True):
        if not chosen:
            pages = shared_pages or likely_code_pages([data])
            if len(pages) != 1:
                raise InputError([_ask_for_encoding(data, pages)], path)
            chosen = pages[0]
            notes.append(
                Phrase(
                    "{file} is not Unicode and was read as {page}. If that is wrong, give --encoding.",
                    file=path.name,
                    page=chosen,
                )
            )
        texts.append(_decoded(path, data, chosen))
    return texts


def _ask_for_encoding(data: bytes, pages: list[str]) -> Fault:
    """Shows how each candidate reads the first line on which they can differ."""
    problem = Phrase("is not Unicode, and its code page is not certain.")
    if not pages:
        return Fault(
            Phrase(
                "{problem} Save it as UTF-8, or give --encoding NAME, such as windows-1251, mac-roman or gbk.",
                problem=problem,
            )
        )
    line = next(line for line in data.splitlines() if not line.isascii()).strip()
    readings = [
        OfferedReading(
            Phrase('It reads "{text}".', text=line.decode(page, "replace")[:60]), (("--encoding", "", page),)
        )
        for page in pages
    ]
    return Fault(Phrase("{problem} Save it as UTF-8, or say which it is.", problem=problem), readings=tuple(readings))


def _decoded(path: Path, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}". Try windows-1251 or utf-8.', path) from None
    except UnicodeError as error:
        sound_part = data[: getattr(error, "start", 0)]
        line = sound_part.count(b"\n") + 1
        advice = "Retype it and save the file as UTF-8, or give the right --encoding."
        raise InputError(f"line {line} is not {encoding} text. {advice}", path) from None
    return text.lstrip("\N{BYTE ORDER MARK}").rstrip(_DOS_END_OF_FILE)


def _unicode_encoding(data: bytes, given: str | None) -> str | None:
    """Which form of Unicode the bytes are in, or None if they seem to be in a code page."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding

    head = data[:UTF16_SAMPLE_BYTES]
    if head.count(0) > UTF16_MIN_SHARE_OF_ZEROS * len(head):
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"

    text = data.decode("utf-8", "replace")
    replacement = "\N{REPLACEMENT CHARACTER}"
    damaged = text.count(replacement) - data.count(replacement.encode())
    if not damaged:
        return "utf-8"
    # UTF-8 with a few damaged bytes is still UTF-8, and is reported as damaged, unless the user has said otherwise.
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    sound = beyond_ascii - damaged
    if damaged <= sound / 2 and not given:
        return "utf-8"
    return None
