"""Real files of every format against their known readings."""

import csv
from datetime import datetime

import pytest

from quakehouse.errors import InputError
from quakehouse.warehouse.catalogs.ingest import read_sources
from tests.conftest import SHARED
from tests.readers.samples import as_keywords

TABLES = [SHARED / "formats" / name for name in ("expected.csv", "expected-more.csv")]
ROWS = [
    row for table in TABLES if table.exists() for row in csv.DictReader(table.read_text("utf-8").splitlines())
]
ROWS = ROWS or [{"file": "none"}]
# The one file that must be told its columns.
ASKS = {"user/longmenshan_no_header.xls": {"time": 1, "lat": 2, "lon": 3, "mag": 4, "depth": 5}}
DAMAGE = {"projected_xy": "projected coordinates", "hours_lost_csv": "lost its hours"}
FIRST = {
    "first_lat": "latitude",
    "first_lon": "longitude",
    "first_depth_km": "depth_km",
    "first_mag": "magnitude",
}


@pytest.mark.parametrize("row", ROWS, ids=[row["file"] for row in ROWS])
def test_outcome(shared, row):
    sources = [shared / "formats" / row["file"]]
    options = as_keywords(row["options"])
    if row["outcome"] == "refuse":
        with pytest.raises(InputError, match=DAMAGE.get(row["format"], "decimal points|lost its hours")):
            read_sources(sources, **options)
        return
    if row["file"] in ASKS:
        with pytest.raises(InputError, match="--column"):
            read_sources(sources, **options)
        options["columns"] = ASKS[row["file"]]
    content = read_sources(sources, **options)[0].content
    assert (content.events.height, content.rejects.height) == (
        int(row["events"]),
        0,
    )
    first = content.events.sort("time", maintain_order=True).row(0, named=True)
    assert first["time"] == datetime.fromisoformat(row["first_time_utc"]).replace(tzinfo=None)
    for cell, column in FIRST.items():
        if row[cell] and not (cell == "first_mag" and float(row[cell]) == 0 and first[column] is None):
            assert first[column] == pytest.approx(float(row[cell]), abs=2e-6), column
    if row["max_mag"]:
        assert content.events["magnitude"].max() == pytest.approx(float(row["max_mag"]), abs=2e-6)


def test_every_significant_earthquake_that_has_a_magnitude_keeps_one(shared):
    events = read_sources([shared / "formats/user/noaa_signif.tsv"])[0].content.events
    assert events["magnitude"].count() == events["magnitude_type"].count() == 300


@pytest.mark.parametrize("name", ["user/ga_ggcat.csv", "user/ga_nsha18.csv"])
def test_the_australian_catalogs_need_no_options(shared, name):
    (row,) = (row for row in ROWS if row["file"] == name)
    test_outcome(shared, row | {"options": ""})


def test_geojson_fixes_no_zone(shared):
    assert read_sources([shared / "formats/geojson/inpres.geojson"])[0].content.timezone.startswith(
        "UTC, assumed"
    )
