"""Measure a plan's page in Chromium: its size, the time to open it, and the time to answer a click.

    python reports/performance/page.py INSTANCE PLAN

Each time runs until the frame after the one that draws the map. The clicks are on the busiest yards.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import pftbench

CLICKS = 20
PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
PIXELS_OF_BUSIEST_STATIONS = """async (count) => {
    const { networkMap } = await import("#scripts/explorer.js");
    const scene = networkMap.drawn.scene;
    return scene.drawnStations.slice(0, count).map((station) => scene.pixelOf(station));
}"""
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def measure(path: Path) -> tuple[float, list[float]]:
    """Seconds to open the page, and to answer each click."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_context(offline=True, viewport={"width": 1366, "height": 900}).new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.evaluate(PAINTED)
        opening = time.perf_counter() - start

        clicks = []
        page.locator("#map").scroll_into_view_if_needed()
        corner = page.locator("#map").bounding_box()
        for spot in page.evaluate(PIXELS_OF_BUSIEST_STATIONS, CLICKS):
            start = time.perf_counter()
            page.mouse.click(corner["x"] + spot["x"], corner["y"] + spot["y"])
            page.evaluate(PAINTED)
            clicks.append(time.perf_counter() - start)
            if not page.locator("#details h2").count():
                sys.exit("A click chose no station.")
    return opening, clicks


def main(instance_name: str, plan_name: str) -> None:
    instance = pftbench.load(instance_name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.html")
        pftbench.save(pftbench.load_plan(plan_name), path, instance=instance)
        opening, clicks = measure(path)
        print(f"file: {path.stat().st_size / 1e6:.2f} MB\nopening: {opening:.2f} s")
    print(f"click: median {statistics.median(clicks):.3f} s, slowest {max(clicks):.3f} s, of {len(clicks)}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
