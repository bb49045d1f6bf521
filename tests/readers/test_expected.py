"""Real files of every format against their known readings."""

import csv
from datetime import datetime

import pytest

from quakehouse.errors import InputError
from quakehouse.warehouse.catalogs.ingest import read_sources
from tests.conftest import SHARED

TABLE = SHARED / "formats/expected.csv"
ROWS = list(csv.DictReader(TABLE.read_text("utf-8").splitlines())) if TABLE.exists() else [{"file": "none"}]
# The one file that must be told its columns.
ASKS = {"user/longmenshan_no_header.xls": {"time": 1, "lat": 2, "lon": 3, "mag": 4, "depth": 5}}
FIRST = {
    "first_lat": "latitude",
    "first_lon": "longitude",
    "first_depth_km": "depth_km",
    "first_mag": "magnitude",
}


@pytest.mark.parametrize("row", ROWS, ids=[row["file"] for row in ROWS])
def test_outcome(shared, row):
    sources = [shared / "formats" / row["file"]]
    options = {"timezone": row["options"].split()[1]} if row["options"] else {}
    if row["outcome"] == "refuse":
        with pytest.raises(InputError, match=r"decimal points|lost its hours"):
            read_sources(sources, **options)
        return
    if row["file"] in ASKS:
        with pytest.raises(InputError, match="--column"):
            read_sources(sources, **options)
        options["columns"] = ASKS[row["file"]]
    content = read_sources(sources, **options)[0].content
    assert (content.events.height, content.rejects.height) == (int(row["events"]), 0)
    first = content.events.sort("time", maintain_order=True).row(0, named=True)
    assert first["time"] == datetime.fromisoformat(row["first_time_utc"]).replace(tzinfo=None)
    for cell, column in FIRST.items():
        if row[cell] and not (cell == "first_mag" and float(row[cell]) == 0 and first[column] is None):
            assert first[column] == pytest.approx(float(row[cell]), abs=2e-6), column
    if row["max_mag"]:
        assert content.events["magnitude"].max() == pytest.approx(float(row["max_mag"]), abs=2e-6)
