"""Answering the reader once: at the prompt or by a flag, and in the file that keeps the answers."""

import io
import json
import tomllib

import pytest
from table_support import as_folder, as_workbook

import pftbench
from pftbench.cli import questions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STATIONS = "Station|cm|COST / Ash|600|4 / Bay|550|3 / Cove|500|5"
MATRIX = "Destination|Ash|Bay|Cove / Ash / Bay|40 / Cove|160|70"
OPTIONS = ("--column", "COST=processing_hours", "--answer", "origins=columns", "--setting", "train_length=55")


def workbook(tmp_path, name, **changes):
    return as_workbook(tmp_path, {"Stations": STATIONS, "Flows": MATRIX} | changes).rename(tmp_path / name)


@pytest.fixture
def march(cli, tmp_path):
    path = workbook(tmp_path, "east-2025-03.xlsx")
    assert cli("validate", path, *OPTIONS, "--save-answers")[0] == 0
    return path


def test_in_a_script_a_question_is_exit_code_2_with_its_options(cli, tmp_path):
    path = workbook(tmp_path, "east.xlsx")
    code, out, err = cli("solve", path, "--json", *OPTIONS[:2])
    [question] = json.loads(out)["questions"]
    assert (code, question["place"]) == (2, 'east.xlsx, sheet "Flows", cell A1')
    assert [reading["arguments"] for reading in question["readings"]] == [
        ["--answer", "origins=rows"],
        ["--answer", "origins=columns"],
    ]
    assert "Give --answer origins=columns" in err


def test_every_command_uses_the_saved_answers_and_says_so(cli, march, tmp_path):
    code, out, err = cli("solve", march, "--solver", "classical")
    assert (code, out.splitlines()[0]) == (0, "Read 3 stations, 2 sections and 3 flows with 270 cars a day.")
    assert "The options and answers in east-2025-03.answers.toml were used." in err
    instance = pftbench.load(march, settings={"train_length": 60})
    assert (instance.polygon.cars["Ash", "Cove"], instance.train_length) == (160, 60)
    assert cli("validate", march, "--answers-file", "none")[0] == 2


def test_a_campaign_uses_them_and_does_not_take_their_file_for_an_instance(march, tmp_path):
    from pftbench.benchmark.campaign.grid import spell_out
    from pftbench.benchmark.campaign.specification import read_campaign

    (tmp_path / "c.toml").write_text('solvers = ["classical"]\ninstances = ["east*"]')
    with pytest.warns(UserWarning, match="east-2025-03.answers.toml were used"):
        [instance] = spell_out(read_campaign(tmp_path / "c.toml"), tmp_path, pftbench.load).instances.values()
    assert instance.train_length == 55


def test_they_fit_next_months_file_but_not_a_strangers(cli, march, tmp_path):
    with_dell = {
        "Stations": f"{STATIONS} / Dell|450|2",
        "Flows": f"{MATRIX.replace('Cove /', 'Cove|Dell /', 1)} / Dell|9",
    }
    assert pftbench.load(workbook(tmp_path, "east-2025-04.xlsx", **with_dell)).polygon.cars["Ash", "Dell"] == 9
    west = workbook(tmp_path, "west.xlsx")
    code, _, err = cli("validate", west)
    assert code == 2 and "try --answers-file" in err
    assert cli("validate", west, "--answers-file", march.with_suffix(".answers.toml"))[0] == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Stations": STATIONS.replace("COST", "COST|Speed")}, 'New: "speed" (stations)'),
        ({"Flows": f"Cars a week / {MATRIX}"}, 'New: "cars a week" (notes)'),
        ({"Extra": "Station|Staff / Ash|4"}, 'New: "extra" (other_tables)'),
    ],
)
def test_a_changed_layout_is_asked_about_once(cli, march, tmp_path, changes, words):
    april = workbook(tmp_path, "east-2025-04.xlsx", **changes)
    code, _, err = cli("validate", april)
    assert code == 2 and words in err
    assert cli("validate", april, "--answer", "layout=same", "--save-answers")[0] == 0
    assert (cli("validate", april)[0], cli("validate", march)[0]) == (0, 0)


def test_a_chosen_table_is_found_again_when_rows_and_months_change(cli, tmp_path):
    def month(name, more):
        flows = f"|Ash|Bay|Cove / Ash||1|2 / Bay|||3{more} /  / Recount / |Ash|Bay|Cove / Ash||40|160 / Bay|||70"
        tables = {"Stations": STATIONS.replace("COST", "Tek"), f"Flows {name}": flows}
        return as_workbook(tmp_path, tables).rename(tmp_path / f"east {name}.xlsx")

    assert cli("validate", month("March", ""), "--table", "flows=Flows March!A5", "--save-answers")[0] == 0
    assert pftbench.load(month("April", " / Cove|4")).polygon.cars["Ash", "Cove"] == 160


PLAIN = "Station|cm|Tek / Ash|600|4 / Bay|550|3 / Cove|500|5"
LIST = "From|To|Cars / Ash|Bay|40 / Ash|Cove|160 / Bay|Cove|70"
NORTH = "North / |Ash|Bay|Cove / Ash||40|160 / Bay|||70"
SOUTH = "South / |Ash|Bay|Cove / Ash||4|16 / Bay|||7"


def months(tmp_path, march, april):
    for name, tables in (("east-2025-03.xlsx", march), ("east-2025-04.xlsx", april)):
        yield as_workbook(tmp_path, {"Stations": PLAIN, "Sections": "From|To / Ash|Bay / Bay|Cove"} | tables).rename(
            tmp_path / name
        )


@pytest.mark.parametrize(
    ("first", "second", "options", "words"),
    [
        (
            {"Flows": "From|To|Cars 2024|Cars 2025 / Ash|Cove|5|6"},
            {"Flows": "From|To|Cars 2025|Cars 2026 / Ash|Cove|6|8"},
            ("--column", "Cars 2025=cars"),
            'New: "Cars 2026"',
        ),
        (
            {"Flows February": LIST.replace("40", "4"), "Flows March": LIST},
            {"Flows March": LIST, "Flows April": LIST.replace("40", "5")},
            ("--table", "flows=Flows March"),
            'New: "Flows April"',
        ),
        (
            {"02": LIST.replace("40", "4"), "03": LIST},
            {"02": LIST.replace("40", "4"), "03": LIST, "04": LIST.replace("40", "5")},
            ("--table", "flows=03"),
            'New: "04"',
        ),
        (
            {"Flows": f"{NORTH} /  / {SOUTH}"},
            {"Flows": f"{SOUTH} /  / {NORTH}"},
            ("--table", "flows=Flows!#1"),
            "south",
        ),
        (
            {"Flows": LIST, "Settings": "Train length|50"},
            {"Flows": LIST, "Settings": "Train length|70"},
            ("--setting", "train_length=57"),
            "train_length 70",
        ),
        (
            {"Flows": f"Totals for March / {LIST}"},
            {"Flows": f"Totals for April / {LIST}"},
            ("--setting", "period_days=31"),
            "period_days 30",
        ),
        ({"Flows": f"{LIST} / Total||271"}, {"Flows": f"{LIST} / Total||400"}, ("--answer", "totals=ignore"), "400"),
        (
            {"Flows": LIST.replace("160", "4000")},
            {"Flows": LIST.replace("160", "4500000")},
            ("--answer", "size.cars=right"),
            "4500000",
        ),
    ],
)
def test_an_answer_that_was_about_one_files_dates_or_figures_is_asked_again(
    cli, tmp_path, first, second, options, words
):
    march, april = months(tmp_path, first, second)
    assert cli("validate", march, *options, "--save-answers")[0] == 0
    assert cli("validate", march)[0] == 0
    code, _, err = cli("validate", april)
    assert code == 2 and words in err


def test_a_dated_header_is_found_again_but_a_typed_name_must_be_exact(cli, tmp_path):
    march, april = months(
        tmp_path,
        {"Flows March": "From|To|Plan March|Fact March / Ash|Cove|5|6"},
        {"Flows April": "From|To|Plan April|Fact April / Ash|Cove|7|8"},
    )
    assert cli("validate", march, "--column", "Fact March=cars", "--save-answers")[0] == 0
    assert pftbench.load(april).polygon.cars == {("Ash", "Cove"): 8}
    assert "should name a table" in cli("validate", april, "--table", "flows=Flows March")[2]


def test_a_converted_copy_does_not_take_the_answers_of_its_source(cli, march):
    assert cli("convert", march, march.with_suffix(".ods"), "--setting", "period_days=10", "--save-answers")[0] == 0
    assert pftbench.load(march.with_suffix(".ods")).polygon.cars["Ash", "Cove"] == 16


def test_beside_a_file_of_flows_each_option_stays_with_its_own_file(cli, tmp_path):
    east = workbook(tmp_path, "east.xlsx", Stations=PLAIN, Flows="From|To|Cars|Empty cars / Ash|Cove|5|1")
    west = workbook(tmp_path, "west.xlsx", Stations=PLAIN, Flows=LIST, Demand=LIST.replace("40", "4"))
    tables = {"New": "From|To|Loaded cars|Empty cars / Ash|Cove|50|10", "Scratch": "1|2|3 / 4|5|6 / 7|8|9"}
    new = as_workbook(tmp_path, tables).rename(tmp_path / "new.xlsx")
    assert cli("validate", east, "--column", "Empty cars=unused", "--save-answers")[0] == 0
    options = ("--table", "unused=Scratch", "--setting", "train_length=55", "--save-answers")
    assert cli("validate", east, "--flows", new, *options)[0] == 0
    instance = pftbench.load(east, flows=new)
    assert (instance.polygon.cars, instance.train_length) == ({("Ash", "Cove"): 60}, 55)
    assert pftbench.load(west, flows=new).train_length is None


def test_a_file_of_flows_with_the_instances_name_has_answers_of_its_own(cli, tmp_path):
    east = workbook(tmp_path, "east.xlsx", Stations=PLAIN, Flows=LIST)
    flows = tmp_path / "east.csv"
    flows.write_text("From,To,Cars\nAsh,Cove,3000\n")
    options = ("--answer", "period=month", "--setting", "train_length=55", "--save-answers")
    assert cli("validate", east, "--flows", flows, *options)[0] == 0
    instance = pftbench.load(east, flows=flows)
    assert (instance.polygon.cars, instance.train_length) == ({("Ash", "Cove"): 100}, 55)


def test_a_chosen_file_of_answers_holds_for_the_network_beside_a_file_of_flows(tmp_path):
    east = workbook(tmp_path, "east.xlsx", Stations=PLAIN, Flows=LIST)
    new = as_workbook(tmp_path, {"Flows": LIST})
    (tmp_path / "my.toml").write_text('format = "pftbench-answers/1"\n[settings]\ntrain_length = 55')
    assert pftbench.load(east, flows=new, answers_file=tmp_path / "my.toml").train_length == 55


def test_a_file_that_was_written_by_hand_is_checked_and_can_be_saved_again(cli, march):
    file = march.with_suffix(".answers.toml")
    lines = [
        'format = "pftbench-answers/1"',
        "[answers]",
        'origin = "rows"',
        "[settings]",
        "[answers.hidden]",
        'x = "read"',
    ]
    file.write_bytes("\r".join(lines).encode())
    code, _, err = cli("validate", march, *OPTIONS, "--save-answers")
    assert code == 0 and 'origin was not used, since there is no such question. Did you mean "origins"?' in err
    assert tomllib.loads(file.read_text())["answers"] == {"origin": "rows", "hidden.x": "read", "origins": "columns"}


def test_saving_again_keeps_the_users_comments(cli, march):
    file = march.with_suffix(".answers.toml")
    file.write_text(file.read_text().replace("[settings]", "[settings]\n# From the timetable office."))
    assert cli("validate", march, "--setting", "car_hour_cost=12", "--save-answers")[0] == 0
    saved = tomllib.loads(file.read_text())
    assert (saved["format"], saved["settings"]) == ("pftbench-answers/1", {"train_length": "55", "car_hour_cost": "12"})
    assert "# From the timetable office." in file.read_text()
    assert 'origins = "columns" # Flows run from the station of the column' in file.read_text()


def test_a_workbooks_own_period_does_not_hold_for_another_files_flows(cli, tmp_path):
    path = workbook(tmp_path, "east.xlsx")
    assert cli("validate", path, *OPTIONS, "--setting", "period_days=10", "--save-answers")[0] == 0
    other = as_folder(tmp_path, {"new": "from|to|Vaunut / Ash|Cove|50"}) / "new.csv"
    assert cli("validate", path, "--flows", other, "--column", "Vaunut=cars", "--save-answers")[0] == 0
    assert pftbench.load(path).polygon.cars["Ash", "Cove"] == 16
    assert pftbench.load(path, flows=other).polygon.cars == {("Ash", "Cove"): 50}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("format = ", "is not valid TOML"),
        ('format = "pftbench-answers/2"', "upgrade pftbench"),
        ('format = "pftbench-answers/1"\n[colums]', 'Did you mean "columns"'),
    ],
)
def test_a_damaged_file_of_answers_is_named(cli, march, content, words):
    march.with_suffix(".answers.toml").write_text(content)
    code, _, err = cli("validate", march)
    assert code == 2 and "east-2025-03.answers.toml" in err and words in err


@pytest.mark.parametrize(
    ("typed", "code", "is_saved"), [("7\n2\n\n", 0, True), ("2\nn\n", 0, False), ("\n", 2, False), ("", 2, False)]
)
def test_at_a_terminal_the_question_is_put(cli, tmp_path, monkeypatch, typed, code, is_saved):
    monkeypatch.setattr(questions, "_is_at_terminal", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    path = workbook(tmp_path, "east.xlsx")
    result, _, err = cli("convert", path, tmp_path / "out.json", *OPTIONS[:2])
    assert (result, path.with_suffix(".answers.toml").exists()) == (code, is_saved)
    assert "  2. Flows run from the station of the column" in err
    if code == 0:
        assert pftbench.load(tmp_path / "out.json").polygon.cars["Ash", "Cove"] == 160
        assert ("Next time, give --answer origins=columns" in err) != is_saved
