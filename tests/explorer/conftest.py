"""One simulated store for all the explorer's tests. A test that writes takes a copy."""

import json
import shutil

import numpy as np
import polars as pl
import pytest

import quakehouse
from tests.support import poisson_catalog

HOSTILE = "<img src=x onerror=alert(1)>'\"$$x$$"


@pytest.fixture(scope="session")
def hostile():
    return HOSTILE


@pytest.fixture(scope="session")
def explored(tmp_path_factory):
    """`default` has b = 1 west of 11°E and 1.5 east of it, and aftershocks. The other lies across 180°."""
    folder, rng = tmp_path_factory.mktemp("explorer"), np.random.default_rng(1)
    west = poisson_catalog(3000, seed=1, box=(10, 45, 11, 47))
    east = poisson_catalog(3000, seed=2, box=(11, 45, 12, 47))
    east = east.with_columns(magnitude=(1.95 + rng.exponential(1 / (1.5 * np.log(10)), 3000)).round(1))
    shock = west[1500].with_columns(magnitude=6.5, longitude=10.5, latitude=45.3)
    far = poisson_catalog(400, seed=3, box=(178, -20, 182, -16)).drop("depth_km")
    far = far.with_columns(event_id=pl.format("={}{}", pl.lit(HOSTILE), pl.int_range(400)))

    store = quakehouse.open(folder / "explored.duckdb")
    store.ingest(pl.concat([west, east, shock]))
    store.ingest(far, catalog=HOSTILE)
    (folder / "stations.csv").write_text("Code,Lon,Lat\nAAA,10.2,46.9\nBBB,,46\n")
    store.load(folder / "stations.csv")
    geometries = {
        HOSTILE: {"type": "Polygon", "coordinates": [[[10, 45], [11, 45], [10.5, 46.5], [10, 45]]]},
        "fault": {"type": "LineString", "coordinates": [[10, 45, 0], [12, 47, 0]]},
    }
    features = [{"type": "Feature", "properties": {"name": k}, "geometry": v} for k, v in geometries.items()]
    (folder / "shapes.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    store.load(folder / "shapes.geojson")
    store.refresh({"name": "mapped", "catalog": "default", "maps": {"cell_deg": 0.25, "simulations": 99}})
    return store


@pytest.fixture
def copied(explored, tmp_path):
    return quakehouse.open(shutil.copy(explored.path, tmp_path / "copied.duckdb"))


@pytest.fixture(scope="session")
def snapshot(explored):
    from quakehouse.explorer.snapshot import Snapshot

    return Snapshot(explored._file)
