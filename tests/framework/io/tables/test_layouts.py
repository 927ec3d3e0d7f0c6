"""One small branching polygon, kept in many ways. P, Q, R and S in a table stand for its stations."""

import re
import shlex

import pytest
from table_support import as_folder, as_workbook, read_with_notes

from pftbench import InputError

STATIONS = "station|cm|Tek / P|600|4 / Q|550|3 / R|500|5 / S|450|2"
ACROSS = "|P|Q|R|S / cm|600|550|500|450 / Tek|4|3|5|2"
SECTIONS = "from|to / P|Q / Q|R / Q|S"
PAIRS = "P-Q|90 / Q-R|80 / Q-S|70"
ROWS = "P|Q|40 / P|R|160 / P|S|60 / Q|R|70 / S|P|30"
FLOWS = f"from|to|cars / {ROWS}"
MATRIX = "|P|Q|R|S / P||40|160|60 / Q|||70 / R / S|30"
KM = "|P|Q|R|S / P|0|90|170|160 / Q|90|0|80|70 / R|170|80|0|150 / S|160|70|150|0"
PLAIN = {"stations": STATIONS, "sections": SECTIONS, "flows": FLOWS}
NAMES = {
    "words": ["Ash", "Bay Road", "Cove", "Dell"],
    "hyphens": ["Ростов-Главный", "Лихая", "Усть-Лабинская", "Орёл-2"],
    "codes": ["1020", "1060", "17", "2035"],
    "numbers": ["1", "2", "3", "4"],
    "letters": ["А", "Б", "В", "С"],
    "chinese": ["甲站", "乙站", "丙站", "丁站"],
}


def named(tables, names):
    return {
        title: re.sub(r"(?<![A-Za-z])[PQRS](?![A-Za-z])", lambda m: names["PQRS".index(m[0])], table)
        for title, table in tables.items()
    }


def scaled(header, factor):
    return f"{header} / " + re.sub(r"\d+", lambda m: f"{int(m[0]) * factor:g}", ROWS)


def without(table, **others):
    return {name: text for name, text in PLAIN.items() if name != table} | others


def beside(*tables):
    blocks = [[row.split("|") for row in table.split(" / ")] for table in tables]
    widths = [max(map(len, block)) + 1 for block in blocks]
    rows = [
        [cell for b, w in zip(blocks, widths, strict=True) for cell in ((b[k] if k < len(b) else []) + [""] * w)[:w]]
        for k in range(max(map(len, blocks)))
    ]
    return " / ".join("|".join(row) for row in rows)


def assert_is_the_polygon(instance, names):
    p, q, r, s = names
    costs = {x.id: (x.accumulation_car_hours, x.processing_hours) for x in instance.stations}
    assert costs == {p: (600, 4), q: (550, 3), r: (500, 5), s: (450, 2)}
    assert set(instance.polygon.sections) == {pair for end in (p, r, s) for pair in ((q, end), (end, q))}
    assert instance.polygon.cars == pytest.approx({(p, q): 40, (p, r): 160, (p, s): 60, (q, r): 70, (s, p): 30})


WAYS = {
    "blank corners": {"a": ACROSS, "b": SECTIONS, "c": MATRIX},
    "blank corner over the names": PLAIN | {"stations": STATIONS.removeprefix("station")},
    "a textbook's corner": PLAIN | {"stations": f"Таблица 1 / Показатель{ACROSS}"},
    "an unknown header over the names": without("stations", x=STATIONS.replace("station", "Betriebsstelle")),
    "stacked": {"Sheet1": f"{STATIONS} /  / {SECTIONS} /  /  / {FLOWS}"},
    "stacked under captions": {
        "Дані": f"Варіант 7 /  / Вагонопотоки / {MATRIX} /  / Станції / {ACROSS} /  / Дільниці / Ділянка|км / {PAIRS}"
    },
    "stacked without gaps": {"data": f"Yards / {STATIONS} / Flows / {FLOWS} / Links / {SECTIONS}"},
    "stacked without captions or gaps": {"data": f"{STATIONS} / {FLOWS} / {SECTIONS}"},
    "stacked on a sheet named for one": {"Станции": f"{STATIONS} /  / Участок / P–Q / Q–R / Q–S", "Потоки": MATRIX},
    "stacked with distances": {"x": f"{ACROSS} /  / Расстояния, км / {KM} /  / Вагонопотоки / {MATRIX}"},
    "stacked with settings": {"x": f"m|50 /  / {STATIONS} /  / {SECTIONS} /  / {MATRIX} /  / Car-hour cost|12"},
    "side by side": {"x": beside(STATIONS, SECTIONS, FLOWS)},
    "side by side over a matrix": {"x": f"{beside(STATIONS, f'Участок|Длина / {PAIRS}')} /  / {MATRIX}"},
    "a matrix beside a stack": {"x": beside(MATRIX, f"{STATIONS} /  / {SECTIONS}")},
    "costs in two tables": without(
        "stations", x="Станция|P|Q|R|S / cm|600|550|500|450 /  / Станция|Тэк / S|2 / R|5 / Q|3 / P|4"
    ),
    "gaps inside a table": PLAIN
    | {"flows": FLOWS.replace(" / Q", " /  / from|to|cars / Q").replace(" / S", " /  / S")},
    "a spacer column": PLAIN | {"flows": re.sub(r"\|(\d+|cars)( /|$)", r"||\1\2", FLOWS)},
    "sections under another name": without("sections", Infrastruktur="von|nach|Gleise / P|Q|12 / Q|R|11 / Q|S|12"),
    "sections with unknown headers": without("sections", Тяга="Пункт 1|Пункт 2 / P|Q / Q|R / Q|S"),
    "sections without a header": without("sections", net="P|Q / Q|R / Q|S"),
    "pairs without a header": without("sections", net="P - Q / Q - R / Q - S"),
    "pairs under an unknown header": without("sections", Плечи=f"Плечо|Протяжённость, км / {PAIRS}"),
    "pairs after a number": without("sections", x="№|Назва дільниці|Колій / 1|P — Q|2 / 2|Q — R|1 / 3|Q — S|1"),
    "flows as pairs": PLAIN | {"flows": "Поток|Вагонов в сутки / " + re.sub(r"([PQRS])\|([PQRS])", r"\1→\2", ROWS)},
    "a matrix of neighbours": without("sections", adjacency="|P|Q|R|S / P|0|1|0|0 / Q|1|0|1|1 / R|0|1|0|0 / S|0|1|0|0"),
    "distances by name": without("sections") | {"Distance matrix": KM, "flows": MATRIX},
    "distances by their corner": {"a": STATIONS, "b": f"км{KM}", "c": MATRIX},
    "distances by their figures": {"a": STATIONS, "b": KM, "c": MATRIX},
    "distances as a list": without(
        "sections", distances="from|to|km / P|Q|90 / P|R|170 / P|S|160 / Q|R|80 / Q|S|70 / R|S|150"
    ),
    "distances beside sections": PLAIN | {"Відстані": KM},
    "travel times beside the flows": {"a": STATIONS, "b": SECTIONS, "Travel time": KM, "d": MATRIX},
    "network data": {
        "node": "node_id|name|x_coord|y_coord|cm|Tek / P|w|0|0|600|4 / Q|x|1|0|550|3 / R|y|2|0|500|5 / S|z|1|1|450|2",
        "link": "link_id|name|from_node_id|to_node_id|directed|length / 1|a|P|Q|0|9 / 2|b|Q|R|0|8 / 3|c|Q|S|0|7",
        "demand": f"o_zone_id|d_zone_id|volume / {ROWS}",
    },
    "zones that are not nodes": {
        "node": "node_id|zone_id|cm|Tek / P|4|600|4 / Q|3|550|3 / R|2|500|5 / S|1|450|2",
        "link": SECTIONS,
        "demand": "o_zone_id|d_zone_id|volume / 4|3|40 / 4|2|160 / 4|1|60 / 3|2|70 / 1|4|30",
    },
    "camel case": {
        "a": STATIONS.replace("station", "YardID"),
        "b": SECTIONS.replace("from|to", "FromNode|ToNode"),
        "c": f"OriginYard|DestYard|NumCars / {ROWS}",
    },
    "Chinese lists": {
        "表1": STATIONS.replace("station|cm|Tek", "编组站|集结车小时(cm)|t节(小时)"),
        "表2": f"区段|里程（公里） / {PAIRS}",
        "表3": f"始发站|终到站|日均车流量（车） / {ROWS}",
    },
    "Chinese on one sheet": {"数据": f"车站{ACROSS} /  / 起点|终点 / P|Q / Q|R / Q|S /  / 发\\到{MATRIX}"},
    "Russian wording": {
        "Лист1": STATIONS.replace(
            "station|cm|Tek", "Техническая станция|Затраты на накопление cm, ваг.-ч|Норма экономии Тэк, ч"
        ),
        "Лист2": SECTIONS.replace("from|to", "Начало участка|Конец участка"),
        "Лист3": f"Ст. отправления|Ст. назначения|Среднесуточный вагонопоток, ваг. / {ROWS}",
    },
    "Ukrainian wording": {
        "Параметри": STATIONS.replace(
            "station|cm|Tek", "Найменування станції|Вагоно-години накопичення|Час на переробку вагона, год"
        ),
        "Схема полігону": SECTIONS.replace("from|to", "Початкова станція|Кінцева станція"),
        "Призначення": f"Станція навантаження|Станція вивантаження|Вагонів за добу / {ROWS}",
    },
    "a year": PLAIN | {"flows": scaled("from|to|Annual carloads", 365)},
    "a year in Ukrainian": PLAIN | {"flows": scaled("Від|До|Вагонів за рік", 365)},
    "a year in Chinese": PLAIN | {"flows": scaled("发站|到站|年车流量", 365)},
    "a year in thousands": PLAIN | {"flows": scaled("От|До|тыс. ваг. в год", 0.365)},
    "a week": PLAIN | {"flows": scaled("from|to|cars_per_week", 7)},
    "a month": PLAIN | {"flows": scaled("от|до|Вагонопоток, ваг/мес", 30)},
    "a month of 31 days": PLAIN | {"flows": scaled("from|to|cars/month", 31), "settings": "period_days|31"},
    "a period in a second row": PLAIN | {"flows": scaled("from|to|cars / ||per year", 365)},
    "a period in the title": PLAIN
    | {"flows": "Годовые вагонопотоки / |P|Q|R|S / P||14600|58400|21900 / Q|||25550 / S|10950"},
    "a date in the title": PLAIN | {"flows": f"Вагонопотоки на 2026 год / {MATRIX}"},
    "tonnes": PLAIN | {"flows": scaled("from|to|Объём перевозок, т/год", 365 * 10), "x": "Статическая нагрузка, т|10"},
    "tonnes beside cars": PLAIN | {"flows": "from|to|cars|tonnes / " + re.sub(r"\d+", r"\g<0>|999", ROWS)},
    "rows by commodity": PLAIN | {"flows": "from|to|cars|cargo type / " + ROWS.replace("160", "80|ore / P|R|80|oil")},
    "sections by gauge": PLAIN | {"sections": "from|to|km|gauge / P|Q|9|wide / Q|R|8|wide / Q|S|7|wide / S|Q|6|metre"},
    "an annual report": PLAIN | {"flows": f"Annual report / {FLOWS}"},
    "the peak month": PLAIN | {"flows": f"Вагонопотоки за месяц максимальных перевозок / {MATRIX}"},
    "a unit above the header": PLAIN | {"flows": scaled("Unit:|cars per week /  / from|to|volume", 7)},
    "a column of units": PLAIN | {"flows": re.sub(r"\d+", r"\g<0>|wagons/week", scaled("from|to|quantity|unit", 7))},
    "Markdown fences": PLAIN | {"stations": f"```csv / {STATIONS} / ```"},
}


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("way", WAYS)
def test_every_way_gives_the_same_polygon(tmp_path, way, names):
    save = as_workbook if names in ("hyphens", "numbers") and "Markdown" not in way else as_folder
    assert_is_the_polygon(read_with_notes(save(tmp_path, named(WAYS[way], NAMES[names])))[0], NAMES[names])


@pytest.mark.parametrize("names", NAMES.values())
@pytest.mark.parametrize(
    "sections", [SECTIONS, f"id_link|dist / {PAIRS}", "Плечо|км / P – Q|1 / Q – R|2 / Q – S|3", f"km{KM}"]
)
@pytest.mark.parametrize("flows", [FLOWS, MATRIX])
def test_without_a_table_of_stations_the_sections_give_them(tmp_path, names, sections, flows):
    path = as_folder(tmp_path, named({"a": sections, "b": flows, "c": "cm|600 / Tek|4"}, names))
    instance, _ = read_with_notes(path)
    assert {(s.id, s.accumulation_car_hours, s.processing_hours) for s in instance.stations} == {
        (name, 600, 4) for name in names
    }
    assert (len(instance.polygon.sections), instance.polygon.routes[names[3], names[0]][0][1]) == (6, names[1])


REFUSALS = {
    "unknown headers": (PLAIN | {"flows": f"Lähtö|Määrä|Vaunut / {ROWS}"}, '"Lähtö", "Määrä", "Vaunut"'),
    "unknown headers on an unnamed table": (without("flows", x=f"from|to|Vaunut / {ROWS}"), '"Vaunut"'),
    "unknown flows beside a matrix": (
        without("flows", traffic=f"aa|bb|cc / {ROWS}", x=KM.replace("|170|160", "|11|12")),
        '"aa", "bb", "cc"',
    ),
    "unknown costs": (PLAIN | {"stations": STATIONS.replace("cm|Tek", "AP|COST")}, "AP, COST"),
}


@pytest.mark.parametrize(("tables", "words"), REFUSALS.values(), ids=REFUSALS)
def test_a_refusal_shows_the_headers_and_options_that_work(cli, tmp_path, tables, words):
    path = as_folder(tmp_path, named(tables, NAMES["words"]))
    with pytest.raises(InputError, match=words) as caught:
        read_with_notes(path)
    options = shlex.split(" ".join(re.findall(r'--(?:column|table) "[^"]+"', str(caught.value))))
    if "traffic" in tables:  # Once both can be read as flows, the matrix is asked about.
        options += ["--table", "flows=traffic"]
    assert cli("convert", path, tmp_path / "out.json", *options)[0] == 0
    assert_is_the_polygon(read_with_notes(tmp_path / "out.json")[0], NAMES["words"])


DOUBTS = {
    "lines as lists": (without("sections", x="main|P|Q|R / branch|Q|S"), "--table sections=none"),
    "neighbours": (
        without("sections") | {"stations": "id|cm|Tek|next / P|6|4|Q / Q|5|3|R; S / R|5|5|Q / S|4|2|Q"},
        "neighbours",
    ),
    "an unknown matrix": (without("sections", x=KM.replace("|170|160", "|11|12")), "could both be the flows"),
    "straight-line distances": (without("sections", km="|P|Q|R|S / P||50|60|70 / Q|||55|65 / R||||75"), "add up"),
    "only distances": ({"stations": STATIONS, "Sheet2": KM}, "looks like distances"),
    "two matrices": ({"stations": STATIONS, "a": MATRIX, "b": MATRIX}, "could both be the flows"),
    "prices for sections": (without("sections", x=f"from|to|rate / {ROWS}"), "could be the sections"),
    "a row repeated": (PLAIN | {"flows": f"{FLOWS} / P|R|160"}, "row 7: the flow Ash→Cove is given twice"),
    "rows by year": (PLAIN | {"flows": "from|to|cars|year / P|R|5|2024 / P|R|6|2025"}, "year=unused"),
    "limits that disagree": (
        PLAIN | {"sections": "from|to|throughput / P|Q|9 / Q|R|8 / Q|S|7 / Q|S|6"},
        "6 here and 7",
    ),
    "tonnes without a load": (PLAIN | {"flows": f"from|to|tonnes a day / {ROWS}"}, "--setting tonnes_per_car"),
    "tonnes without a period": (
        PLAIN | {"flows": f"from|to|tons / {ROWS}", "settings": "tonnes_per_car|50"},
        "period_days",
    ),
    "two periods": (
        PLAIN | {"flows": f"from|to|cars a day / {ROWS}", "settings": "period_days|365"},
        "said to be daily",
    ),
    "a misspelt pair": (PLAIN | {"sections": "section / P-Q / Q-Coove / Q-S"}, 'Did you mean "Cove"'),
}


@pytest.mark.parametrize(("tables", "words"), DOUBTS.values(), ids=DOUBTS)
def test_nothing_is_guessed(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        read_with_notes(as_folder(tmp_path, named(tables, NAMES["words"])))


def test_options_settle_the_doubts(tmp_path):
    path = as_folder(tmp_path, named({"s": STATIONS, "x": f"{MATRIX} /  / {MATRIX.replace('40', '41')}"}, "ABCD"))
    for tables in ({"flows": "x.csv!B7", "sections": "none"}, {"unused": "x.csv!B1"}):
        instance, notes = read_with_notes(path, tables=tables)
        assert (instance.polygon.cars["A", "B"], "form a line" in notes) == (41, True)


def test_a_fault_in_a_later_table_names_the_cell_of_the_sheet(tmp_path):
    tables = {"x": f"Title /  / {beside(STATIONS, SECTIONS + ' /  / ' + FLOWS.replace('160', '-1'))}"}
    with pytest.raises(InputError, match="cell G10: cars cannot be -1"):
        read_with_notes(as_workbook(tmp_path, tables))


def test_a_pair_that_can_be_cut_in_two_ways_is_refused(tmp_path):
    tables = {"stations": "id|cm / A|1 / A-B|1 / B-C|1 / C|1", "flows": "od|cars / A-B-C|5"}
    with pytest.raises(InputError, match="more than one pair"):
        read_with_notes(as_folder(tmp_path, tables))


def test_a_repeated_section_counts_at_its_shorter_length(tmp_path):
    sections = "from|to|km|throughput / P|Q|90|20 / Q|R|80 / Q|S|70 / P|Q|85"
    instance, notes = read_with_notes(as_folder(tmp_path, PLAIN | {"sections": sections, "settings": "m|50"}))
    assert (instance.sections[0].length_km, instance.sections[0].throughput_trains) == (85, 20)
    assert "row 5: P–Q is listed again" in notes


@pytest.mark.parametrize("header", ["capacity", "Max load", "Ограничение по горке", "Ліміт", "能力上限"])
def test_a_limit_that_is_not_understood_is_said_to_be_ignored(tmp_path, header):
    stations = STATIONS.replace("Tek", f"Tek|{header}").replace("|4", "|4|100", 1)
    assert "the limit is ignored" in read_with_notes(as_folder(tmp_path, PLAIN | {"stations": stations}))[1]


def test_settings_with_the_values_first(tmp_path):
    tables = {"stations": "id|c / A|10 / B|10", "flows": "from|to|cars / A|B|5", "settings": "value|setting / 55|m"}
    assert read_with_notes(as_workbook(tmp_path, tables))[0].train_length == 55


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"sections": "from|to|Пар поездов в сутки / P|Q|9 / Q|R|9 / Q|S|9"}, "is ignored"),
        ({"sections": "from|to|trains/day / P|Q|9 / Q|R|9 / Q|S|9"}, "is ignored"),
        ({"stations": "station|cm|Tek|Hump cars/day / P|600|4|9 / Q|550|3|9 / R|500|5|9 / S|450|2|9"}, "is ignored"),
    ],
)
def test_an_unread_column_that_could_change_the_plan_gets_a_warning(tmp_path, tables, warning):
    assert warning in read_with_notes(as_folder(tmp_path, PLAIN | tables))[1]
