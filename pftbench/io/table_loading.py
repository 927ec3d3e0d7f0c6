"""An instance from tables, with the answers that were saved for them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pftbench.common.phrase import Phrase
from pftbench.errors import InputError
from pftbench.io.answers_file import SavedAnswers, find_answers, other_answers_beside, save_answers
from pftbench.io.tables.audit.layout import LAYOUT, check_layout, layout_of
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.detect.finding import lasting_names
from pftbench.io.tables.findings import NoteKind, ReadingFindings, did_you_mean
from pftbench.io.tables.instance.building import TracedInstance
from pftbench.io.tables.options import TableOptions, overridden
from pftbench.io.tables.pipeline import read_flows_for_json, read_tables
from pftbench.io.tables.sheet import NOWHERE
from pftbench.io.tables.words.vocabulary import CONVERSIONS
from pftbench.model.instance import Instance
from pftbench.model.records import InstanceData

# The answers that say how to read a table of flows. Those for a workbook's own do not hold for another file's.
_ON_FLOWS = ("period", "unit", "scale", "origins", "two-numbers", "both-ways", "repeated-rows", "size.cars", "totals")


def read_with_tables(
    path: Path,
    options: TableOptions,
    findings: ReadingFindings,
    every_period: bool,
    read_json: Callable[[], InstanceData] | None = None,
) -> dict[str, Instance]:
    """By the name of their period. With `read_json`, the instance is JSON, and only its flows come from a table."""
    data = Path(options.flows) if options.flows else path
    saved = _saved_answers(path, options, findings, has_own_tables=read_json is None)
    given = options
    for each in reversed(saved.values()):
        options = overridden(each.options, by=options)
    findings.answers = dict(options.answers)
    understood: dict[Path, UnderstoodTables] = {}

    def check(tables: UnderstoodTables) -> None:
        understood[tables.path] = tables
        if (answers := saved.get(tables.path)) and answers.layout is not None:
            check_layout(answers.layout, layout_of(tables), answers.path.name, findings)

    traced: dict[str, TracedInstance]
    try:
        if read_json:
            traced = read_flows_for_json(read_json(), path, options, findings, every_period, on_understood=check)
        else:
            traced = read_tables(path, options, findings, every_period, on_understood=check)
    except InputError:
        if not saved and given.answers_file is None:
            _point_out_other_answers(data, findings)
        raise
    _report_unasked(given, findings)
    if options.save_answers:
        _save(understood[data], overridden(saved[data].options, by=given) if data in saved else given, findings)
    return {period: each.instance for period, each in traced.items()}


def _saved_answers(
    path: Path, options: TableOptions, findings: ReadingFindings, has_own_tables: bool
) -> dict[Path, SavedAnswers]:
    """By the file that they are for. Those of the file of --flows come last, and so override the instance's."""
    notes: list[str] = []
    saved = {}
    if options.flows:
        is_off = options.answers_file is not None and find_answers(path, options.answers_file, notes=[]) is None
        if has_own_tables and not is_off and (own := find_answers(path, None, notes)):
            saved[path] = replace(own, options=_without_those_on_flows(own.options))
        path = Path(options.flows)
    if found := find_answers(path, options.answers_file, notes):
        saved[path] = found
    notes += [Phrase("The options and answers in {file} were used.", file=each.path.name) for each in saved.values()]
    for note in notes:
        findings.note(NoteKind.ASSUMED, NOWHERE, note)
    return saved


def _without_those_on_flows(options: TableOptions) -> TableOptions:
    return replace(
        options,
        tables={role: name for role, name in options.tables.items() if role != "flows"},
        settings={name: value for name, value in options.settings.items() if name not in CONVERSIONS},
        answers={key: choice for key, choice in options.answers.items() if key not in _ON_FLOWS},
    )


def _point_out_other_answers(data: Path, findings: ReadingFindings) -> None:
    for path in other_answers_beside(data)[:1]:
        text = Phrase('If this file is laid out as another beside it, try --answers-file "{file}".', file=str(path))
        findings.note(NoteKind.UNUSED, NOWHERE, text)


def _report_unasked(given: TableOptions, findings: ReadingFindings) -> None:
    """A misspelt key must not pass for an answer. Saved answers may well have no question this time."""
    for key in sorted(given.answers.keys() - findings.asked - {LAYOUT}):
        hint = did_you_mean(key, findings.asked)
        text = Phrase(
            "Warning: --answer {key} was not used, since there is no such question.{hint}", key=key, hint=hint
        )
        findings.note(NoteKind.UNUSED, NOWHERE, text)


def _save(tables: UnderstoodTables, options: TableOptions, findings: ReadingFindings) -> None:
    options = replace(
        options,
        tables=lasting_names(tables.found, options.tables),
        answers={key: choice for key, choice in options.answers.items() if key != LAYOUT},
    )
    path = save_answers(tables.path, options, layout_of(tables), findings.answered)
    findings.note(NoteKind.ASSUMED, NOWHERE, Phrase("The options and answers are saved in {file}.", file=str(path)))
