from pathlib import Path

import pytest

from dressed import differences
from pftbench import evaluate, load, load_plan, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SAMPLES = Path(__file__).parent / "samples"
ENGLISH, RUSSIAN, CHINESE = "Alder Birch Cedar Dunmore", "Ольховка Берёзки Кедровая Дубрава", "青松 白杨 红枫 翠竹"


@pytest.mark.parametrize(
    ("name", "optimum", "stations"),
    [
        ("blank-corner.xlsx", 2540, RUSSIAN),
        ("chinese-tables.xlsx", 2540, CHINESE),
        ("code-page", 2540, CHINESE),
        ("distances-beside-flows", 2540, ENGLISH),
        ("exported-xlsx.xlsx", 2540, ENGLISH),
        ("network-data-headers", 2540, "1 2 3 4"),
        ("no-station-table", 2640, ENGLISH),
        ("one-sheet.xlsx", 2540, RUSSIAN),
        ("pair-in-one-cell.xlsx", 2540, RUSSIAN),
        ("period-units.xlsx", 2540, RUSSIAN),
        ("repeated-rows", 2540, ENGLISH),
        ("sections-by-other-names.xlsx", 3540, RUSSIAN),
        ("unknown-header", 2540, ENGLISH),
    ],
)
def test_each_sample_gives_its_optimum(name, optimum, stations):
    instance = load(SAMPLES / name)
    assert [station.id for station in instance.stations] == stations.split()
    assert solve(instance, "exhaustive").cost == pytest.approx(optimum)


def test_a_blank_cars_cell_is_named_by_its_row(cli):
    assert "flows.csv, row 3: Warning: cars is blank" in cli("validate", SAMPLES / "blank-cars")[2]


def test_a_planners_own_polygon_and_plan_in_force():
    instance = load(SAMPLES / "polygon-uk.xlsx")
    assert (instance.train_length, instance.car_hour_cost) == (55, 12.5)
    assert {(station.sort_tracks, station.resort_cars) for station in instance.stations} == {(6, 500)}
    plan = load_plan(SAMPLES / "plan-in-force-uk.xlsx", instance)
    routes = {destination.route: destination for destination in plan.destinations}
    assert len(routes) == 19
    assert ("Львів", "Дарниця") in routes["Львів", "Здолбунів", "Шепетівка", "Козятин"].flows
    assert evaluate(instance, plan).cost > 0


def test_a_unit_in_both_header_and_cell_counts_once():
    assert {station.processing_hours for station in load(SAMPLES / "minutes-twice.xlsx").stations} == {4}


@pytest.mark.parametrize("twin", sorted((SAMPLES / "layouts").glob("*.json")), ids=lambda path: path.stem)
def test_each_layout_is_read_as_its_twin_with_no_options(twin):
    path = twin.with_suffix(".xlsx") if twin.with_suffix(".xlsx").exists() else twin.with_suffix("")
    assert differences(load(path), load(twin), tolerance=1e-4) == {}
