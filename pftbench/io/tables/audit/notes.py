"""Notes that could change the instance, and that no stage has applied."""

from pftbench.io.tables.columns.remarks import Remark, RemarkScope, ask_to_ignore
from pftbench.io.tables.findings import NoteKind, ReadingFindings
from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.parsing.titles import stations_in
from pftbench.io.tables.values.converting import InstanceValues
from pftbench.io.tables.words.instructions import may_name_route, restricts_use, tells_to_change_figures

MAX_QUESTIONS = 5


def ask_about_notes(values: InstanceValues, findings: ReadingFindings) -> None:
    stations = values.tables[0].possible_stations
    # On a tree, a flow has just one way.
    has_choice_of_way = len(values.sections) >= len(values.stations)
    applied = {note.place for note in findings.notes if note.kind in (NoteKind.ASSUMED, NoteKind.CONVERTED)}
    applied |= {fault.place for fault in findings.faults}
    remarks = dict.fromkeys((role, remark) for role, remark in values.remarks if remark.place not in applied)
    doubtful = [remark for role, remark in remarks if _could_change(remark, role, stations, has_choice_of_way)]
    unanswered = 0
    for remark in doubtful:
        unanswered += not ask_to_ignore(remark, findings)
        if unanswered == MAX_QUESTIONS:
            break


def _could_change(remark: Remark, role: str, stations: StationNames, has_choice_of_way: bool) -> bool:
    text = remark.text
    is_on_cells = remark.scope is RemarkScope.CELLS
    is_name = remark.place.row is None
    if is_name or stations.find(text):
        return False
    if tells_to_change_figures(text):
        return True
    if role == "flows":
        is_on_some_flows = is_on_cells or len(stations_in(text, stations)) > 1
        if restricts_use(text) and not is_on_cells and is_on_some_flows:
            return True
        return has_choice_of_way and is_on_some_flows and may_name_route(text) and bool(stations_in(text, stations))
    return restricts_use(text) and (is_on_cells or bool(stations_in(text, stations)))
