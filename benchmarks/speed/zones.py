"""A hundred source zones over California, against its default refresh."""

import json
import shutil
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import quakehouse
from benchmarks.speed.harness import QUAKEHOUSE, Ratio, whole_process


def hundred_zones() -> dict:
    """Polygons of 40 vertices that tile 121–114°W, 32–37°N."""
    side = np.linspace(0, 1, 10, endpoint=False)
    square = np.column_stack(
        [np.r_[side, 0 * side + 1, 1 - side, 0 * side, 0], np.r_[0 * side, side, 0 * side + 1, 1 - side, 0]]
    )
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"zone {cell}"},
            "geometry": {
                "type": "Polygon",
                "coordinates": [((square + cell) * (0.7, 0.5) + (-121, 32)).tolist()],
            },
        }
        for cell in product(range(10), repeat=2)
    ]
    return {"type": "FeatureCollection", "features": features}


def measure(data: Path) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "zones.geojson").write_text(json.dumps(hundred_zones()))
        (folder / "zones.toml").write_text('name = "zones"\n[zones]\n')
        store = quakehouse.open(folder / "zones.duckdb")
        store.ingest(data / "catalogs" / "california-scedc")
        store.load(folder / "zones.geojson")
        # Each starts from a store that was never refreshed, so each declusters.
        shutil.copy(store.path, folder / "default.duckdb")
        default = whole_process([*QUAKEHOUSE, "refresh", "--store", folder / "default.duckdb"])
        zones = whole_process([*QUAKEHOUSE, "refresh", folder / "zones.toml", "--store", store.path])
        assert store.sql("SELECT count(*) FROM zone_law").item() == 100
    work = "100 source zones over California, whole process"
    return [Ratio(work, "its default refresh", zones.seconds, default.seconds, at_most=1)]
