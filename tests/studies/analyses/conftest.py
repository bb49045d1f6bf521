from datetime import datetime

import numpy as np
import polars as pl
import pytest

from quakehouse.studies.selection.catalog_view import CatalogView
from quakehouse.studies.selection.event_filter import Filter
from quakehouse.studies.selection.selection import Selection


@pytest.fixture(scope="session")
def run():
    """Runs an analysis on a frame of events, with no store. Gives its plan and its outcome."""

    def run(analysis, events, select=None, adapt=False, **keys):
        selection = Selection(CatalogView.from_frame(events), Filter(**select or {}), adapt=adapt)
        plan = analysis.plan(analysis.settings(**keys), selection)
        return plan, plan.finish([task() for task in plan.tasks])

    return run


@pytest.fixture(scope="session")
def steady():
    """A simulated Poisson catalog: 2000 to 2019, one M ≥ 3 a day, b = 1, on a patch that crosses 180°."""
    rng, n = np.random.default_rng(7), 7305
    microseconds = np.sort(rng.uniform(0, n * 86_400e6, n)).astype("timedelta64[us]")
    microseconds[0] = 0
    return pl.DataFrame(
        {
            "time": np.datetime64(datetime(2000, 1, 1)) + microseconds,
            "longitude": rng.normal(180, 0.4, n).clip(178.5, 181.5) % 360,
            "latitude": rng.normal(-20, 0.4, n),
            "magnitude": np.floor(100 * (3 + rng.exponential(np.log10(np.e), n))) / 100,
        }
    ).with_columns(longitude=(pl.col("longitude") + 180) % 360 - 180)
