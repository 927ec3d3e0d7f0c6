"""The page of `validate --out`, which is written whether or not the instance can be read."""

from pathlib import Path

from pftbench.cli import console, outputs
from pftbench.cli.streams import tell
from pftbench.common.translation import Language, in_language
from pftbench.errors import InputError
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.storage.inputs import refuse_inputs
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.options import TableOptions
from pftbench.model.instance import Instance


def read_and_write_page(
    source: str, options: TableOptions, notes: list[str], out: Path, language: Language
) -> Instance:
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError("should end in .html, since it is a page.", out)
    outputs.check(out)
    attempts = [ReadingFindings()]

    def new_findings() -> ReadingFindings:
        attempts[:] = [ReadingFindings()]
        return attempts[0]

    def write(outcome: Instance | InputError) -> None:
        from pftbench.present.reading_page.page import reading_page

        refuse_inputs([out])
        with in_language(language):
            page = reading_page(Path(source).name or source, outcome, attempts[0])
        tell(f"Wrote {outputs.write(out, lambda path: write_atomically(path, page))}.")

    try:
        instance = console.read_without_warnings(source, options, notes, new_findings=new_findings)
    except InputError as error:
        write(error)
        raise
    write(instance)
    return instance
