"""Fill the template of the page that shows how an instance was read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from heapq import nlargest
from importlib.resources import files

from jinja2 import Environment
from markupsafe import Markup

from pftbench.common.phrase import translated
from pftbench.common.translation import _, current_language
from pftbench.errors import InputError, OfferedReading
from pftbench.io.tables.findings import NoteKind, ReadingFinding, ReadingFindings
from pftbench.io.tables.sheet import Place, column_letters
from pftbench.model.instance import Instance
from pftbench.present.figures.traffic_map import traffic_map
from pftbench.present.plan_page.embedding import asset_text
from pftbench.present.plan_page.templates import image_url, page_environment
from pftbench.present.reading_page.grids import GridMaker, SheetGrid, cell_anchor
from pftbench.studies.suspicions import suspicions

MAX_FLOWS = 10
MAX_MESSAGES = 100
MAX_SHEETS = 60
_CONVERSIONS = (NoteKind.CONVERTED, NoteKind.ASSUMED, NoteKind.ENCODING)
# A sheet's file and title.
SheetKey = tuple[str, str]


@dataclass(frozen=True)
class PageMessage:
    text: str
    place: str = ""
    # The cell or the sheet that the place links to.
    anchor: str = ""
    readings: tuple[OfferedReading, ...] = ()


def reading_page(name: str, outcome: Instance | InputError, findings: ReadingFindings) -> str:
    """`name` is that of the file, and `findings` are those of the reading that ended in the `outcome`."""
    instance = outcome if isinstance(outcome, Instance) else None
    grids = _grids(findings)
    messages = _Messages(grids, has_several_files=len({file for file, _title in grids}) > 1)
    problems = [messages.of(fault) for fault in findings.faults[:MAX_MESSAGES]]
    if isinstance(outcome, InputError):
        known = set(findings.input_faults())
        others = [fault for fault in outcome.faults if fault not in known][:MAX_MESSAGES]
        problems += [
            PageMessage(translated(fault.text), fault.place or outcome.file, readings=fault.readings)
            for fault in others
        ]
    notes = findings.notes
    return (
        _environment()
        .get_template("page.html")
        .render(
            language=current_language(),
            name=name,
            instance=instance,
            overview=translated(outcome.overview) if isinstance(outcome, InputError) else "",
            problems=problems,
            problem_count=len(outcome.faults) if isinstance(outcome, InputError) else 0,
            conversions=messages.of_all(note for note in notes if note.kind in _CONVERSIONS),
            left_out=messages.of_all(note for note in notes if note.kind not in _CONVERSIONS),
            warnings=[translated(warning) for warning in suspicions(instance)] if instance else [],
            largest=nlargest(MAX_FLOWS, instance.polygon.cars.items(), key=lambda flow: flow[1]) if instance else [],
            map=image_url(traffic_map(instance)) if instance and instance.sections else None,
            grids=list(grids.values()),
            sheets_skipped=len(findings.account.sheets) - len(grids),
            role_counts=sum((grid.role_counts for grid in grids.values()), Counter[str]()),
        )
    )


def _grids(findings: ReadingFindings) -> dict[SheetKey, SheetGrid]:
    marked = [place for fault in findings.faults[:MAX_MESSAGES] for place in (fault.place, *fault.cells)]
    marked += findings.places_of_model_faults
    linked = [note.place for note in findings.notes]
    grids = {}
    for number, sheet in enumerate(findings.account.sheets[:MAX_SHEETS], 1):
        key = (sheet.file, sheet.title)
        own_marked = [place for place in marked if (place.file, place.sheet) == key]
        own_linked = [place for place in linked if (place.file, place.sheet) == key]
        grids[key] = GridMaker(sheet, findings.account, own_marked, own_linked).grid(f"sheet{number}")
    return grids


class _Messages:
    def __init__(self, grids: dict[SheetKey, SheetGrid], has_several_files: bool) -> None:
        self._grids = grids
        self._has_several_files = has_several_files

    def of_all(self, findings: Iterable[ReadingFinding]) -> list[PageMessage]:
        return [self.of(finding) for finding in list(findings)[:MAX_MESSAGES]]

    def of(self, finding: ReadingFinding) -> PageMessage:
        place = finding.place
        anchor = ""
        if grid := self._grids.get((place.file, place.sheet)):
            of_cell = cell_anchor(grid.anchor, place)
            anchor = of_cell if place.row is not None and of_cell in grid.anchors else grid.anchor
        return PageMessage(translated(finding.text), self._in_words(place), anchor, finding.readings)

    def _in_words(self, place: Place) -> str:
        parts = [place.file if self._has_several_files or not place.sheet else "", place.sheet]
        if place.row is not None and place.column is not None:
            parts.append(place.address)
        elif place.row is not None:
            parts.append(_("row {number}").format(number=place.row + 1))
        elif place.column is not None:
            parts.append(_("column {letters}").format(letters=column_letters(place.column)))
        else:
            parts.append(place.anchor)
        return ", ".join(filter(None, parts))


@cache
def _environment() -> Environment:
    environment = page_environment("pftbench.present.reading_page")
    own_styles = files("pftbench.present.reading_page").joinpath("assets/page.css").read_text(encoding="utf-8")
    environment.filters["translated"] = translated
    environment.globals["styles"] = asset_text("styles/page.css") + Markup(own_styles)
    return environment
