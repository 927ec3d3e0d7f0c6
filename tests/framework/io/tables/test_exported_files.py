"""Files as other programs write them: in code pages, and as workbooks that bend the standard."""

import json
import re
import zipfile

import pytest
from table_support import as_folder, as_workbook, read_with_notes, rows_of

from pftbench import InputError, load, load_plan
from pftbench.common.progress import listening

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TABLES = {"stations": "id|cm|Tek / A|600|4 / B|550|3.5 / C|500|5", "flows": "|A|B|C / A||40|160 / B|||70"}


def line_of(names):
    stations = " / ".join(f"{name}|600|4" for name in names)
    return {"stations": f"id|cm|Tek / {stations}", "flows": f"from|to|cars / {names[0]}|{names[-1]}|5"}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "丰台西 石家庄 郑州北"),
        ("gbk", "甲 乙 丙 丁 戊"),
        ("gbk", "А Б В Г Д"),
        ("cp949", "А Б В Г Д"),
        ("big5", "台北 新竹 高雄"),
        ("cp949", "서울 대전 대구 부산"),
        ("cp932", "東京 名古屋 大阪"),
        ("cp1250", "Łódź Poznań Kraków"),
        ("cp1250", "Plzeň Břeclav Děčín"),
        ("cp1250", "Braşov Iaşi Bacău"),
        ("cp1251", "А Б В"),
        ("cp1251", "ТУЛА ОРЕЛ ОМСК САМАРА"),
        ("cp1251", "Київ Ніжин Суми"),
        ("cp1252", "Córdoba Tucumán Añatuya"),
        ("cp1252", "Malmö Gävle Luleå"),
        ("cp1253", "Αθήνα Λάρισα Θεσσαλονίκη"),
        ("cp1257", "Šiauliai Klaipėda Panevėžys"),
        ("cp866", "Ольховка Берёзки Тула"),
        ("koi8-r", "Ольховка Кедровая Тула"),
    ],
)
def test_code_pages_are_detected_in_tables_and_in_json(tmp_path, encoding, names):
    instance = load(as_folder(tmp_path, line_of(names.split()), encoding))
    assert [station.id for station in instance.stations] == names.split()
    (tmp_path / "a.json").write_bytes(json.dumps(instance.to_dict(), ensure_ascii=False).encode(encoding))
    assert load(tmp_path / "a.json") == instance


def test_an_uncertain_code_page_is_asked_for(tmp_path):
    path = as_folder(tmp_path, line_of(["丁", "甲", "丙"]), "gbk")
    with pytest.raises(InputError, match=r'(?s)"丁,丙,5". Give --encoding gb18030.*Give --encoding cp949'):
        load(path)
    instance = load(path, encoding="gbk")
    (tmp_path / "plan.csv").write_bytes("车站,去向,编组内容\n丁,丙,丙\n".encode("gbk"))
    assert load_plan(tmp_path / "plan.csv", instance, encoding="gbk").destinations[0].route == ("丁", "甲", "丙")


def repacked(path, change):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(path.with_name("out.xlsx"), "w") as target:
        for name in source.namelist():
            if part := change(name, source.read(name).decode()):
                target.writestr(*part)
    return path.with_name("out.xlsx")


def with_bad_styles(name, text):
    return name, text.replace('patternType="gray125"', 'patternType="grey"')


EXPORTERS = {
    "bad styles": with_bad_styles,
    "an empty fill": lambda name, text: (name, re.sub("<fill>.*?</fill>", "<fill/>", text)),
    "unknown attributes": lambda name, text: (name, text.replace("<workbookView ", '<workbookView WindowWidth="1" ')),
    "no content types": lambda name, text: None if name.startswith("[") else (name, text),
    "capitals": lambda name, text: (name.replace("sheet1", "Sheet1").replace("shared", "Shared"), text),
    "one sheet in capitals": lambda name, text: (name.replace("sheet2", "Sheet2"), text),
    "backslashes": lambda name, text: (name.replace("/", "\\"), text),
    "strict": lambda name, text: (
        name,
        text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml").replace(
            "schemas.openxmlformats.org/officeDocument/2006/rel", "purl.oclc.org/ooxml/officeDocument/rel"
        ),
    ),
}


@pytest.mark.parametrize("change", EXPORTERS.values(), ids=EXPORTERS)
def test_workbooks_that_bend_the_standard(tmp_path, change):
    path = as_workbook(tmp_path, TABLES)
    assert load(repacked(path, change)).model_copy(update={"name": "in"}) == load(path)


@pytest.mark.parametrize("cell", ["#REF!", "=C2*4"])
def test_an_error_in_such_a_workbook_is_not_read_as_a_blank(tmp_path, cell):
    path = as_workbook(tmp_path, TABLES | {"flows": TABLES["flows"].replace("160", cell)})
    with pytest.raises(InputError, match="cell D2"):
        load(repacked(path, with_bad_styles))


def as_html(name, rows):
    cells = ("".join(f"<td>{cell or '&nbsp;'}" for cell in row) for row in rows)
    return f"<table><tr><th colspan=3>{name}</th></tr><tr>{'<tr>'.join(cells)}</table>"


def as_xml(name, rows):
    def cell(column, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{column}"><Data ss:Type="{kind}">{value}</Data></Cell>' if value else ""

    cells = ("".join(cell(*each) for each in enumerate(row, 1)) for row in rows)
    return f'<Worksheet ss:Name="{name}"><Table><Row>{"</Row><Row>".join(cells)}</Row></Table></Worksheet>'


@pytest.mark.parametrize("markup", [as_html, as_xml])
def test_markup_saved_as_xls(tmp_path, markup):
    (tmp_path / "in.xls").write_text("".join(markup(name, rows_of(table)) for name, table in TABLES.items()))
    assert load(tmp_path / "in.xls") == load(as_workbook(tmp_path, TABLES))


@pytest.mark.parametrize(
    "header",
    [
        "Станція формування|Призначення поїзда|Станції призначення",
        "Станция|Назначение|Станции назначения",
        "Станция формирования|Станция расформирования|Включаемые вагоны",
        "Станция|Назначение поезда|Вагоны назначением на станции",
        "编组站|编组去向|编组内容",
    ],
)
def test_a_plan_in_a_planners_wording_with_merged_stations(tmp_path, header):
    instance = load(as_folder(tmp_path, TABLES))
    plan = load_plan(as_workbook(tmp_path, {"x": f"ПФП / {header} / A|B|B / |C|C / B|C|C"}), instance)
    assert {d.route: d.flows for d in plan.destinations} == {
        ("A", "B"): (("A", "B"),),
        ("A", "B", "C"): (("A", "C"),),
        ("B", "C"): (("B", "C"),),
    }


def test_a_long_table_reports_progress(tmp_path):
    names, reports = [f"s{k}" for k in range(2100)], []
    tables = line_of(names) | {"flows": "from|to|cars / s0|s1|5"}
    with listening(lambda *report: reports.append(report)):
        read_with_notes(as_folder(tmp_path, tables))
    assert ("Reading the stations", 1999, 2101) in reports
