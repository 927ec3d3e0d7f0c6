"""Which format the ending of an output path asks for, and saving an instance as tables."""

import os
from pathlib import Path

from pftbench.common.translation import Language, in_language
from pftbench.errors import InputError
from pftbench.model.instance import Instance

WORKBOOKS = (".xlsx", ".ods", ".xls")
DIAGRAMS = (".svg", ".png", ".pdf")
PAGE = ".html"


def check_plan_path(path: Path) -> None:
    endings = (".json", *WORKBOOKS, PAGE, *DIAGRAMS)
    if path.suffix.lower() not in endings:
        raise InputError(f"a plan can be written as {', '.join(endings)}. Change the ending.", path)


def check_book_path(path: Path) -> None:
    if path.suffix.lower() not in (".xlsx", PAGE):
        raise InputError(f"a plan book can be written as .xlsx or {PAGE}. Change the ending.", path)


def is_folder_of_tables(path: Path) -> bool:
    """Whether an instance written to this path becomes a folder of CSV files."""
    return path.suffix.lower() not in (".json", *WORKBOOKS)


def check_instance_path(path: Path) -> None:
    looks_like_a_file = path.suffix[1:].isalpha() and not os.path.isdir(path)  # "flows.csv", but not "plan-2.1"
    if is_folder_of_tables(path) and looks_like_a_file:
        advice = f"Give .json, {', '.join(WORKBOOKS)}, or a folder's name for CSV files."
        raise InputError(f"an instance has several tables and cannot be written as {path.suffix}. {advice}", path)


def save_tables(
    instance: Instance, path: Path, template: bool = False, delimiter: str = ",", language: Language = "en"
) -> None:
    from pftbench.io.tables.instance.writer import write_instance

    check_instance_path(path)
    with in_language(language):
        write_instance(instance, path, template, delimiter)
