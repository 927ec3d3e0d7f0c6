import io
import math
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

import pftbench
from pftbench.benchmark.generator import feasible_plan
from support import declare_polygon_limit, line, plan_of

A, B, C, D = "</script><!--", "<b>Б</b>", "\"C\" & 'c'", "<img src=x>"
LINE = pftbench.Instance(
    name="<i>line</i>",
    stations=[
        {"id": s, "accumulation_car_hours": 600, "processing_hours": 4, "resort_cars": 250} for s in (A, B, C, D)
    ],
    sections=[{"from": a, "to": b} for a, b in ((A, B), (B, C), (C, D))],
    flows=[{"from": A, "to": D, "cars": 300}, {"from": B, "to": D, "cars": 100}],
)
RESORTING = pftbench.Plan(
    destinations=[{"route": [A, B], "flows": [[A, D]]}, {"route": [B, C, D], "flows": [[A, D], [B, D]]}]
)
# The page has no globals, so the tests make some of its modules' exports into such.
EXPOSE_MODULES = """async () => {
    Object.assign(window, await import("#scripts/explorer.js"), await import("#scripts/plan/items.js"));
}"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def opened(browser, tmp_path):
    """Saves and opens a page; afterwards, checks that it raised no error and asked for no other file."""
    page, path, problems, requests = browser.new_context(offline=True).new_page(), tmp_path / "plan.html", [], []
    page.on("console", problems.append)
    page.on("pageerror", problems.append)
    page.on("request", lambda request: requests.append(request.url))

    def open_page(plan, **options):
        pftbench.save(plan, path, **options)
        page.goto(path.as_uri())
        page.evaluate(EXPOSE_MODULES)
        return page

    yield open_page
    page.close()
    assert (problems, requests) == ([], [path.as_uri()])


def test_a_station_is_clicked_and_a_flow_followed_and_names_stay_text(opened):
    page = opened(RESORTING, instance=LINE)
    page.evaluate("new Promise(requestAnimationFrame)")
    spot = page.evaluate("name => networkMap.drawn.scene.pixelOf(stations.find(s => s.name === name))", B)
    page.locator("#map").hover(position=spot)
    expect(page.locator("#map-tip")).to_have_text(B)
    page.locator("#map").click(position=spot)
    details = page.locator("#details")
    expect(details.locator("h2")).to_have_text(B)
    expect(details).to_contain_text("300 of 250")
    expect(details.locator("h3:text('Sorting table') + .paged td")).to_have_text([D, D, "400"])
    page.get_by_role("tab", name="Flows").click()
    page.locator("#flows").get_by_role("link", name=f"{A} → {D}").click()
    expect(details.locator(".chain li")).to_have_text([f"{A} → {B}", f"{B} → {D}"])
    expect(details.locator("dd")).to_have_text(["300", "7.5", "1"])  # 600 / 300 + 4 + 600 / 400 hours
    page.go_back()
    expect(details.locator("h2")).to_have_text(B)
    expect(page.locator("h1")).to_have_text(LINE.name)
    assert page.locator("img[src=x], a b, h2 b, li > b:text-is('Б')").count() == 0


def test_keys_search_zoom_sort_and_filter_in_a_narrow_window(opened):
    instance = pftbench.generate("network", 12)
    page = opened(feasible_plan(instance), instance=instance)
    page.set_viewport_size({"width": 380, "height": 700})
    name = instance.stations[6].id
    page.keyboard.type("/" + name.lower())
    page.keyboard.press("Enter")
    expect(page.locator("#details h2")).to_have_text(name)
    zoom = page.evaluate("networkMap.map.getZoom()")
    page.locator("#map").press("Equal")
    page.evaluate("new Promise(requestAnimationFrame)")
    assert page.evaluate("networkMap.map.getZoom()") > zoom
    page.get_by_role("tab", name="Destinations").press("ArrowRight")
    flows = page.locator("#flows")
    expect(flows.locator("tbody tr")).to_have_count(20)
    flows.get_by_label("Filter: From").fill(name)
    for _ in range(2):
        flows.get_by_role("button", name="Cars a day").press("Enter")
    cars = sorted(cars for (origin, _), cars in instance.polygon.cars.items() if origin == name)
    assert [float(text) for text in flows.locator("td:nth-child(2)").all_inner_texts()] == cars
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_revision_reads_as_an_order_and_prints_every_table(opened):
    revision = pftbench.revise(LINE, RESORTING, 2, "milp")
    page = opened(revision.plan, revision=revision)
    expect(page.locator("[data-table=changes] td")).to_have_text(["Form", f"{A} → {D}", "300"])
    expect(page.locator("#order")).to_contain_text(f"is no change: {A}–{B}.")
    expect(page.locator("#destinations-tab span")).to_have_text("2")
    assert page.evaluate("destinations.length") == 2
    expect(page.locator("[data-table=relieved] td.n")).to_have_text(["250", "300", "0"])
    expect(page.locator("#order")).to_contain_text("50 too many")
    expect(page.locator("header")).to_contain_text("It is proved")
    page.locator("#moves").get_by_role("link").first.click()
    page.locator("#details .chain").last.get_by_role("link").first.click()
    expect(page.locator("#details")).to_contain_text("Flows that leave it")
    page.pdf()
    expect(page.locator("#slower td").last).to_have_text("+4.5")  # 600 / 100 − 600 / 400 hours


def named_network():
    data = pftbench.generate("network", 40).to_dict()
    for station in data["stations"]:
        station["name"] = f"Нижньодніпровськ {station['id']}"
    data["stations"][3]["name"] = "Кам’янець"
    data["stations"][5]["name"] = "Ізюм"
    return pftbench.Instance(**data), feasible_plan(pftbench.generate("network", 40))


def test_search_forgives_apostrophes_and_alphabets_and_finds_codes(opened):
    instance, plan = named_network()
    page = opened(plan, instance=instance)
    typed = {"кам'ян": "Кам’янець", "Iзюм": "Ізюм", "Камʼян": "Кам’янець", instance.stations[5].id: "Ізюм"}
    for text, name in typed.items():
        page.locator(".search input").fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("#details h2")).to_have_text(name)


def test_a_label_is_nearest_to_its_own_station_or_tied_to_it(opened):
    instance, plan = named_network()
    page = opened(plan, instance=instance)
    page.evaluate("new Promise(requestAnimationFrame)")
    points = page.evaluate("networkMap.drawn.scene.pixels.map(({x, y}) => [x, y])")
    labels = page.evaluate("networkMap.drawn.labels.map((l) => [l.station.index, l.tied, l.x, l.y, l.width, l.height])")
    untied = [(own, (x + width / 2, y + height / 2)) for own, tied, x, y, width, height in labels if not tied]
    assert len(untied) > 5
    for own, middle in untied:
        assert min(points, key=lambda point: math.dist(point, middle)) == points[own]


def test_a_printed_table_has_its_headings_on_every_page(opened):
    instance, plan = named_network()
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(opened(plan, instance=instance).pdf())).pages]
    of_destinations = [text for text in pages[1:] if re.search("Through|Local", text)]
    assert len(of_destinations) > 1
    assert all("Kind" in text for text in of_destinations)


def test_a_limit_on_the_whole_polygon_is_listed_without_a_link(opened, monkeypatch):
    def resorted_cars(polygon, destination):
        return {(): destination.resorted_cars}

    declare_polygon_limit(monkeypatch, "all_resorted", 200, resorted_cars, load_words="cars to re-sort in all")
    page = opened(plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD"), instance=line())
    expect(page.locator("#details .loads li")).to_have_text(["the polygon: cars to re-sort in all280 of 200"])
    page.get_by_role("tab", name="Limits").click()
    cells = ["the polygonover the limit", "cars to re-sort in all", "280", "200", "140"]
    expect(page.locator("#limits td")).to_have_text(cells)
    expect(page.locator("#limits a")).to_have_count(0)


def test_an_address_chooses_its_item_and_an_unknown_one_the_whole_plan(opened):
    page = opened(plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD"), instance=line())
    details = page.locator("#details")
    page.evaluate("location.hash = '#section-1'")
    expect(details.locator("h2")).to_have_text("B – C")
    expect(details.locator("dd")).to_have_text(["230", "0"])
    page.evaluate("location.hash = '#section-99'")
    expect(details).to_contain_text("Click a station")
