"""Flows that a table gives for one direction, and says to run in both."""

from collections.abc import Sequence

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.survey import SurveyedTable
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.values.entries import TableEntry
from pftbench.io.tables.values.flows.unit import general_remarks
from pftbench.io.tables.words.directions import BothWays, both_ways_in
from pftbench.io.tables.words.field_units import names_field
from pftbench.io.tables.words.foreign import names_other_subject, names_track
from pftbench.io.tables.words.table_names import kinds_by_name

_READINGS = {
    "same": Phrase("As many cars run back as the table gives."),
    "half": Phrase("Each figure is the sum of both directions, and half of it runs each way."),
    "one-way": Phrase("Cars run only the way that the table gives."),
}


def with_flows_back(
    flows: list[TableEntry], tables: Sequence[SurveyedTable], findings: ReadingFindings
) -> list[TableEntry]:
    pairs = {flow.pair for flow in flows if flow.values["cars"]}
    if any(pair[::-1] in pairs for pair in pairs):
        return flows
    remarks = [remark for table in tables for remark in general_remarks(table) if _may_be_on_flows(remark.text)]
    said = [(ways, remark) for remark in remarks if (ways := both_ways_in(remark.text))]
    if not said:
        if tables[0].matrix and len(pairs) > 2:
            text = Phrase("the matrix gives each pair in one direction; no flows were added the other way.")
            findings.note(NoteKind.ASSUMED, tables[0].sheet.place(), text)
        return flows

    ways, remark = min(said, key=lambda each: each[0].value)
    choice: str | None = "same"
    if ways is BothWays.SAME and "both-ways" not in findings.answers:
        findings.note(
            NoteKind.CONVERTED, remark.place, Phrase("this says that as many cars run back, so those flows were added.")
        )
    else:
        text = Phrase('"{text}" speaks of both directions, but each pair is given once.', text=remark.text)
        choice = findings.ask("both-ways", remark.place, text, _READINGS)
    if choice not in ("same", "half"):
        return flows
    running = [flow for flow in flows if flow.values["cars"]]
    for flow in running if choice == "half" else ():
        flow.convert("cars", flow.values["cars"] / 2, ())
    return running + [flow.turned_round() for flow in running]


def _may_be_on_flows(sentence: str) -> bool:
    """A train's length or a line's capacity may be the same in both directions too."""
    has_other_subject = names_field(sentence) or names_other_subject(sentence) or names_track(sentence)
    return "flows" in kinds_by_name(sentence, weak=False) or not has_other_subject
