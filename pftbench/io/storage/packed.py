"""JSON files packed with xz, which keeps the suite's instances, plans and runs small."""

import lzma
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.storage.text import MAX_BYTES, read_bytes

PACKED_JSON = ".json.xz"


def is_packed(path: Path) -> bool:
    return path.name.lower().endswith(PACKED_JSON)


def read_packed(path: Path) -> str:
    unpacker = lzma.LZMADecompressor()
    try:
        text = unpacker.decompress(read_bytes(path), max_length=MAX_BYTES).decode("utf-8-sig")
    except (lzma.LZMAError, UnicodeError):
        raise InputError("is not UTF-8 text packed with xz. Give the plain JSON file.", path) from None
    if not unpacker.eof:
        raise InputError(f"is cut short, or unpacks to over {MAX_BYTES >> 20} MB. Give the plain JSON file.", path)
    return text


def write_packed(path: Path, text: str) -> None:
    write_atomically(path, lzma.compress(text.encode(), preset=6 | lzma.PRESET_EXTREME))
