"""The page of `validate --out`."""

import re
from html.parser import HTMLParser

import pytest
from table_support import as_folder, as_workbook, rows_of

from dressing.books import Page, Styled, save_book

STATIONS = "Station|cm|Tek|Staff / Ash|600|4|9 / Bay|550|3|8 / Cove|500|5|7"
FLOWS = "Cars a week / From|To|Cars / Ash|Bay|280 / |Cove|1120 / Bay|Cove|490 / Cove|Ash|7 / Total||1890"


class Cells(HTMLParser):
    """The attributes of each cell of the sheets by its text, and every tag and address of the page."""

    def __init__(self, page):
        super().__init__()
        self.by_text = {}
        self.tags = set()
        self.addresses = []
        self.ids = set()
        self._open = None
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self.ids.add(attributes.get("id"))
        self.addresses += [attributes[name] for name in ("href", "src") if name in attributes]
        self._open = attributes if tag == "td" else None

    def handle_data(self, data):
        if self._open and "title" in self._open:
            self.by_text.setdefault(data, self._open)


def page_of(cli, source, *options):
    out = source.with_name("read.html")
    code = cli("validate", source, "--out", out, *options)[0]
    return code, out.read_text("utf-8")


@pytest.fixture
def book(tmp_path):
    flows = Page("Flows", rows_of(FLOWS), merged=[(2, 0, 3, 0)])
    flows.rows[5][2] = Styled(7, struck=True)
    return save_book([Page("Stations", rows_of(STATIONS)), flows], tmp_path / "in.xlsx")


def test_each_cell_has_the_colour_of_its_role(cli, book):
    code, page = page_of(cli, book)
    cells = Cells(page)
    roles = {text: cells.by_text[text]["title"] for text in ("Cars a week", "From", "1120", "1890", "9", "4")}
    assert (code, roles) == (
        0,
        {
            "Cars a week": "Title or note",
            "From": "Header or label",
            "1120": "Value: cars",
            "1890": "Total",
            "9": "Not used",
            "4": "Value: processing_hours",
        },
    )
    assert 'class="left_out n struck"' in page and 'rowspan="2"' in page
    assert "read as cars in 7 days" in page and "<dd>270</dd>" in page
    links = [address for address in cells.addresses if not address.startswith("data:")]
    assert links and all(link.removeprefix("#") in cells.ids for link in links)
    assert any(address.startswith("data:image/svg") for address in cells.addresses)


def test_a_refusal_has_a_page_with_the_cells_in_question_marked(cli, tmp_path):
    tables = {"Stations": STATIONS.replace("|4|", "|240|"), "Flows": "From|To|Cars / Ash|Bay|40 / Ash|Cove|many"}
    code, page = page_of(cli, as_workbook(tmp_path, tables))
    marked = [text for text, cell in Cells(page).by_text.items() if "marked" in cell["class"]]
    assert (code, marked) == (2, ["240", "many"])
    assert "<code>--answer size.processing_hours=minutes</code>" in page


@pytest.mark.parametrize("language", ["uk", "ru"])
def test_the_page_follows_the_language_and_the_terminal_does_not(cli, book, language):
    _, page = page_of(cli, book, "--language", language)
    body = re.sub(r"(?s)<style>.*</style>|<[^>]*>", " ", page)
    assert f'lang="{language}"' in page
    assert not re.search(r"\b(the|was|were|read|cars|not)\b", body)
    assert "read as cars in 7 days" in cli("validate", book, "--language", language)[2]


def test_users_text_stays_text(cli, tmp_path):
    name = "<script>alert(1)</script>"
    tables = {
        "Stations": STATIONS.replace("Ash", name).replace("Staff", "<img src=x>"),
        "Flows": f"From|To|Cars / {name}|Cove|5",
    }
    code, page = page_of(cli, as_workbook(tmp_path, tables))
    cells = Cells(page)
    assert code == 0 and name in cells.by_text
    assert "script" not in cells.tags and "x" not in cells.addresses


def test_a_long_sheet_is_shortened_to_its_ends_and_the_rows_in_question(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("pftbench.present.reading_page.grids.MAX_CELLS", 60)
    rows = [f"Ash|Cove|{number}" for number in range(1, 200)]
    rows[99] = "Ash|Cuve|100"
    _, page = page_of(cli, as_folder(tmp_path, {"stations": STATIONS, "flows": "From|To|Cars / " + " / ".join(rows)}))
    shown = Cells(page).by_text
    assert {"Cuve", "199"} <= shown.keys() and "50" not in shown
    assert "Rows not shown: 80." in page


def test_json_and_a_missing_file_get_a_page_too_and_only_html_is_written(cli, tmp_path):
    assert cli("validate", "butko2017", "--out", tmp_path / "a.html")[0] == 0
    assert "The largest flows" in (tmp_path / "a.html").read_text("utf-8")
    code, page = page_of(cli, tmp_path / "none.xlsx")
    assert code == 2 and "no such file" in page
    assert cli("validate", "butko2017", "--out", tmp_path / "a.xlsx")[0] == 2
