"""Every field of an instance knows the cells that gave it."""

import math
from pathlib import Path

import pytest
from table_support import as_folder, as_workbook

from pftbench.io.table_loading import read_with_tables
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.formats.reading import read_cells
from pftbench.io.tables.options import TableOptions
from pftbench.io.tables.sheet import column_letters
from pftbench.io.tables.words.text import text_of

FILES = sorted(path for path in (Path(__file__).parent / "samples").iterdir() if path.name != "layouts")
SAMPLES = [path for path in FILES if (path.is_dir() or path.suffix == ".xlsx") and not path.name.startswith("plan")]
STORED = sorted((Path(__file__).parents[3] / "stored").glob("instance-*.xlsx"))
STATIONS = "id|cm|tek / A|500|4 / B|500|4 / C|500|4"
FLOWS = "from|to|cars / A|C|100"


def read(path, every_period=False, **options):
    return read_with_tables(path, TableOptions(**options), ReadingFindings(), every_period)


def cells(traced, *location):
    """As in "flows!C2 settings!B1"."""
    places = traced.cells_of(*location)
    return " ".join(f"{at.sheet or Path(at.file).stem}!{column_letters(at.column)}{at.row + 1}" for at in places)


def fields_of(instance):
    for name, value in instance.to_dict().items():
        if isinstance(value, list):
            for index, record in enumerate(value):
                yield from (((name, index, field), figure) for field, figure in record.items())
        elif isinstance(value, dict):
            yield from (((name, rule), figure) for rule, figure in value.items())
        elif name not in ("format", "name"):
            yield (name,), value


@pytest.mark.parametrize("path", [*SAMPLES, *STORED], ids=lambda path: path.name)
def test_every_field_of_a_sample_comes_from_cells_that_hold_it(path):
    [traced] = read(path).values()
    sheets = {(sheet.file, sheet.title): sheet for sheet in read_cells(path, ReadingFindings()).sheets}
    names = {station.id: station.name or station.id for station in traced.instance.stations}
    # These two give minutes, and tonnes a year.
    is_converted = path.name in ("minutes-twice.xlsx", "period-units.xlsx")
    for location, value in fields_of(traced.instance):
        texts = [text_of(sheets[at.file, at.sheet].cell(at.row, at.column)) for at in traced.cells_of(*location)]
        assert texts and all(texts), location
        if location[-1] in ("id", "from", "to"):
            assert value in texts[0] or names[value] in texts[0], location
        elif type(value) in (int, float) and not is_converted:
            figures = [float(text.replace(",", ".")) for text in texts]
            assert set(figures) == {value} or math.isclose(sum(figures), value), location


@pytest.mark.parametrize(("corner", "origin", "final"), [("from\\to", "A2", "D1"), ("to\\from", "D1", "A2")])
def test_a_matrix_gives_its_figure_and_its_labels(tmp_path, corner, origin, final):
    traced = read(as_workbook(tmp_path, {"stations": STATIONS, "flows": f"{corner}|A|B|C / A|||70 / B / C"}))[""]
    found = [cells(traced, "flows", 0, field) for field in ("from", "to", "cars")]
    assert found == [f"flows!{origin}", f"flows!{final}", "flows!D2"]


def test_a_sum_keeps_all_its_rows_and_the_settings_that_converted_it(tmp_path):
    flows = "from|to|tonnes|goods / A|C|600|coal / B|C|60|ore / A|C|1200|ore"
    tables = {"stations": STATIONS, "flows": flows, "settings": "tonnes_per_car|60"}
    traced = read(as_folder(tmp_path, tables), settings={"period_days": 10})[""]
    assert traced.instance.flows[0].cars == 3
    assert cells(traced, "flows", 0, "cars") == "flows!C2 flows!C4 --setting!B1 settings!B1"


@pytest.mark.parametrize(
    ("flows", "second", "mean"),
    [
        ("from|to|Q1|Q2 / A|C|10|30", "flows!D2", "flows!C2 flows!D2"),
        ("from|to|cars|quarter / A|C|10|Q1 / A|C|30|Q2", "flows!C3", "flows!C2 flows!C3"),
    ],
)
def test_a_period_has_its_own_cell_and_the_mean_has_all(tmp_path, flows, second, mean):
    periods = read(as_folder(tmp_path, {"stations": STATIONS, "flows": flows}), every_period=True)
    assert cells(periods["Q2"], "flows", 0, "cars") == second
    assert cells(periods["mean"], "flows", 0, "cars") == mean


def test_settings_give_rules_and_defaults(tmp_path):
    settings = "name|north / max_routes|2 / tek|5"
    tables = {"stations": "id|cm|tek / A|500|4 / B|500| / C|500|4", "flows": FLOWS, "settings": settings}
    traced = read(as_folder(tmp_path, tables))[""]
    assert (cells(traced, "name"), cells(traced, "rules", "max_routes")) == ("settings!B1", "settings!B2")
    assert [cells(traced, "stations", index, "processing_hours") for index in (0, 1)] == ["stations!C2", "settings!B3"]
    assert traced.cells_of("rules", "merge") == traced.cells_of("stations", 0, "sort_tracks") == ()


def test_stations_across_the_page_give_a_product_and_a_line(tmp_path):
    tables = {"stations": "station|A|B|C / c|10|11|12 / m|50|60|50 / tek|4|4|4", "flows": FLOWS}
    traced = read(as_workbook(tmp_path, tables))[""]
    assert cells(traced, "stations", 1, "accumulation_car_hours") == "stations!C2 stations!C3"
    assert (cells(traced, "sections", 1, "from"), cells(traced, "sections", 1, "to")) == ("stations!C1", "stations!D1")


def test_a_further_table_and_a_repeated_section_give_their_own_cells(tmp_path):
    sections = "from|to|km / A|B|90 / B|C|50 / A|B|80"
    tables = {"stations": STATIONS, "yards": "id|tracks / C|3 / B|5", "sections": sections, "flows": FLOWS}
    traced = read(as_folder(tmp_path, tables))[""]
    assert cells(traced, "stations", 1, "sort_tracks") == "yards!B3"
    assert cells(traced, "sections", 0, "length_km") == "sections!C4"


def test_flows_from_another_file_keep_the_routes_of_the_old(tmp_path):
    folder = as_folder(tmp_path, {"stations": STATIONS, "flows": "from|to|cars|route / A|C|9|A>B>C / B|C|5"})
    other = tmp_path / "new.csv"
    other.write_text("from,to,cars\nA,C,40\n")
    traced = read(folder, flows=str(other))[""]
    assert (cells(traced, "flows", 0, "cars"), cells(traced, "flows", 0, "route")) == ("new!C2", "flows!D2")
    assert (cells(traced, "flows", 1, "from"), cells(traced, "flows", 1, "cars")) == ("flows!A3", "")

    options = TableOptions(flows=str(other))
    from_json = read_with_tables(Path("in.json"), options, ReadingFindings(), read_json=lambda: traced.instance)[""]
    assert (cells(from_json, "flows", 0, "cars"), cells(from_json, "stations", 0, "id")) == ("new!C2", "")
