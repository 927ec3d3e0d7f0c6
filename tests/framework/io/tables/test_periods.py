import datetime

import openpyxl
import pytest
from table_support import as_folder, as_workbook, read_with_notes

import pftbench
from pftbench import InputError
from pftbench.benchmark.campaign.grid import spell_out
from pftbench.benchmark.campaign.specification import read_campaign
from pftbench.io.tables.words.periods import period_named

pytestmark = pytest.mark.filterwarnings("ignore")
NETWORK = {"stations": "id|cm|tek / A|600|4 / B|600|4 / C|600|4", "sections": "from|to / A|B / B|C"}
ROWS = "A|B|90|182|0|40 / A|C|180||92|20"
QUARTERS = f"from|to|Q1|Q2|Q3|Q4 / {ROWS}"


def cars(tmp_path, flows, name="flows", **options):
    instance, notes = read_with_notes(as_workbook(tmp_path, NETWORK | {name: flows}), **options)
    return list(instance.polygon.cars.values()), notes


@pytest.mark.parametrize(
    ("months", "names"),
    [
        (
            (4, 5, 6),
            "Q2|q2 2025|2025-Q2|2025Q2|2Q25|Quarter 2|2nd quarter|Second quarter|cars_q2|Q2 (cars/day)|Q2 plan",
        ),
        ((4, 5, 6), "II квартал|ІІ кв.|2-й квартал 2025 р.|кв. 2|2кв|Другий квартал|второй квартал|II кв., тис. т"),
        ((4, 5, 6), "二季度|第二季度|第2季度|2025年2季度|二季度车流|вагонів за II квартал"),
        ((11,), "Nov|November 2025|Nov-25|листопад|ноябрь|нояб.|11月|十一月|2025年11月|M11|month 11"),
        ((1, 2, 3, 4, 5, 6), "H1|I півріччя|1 полугодие|上半年"),
        (None, "Total|Year|2025|за рік|全年|Q5|Q|quarter|Q1-Q4|Jan-Mar|Q1 trains|m|cars per month|9 months|12 міс"),
    ],
)
def test_names_of_periods(months, names):
    assert {name: (p := period_named(name)) and p.months for name in names.split("|")} == dict.fromkeys(
        names.split("|"), months
    )


@pytest.mark.parametrize(
    ("header", "period"),
    [
        ("from|to|Q1|Q2|Q3|Q4", "q2"),
        ("Звідки|Куди|І|ІІ|ІІІ|ІV", "Q2"),
        ("Откуда|Куда|I кв.|II кв.|III кв.|IV кв.", "II кв."),
        ("发站|到站|一季度|二季度|三季度|四季度", "2 квартал"),
        ("from|to|2025-01|2025-02|2025-03|2025-04", "Feb"),
        ("from|to|01.01.2025|01.04.2025|01.07.2025|01.10.2025", "Q2"),
        ("from|to|1/1/2025|2/1/2025|3/1/2025|4/1/2025", "February 2025"),
        ("from|to|31 Jan 2025|28 Feb 2025|31 Mar 2025|30 Apr 2025", "Feb"),
        ("from|to|45658|45748|45839|45931", "Q2"),
        ("from|to|Квартал / ||1|2|3|4", "Q2"),
        ("from|to|2025 / ||Q1|Q2|Q3|Q4", "Q2 2025"),
        ("from|to|Winter|Spring|Summer|Autumn", "spring"),
    ],
)
def test_one_period_and_the_mean(tmp_path, header, period):
    assert cars(tmp_path, f"{header} / {ROWS}", period=period)[0] == [182]
    assert cars(tmp_path, f"{header} / {ROWS}", period="mean")[0] == [78, 73]


def test_dates_in_a_workbook(tmp_path):
    book = openpyxl.load_workbook(path := as_workbook(tmp_path, NETWORK | {"flows": QUARTERS}))
    for k in range(4):
        book["flows"].cell(1, 3 + k, datetime.date(2025, 1 + k, 1))
    book.save(path)
    assert list(pftbench.load_periods(path)) == ["2025-01", "2025-02", "2025-03", "2025-04"]


@pytest.mark.parametrize(
    ("flows", "settings", "expected"),
    [
        (f"Cars per quarter / {QUARTERS}", {}, [1, 2]),
        (QUARTERS, {"period_days": "calendar"}, [1, 2]),
        (QUARTERS, {"period_days": 10}, [9, 18]),
        (f"Cars per month / {QUARTERS}", {}, [3, 6]),
        (f"from|to|Q1, t|Q2, t|Q3, t|Q4, t / {ROWS}", {"tonnes_per_car": 0.5}, [2, 4]),
        (f"from|to|Q1|Q2|Q3|Q4 / ||cars/quarter|cars/quarter|cars/quarter|cars/quarter / {ROWS}", {}, [1, 2]),
        ("from|to|Q1|Q2|Усього за рік / A|B|90|10|100 / A|C|180|1|181", {}, [1, 2]),
        ("from|to|Q1|Q2|Total cars / A|B|90|10|100 / A|C|180|1|181 / Total||270|11|281", {}, [90, 180]),
        ("from|to|goods|Q1|Q2|Year / A|B|ore|45|1|46 / A|B|coal|45|2|47", {}, [1]),
    ],
)
def test_units(tmp_path, flows, settings, expected):
    assert cars(tmp_path, flows, period="Q1", settings=settings)[0] == expected


def test_the_mean_of_totals_is_over_all_their_days(tmp_path):
    flows = "Вагонів за місяць / from|to|січень|лютий|I квартал / A|B|31|87|118"
    assert cars(tmp_path, flows, period="mean")[0] == [2]


@pytest.mark.parametrize(
    ("flows", "options", "words"),
    [
        (QUARTERS, {}, "4 periods: Q1, Q2, Q3, Q4. Give --period"),
        ("from|to|Q1|Q2|cars / A|B|1|2|3", {}, "2 periods"),
        (QUARTERS, {"period": "May"}, 'no period "May". Its periods are Q1'),
        ("from|to|Q1 2024|Q1 2025 / A|B|1|2", {"period": "Q1"}, "more than one period"),
        ("from|to|Q1|Q2|I кв / A|B|1|2|3", {"period": "mean"}, "same period"),
        ("from|to|cars / A|B|1", {"period": "Q1"}, "no columns for periods"),
        ("from|to|cars / A|B|1", {"settings": {"period_days": "calendar"}}, "a column for each period"),
        (f"Quarterly flows / {QUARTERS}", {"period": "Q1"}, "period_days=calendar"),
        (f"Cars per year / {QUARTERS}", {"period": "Q1"}, "period_days=calendar"),
        (QUARTERS, {"period": "Q1", "settings": {"period_days": 365}}, "longer than the periods"),
        (f"{QUARTERS} / B|C|1|many|1|1", {"period": "mean"}, "cell D4"),
        (f"{QUARTERS} / Total||271|182|92|60", {"period": "Q1"}, "add up to 270"),
    ],
)
def test_refusals(tmp_path, flows, options, words):
    with pytest.raises(InputError, match=words):
        cars(tmp_path, flows, **options)


def test_a_column_of_cars_beside_the_periods(tmp_path):
    found, notes = cars(tmp_path, flows := "from|to|cars|Q1|Q2 / A|B|5|4|6")
    assert found == [5] and "--period takes one of Q1, Q2" in notes
    assert cars(tmp_path, flows, period="Q2")[0] == [6]
    assert cars(tmp_path, QUARTERS, columns={"Q4": "cars"})[0] == [40, 20]


@pytest.mark.parametrize("names", [("Q1", "Q2"), (1, 2), ("I", "II")])
def test_a_row_for_each_period(tmp_path, names):
    flows = "from|to|quarter|cars / A|B|{0}|10 / A|C|{0}|4 / A|B|{1}|30".format(*names)
    assert cars(tmp_path, flows, period="Q2")[0] == [30]
    assert cars(tmp_path, flows, period="mean")[0] == [20, 2]
    with pytest.raises(InputError, match="--period"):
        cars(tmp_path, flows)
    with pytest.raises(InputError, match='cell C5: "year" is none of the periods'):
        cars(tmp_path, f"{flows} / A|B|year|40", period="mean")


def test_periods_with_names_of_their_own(tmp_path):
    columns = {"harvest": "period", "slack": "period"}
    assert cars(tmp_path, "from|to|harvest|slack / A|B|9|1", period="harvest", columns=columns)[0] == [9]


def test_flows_from_another_file(tmp_path):
    other = as_folder(tmp_path, {"x": QUARTERS, "m": "|A|B|C / A|-|7|8 / B||-|9"})
    own = as_workbook(tmp_path, NETWORK | {"flows": "from|to|cars / B|C|30", "settings": "period_days|30"})
    pftbench.save(pftbench.load(own), tmp_path / "own.json")
    for source in (own, tmp_path / "own.json"):
        assert pftbench.load(source, flows=other / "x.csv", period="Q4").polygon.cars == {
            ("A", "B"): 40,
            ("A", "C"): 20,
        }
        assert list(pftbench.load(source, flows=other / "m.csv").polygon.cars.values()) == [7, 8, 9]
        with pytest.raises(InputError, match="no such file"):
            pftbench.load(source, flows=other / "none.csv")
    (other / "x.csv").write_text("from,to,cars\nA,Z,1\n")
    with pytest.raises(InputError, match=r'x\.csv, cell B2: unknown station "Z"'):
        pftbench.load(tmp_path / "own.json", flows=other / "x.csv")


def test_a_flow_keeps_its_fixed_route(tmp_path):
    sections = "from|to / A|B / B|C / A|C"
    own = as_workbook(tmp_path, NETWORK | {"sections": sections, "flows": "from|to|cars|route / A|C|1|A > B > C"})
    pftbench.save(pftbench.load(own), tmp_path / "own.json")
    other = as_folder(tmp_path, {"x": QUARTERS}) / "x.csv"
    for source in (own, tmp_path / "own.json"):
        assert pftbench.load(source, flows=other, period="Q1").polygon.routes["A", "C"] == (("A", "B", "C"),)


def test_in_a_campaign(tmp_path):
    as_folder(tmp_path, {"x": QUARTERS})
    (tmp_path / "c.toml").write_text("""
        solvers = ["classical"]
        instances = ["butko2017", {file = "butko2017", reading.period = "Q2"}]
        reading = {flows = "in/x.csv", period = "Q1"}
    """)
    instances = spell_out(read_campaign(tmp_path / "c.toml"), tmp_path, pftbench.load).instances.values()
    assert {i.name: i.polygon.cars["A", "B"] for i in instances} == {"butko2017 (Q1)": 90, "butko2017 (Q2)": 182}


def test_no_days_in_periods_of_unknown_length_is_refused_for_the_mean(tmp_path):
    options = {"columns": {"low": "period", "high": "period"}, "settings": {"period_days": 0}, "period": "mean"}
    with pytest.raises(InputError, match="period_days must be above 0"):
        cars(tmp_path, "from|to|low|high / A|C|10|30", **options)
