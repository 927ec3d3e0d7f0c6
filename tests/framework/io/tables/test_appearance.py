"""What a person sees of a workbook, and a reader of values alone would not."""

import datetime

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from table_support import read_with_notes, rows_of

from dressing.books import Page, Styled, save_book
from pftbench import InputError

STATIONS = "Station|cm|Tek / Ash|600|4 / Bay|550|3 / Cove|500|5"
FLOWS = "From|To|Cars / Ash|Bay|40 / Ash|Cove|160 / Bay|Cove|70"
CARS = {("Ash", "Bay"): 40, ("Ash", "Cove"): 160, ("Bay", "Cove"): 70}
every_kind = pytest.mark.parametrize("ending", [".xlsx", ".ods", ".xls"])


def page(title, text, changes=(), **appearance):
    made = Page(title, rows_of(text), **appearance)
    for (row, column), cell in dict(changes).items():
        made.rows[row][column] = cell
    return made


def read(tmp_path, ending, *pages, **options):
    given = {each.title for each in pages}
    usual = [page(title, text) for title, text in (("Stations", STATIONS), ("Flows", FLOWS)) if title not in given]
    return read_with_notes(save_book([*usual, *pages], tmp_path / f"in{ending}"), **options)


@every_kind
def test_a_raised_digit_is_a_mark_and_no_digit(tmp_path, ending):
    marked = {(1, 2): Styled(40, raised="1"), (2, 0): Styled("Ash", raised="2"), (0, 2): Styled("Cars", raised="2")}
    instance, _ = read(tmp_path, ending, page("Flows", f"{FLOWS} /  / ² Counted at the hump.", marked))
    assert instance.polygon.cars == CARS


@every_kind
def test_a_struck_station_cancels_its_row_and_a_struck_limit_only_itself(tmp_path, ending):
    stations = page("Stations", "Station|cm|Tek|Resort cars / Ash|600|4|90 / Bay|550|3|80 / Cove|500|5|70")
    stations.rows[2][3] = Styled(80, struck=True)
    flows = page("Flows", f"{FLOWS} / Cove|Ash|25 / Total||295", {(4, 1): Styled("Ash", struck=True)})
    instance, notes = read(tmp_path, ending, stations, flows)
    assert (instance.polygon.cars, [each.resort_cars for each in instance.stations]) == (CARS, [90, None, 70])
    assert "struck through was left out: B5" in notes


@every_kind
def test_a_merged_origin_outlives_its_hidden_first_row(tmp_path, ending):
    text = "From|To|Cars / Bay|Cove|70 / Ash|Ash|1 / |Bay|40 / |Cove|160"
    instance, notes = read(tmp_path, ending, page("Flows", text, merged=[(2, 0, 4, 0)], hidden_rows={2}))
    assert instance.polygon.cars == CARS
    assert "the hidden rows 3 were left out" in notes


@pytest.mark.parametrize("ending", [".xlsx", ".ods"])
def test_a_filter_is_asked_about(tmp_path, ending):
    flows = page("Flows", FLOWS, hidden_rows={2}, filtered=True)
    with pytest.raises(InputError, match="a filter has hidden the rows 3"):
        read(tmp_path, ending, flows)
    assert read(tmp_path, ending, flows, answers={"hidden.flows": "read"})[0].polygon.cars == CARS
    assert len(read(tmp_path, ending, flows, answers={"hidden.flows": "skip"})[0].flows) == 2


@pytest.mark.parametrize(
    "flows",
    [
        page("Flows", f"{FLOWS} / Total||270", hidden_rows={2}),
        page("Flows", "|Ash|Bay|Cove|Total / Ash||40|160|200 / Bay|||70|70 / Total|0|40|230|270", hidden_rows={2}),
        page("Flows", "|Ash|Bay|Cove / Ash||40|160 / Bay|||70", hidden_columns={2}),
    ],
)
def test_hidden_cells_that_may_count_are_asked_about(tmp_path, flows):
    with pytest.raises(InputError, match="hidden") as caught:
        read(tmp_path, ".xlsx", flows)
    assert len(caught.value.faults) == 1
    assert read(tmp_path, ".xlsx", flows, answers={"hidden.flows": "read"})[0].polygon.cars == CARS
    assert len(read(tmp_path, ".xlsx", flows, answers={"hidden.flows": "skip"})[0].flows) == 2


@every_kind
def test_what_is_hidden_yields_to_what_is_seen(tmp_path, ending):
    flows = page("Flows", "From|To|Cars|Cars / Ash|Bay|9|40 / Ash|Cove|9|160 / Bay|Cove|9|70", hidden_columns={2})
    old = page("Flows 2", FLOWS.replace("40", "41"), hidden=True)
    assert read(tmp_path, ending, old, flows)[0].polygon.cars == CARS


def test_a_hidden_limit_is_asked_about(tmp_path):
    stations = page(
        "Stations", "Station|cm|Tek|Resort cars / Ash|600|4|9 / Bay|550|3|9 / Cove|500|5|9", hidden_columns={3}
    )
    with pytest.raises(InputError, match='"Resort cars" is hidden'):
        read(tmp_path, ".xlsx", stations)
    assert read(tmp_path, ".xlsx", stations, columns={"Resort cars": "resort_cars"})[0].stations[0].resort_cars == 9


@every_kind
def test_a_unit_in_the_number_format_counts(tmp_path, ending):
    stations = page("Stations", STATIONS, {(1, 2): Styled(240, unit="min")})
    weekly = {(row, 2): Styled(7 * cars, unit="cars a week") for row, cars in enumerate(CARS.values(), 1)}
    instance, _ = read(tmp_path, ending, stations, page("Flows", FLOWS, weekly))
    assert (instance.stations[0].processing_hours, instance.polygon.cars) == (4, CARS)


def edited(tmp_path, change, flows=FLOWS):
    path = save_book([page("Stations", STATIONS), page("Flows", flows)], tmp_path / "in.xlsx")
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return read_with_notes(path)[0]


def test_a_format_that_shows_thousands_is_not_applied_twice(tmp_path):
    def in_thousands(book):
        for row, cars in enumerate(CARS.values(), 3):
            book["Flows"].cell(row, 3, 365 * cars).number_format = "0.0,"

    assert edited(tmp_path, in_thousands, f"Thousand cars a year / {FLOWS}").polygon.cars == CARS


def test_a_correction_in_the_cell_replaces_what_it_strikes(tmp_path):
    def correct(book):
        book["Flows"]["C2"] = CellRichText(TextBlock(InlineFont(strike=True), "35"), " 40")

    assert edited(tmp_path, correct).polygon.cars == CARS


def test_a_time_of_day_is_hours_only_under_a_time(tmp_path):
    def clock(book):
        book["Stations"]["C2"] = datetime.time(4, 30)
        book["Stations"]["C3"] = "3 h 15 min"

    assert [station.processing_hours for station in edited(tmp_path, clock).stations] == [4.5, 3.25, 5]
    with pytest.raises(InputError, match="cell C2: holds a date or time"):
        edited(tmp_path, lambda book: book["Flows"].cell(2, 3, datetime.time(4, 30)))


def test_a_percentage_is_no_flow(tmp_path):
    def percent(book):
        book["Flows"]["C2"].number_format = "0%"

    with pytest.raises(InputError, match="cell C2: shows a percentage"):
        edited(tmp_path, percent)


def test_a_comment_is_a_note_on_its_cell(tmp_path):
    minutes = {(0, 2): Styled("Tek", comment="in minutes"), (1, 2): 240, (2, 2): 180, (3, 2): 300}
    assert read(tmp_path, ".xlsx", page("Stations", STATIONS, minutes))[0].stations[0].processing_hours == 4
    with pytest.raises(InputError, match='cell C2: "Wrong, use 45" may change the data'):
        read(tmp_path, ".xlsx", page("Flows", FLOWS, {(1, 2): Styled(40, comment="Wrong, use 45")}))


def test_a_page_saved_as_xls_has_an_appearance_too(tmp_path):
    (tmp_path / "in.xls").write_text(
        "<table><tr><td>Station<td>cm<td>Tek<tr><td>Ash<td>600<td rowspan=3>4<tr><td>Bay<td>550<tr><td>Cove<td>500"
        "</table><table><tr><td>From<td>To<td>Cars<tr><td>Ash<td>Bay<td>40<sup>1</sup><tr><td>Ash<td>Cove<td>160"
        "<tr><td>Bay<td>Cove<td><s>60</s>70<tr style='display: none'><td>Cove<td>Ash<td>5"
        "<tr><td><del>Cove</del><td>Bay<td>6</table>"
    )
    instance, _ = read_with_notes(tmp_path / "in.xls")
    assert (instance.polygon.cars, instance.stations[2].processing_hours) == (CARS, 4)
