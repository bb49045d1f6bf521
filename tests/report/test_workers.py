"""Other processes draw the same images, and none is lost without them."""

import subprocess
import sys
import time

import polars as pl
import pytest

from quakehouse.report import workers
from quakehouse.report.sections.earthquakes import depths
from quakehouse.report.svg import image_of
from tests.support import poisson_catalog

ORDERS = [[pl.DataFrame({"from_km": [0.0, 1.0], "bin_km": 1.0, "n": [n, 3]})] for n in (1, 2)]


@pytest.fixture
def studio(monkeypatch):
    monkeypatch.setattr(workers, "_spare_cores", lambda: 1)
    with workers.open_studio() as studio:
        yield studio


def test_a_worker_draws_the_same_image(studio, monkeypatch):
    studio.start_workers()
    places = [studio.order(depths, frames) for frames in ORDERS]
    deadline = time.monotonic() + 100
    while not (studio._folder / "1.claim").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    monkeypatch.setattr(studio, "_draw", lambda place: pytest.fail("left to the first process"))
    assert (places, studio.collect()) == ([0, 1], [image_of(depths, frames) for frames in ORDERS])


@pytest.mark.parametrize("fault", ["dies with a claim", "can't start"])
def test_what_a_worker_leaves_is_drawn_all_the_same(studio, monkeypatch, tmp_path, fault):
    monkeypatch.setattr(workers, "PROGRAM", "raise SystemExit(1)")
    if fault == "can't start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    studio.start_workers()
    (studio._folder / "0.claim").touch()
    studio.order(depths, ORDERS[0])
    assert studio.collect() == [image_of(depths, ORDERS[0])]


def test_a_script_without_a_main_guard_runs_once(store, write):
    store.ingest(poisson_catalog(5))
    store.refresh({"name": "few", "omori": {}})
    script = write("import quakehouse\nprint('ran')\nquakehouse.open('quakes.duckdb').report()", "script.py")
    done = subprocess.run([sys.executable, script], cwd=script.parent, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "ran\n", "")
    assert script.with_name("report.html").read_text(encoding="utf-8").count("<img") == 4


def test_drawing_loads_no_statistics():
    """Each worker would pay for them again."""
    check = "import sys, quakehouse.report.page; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
