"""An instance from tables, with the answers that were saved for them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError
from pftbench.io.answers_file import SavedAnswers, answers_path, find_answers, other_answers_beside, save_answers
from pftbench.io.tables.audit.layout import LAYOUT, WRITTEN_BY, check_layout, layout_of
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.detect.finding import lasting_names
from pftbench.io.tables.detect.saved_names import fitted_to, has_header, share_out_unused, with_unused_of
from pftbench.io.tables.findings import NoteKind, ReadingFindings, did_you_mean
from pftbench.io.tables.flow_options import on_flows, on_network
from pftbench.io.tables.formats.reading import FileCells, read_cells
from pftbench.io.tables.formats.visible import has_stamp
from pftbench.io.tables.instance.building import TracedInstance
from pftbench.io.tables.options import NO_FILE, TableOptions, overridden
from pftbench.io.tables.pipeline import TableFile, read_flows_for_json, read_tables
from pftbench.io.tables.sheet import NOWHERE
from pftbench.model.records import InstanceData


@dataclass
class _OpenFile:
    cells: FileCells
    # Where its answers are to be saved. Those that it uses may be another file's.
    answers_path: Path
    saved: SavedAnswers | None
    # The saved options, and those of the user's that are for this file.
    options: TableOptions
    understood: UnderstoodTables | None = None

    @property
    def for_reading(self) -> TableFile:
        return TableFile(self.cells, self.options)


def read_with_tables(
    path: Path,
    options: TableOptions,
    findings: ReadingFindings,
    every_period: bool = False,
    read_json: Callable[[], InstanceData] | None = None,
) -> dict[str, TracedInstance]:
    """By the name of their period. With `read_json`, the instance is JSON, and only its flows come from a table."""
    base = read_json() if read_json else None
    files = _open_files(path, options, findings, has_own_tables=base is None)
    _take_answers(files, options, findings)

    def check(tables: UnderstoodTables) -> None:
        file = files[-1 if tables.found.is_flow_file else 0]
        file.understood = tables
        if file.saved and file.saved.layout is not None:
            check_layout(file.saved.layout, layout_of(tables, file.saved.options), file.saved.path.name, findings)

    try:
        if base is not None:
            traced = read_flows_for_json(base, path, files[0].for_reading, findings, every_period, check)
        else:
            flows = files[-1].for_reading if options.flows else None
            traced = read_tables(files[0].for_reading, flows, findings, every_period, check)
    except InputError:
        if options.answers_file is None and not any(file.saved for file in files):
            _point_out_other_answers(files[-1].cells.path, findings)
        raise
    _report_unasked(findings)
    if options.save_answers:
        _save(files, options, findings)
    return traced


def _open_files(path: Path, given: TableOptions, findings: ReadingFindings, has_own_tables: bool) -> list[_OpenFile]:
    """The instance's own, if it is tables, and then that of --flows, if there is one."""
    if not given.flows:
        own = _open(path, given.answers_file, given, findings)
        own.options = overridden(own.options, by=given)
        return [own]
    flow_path = _flow_file(given.flows)
    # "east.csv" beside "east.xlsx" keeps its ending in the name of its answers.
    shares_name = has_own_tables and answers_path(flow_path).resolve() == answers_path(path).resolve()
    flows = _open(flow_path, given.answers_file, given, findings, keeps_ending=shares_name)
    if not has_own_tables:
        flows.options = overridden(on_flows(flows.options), by=with_unused_of(flows.cells.sheets, given))
        return [flows]
    own = _open(path, NO_FILE if given.answers_file == NO_FILE else None, given, findings)
    own_titles = {sheet.title for sheet in own.cells.sheets}
    for sheet in flows.cells.sheets:
        sheet.shares_title |= bool(sheet.title) and sheet.title in own_titles
    if given.answers_file:  # A file that the user chose is for both.
        own.options = overridden(own.options, by=on_network(with_unused_of(own.cells.sheets, flows.options)))
    for_own, for_flows = share_out_unused(own.cells.sheets, flows.cells.sheets, given)
    own.options = overridden(own.options, by=on_network(for_own))
    # The network's settings, such as the length of a train, may be needed to read the flows.
    of_network = TableOptions(settings=on_network(own.options).settings)
    flows.options = overridden(overridden(of_network, by=on_flows(flows.options)), by=on_flows(for_flows))
    return [own, flows]


def _flow_file(name: str) -> Path:
    path = Path(name)
    if not path.exists():
        raise InputError("no such file. Check the path given for the flows.", path)
    if path.suffix.lower() == ".json":
        raise InputError("is JSON, but flows are taken from a table. Turn it into one with pftbench convert.", path)
    return path


def _open(
    path: Path, answers_file: str | None, given: TableOptions, findings: ReadingFindings, keeps_ending: bool = False
) -> _OpenFile:
    """With only its saved options."""
    notes: list[str] = []
    own_answers = answers_path(path, keeps_ending)
    saved = find_answers(own_answers, answers_file, notes)
    cells = read_cells(path, findings, given.encoding or (saved.options.encoding if saved else None))
    # A converted copy may have the name of its source, but the answers have been applied to its figures already.
    is_for_source = saved and saved.layout is not None and WRITTEN_BY not in saved.layout and has_stamp(cells)
    if saved is None or (is_for_source and answers_file is None):
        return _OpenFile(cells, own_answers, None, TableOptions())
    for note in (*notes, Phrase("The options and answers in {file} were used.", file=saved.path.name)):
        findings.note(NoteKind.ASSUMED, NOWHERE, note)
    options = fitted_to(cells.sheets, saved.options)
    return _OpenFile(cells, own_answers, replace(saved, options=options), options)


def _take_answers(files: list[_OpenFile], given: TableOptions, findings: ReadingFindings) -> None:
    for file in files:
        has_replaced_flows = file is not files[-1]
        answers = on_network(file.options).answers if has_replaced_flows else file.options.answers
        findings.answers |= answers
        accepted = file.saved.accepted if file.saved else {}
        findings.accepted |= {key: accepted[key] for key in accepted.keys() & answers.keys() - given.answers.keys()}


def _point_out_other_answers(data: Path, findings: ReadingFindings) -> None:
    for path in other_answers_beside(data)[:1]:
        text = Phrase('If this file is laid out as another beside it, try --answers-file "{file}".', file=str(path))
        findings.note(NoteKind.UNUSED, NOWHERE, text)


def _report_unasked(findings: ReadingFindings) -> None:
    """A misspelt key must not pass for an answer."""
    for key in sorted(findings.answers.keys() - findings.asked - {LAYOUT}):
        hint = did_you_mean(key, findings.asked)
        text = Phrase(
            "Warning: --answer {key} was not used, since there is no such question.{hint}", key=key, hint=hint
        )
        findings.note(NoteKind.UNUSED, NOWHERE, text)


def _save(files: list[_OpenFile], given: TableOptions, findings: ReadingFindings) -> None:
    """Beside --flows, the instance's own file is saved only if the user gave something for the network."""
    last = files[-1]
    if len(files) > 1:
        own = files[0]
        columns = {name: field for name, field in given.columns.items() if not has_header(last.cells.sheets, name)}
        news = replace(on_network(with_unused_of(own.cells.sheets, given)), columns=columns)
        if any([news.columns, news.tables, news.settings, news.answers, news.encoding, news.decimal]):
            saved_columns = own.saved.options.columns if own.saved else {}
            _save_file(own, replace(own.options, columns={**saved_columns, **columns}), findings)
    _save_file(last, on_flows(last.options) if given.flows else last.options, findings)
    if given.period:
        findings.note(NoteKind.UNUSED, NOWHERE, Phrase("--period chooses the data of one run, and was not saved."))


def _save_file(file: _OpenFile, options: TableOptions, findings: ReadingFindings) -> None:
    tables = file.understood
    if tables is None:
        return
    answers = {key: choice for key, choice in options.answers.items() if key != LAYOUT}
    extents = {**(file.saved.accepted if file.saved else {}), **findings.extents}
    accepted = {key: extent for key, extent in extents.items() if answers.get(key) in ("right", "ignore")}
    options = replace(options, tables=lasting_names(tables.found, options.tables), answers=answers)
    path = file.answers_path
    save_answers(SavedAnswers(path, options, layout_of(tables, options), accepted), tables.path.name, findings.answered)
    findings.note(NoteKind.ASSUMED, NOWHERE, Phrase("The options and answers are saved in {file}.", file=str(path)))
