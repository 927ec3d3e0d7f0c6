"""What titles and notes are taken to say."""

import pytest

from pftbench.io.tables.words.directions import axis_of_origins
from pftbench.io.tables.words.field_units import units_in
from pftbench.io.tables.words.flow_amount import scale_in
from pftbench.io.tables.words.flow_time import Certainty, flow_time_in
from pftbench.io.tables.words.headers import meaning_of
from pftbench.io.tables.words.instructions import tells_to_change_figures


def cases(by_result):
    return [(text, result) for result, texts in by_result.items() for text in texts.split("|")]


@pytest.mark.parametrize(
    ("text", "days"),
    cases(
        {
            1: "Daily mean for 2025|Annual totals divided by 365|Середньодобові за рік|2025年日均车流",
            10: "Разом за першу декаду березня|3月上旬车流合计|Totals for 01.03.2025 – 10.03.2025",
            29: "Totals for February 2024",
            31: "Monthly totals, March|Серпневі вагонопотоки (сума за місяць)|Итого за июль|3月份合计",
            90: "Totals for January–March 2025|Разом за I квартал 2025 року",
            365: "Wagons p.a.|Totals over twelve months|Дані за 12 місяців, усього|全年合计",
            None: "From the annual report|Monthly plan of flows|Flows as of 1 March 2025|About 40 cars a week are coal|"
            "Вагонопотоки на 2026 рік|Річний план формування|Лист1|Cars may wait",
        }
    ),
)
def test_the_period_that_a_title_states(text, days):
    time = flow_time_in(text, is_title=True)
    assert (time.days if time and time.certainty is Certainty.STATED else None) == days


@pytest.mark.parametrize(
    ("text", "multiple"),
    cases(
        {
            10: "1 unit = 10 cars|in tens of cars",
            1000: "All figures in '000|Cars × 1,000|(в тысячах единиц)|Обмін, тис.|Cars, 10³|单位：千吨",
            10_000: "货流表（万）|单位：万吨",
            None: "Revenue, thousand UAH|The line carried 2 million tonnes|Thousand Lakes Railway|万山站|人口三百万",
        }
    ),
)
def test_the_scale_that_a_title_states(text, multiple):
    scale = scale_in(text, is_title=True)
    assert (scale and scale.is_stated and scale.multiple) == multiple


@pytest.mark.parametrize(
    ("text", "axis"),
    cases(
        {
            "rows": "From row to column|Origins in the first column|Rows are origins, destinations columns|行为发站",
            "columns": "Destinations down the side|Из столбца в строку|По горизонталі – відправлення|列发行到",
            "": "The matrix is transposed|Rows: origins. Columns: origins|Rows and columns are swapped",
            None: "The last column is the total|Flows from Ash|上行列车|Totals of rows and columns",
        }
    ),
)
def test_the_axis_that_a_sentence_gives_to_the_origins(text, axis):
    assert axis_of_origins(text) == axis


def test_each_unit_goes_to_the_field_that_it_follows():
    said = units_in("Processing time, min, and distances in miles; loading takes 30 minutes")
    assert [(each.fields, round(each.unit.factor, 3)) for each in said] == [
        (("processing_hours",), 0.017),
        (("length_km",), 1.609),
    ]


@pytest.mark.parametrize(
    ("text", "tells"),
    cases(
        {
            True: "Ash to Bay should read 136|Shaded figures are not planned|Прийняти з коефіцієнтом 1,2|应予扣除",
            False: "Empty cars are not included|Double track|Перевірено 12.03, усе правильно|Do not edit|已扣除",
        }
    ),
)
def test_an_instruction_is_told_from_a_description(text, tells):
    assert tells_to_change_figures(text) == tells


@pytest.mark.parametrize(
    ("table", "header", "field", "factor"),
    [
        ("sections", "mileage_km", "length_km", 1),
        ("sections", "distance_miles", "length_km", 1.609344),
        ("sections", "LineSpeedKmph", "speed_kmh", 1),
        ("stations", "proc_time_min", "processing_hours", 1 / 60),
        ("stations", "processingTimeHrs", "processing_hours", 1),
        ("stations", "accum_car_hours", "accumulation_car_hours", 1),
        ("stations", "num_sort_tracks", "sort_tracks", 1),
        ("flows", "AVG_CARS_PER_DAY", "cars", 1),
        ("settings", "train_len_cars", "train_length", 1),
    ],
)
def test_headers_written_as_identifiers(table, header, field, factor):
    meaning = meaning_of(header, table, {})
    assert (meaning.field, meaning.factor, meaning.doubt) == (field, factor, "")


@pytest.mark.parametrize(
    "header", ["Cars in transit", "Transit, cars", "Транзитних вагонів", "Переработка, ваг.", "改编车数"]
)
def test_a_count_of_cars_is_no_time(header):
    assert meaning_of(header, "stations", {}) is None
