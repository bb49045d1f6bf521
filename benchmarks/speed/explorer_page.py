"""Works the explorer in Chromium with the pointer, as a user would. Its tests use this too."""

import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE_MS = 180_000
Point = tuple[float, float]

_TO_SCREEN = """async ([name, points]) => {
    const {Frame} = await import("/page/frame.js")
    const frame = new Frame(Bokeh.documents[0].get_model_by_name(name))
    const corner = frame.view.el.getBoundingClientRect()
    return points.map(point => frame.toPixel(point)).map(([x, y]) => [x + corner.left, y + corner.top])
}"""


@contextmanager
def serving(store: Path, *options: str) -> Iterator[str]:
    """Runs `quakehouse explore`, and gives the address that it prints."""
    command = [sys.executable, "-m", "quakehouse", "explore", "--no-browser", "--store", str(store), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            if not (address := re.search(r"http://\S+", process.stdout.readline())):
                raise RuntimeError("The explorer didn't start.")
            yield address[0]
        finally:
            process.send_signal(signal.SIGTERM)


@contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET_BROWSER, timeout=PATIENCE_MS)
        yield browser
        browser.close()


class ExplorerPage:
    """Each action returns when the page has drawn its outcome. Points are in a plot's own units."""

    def __init__(self, browser: Any, address: str, width: int = 1366, height: int = 768) -> None:
        self.tab = browser.new_page(viewport={"width": width, "height": height})
        self.tab.set_default_timeout(PATIENCE_MS)
        self.requests: list[str] = []
        self.complaints: list[object] = []
        self.tab.on("request", lambda request: self.requests.append(request.url))
        self.tab.on("console", lambda line: line.type == "error" and self.complaints.append(line.text))
        for event in ("pageerror", "dialog"):
            self.tab.on(event, lambda complaint: self.complaints.append(complaint))
        self.tab.goto(address)
        self.settle()

    def settle(self) -> None:
        self.tab.wait_for_selector("body[aria-busy=false]")

    def on_screen(self, plot: str, *points: Point) -> list[Point]:
        return self.tab.evaluate(_TO_SCREEN, [plot, points])

    def drag(self, plot: str, *points: Point) -> None:
        first, *rest = self.on_screen(plot, *points)
        self.tab.mouse.move(*first)
        self.tab.mouse.down()
        for pixel in rest:
            self.tab.mouse.move(*pixel)
        self.tab.mouse.up()
        self.settle()

    def draw(self, tool: str, *points: Point) -> None:
        self.press(f"[data-tool={tool}]")
        self.drag("map", *points)

    def press(self, selector: str) -> None:
        self.tab.click(selector)
        self.settle()

    def type(self, selector: str, text: str) -> None:
        self.tab.fill(selector, text)
        self.tab.press(selector, "Enter")
        self.settle()

    def pick(self, selector: str, value: str) -> None:
        self.tab.select_option(selector, value)
        self.settle()

    def numbers(self, column: int = 0) -> dict[str, str]:
        """The table of statistics: column 0 is the selection's, and 1 the pinned one's."""
        rows = self.tab.evaluate("[...statistics.rows].map(row => [...row.cells].map(c => c.textContent))")
        return {name: cells[column] for name, *cells in rows[1:]}
