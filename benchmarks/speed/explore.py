"""The explorer on all of California: from the release of the pointer until every view is painted anew."""

import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import numpy as np

import quakehouse
from benchmarks.speed.commands import quickest
from benchmarks.speed.explorer_page import CHROMIUM, ExplorerPage, Point, chromium, serving
from benchmarks.speed.harness import QUAKEHOUSE, Ratio

# Where people would draw: Northridge, Hector Mine, El Mayor–Cucapah, Anza and Coso.
CLUSTERS = [(-118.55, 34.3), (-116.3, 34.6), (-115.5, 32.45), (-116.55, 33.5), (-117.8, 36.0)]
REACH_DEG = 0.45
MS_PER_YEAR = 365.25 * 86_400_000

_STOPWATCH = """() => {
    window.waits = []
    let released = null
    addEventListener("pointerup", event => released = event.target.closest(".plot") && event.timeStamp, true)
    new MutationObserver(() => {
        if (released) waits.push((performance.now() - released) / 1000)
        released = null
    }).observe(document.body, {attributeFilter: ["data-drawn"]})
}"""


def selections() -> Iterator[tuple[str, list[Point]]]:
    """Each shape around each cluster, then periods of the whole map. None is drawn twice."""
    for x, y in CLUSTERS:
        yield "circle", [(x, y), (x, y + REACH_DEG)]
        yield "box", [(x - REACH_DEG, y - REACH_DEG), (x + REACH_DEG, y + REACH_DEG)]
        turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        yield "polygon", [(x + REACH_DEG * np.cos(turn), y + REACH_DEG * np.sin(turn)) for turn in turns]
        yield "section", [(x - REACH_DEG, y + REACH_DEG), (x + REACH_DEG, y - REACH_DEG)]
    for year in range(1994, 2015, 5):
        yield "period", [((year - 1970) * MS_PER_YEAR, 3), ((year - 1965) * MS_PER_YEAR, 3)]


def waits(store: Path) -> list[float]:
    with serving(store) as address, chromium() as browser:
        page = ExplorerPage(browser, address)
        page.tab.evaluate(_STOPWATCH)
        for tool, points in selections():
            if tool == "period":
                page.press("#clear")
                page.drag("magnitudes", *points)
            else:
                page.draw(tool, *points)
        found = page.tab.evaluate("waits")
        if len(found) != len(list(selections())) or page.complaints:
            raise RuntimeError(f"Only {len(found)} selections were drawn: {page.complaints}")
        return found


def measure(data: Path) -> list[Ratio]:
    if not (CHROMIUM and find_spec("playwright") and find_spec("bokeh")):
        raise RuntimeError("The explorer's benchmark needs Bokeh, Playwright, and Chromium on PATH.")
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "california.duckdb"
        quakehouse.open(store).ingest(data / "catalogs" / "california-scedc")
        query = quickest(*QUAKEHOUSE, "sql", "select 1", "--store", store)
        work = "Explorer on California, selection to redrawn statistics (median of 25)"
        return [Ratio(work, '`quakehouse sql "select 1"`', median(waits(store)), query, at_most=2)]
