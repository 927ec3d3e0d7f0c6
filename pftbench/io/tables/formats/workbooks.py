"""The sheets of a workbook of any kind."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

from pftbench.errors import InputError
from pftbench.io.storage.text import read_bytes
from pftbench.io.tables.formats.grid import RawSheets, grid_of
from pftbench.io.tables.formats.markup import markup_sheets
from pftbench.io.tables.formats.xls import xls_sheets
from pftbench.io.tables.formats.xlsx import exported_xlsx_sheets, xlsx_sheets
from pftbench.io.tables.sheet import Sheet

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_REASON_LENGTH = 120


def read_workbook(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    if not data:
        raise InputError("is empty. Check that it was saved.", path)
    reasons = []
    for reader in _readers(data):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                sheets = [
                    Sheet(path.name, title, grid_of(path, rows), appearance=appearance)
                    for title, rows, appearance in reader(data)
                ]
            if sheets:
                return sheets
        except InputError as error:
            raise InputError(error.faults, path) from None
        except Exception as error:  # Each library has its own ways to fail on a damaged file.
            reasons.append(str(error)[:MAX_REASON_LENGTH])
    reason = reasons[0] if reasons else "no sheets"
    advice = "Open it in a spreadsheet, remove any password, and save it as .xlsx."
    raise InputError(f"is not a workbook that can be read ({reason}). {advice}", path)


def _readers(data: bytes) -> list[Callable[[bytes], RawSheets]]:
    """Those to try, in order. The content decides, because programs often give a workbook the wrong ending."""
    if zipfile.is_zipfile(io.BytesIO(data)):
        return [_zipped_sheets, exported_xlsx_sheets]
    if re.match(rb"[^!-~]*<", data[:100]):
        return [markup_sheets]
    return [xls_sheets]


def _zipped_sheets(data: bytes) -> RawSheets:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks past the limit of {MAX_UNPACKED_BYTES >> 20} MB. Delete what is not data.")
        if "content.xml" not in archive.namelist():
            return xlsx_sheets(data)
    from pftbench.io.tables.formats.ods import ods_sheets  # odfpy is slow to import.

    return ods_sheets(data)
