"""Simulated catalogs and a way to run the command, for tests of the store."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import polars as pl
from typer.testing import CliRunner

from quakehouse.cli import app
from quakehouse.warehouse.storage.schema import result_tables

COMMAND = [sys.executable, "-m", "quakehouse"]
QUICK_STUDY = {"name": "quick", "b_value": {"mc": 2.0, "bootstraps": 50, "simulations": 50}}
# Every default analysis with fewer draws, for tests that two routes give the very same tables.
FEW_DRAWS = {
    "mc": {"bootstraps": 20, "error_windows": 10},
    "b_value": {"bootstraps": 50, "simulations": 50},
    "p_value": {"simulations": 100},
    "iop": {"simulations": 99, "bootstraps": 40},
    "decluster": {"simulations": 99},
    "omori": {},
    "pi": {},
    "ttf": {"simulations": 50},
}
PI_STUDY = {
    "name": "map",
    "select": {"box": [10, 45, 12, 47]},
    "pi": {"cell_deg": 0.1, "t0": datetime(2000, 1, 1), "t2": datetime(2006, 1, 1), "target_magnitude": 4.0},
}


def gutenberg_richter(rng, n, lowest):
    """Unrounded magnitudes with b = 1, which fill the 0.1 bins from `lowest` up."""
    return lowest - 0.05 + rng.exponential(1 / np.log(10), n)


def poisson_catalog(n=600, *, seed=0, start=datetime(2000, 1, 1), years=4, box=(10, 45, 12, 47)):
    """Simulated events, even in space and time, with b = 1 from M2."""
    rng = np.random.default_rng(seed)
    seconds = np.sort(rng.integers(0, int(years * 365 * 86400), n))
    return pl.DataFrame(
        {
            "time": np.datetime64(start, "us") + seconds.astype("timedelta64[s]"),
            "latitude": rng.uniform(box[1], box[3], n).round(3),
            "longitude": rng.uniform(box[0], box[2], n).round(3),
            "depth_km": rng.uniform(0, 30, n).round(1),
            "magnitude": gutenberg_richter(rng, n, 2).round(1),
        }
    )


def awkward_catalog():
    """Made-up events with the values that file formats stumble on."""
    return pl.DataFrame(
        {
            "event_id": ["old", "a b/<c>&", "smi:ch.ethz/e/1", "007"],
            "time": [
                datetime(1011, 1, 1, 1),
                datetime(1999, 12, 31, 23, 59, 59, 999_999),
                datetime(2000, 2, 29),
                datetime(2024, 4, 2, 23, 58, 9, 120_000),
            ],
            "latitude": [39.8, 45.0, -45.123456, 23.77],
            "longitude": [39.5, -179.95, 179.95, 121.67],
            "depth_km": [None, -1.2, 0.0, 650.25],
            "magnitude": [6.77, -0.3, 2.3, 7.19],
            "magnitude_type": [None, "ML", "mb", "Mw"],
            "event_type": [None, "eq", "earthquake", "odd"],
            "quality": [None, "A", None, "B"],
            "remark": [None, '=HYPERLINK("x")', '花蓮, "east"', "@home"],
            "Mw": ["6.1", None, "2.5", "7.4"],
        }
    )


def invoke(store, *arguments):
    """Runs a command in this process."""
    return CliRunner().invoke(app, [*map(str, arguments), "--store", str(store.path)], catch_exceptions=False)


def run_process(store, *arguments, **options):
    command = [*COMMAND, *map(str, arguments), "--store", str(store.path)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def supported(store, claim):
    return store.sql("SELECT supported FROM findings WHERE claim = ?", [claim]).item()


def results(store, study=None):
    """Every result table in a fixed order, without the run ids."""
    condition = "$1 IS NULL OR study = $1"
    with store._file.read() as connection:
        return {
            table: connection.execute(
                f"SELECT * EXCLUDE (run_id) FROM {table} WHERE {condition} ORDER BY ALL", [study]
            ).fetchall()
            for table in result_tables()
        }
