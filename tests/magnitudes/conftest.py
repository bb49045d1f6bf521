from datetime import datetime

import numpy as np
import polars as pl
import pytest

from quakehouse.analytics.magnitudes import round_to_step


@pytest.fixture(scope="session")
def draw():
    """Simulated Gutenberg–Richter magnitudes from mc up, rounded to the step."""

    def draw(n, b=1.0, mc=2.0, step=0.1, rng=0):
        excess = np.random.default_rng(rng).exponential(1 / (b * np.log(10)), n)
        return round_to_step(mc - step / 2 + excess, step)

    return draw


@pytest.fixture(scope="session")
def as_catalog():
    """Magnitudes as a catalog, evenly spread over whole years, about one place."""

    def as_catalog(magnitudes, years=1, first_year=2000, longitude=135.5, latitude=35.0):
        start, end = (np.datetime64(datetime(year, 1, 1)) for year in (first_year, first_year + years))
        n, rng = len(magnitudes), np.random.default_rng(0)
        return pl.DataFrame(
            {
                "time": start + (end - start) // n * np.arange(n),
                "longitude": longitude + rng.uniform(-0.5, 0.5, n),
                "latitude": latitude + rng.uniform(-0.5, 0.5, n),
                "depth_km": 10.0,
                "magnitude": magnitudes,
            }
        )

    return as_catalog


@pytest.fixture(scope="session")
def small_case():
    return np.repeat([1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 2.0], [2, 5, 10, 8, 6, 4, 3, 2, 1, 1])


@pytest.fixture(scope="session")
def shallow_taiwan(taiwan):
    return taiwan.filter(pl.col("depth_km") <= 40)
