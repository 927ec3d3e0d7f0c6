"""Where two readings are plausible, each is offered with an option that gives it. Elsewhere nothing is asked."""

import pytest
from table_support import as_workbook, read_with_notes

from dressed import cells_without_a_role
from pftbench import InputError
from pftbench.cli.questions import with_reading
from pftbench.io.loading import read_instance
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.options import TableOptions

STATIONS = "Station|cm|Tek / Ash|600|4 / Bay|550|3 / Cove|500|5"
SECTIONS = "From|To|km / Ash|Bay|90 / Bay|Cove|80"
ROWS = "Ash|Bay|40 / Ash|Cove|160 / Bay|Cove|70"
FLOWS = f"From|To|Cars / {ROWS}"
MATRIX = "|Ash|Bay|Cove / Ash||40|160 / Bay|||70 / Cove"
PLAIN = {"Stations": STATIONS, "Sections": SECTIONS, "Flows": FLOWS}


def flows(text):
    return PLAIN | {"Flows": text}


def with_column(header, *figures):
    rows = [f"{row}|{figure}" for row, figure in zip(ROWS.split(" / "), figures, strict=True)]
    return flows(f"From|To|Cars|{header} / {' / '.join(rows)}")


def times(factor):
    return f"From|To|Cars / Ash|Bay|{40 * factor} / Ash|Cove|{160 * factor} / Bay|Cove|{70 * factor}"


def there_and_back(instance):
    return instance.polygon.cars.get(("Ash", "Cove"), 0), instance.polygon.cars.get(("Cove", "Ash"), 0)


def of_ash(field):
    return lambda instance: getattr(instance.stations[0], field)


def of_first_section(field):
    return lambda instance: getattr(instance.sections[0], field)


# The tables, the cell or words that the question names, what to look at, and its value under each reading in turn.
QUESTIONS = {
    "a second matrix that fills the blanks of the first": (
        flows(MATRIX) | {"Second survey": "|Ash|Bay|Cove / Ash / Bay / Cove|9|4"},
        "could both be the flows",
        there_and_back,
        [(160, 0), (0, 9), (160, 9)],
    ),
    "a name that may be a total": (
        flows("From|To|Cars|Shipper / Ash|Cove|100|Total Energies / Ash|Cove|60|Acme"),
        "may be its parts",
        there_and_back,
        [(160, 0), (100, 0), (60, 0)],
    ),
    "a sheet that nothing names as flows": (
        PLAIN | {"Second": "From|To|Cars / Bay|Ash|3 / Cove|Ash|9 / Cove|Bay|4"},
        "could both be the flows",
        there_and_back,
        [(160, 0), (0, 9), (160, 9)],
    ),
    "numbered variants": (
        {"Stations": STATIONS, "Sections": SECTIONS, "Variant 1": FLOWS, "Variant 2": "From|To|Cars / Cove|Ash|9"},
        "could both be the flows",
        there_and_back,
        [(160, 0), (0, 9), (160, 9)],
    ),
    "two lists of the same stations": (
        PLAIN | {"Yards": STATIONS.replace("600|4", "600|2")},
        "could both be the stations",
        of_ash("processing_hours"),
        [4, 2],
    ),
    "empty cars that return": (
        flows("From|To|Cars|Cargo / Ash|Cove|160|coal / Ash|Cove|30|empty return"),
        "which way",
        there_and_back,
        [(190, 0), (160, 30)],
    ),
    "empty cars": (with_column("Empty", 5, 7, 9), "cell D1", there_and_back, [(160, 0), (167, 0), (160, 7), (7, 0)]),
    "an unknown column": (
        with_column("Leer", 35, 77, 9),
        "Leer",
        there_and_back,
        [(160, 0), (237, 0), (160, 77), (77, 0)],
    ),
    "two columns of cars": (
        with_column("Wagons", 5, 7, 9),
        "both give",
        there_and_back,
        [(160, 0), (7, 0), (167, 0), (160, 7)],
    ),
    "no header": (with_column("", 5, 7, 9), "column D", there_and_back, [(160, 0)]),
    "two numbers": (
        flows(FLOWS.replace("160", "160/7")),
        "two numbers",
        there_and_back,
        [(167, 0), (160, 0), (7, 0), (160, 7)],
    ),
    "a lone corner": (flows(f"Destination{MATRIX}"), "cell A1", there_and_back, [(160, 0), (0, 160)]),
    "labels that disagree": (
        flows(f"Origins are in the columns / From \\ To{MATRIX}"),
        "origins",
        there_and_back,
        [(160, 0), (0, 160)],
    ),
    "both ways": (
        flows(f"Cars in both directions / {FLOWS}"),
        "cell A1",
        there_and_back,
        [(160, 160), (80, 80), (160, 0)],
    ),
    "large figures": (
        flows(times(730)),
        "median",
        lambda i: round(there_and_back(i)[0]),
        [116800, 16686, 3893, 1280, 320],
    ),
    "a month or its mean": (flows(f"Flows for April / {times(9)}"), "cell A1", there_and_back, [(1440, 0), (48, 0)]),
    "a stray period": (flows(f"{times(7)} /  / Grain runs weekly"), "cell A6", there_and_back, [(1120, 0), (160, 0)]),
    "two periods": (
        flows(f"Daily flows / {times(7)} / Figures are weekly totals"),
        "another period",
        there_and_back,
        [(1120, 0), (160, 0)],
    ),
    "a stray scale": (flows(f"{FLOWS} /  / Rounded to tens"), "cell A6", there_and_back, [(160, 0), (1600, 0)]),
    "trains": (
        flows(f"Trains a day / {MATRIX}") | {"Settings": "m|2 / tonnes_per_car|40"},
        "cell A1",
        there_and_back,
        [(160, 0), (4, 0), (320, 0)],
    ),
    "a second table": (
        PLAIN | {"More": FLOWS.replace("160", "7")},
        "both be the flows",
        there_and_back,
        [(160, 0), (7, 0), (167, 0)],
    ),
    "an unknown caption": (
        flows(f"{FLOWS} /  / Recount / {FLOWS.replace('160', '7')}"),
        "rows 2, 8",
        there_and_back,
        [(167, 0), (160, 0), (7, 0)],
    ),
    "a forecast": (
        flows(f"{FLOWS} /  / Forecast / From|To|Cars / Cove|Ash|7"),
        "cell A6",
        there_and_back,
        [(160, 0), (160, 7)],
    ),
    "a cancelled row": (with_column("Status", "", "cancelled", ""), "cell D3", there_and_back, [(0, 0), (160, 0)]),
    "a switch": (with_column("Include (1/0)", 1, 0, 1), "cell D3", there_and_back, [(0, 0), (160, 0)]),
    "a row that may be the total": (
        flows("From|To|Goods|Cars / Ash|Cove||160 / Ash|Cove|apples|60"),
        "rows 2, 3",
        there_and_back,
        [(220, 0), (160, 0), (60, 0)],
    ),
    "a station twice": (flows(f"{MATRIX} / Ash|||7"), "Ash has several", there_and_back, [(167, 0), (160, 0), (7, 0)]),
    "a wrong subtotal": (
        flows(FLOWS.replace("/ Bay|", "/ Subtotal||210 / Bay|")),
        "add up to 200",
        there_and_back,
        [(160, 0)],
    ),
    "a note on one row": (with_column("Remark", "", "per week", ""), "cell D3", there_and_back, [(160, 0)]),
    "an instruction": (flows(f"{FLOWS} /  / Increase all flows by 20%"), "cell A6", there_and_back, [(160, 0)]),
    "a factor": (PLAIN | {"Settings": "m|50 / Growth factor|1.2"}, "cell A2", there_and_back, [(160, 0)]),
    "an unknown table": (PLAIN | {"Extra": "p|q|r / Cove|Ash|7 / Cove|Bay|8"}, "Extra", there_and_back, [(160, 0)]),
    "figures above the table": (flows(f"11|12|13 / 14|15|16 / {FLOWS}"), "A1:C2", there_and_back, [(160, 0)]),
    "one huge flow": (flows(FLOWS.replace("160", "16001")), "cell C3", there_and_back, [(16001, 0)]),
    "a grouped number": (flows(FLOWS.replace("160", "1,160")), "cell C3", there_and_back, [(1160, 0), (1.16, 0)]),
    "240 hours": (
        PLAIN | {"Stations": STATIONS.replace("|4", "|240")},
        "cell C2",
        of_ash("processing_hours"),
        [4, 240],
    ),
    "cm under c": (
        PLAIN | {"Stations": STATIONS.replace("cm", "c"), "Settings": "m|50"},
        "cell B2",
        of_ash("accumulation_hours"),
        [10, None, 600],
    ),
    "850 cars": (PLAIN | {"Settings": "Train length|840"}, "metres", lambda i: i.train_length, [60, 840]),
    "a unit against the header": (
        PLAIN | {"Sections": f"Distances are in miles / {SECTIONS}"},
        "cell A1",
        of_first_section("length_km"),
        [pytest.approx(144.84, abs=0.01), 90],
    ),
    "running times": (
        PLAIN | {"Sections": "From|To|km|Running time, h / Ash|Bay|90|2 / Bay|Cove|80|2"},
        "cell D1",
        of_first_section("speed_kmh"),
        [None, 45],
    ),
    "a closed line": (
        PLAIN | {"Sections": "From|To|km|Remark / Ash|Bay|90 / Bay|Cove|80|out of use this year"},
        "cell D3",
        of_first_section("length_km"),
        [90],
    ),
    "distances along a line": (
        {"Stations": "Station|cm|Tek|km / Ash|600|4|10 / Bay|550|3|100 / Cove|500|5|180", "Flows": FLOWS},
        "cell D1",
        of_first_section("length_km"),
        [10, 100, 90, None],
    ),
}


@pytest.mark.parametrize(("tables", "words", "look_at", "values"), QUESTIONS.values(), ids=QUESTIONS)
def test_each_reading_has_an_option_that_gives_it(tmp_path, tables, words, look_at, values):
    path = as_workbook(tmp_path, tables)
    with pytest.raises(InputError, match=words) as caught:
        read_instance(path, [])
    [question] = caught.value.faults
    answered = [read_instance(path, [], with_reading(TableOptions(), reading)) for reading in question.readings]
    assert list(map(look_at, answered)) == values


CLEAR = {
    "foreign columns": with_column("Tariff|Customer code", "310|7011", "95|7340", "120|7011"),
    "ranks": with_column("Platz", 3, 1, 2),
    "last year's column": with_column("Last year", 38, 150, 75),
    "of which": with_column("of which empty", 5, 7, 9),
    "the same in tonnes": with_column("Tonnes", 2000, 8000, 3500),
    "words of a report": flows(f"Annual plan of the Thousand Lakes Railway / Updated monthly / {FLOWS}"),
    "a month of daily figures": flows(f"Flows for March 2025 / {FLOWS}"),
    "facts": flows(f"{FLOWS} /  / The line carried 2 million tonnes last year. / Loading takes 30 minutes."),
    "remarks": with_column("Remark", "annual contract", "via Bay", "Ash works"),
    "a box beside the table": flows("From|To|Cars||Largest|160 / Ash|Bay|40 / Ash|Cove|160 / Bay|Cove|70"),
    "a note beside a matrix": flows("|Ash|Bay|Cove||From column to row / Ash / Bay|40 / Cove|160|70"),
    "a total under any name": flows(f"{FLOWS} / The lot||270"),
    "totals above their rows": flows("From|To|Cars / Total||270 / Ash||200 / |Bay|40 / |Cove|160 / Bay||70 / |Cove|70"),
    "totals by station at the end": flows(f"{FLOWS} / Total to Cove||230 / Total from Ash||200"),
    "two lists side by side": flows("From|To|Cars|From|To|Cars / Ash|Bay|40|Bay|Cove|70 / Ash|Cove|160"),
    "rows for the way back": flows(
        "From|To|Way|Cars / Ash|Bay|out|40 / Cove|Ash|back|160 / Cove|Bay|back|70 / Cove|Bay|out|0"
    ),
    "loaded and empty sheets": {**flows(times(1).replace("160", "100")), "Empty": "From|To|Cars / Ash|Cove|60"},
    "a sheet of all and its parts": PLAIN | {"Flows": f"All cars / {FLOWS}", "Coal": "From|To|Cars / Ash|Cove|60"},
    "tables in parts": {
        "Stations": "Station|cm|Tek / Ash|600|4 / Bay|550|3",
        "Stations 2": "Station|cm|Tek / Cove|500|5",
        "Sections": "From|To|mileage_km / Ash|Bay|90",
        "Sections 2": "From|To|mileage_km / Bay|Cove|80",
        "Flows": FLOWS,
    },
    "a cover sheet": flows(times(7)) | {"Cover": "Eastern Division / All flows are weekly totals"},
    "a load in a note": flows(f"{times(50).replace('Cars', 'Tonnes a day')} /  / A car carries 50 t"),
    "headings among the stations": PLAIN | {"Stations": STATIONS.replace("/ Ash", "/ North / Ash") + " / Mean|550|4"},
    "a sheet of passengers": PLAIN | {"Passenger": "From|To|Cars / Cove|Ash|12"},
    "an example": PLAIN | {"Приклад": "From|To|Cars / Cove|Ash|12"},
    "lengths of routes": PLAIN | {"Route lengths": "From|To|km / Ash|Cove|170"},
    "a branch called Old": flows("From|To|Cars / Ash|Bay|40 / Ash|Cove|160")
    | {"Flows Old Town": "From|To|Cars / Bay|Cove|70"},
    "no symmetry": flows(f"Flows are not the same in both directions / {FLOWS}"),
    "each direction apart": flows(f"Вагонопотоки по каждому направлению / {FLOWS}"),
    "something else both ways": flows(f"{FLOWS} /  / Line capacity is 24 trains in each direction"),
    "a source with a column": flows(f"{MATRIX} /  / Source: column 5 of form DO-16"),
    "a title with both ends": flows(f"Origin-destination matrix, rows in line order / {MATRIX}"),
    "what the figures leave out": flows(f"Data exclude empty cars / {FLOWS}"),
    "closed wagons": with_column("Wagon type", "open", "closed", "open"),
    "a total beside the goods": flows(
        "Cargo|From|To|Cars / coal|Ash|Bay|40 / ore|Ash|Cove|160 / ore|Bay|Cove|70 / По дороге|||270"
    ),
    "goods that are equal by chance": flows(
        "From|To|Cars|Cargo / Ash|Bay|20|coal / Ash|Bay|10|ore / Ash|Bay|10|grain / Ash|Cove|160|ore / Bay|Cove|70|ore"
    ),
    "totals of stations and of flows": {
        "Stations": f"{STATIONS} / Total|1650|12",
        "Sections": SECTIONS,
        "Flows": f"{FLOWS} / Total||270",
    },
    "a total that includes its part": flows(
        "From|To|Cars|Goods / Ash|Bay|40 / Ash|Cove|160|Total incl. empties / Ash|Cove|30|empties / Bay|Cove|70"
    ),
    "subtotals for all destinations": flows(f"From|To|Cars / Ash|все назначения|200 / {ROWS}"),
    "numbers of pages": flows(FLOWS.replace(" / Bay|Cove", " / ||Page 1 /  / From|To|Cars / Bay|Cove")),
    "the top and the left": flows("|Ash|Bay|Cove / Ash / Bay|40 / Cove|160|70 /  / Cars go from the top to the left"),
    "times as on a clock": PLAIN
    | {"Stations": "Station|cm|Processing time, h:mm / Ash|600|4:00 / Bay|550|3:00 / Cove|500|5:00"},
    "a kind of yard": PLAIN
    | {"Stations": STATIONS.replace("Tek", "Tek|Тип станции").replace("600|4", "600|4|односторонняя")},
    "a branch line": PLAIN | {"Sections": "From|To|km / Ash|Bay|90", "Line 2": "From|To|km / Bay|Cove|80"},
    "other sheets": PLAIN | {"Staff": "Station|Employees / Ash|120 / Bay|80", "Fares": f"From|To|Price / {ROWS}"},
}
CLEAR["loaded and empty sheets"]["Flows"] = f"Loaded cars / {CLEAR['loaded and empty sheets']['Flows']}"


@pytest.mark.parametrize("tables", CLEAR.values(), ids=CLEAR)
def test_a_clear_sheet_is_read_with_no_question_and_every_cell_has_a_role(tmp_path, tables):
    findings = ReadingFindings()
    instance = read_instance(as_workbook(tmp_path, tables), [], findings=findings)
    assert instance.polygon.cars == {("Ash", "Bay"): 40, ("Ash", "Cove"): 160, ("Bay", "Cove"): 70}
    assert [(station.id, station.processing_hours) for station in instance.stations] == [
        ("Ash", 4),
        ("Bay", 3),
        ("Cove", 5),
    ]
    assert [section.length_km for section in instance.sections] == [90, 80]
    assert cells_without_a_role(findings) == []


@pytest.mark.parametrize(
    "name",
    [
        "Borax Inc",
        "Old Mill Ltd",
        "старые шины",
        "Paper incl. pulp",
        "钢铁（含废钢）",
        "Загальні вантажі",
        "All the rest",
        "Combined transport",
        "same as last year",
        "closed wagons",
    ],
)
def test_a_name_of_goods_or_of_a_shipper_drops_no_row(tmp_path, name):
    tables = flows(f"From|To|Cars|Cargo / Ash|Cove|30|Coal / Ash|Cove|20|{name}")
    assert there_and_back(read_instance(as_workbook(tmp_path, tables), [])) == (50, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("From|To|Cars / Ash|Bay|20 / Ash|Cove|30 / Ash|Cvoe|50", 'unknown station "Cvoe"'),
        ("From|To|Cars / Ash|Bay|20 / Ash|Cove|30 / Bay|Dell|50", 'unknown station "Dell"'),
        ("From|To|Cars / Ash|Bay|20 / of which coal||5 / Ash|Dell|30", 'unknown station "Dell"'),
        ("Cargo|From|To|Cars / coal|Ash|Bay|20 / ore|Ash|Cove|30 / По дороге|||51", "cell B4: is blank"),
        (f"{FLOWS} / Other stations||50", "lacks its stations, and its 50 is not the total 270"),
        ("From|To|Cars / Ash|Bay|20 / Bay||45 / Bay|Cove|45", "cell B3: is blank"),
        ("|Bay|Cove / |40|160 / Bay||70", "cell A2: is blank"),
        ("|Ash||Cove / Ash||40|160 / Bay|||70 / Cove|5", "cell C1: is blank"),
        ("||Bay|Cove / Ash|8|40|160 / Bay|||70 / Cove", "cell B1: is blank"),
    ],
)
def test_a_slip_is_not_taken_for_a_total_a_part_or_a_code(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_instance(as_workbook(tmp_path, flows(text)), [])


@pytest.mark.parametrize(
    "title",
    [
        "Вагонопотоки на 10.03.2025",
        "Flows as of 10 March 2025",
        "Вагонопотоки с учетом роста на 10%",
        "Вагонопотоки на 10-й год эксплуатации",
        "Flows in 10 directions",
        "Flows of 100 cars and more",
        "Масштаб 1:1000000",
        "Each direction is listed on its own row",
        "Участок однопутный, движение в обоих направлениях",
        "Состав поезда 50 вагонов (длина поезда 850 м)",
        "Yellow cells have been double-checked",
    ],
)
def test_a_title_with_a_number_or_a_direction_may_say_nothing_of_the_flows(tmp_path, title):
    assert there_and_back(read_instance(as_workbook(tmp_path, flows(f"{title} / {FLOWS}")), [])) == (160, 0)


@pytest.mark.parametrize(
    "title",
    [
        "Return flows are the same and are not listed separately",
        "Потоки однакові в обох напрямках, зворотні окремо не наведено",
        "Each direction has the same number of cars",
    ],
)
def test_flows_that_are_said_to_be_the_same_both_ways_run_back(tmp_path, title):
    assert there_and_back(read_instance(as_workbook(tmp_path, flows(f"{title} / {FLOWS}")), [])) == (160, 160)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (flows(f"Flows on the double track line in both directions / {FLOWS}"), "both-ways"),
        (flows(f"Figures are counts of 10 cars / {FLOWS}"), "scale=10"),
        (flows(f"Вагонопотоки, по 10 вагонов в единице / {FLOWS}"), "scale=10"),
        (flows(f"{FLOWS} /  / Increase all flows by 20% (contact the office)"), "was not applied"),
        (
            flows("From|To|Cars|Goods / Ash|Cove|100|Total of the relation / Ash|Cove|70|coal / Ash|Cove|40|ore"),
            "repeated-rows",
        ),
        (PLAIN | {"Sections": "From|To|km|Traffic type / Ash|Bay|90|one way / Bay|Cove|80|both"}, "was not applied"),
        (PLAIN | {"Stations": STATIONS.replace("Tek", "Processing time, h:mm").replace("|4 ", "|4.30 ")}, "4:30"),
    ],
)
def test_a_harmless_word_does_not_silence_a_real_doubt(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        read_instance(as_workbook(tmp_path, tables), [])


@pytest.mark.parametrize("label", ["coal, incl. in the row above", "coal (included above)"])
def test_a_row_that_the_one_above_includes_is_not_added(tmp_path, label):
    tables = flows(f"From|To|Cars|Goods / Ash|Cove|100|mixed / Ash|Cove|30|{label}")
    assert there_and_back(read_instance(as_workbook(tmp_path, tables), [])) == (100, 0)


def test_a_sheet_for_a_station_called_passenger_is_read(tmp_path):
    tables = {
        "Stations": STATIONS.replace("Cove", "Київ-Пасажирський"),
        "Flows": "From|To|Cars / Ash|Bay|40",
        "Київ-Пасажирський": "From|To|Cars / Київ-Пасажирський|Ash|12",
    }
    assert read_instance(as_workbook(tmp_path, tables), []).polygon.cars["Київ-Пасажирський", "Ash"] == 12


def test_the_file_of_flows_may_be_a_whole_instance(tmp_path):
    other = as_workbook(tmp_path, flows(times(2))).rename(tmp_path / "april.xlsx")
    instance = read_instance(as_workbook(tmp_path, PLAIN), [], TableOptions(flows=str(other)))
    assert there_and_back(instance) == (320, 0)


def test_a_station_may_be_named_like_a_month_or_a_signature(tmp_path):
    tables = {
        "Stations": "Station|cm|Tek / March|600|4 / Bay|550|3 / Tel Aviv|500|5",
        "Flows": "Total flows from March / To|Cars / Bay|40 / Tel Aviv|160",
    }
    cars = read_instance(as_workbook(tmp_path, tables), []).polygon.cars
    assert cars == {("March", "Bay"): 40, ("March", "Tel Aviv"): 160}


def test_a_known_column_beyond_an_empty_one_is_no_note(tmp_path):
    tables = PLAIN | {"Sections": "From|To|km||One way / Ash|Bay|90||yes / Bay|Cove|80 / Cove|Ash|200"}
    assert read_instance(as_workbook(tmp_path, tables), []).sections[0].one_way


def test_sheets_of_one_title_in_two_workbooks_have_options_of_their_own(tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    as_workbook(tmp_path, PLAIN).rename(folder / "east.xlsx")
    as_workbook(tmp_path, {"Flows": times(2)}).rename(folder / "west.xlsx")
    with pytest.raises(InputError) as error:
        read_instance(folder, [])
    chosen = [with_reading(TableOptions(), reading) for reading in error.value.faults[0].readings]
    assert [there_and_back(read_instance(folder, [], options))[0] for options in chosen] == [160, 320, 480]


def test_a_setting_for_some_stations_is_not_taken_for_all(tmp_path):
    tables = PLAIN | {"Stations": f"{STATIONS} /  / Train length 50 (Ash), train length 60 (Bay)"}
    with pytest.raises(InputError, match="was not applied"):
        read_instance(as_workbook(tmp_path, tables), [])


def test_an_odd_size_in_a_converted_workbook_is_a_warning(cli, tmp_path):
    path = as_workbook(tmp_path, PLAIN)
    assert cli("convert", path, tmp_path / "copy", "--setting", "train_length=850")[0] == 0
    code, _, err = cli("validate", tmp_path / "copy")
    assert code == 0 and "Warning: this value is far from usual" in err


def test_one_blank_origin_among_written_ones_is_a_slip(tmp_path):
    with pytest.raises(InputError, match="cell A5: is blank"):
        read_with_notes(as_workbook(tmp_path, flows(f"{FLOWS} / |Ash|5")))


def test_an_answer_that_is_none_is_refused_and_one_without_a_question_is_pointed_out(tmp_path):
    path = as_workbook(tmp_path, flows(f"Destination{MATRIX}"))
    with pytest.raises(InputError, match='"up" is no answer'):
        read_with_notes(path, answers={"origins": "up"})
    assert "--answer totls was not used" in read_with_notes(path, answers={"origins": "rows", "totls": "ignore"})[1]


@pytest.mark.parametrize(
    ("tables", "found"),
    [
        ({"Runs": "instance|solver|cost / a|ga|10 / b|ga|12"}, 'Found: none of these. Not recognised: "Runs"'),
        ({"Customers": "node|x|y|demand / 1|4|5|10 / 2|6|7|20"}, 'Found: the stations in "Customers"'),
    ],
)
def test_a_file_that_is_no_instance_is_told_first_what_was_looked_for(tmp_path, tables, found):
    with pytest.raises(InputError) as caught:
        read_with_notes(as_workbook(tmp_path, tables))
    first_line = str(caught.value).splitlines()[0]
    assert "The tables looked for are the stations" in first_line and found in first_line
