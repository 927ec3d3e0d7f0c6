import shutil

import pytest


@pytest.mark.no_cover
def test_the_report_opens_offline_without_an_error(cli, tmp_path):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser_path:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    solvers = ["--solver", "classical", "--solver", "exhaustive", "--solver", "milp"]
    cli("compare", "butko2017", "textbook-example-11-6", *solvers, "--jobs", 2, "--out", tmp_path / "out")
    assert {path.suffix for path in (tmp_path / "out").glob("*s/*")} == {
        ".csv",
        ".tex",
        ".svg",
        ".pdf",
        ".json",
        ".html",
    }
    alone = shutil.copy(tmp_path / "out" / "index.html", tmp_path / "alone.html")
    problems, requests = [], []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=browser_path, args=quiet)
        page = browser.new_context(offline=True).new_page()
        page.on("console", problems.append)
        page.on("pageerror", problems.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(alone.as_uri())
        assert page.locator("figure svg").count() == page.locator("figcaption").count() > 8
        assert page.locator("figure svg").first.bounding_box()["height"] > 100
        verdict = page.locator(".headline")
        assert "tie for first place" in verdict.inner_text() and verdict.bounding_box()["y"] < 300
        assert page.locator("table:visible").count() <= 6 < page.locator("table").count()
        page.get_by_text("Are the differences more than chance?").click()
        assert "Friedman" in page.inner_text("main")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        browser.close()
    assert (problems, requests) == ([], [alone.as_uri()])
