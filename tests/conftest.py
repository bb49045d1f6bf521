"""Fixtures for the whole suite. Real data is read from a `shared` folder beside the checkout."""

from pathlib import Path

import polars as pl
import pytest
from hypothesis import settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the real catalogs belong to their agencies and are not in the repository (../shared)")
    return SHARED


@pytest.fixture(scope="session")
def taiwan(shared):
    """The Taiwan catalog in UTC and time order, read without our readers."""
    rows = pl.read_csv(shared / "catalogs/taiwan-cwb-1990-2019.csv", infer_schema=False)
    number = pl.all().str.strip_chars().cast(pl.Float64)
    return (
        rows.select(latitude="lat", longitude="lng", depth_km="depth", magnitude="magnitude")
        .select(number)
        .with_columns(time=rows["time"].str.to_datetime(time_unit="us").dt.offset_by("-8h"))
        .sort("time", "magnitude", descending=[False, True])
    )


@pytest.fixture
def store(tmp_path):
    """A store that doesn't exist yet."""
    import quakehouse

    return quakehouse.open(tmp_path / "quakes.duckdb")
