import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
from table_support import as_workbook, read_with_notes

from pftbench import InputError, Instance, load
from pftbench.io.loading import read_instance

STATIONS = [
    ["id", "accumulation_car_hours", "processing_hours"],
    ["Львів", 1200, 2.5],
    ["Знам'янка", 700, 4],
    ["Суми", 650, 3.25],
]
SECTIONS = [["from", "to", "length_km"], ["Львів", "Знам'янка", 712.5], ["Знам'янка", "Суми", 300]]
FLOWS = [["from", "to", "cars"], ["Львів", "Знам'янка", 1500], ["Львів", "Суми", 20.5], ["Знам'янка", "Суми", 40]]
CLEAN = {"stations": STATIONS, "sections": SECTIONS, "flows": FLOWS}
MATRIX = [
    ["Добові вагонопотоки"],
    [],
    ["№", "Зі станції \\ На станцію", "ЛЬВІВ", " Знам’янка ", "суми", "Разом"],
    [1, "Львів", "Х", "1 500", "20,5", "1 520,5"],
    [2, "Знам'янка", "–", "Х", 40, 40],
    [3, "Суми", None, "-", "Х", 0],
    [None, "Разом", 0, 1500, "60,5", "1560,5"],
]
EXPECTED = Instance(
    name="in", **{name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in CLEAN.items()}
)


def folder(tmp_path, tables, encoding="utf-8", delimiter=","):
    (tmp_path / "in").mkdir()
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        (tmp_path / "in" / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return tmp_path / "in"


def workbook(tmp_path, tables):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    return tmp_path / "in.xlsx"


def read(path):
    notes = []
    return read_instance(path, notes), "\n".join(notes)


def with_header(table, *header):
    return CLEAN | {table: [list(header), *CLEAN[table][1:]]}


def with_cell(table, row, column, value, tables=CLEAN):
    rows = [list(each) for each in tables[table]]
    rows[row][column] = value
    return tables | {table: rows}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_encodings_and_delimiters(tmp_path, encoding, delimiter):
    tables = {"Станції": STATIONS, "дільниці": SECTIONS, "вагонопотоки": MATRIX}
    assert read(folder(tmp_path, tables, encoding, delimiter))[0] == EXPECTED


@pytest.mark.parametrize("names", ["ABCMNXY", "АБВСМНЗ", "1234567"])
@pytest.mark.parametrize("titles", [("stations", "flows", "settings"), ("Sheet1", "Sheet2", "Sheet3")])
def test_a_matrix_of_stations_named_like_symbols(tmp_path, names, titles):
    stations = [["Station", "c", "Tek"], *([name, 10, 4] for name in names)]
    matrix = [["Station", *names], *([a, *("x" if a == b else 11 for b in names)] for a in names)]
    instance, _ = read(workbook(tmp_path, dict(zip(titles, (stations, matrix, [["Train length", 50]]), strict=True))))
    assert (len(instance.stations), len(instance.flows), instance.train_length) == (7, 42, 50)


def test_settings_in_two_rows(tmp_path):
    instance, _ = read(folder(tmp_path, CLEAN | {"settings": [["train_length", "merge"], [60, "by destination"]]}))
    assert (instance.train_length, instance.rules.merge) == (60, "by_destination")


def test_windows_1252(tmp_path):
    tables = {"stations": [["id", "cm"], ["Köln", 1], ["Liège", 1]], "flows": [FLOWS[0], ["KÖLN", "Liège", 5]]}
    instance, notes = read(folder(tmp_path, tables, "cp1252"))
    assert instance.flows[0].pair == ("Köln", "Liège")
    assert "form a line in the order given" in notes


@pytest.mark.parametrize("save", [folder, workbook])
@pytest.mark.parametrize(
    "tables",
    [
        with_header("stations", "Станція", "сm, ваг-год", "Tек (год)"),
        with_header("stations", " СТАНЦИЯ ", "c·м", "Тэк, ч"),
        with_header("stations", "Station", "Accumulation, car-hours", "Processing time [h]"),
        with_header("sections", "Від", "До", "Довжина, км"),
        with_header("flows", "Откуда", "Куда", "Вагонов, ваг/сут"),
        with_cell("stations", 1, 1, "1,200.00"),
        with_cell("stations", 1, 1, "1\u00a0200,0"),
        with_cell("sections", 1, 2, "712.5 km"),
        CLEAN | {"stations": [["Yard data"], [], *([None, *row] for row in STATIONS), [], ["Source: a survey"]]},
        CLEAN
        | {
            "stations": [
                ["Station", "Accumulation", "Processing"],
                [None, "car-hours", "min"],
                *([a, b, 60 * c] for a, b, c in STATIONS[1:]),
            ]
        },
        CLEAN | {"flows": [*FLOWS, ["Total", None, 1560.5]], "chart": [["something", "else"]]},
        CLEAN | {"flows": [["to \\ from", "Львів", "Знам'янка"], ["Знам'янка", 1500], ["Суми", 20.5, 40]]},
        CLEAN | {"stations": list(zip(*STATIONS, strict=True))},
        {"Лист1": STATIONS, "Лист2": SECTIONS, "Лист3": MATRIX},
        with_header("stations", "id", "AP", "COST")
        | {"columns": [["AP", "accumulation_car_hours"], ["COST", "processing_hours"]]},
    ],
)
def test_ordinary_tables_read_as_clean_ones(tmp_path, save, tables):
    assert read(save(tmp_path, tables))[0] == EXPECTED


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (with_cell("flows", 1, 0, "Львiв"), ["cell A2", 'Latin "i"', 'Cyrillic "і"']),
        (with_cell("flows", 2, 1, "Сумми"), ["cell B3", 'Did you mean "Суми"']),
        (with_cell("flows", 2, 2, "many"), ["cell C3", "not a number"]),
        (with_cell("flows", 2, 2, -4), ["cell C3", "from 0 up"]),
        (with_cell("flows", 2, 2, "#REF!"), ["cell C3", "#REF!"]),
        (with_cell("flows", 2, 2, "=C2/2"), ["cell C3", "without a saved result"]),
        (with_cell("flows", 2, 2, "1,234"), ["cell C3", "1.234 or 1234"]),
        (with_cell("stations", 2, 2, datetime.date(2026, 5, 4)), ["cell C3", "date"]),
        (with_cell("stations", 2, 2, None), ["cell C3", "processing_hours"]),
        (with_cell("sections", 1, 2, 0), ["cell C2", "above 0"]),
        (with_cell("flows", 3, 5, 1520, CLEAN | {"flows": MATRIX}), ["cell F4", "add up to 1520.5"]),
        (with_cell("flows", 2, 4, "Cуми", CLEAN | {"flows": MATRIX}), ["cell E3", "Latin"]),
        (CLEAN | {"flows": [*FLOWS, FLOWS[1]]}, ["row 5", "twice"]),
        (with_header("stations", "id", "Accumulation", "processing_hours"), ["cell B1", "Add its unit"]),
        (with_header("flows", "from", "to", "Cars, per shift"), ["cell C1", "Correct the unit"]),
        (with_header("flows", "a", "b", "c"), ['sheet "flows"', "--column"]),
        ({"stations": STATIONS, "flows 2025": FLOWS, "flows 2026": FLOWS}, ["could both be the flows"]),
    ],
)
def test_faults_name_the_sheet_the_cell_and_the_cure(tmp_path, tables, words):
    with pytest.raises(InputError) as caught:
        read(workbook(tmp_path, tables))
    assert len(caught.value.faults) == 1
    assert [word for word in ["in.xlsx, sheet", *words] if word not in str(caught.value)] == []


def test_all_faults_come_at_once(tmp_path):
    tables = with_cell("flows", 1, 0, "Київ", with_cell("stations", 1, 1, "?", with_cell("stations", 2, 2, None)))
    with pytest.raises(InputError) as caught:
        read(folder(tmp_path, tables))
    assert [fault.place for fault in caught.value.faults] == [
        "stations.csv, cell B2",
        "flows.csv, cell A2",
        "stations.csv, cell C3",
    ]


def test_nothing_is_lost_in_silence(tmp_path):
    stations = [[*row, "resort_crs" if row is STATIONS[0] else 5] for row in STATIONS]
    _, notes = read(workbook(tmp_path, CLEAN | {"stations": stations, "old": [[1]], "settings": [["max_rutes", 2]]}))
    assert 'column "resort_crs" was not used. Did you mean "resort_cars"?' in notes
    assert 'sheet "old": was not used' in notes and 'Did you mean "max_routes"' in notes


def test_codes_stored_as_numbers_and_textbook_symbols(tmp_path):
    stations = [
        ["Назва", "Код", "с", "m", "cm", "Тек"],
        ["Odesa", "04001", 10, 50, 500],
        ["Kyiv", 32000.0, 11, 50, None, 4],
        ["Lviv", 37000],
    ]
    instance, _ = read(workbook(tmp_path, {"stations": stations, "flows": [FLOWS[0], [4001, "37000", 10]]}))
    assert (instance.flows[0].pair, instance.train_length) == (("04001", "37000"), 50)
    assert [(s.accumulation_car_hours, s.accumulation_hours) for s in instance.stations[:2]] == [
        (500, None),
        (None, 11),
    ]


def test_options_supply_what_the_tables_lack(cli, tmp_path):
    both_ways = [["NodeA", "NodeB", "CapaAB"], ["A", "B", 4], ["B", "A", 6]]
    tables = {
        "Yard Parameter": [["Yard", "AP"], ["A", 10], ["B", 9]],
        "Link parameter": both_ways,
        "OD": [["YARD", "A", "B"], ["A", 0, 7]],
    }
    mapping = ["--column", "AP=accumulation_hours", "--column", "CapaAB=throughput_trains"]
    settings = ["--setting", "train_length=55", "--setting", "speed_kmh=10", "--setting", "merge=by_destination"]
    assert cli("convert", folder(tmp_path, tables), tmp_path / "a.json", *mapping, *settings)[0] == 0
    instance = load(tmp_path / "a.json")
    assert [(s.throughput_trains, s.one_way, s.speed_kmh) for s in instance.sections] == [(4, True, 10), (6, True, 10)]
    assert (instance.train_length, instance.rules.merge, instance.polygon.cars) == (
        55,
        "by_destination",
        {("A", "B"): 7},
    )


@pytest.mark.parametrize(
    "settings",
    [
        [["train_length", 55], ["merge", "by_destination"]],
        [["value", "setting"], [55, "train_length"], ["by_destination", "merge"]],
        [["Дані"], ["№", "Параметр", "Од.", "Значення"], [1, "m", "ваг.", 55], [2, "merge", None, "by_destination"]],
    ],
)
def test_the_columns_of_settings_are_found_by_their_header(tmp_path, settings):
    instance = load(folder(tmp_path, CLEAN | {"settings": settings}))
    assert (instance.train_length, instance.rules.merge) == (55, "by_destination")


def test_damaged_and_oversized_workbooks(tmp_path, monkeypatch):
    (tmp_path / "a.xlsx").write_text("not a workbook")
    with pytest.raises(InputError, match="not a workbook"):
        load(tmp_path / "a.xlsx")
    monkeypatch.setattr("pftbench.io.tables.formats.workbooks.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "b.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2**21)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load(tmp_path / "b.xlsx")


@pytest.mark.parametrize(
    ("header", "cell"),
    [("processing, min", "240 min"), ("processing, min", "4 h"), ("processing, h", "240 min"), ("Тек, хв", "240 хв")],
)
def test_a_cells_own_unit_overrides_its_header(tmp_path, header, cell):
    tables = {
        "stations": f"id|cm|{header} / A|500|{cell} / B|500|{cell} / C|500|{cell}",
        "sections": "from|to / A|B / B|C",
        "flows": "from|to|cars / A|C|70",
    }
    assert read_with_notes(as_workbook(tmp_path, tables))[0].stations[1].processing_hours == 4


def test_a_number_with_an_exponent_has_no_grouping(tmp_path):
    tables = {
        "stations": "id|cm / A|1.888e+02 / B|1,888e+02",
        "sections": "from|to / A|B",
        "flows": "from|to|cars / A|B|7",
    }
    stations = read_with_notes(as_workbook(tmp_path, tables))[0].stations
    assert [station.accumulation_car_hours for station in stations] == [188.8, 188.8]


def test_a_missing_train_length_brings_no_advice_on_costs(tmp_path):
    tables = {"stations": "id|cm|processing_trains / A|500|9 / B|500|9", "flows": "from|to|cars / A|B|100"}
    with pytest.raises(InputError, match="has no train length") as refusal:
        read_with_notes(as_workbook(tmp_path, tables))
    assert "no column gives" not in str(refusal.value)
