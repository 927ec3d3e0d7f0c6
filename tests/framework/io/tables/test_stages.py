"""Each stage of reading, on the result of the one before it."""

from pathlib import Path

import pytest
from table_support import as_folder, as_sheet

from pftbench import InputError
from pftbench.io.tables.columns.roles import understand_columns
from pftbench.io.tables.detect.finding import FoundTables, find_tables
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.formats.reading import FileCells, read_cells
from pftbench.io.tables.instance.building import build_instances
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.sheet import Place
from pftbench.io.tables.values.converting import InstanceValues, convert_values
from pftbench.io.tables.values.entries import RowEntry, TracedEntry

BOOK = Path("in.xlsx")
STATIONS = "Station|cm|Processing time, min / A|500|240 / B|600|180 / C|550|210"
FLOWS = "From|To|Cars a week / A|C|700 / B|C|140"


@pytest.fixture
def findings():
    return ReadingFindings()


def found_tables(**tables):
    sheets = [as_sheet(title, text) for title, text in tables.items()]
    return FoundTables(BOOK, sheets, left_out=[], chosen={}, own_names={})


def kinds(records):
    return [record.kind for record in records]


def test_cells_are_read_as_they_stand(tmp_path, findings):
    folder = as_folder(tmp_path, {"flows": "from|to|cars / A||1,5|", "spare": ""})
    [sheet] = read_cells(folder, findings).sheets
    assert (sheet.file, sheet.rows) == ("flows.csv", [["from", "to", "cars"], ["A", None, "1,5"]])
    assert kinds(findings.notes) == [NoteKind.UNUSED]


def test_tables_are_found_on_one_sheet_and_keep_their_places(findings):
    cells = FileCells(BOOK, [as_sheet("all", f"{STATIONS} / | / {FLOWS}"), as_sheet("old", FLOWS)])
    found = find_tables(cells, TableOptions(tables={"unused": "old"}), findings)
    assert [table.name for table in found.tables] == ["all!A1", "all!A6"]
    assert [table.name for table in found.left_out] == ["old"]
    flows = found.tables[1]
    assert str(flows.place(len(flows.rows) - 1, 2)) == 'in.xlsx, sheet "all", cell C8'


def test_columns_are_understood_without_reading_their_values(findings):
    tables = understand_columns(found_tables(one=FLOWS.replace("700", "many"), two=STATIONS), findings)
    stations = tables.by_role["stations"].stations.listing
    assert [(meaning.field, meaning.factor) for meaning in stations.meanings.values()] == [
        ("id", 1),
        ("accumulation_car_hours", 1),
        ("processing_hours", 1 / 60),
    ]
    assert tables.by_role["flows"].links["flows"].meanings[2].quantity.days == 7
    assert (kinds(findings.notes), findings.faults) == ([NoteKind.ASSUMED] * 2, [])


def test_two_tables_for_one_role_leave_the_reading_incomplete(findings):
    understand_columns(found_tables(stations=STATIONS, one=FLOWS, two=FLOWS), findings)
    assert kinds(findings.faults) == [FaultKind.AMBIGUOUS]
    assert findings.incomplete


def test_values_are_converted_and_their_faults_are_records(findings):
    tables = understand_columns(found_tables(stations=STATIONS, flows=f"{FLOWS} / A|B|many / A|Z|7"), findings)
    values = convert_values(tables, TableOptions(), findings)
    assert [station.values["processing_hours"] for station in values.stations] == [4, 3, 3.5]
    assert [(flow.pair, flow.values["cars"]) for flow in values.flows[""]] == [(("A", "C"), 100), (("B", "C"), 20)]
    assert [(fault.kind, fault.place) for fault in findings.faults] == [
        (FaultKind.BAD_VALUE, Place("in.xlsx", "flows", row=3, column=2)),
        (FaultKind.UNKNOWN_NAME, Place("in.xlsx", "flows", row=4, column=1)),
    ]


def values_with_length(length):
    section = {"from": "A", "to": "B", "length_km": length}
    return InstanceValues(
        BOOK,
        stations=[TracedEntry({"id": station, "accumulation_car_hours": 500}) for station in "AB"],
        sections=[RowEntry(section, as_sheet("lines", ""), row=4, columns={"length_km": 2})],
        flows={"Q1": [TracedEntry({"from": "A", "to": "B", "cars": 10})]},
    )


def test_the_model_is_built_and_knows_its_cells(findings):
    traced = build_instances(values_with_length(80), findings)["Q1"]
    assert (traced.instance.name, traced.instance.sections[0].length_km) == ("in (Q1)", 80)
    assert traced.cells_of("sections", 0, "length_km") == (Place("in.xlsx", "lines", row=4, column=2),)


def test_a_fault_of_the_model_names_its_cell_and_field(findings):
    with pytest.raises(InputError, match='sheet "lines", cell C5: length_km should be above 0'):
        build_instances(values_with_length(0), findings)


@pytest.mark.parametrize(
    ("flows", "options", "text"),
    [
        ("from|to|cars|route / A|C|1|A>B>C / A|C|2|A>C", TableOptions(), "has another route in"),
        ("from|to|Q1|Q2 / A|C|1|2", TableOptions(period="Q1", settings={"period_days": 365}), "longer than the"),
    ],
)
def test_values_that_disagree_are_a_contradiction(findings, flows, options, text):
    convert_values(understand_columns(found_tables(stations=STATIONS, flows=flows), findings), options, findings)
    [fault] = findings.faults
    assert fault.kind is FaultKind.CONTRADICTION
    assert text in fault.text
