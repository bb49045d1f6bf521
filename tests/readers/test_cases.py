"""Small files that were once misread or refused, against their right readings."""

from datetime import datetime

import pytest

from quakehouse.warehouse.catalogs.ingest import read_sources
from tests.readers.samples import as_keywords

SOUTH = {"latitude": [-32.95, -33.82], "longitude": [151.61, 138.97]}
OWN_ZONES = {"time": ["2020-01-05 00:00:05", "2020-01-06 03:00:05"]}
RIGHT = {
    "seconds_in_spanish.csv": {"time": ["2014-04-01 23:46:45", "2014-04-03 02:43:15"]},
    "float32_noise.csv": {"magnitude": [2.1, 3.1]},
    "isc_mb_and_ms.csv": {"magnitude": [4.4, 4.1, 3.1, None], "is_earthquake": [True, True, False, True]},
    "mixed_scales.csv": {"magnitude": [6.0, 4.3, 3.1, 2.8, 6.5], "magnitude_type": ["Mw", *["ML"] * 3, "Mw"]},
    "mc_column.csv": {"magnitude": [1.0, 1.3, 1.6, None, 2.2, 2.5, 2.8, 3.1]},
    "rejected_and_not_existing.xml": {"is_earthquake": [False, False, True, False, True, False, False]},
    "no_preferred_rejected_first.xml": {"magnitude": [3.1], "magnitude_type": ["ML"], "latitude": [12.5]},
    "latitudeS.csv": SOUTH,
    "latitudeS.csv --column latitude=LatitudeS --column longitude=LongitudeE": SOUTH,
    "elevation_km.csv --column depth=elevation_km": {"depth_km": [2.7, 3.5, 4.5]},
    "zone_column.csv --timezone Australia/Sydney": OWN_ZONES,
    "zone_column.csv --column timezone=timezone": OWN_ZONES,
    "event_dat_after_midnight.dat": {
        "time": ["2020-01-05 00:01:23.45", "2020-01-06 00:03:05.12", "2020-01-07 00:10:44.17"]
    },
    "cenc_bulletin.txt": {"magnitude": [2.3, 1.9, 4.1, 2.6], "is_earthquake": [True, False, True, False]},
    "depth_km_dot.csv": {"depth_km": [101, 34]},
    "hinet.txt": {"magnitude": [7.6, 6.1], "magnitude_type": [None, "V"]},
    "plural.tsv": {
        "time": ["2012-05-04 03:10:11.2"],
        "latitude": [40.7],
        "longitude": [30.3],
        "depth_km": [9.1],
        "magnitude": [1.2],
    },
    "nordic_deep.out": {
        "time": ["2019-03-04 05:11:12.3"],
        "latitude": [-21.34],
        "longitude": [-178.376],
        "depth_km": [512.5],
        "magnitude": [5.1],
        "magnitude_type": ["ML"],
    },
    "hypo71_header.sum": {
        "time": ["1989-10-18 00:04:15.28", "1989-10-18 00:41:24.77"],
        "magnitude": [6.9, 5.1],
    },
}


def read_case(shared, command):
    name, _, flags = command.partition(" ")
    return read_sources([shared / "cases" / name], **as_keywords(flags))[0]


@pytest.mark.parametrize("command", RIGHT)
def test_the_right_reading(shared, command):
    content = read_case(shared, command).content
    for column, values in RIGHT[command].items():
        right = list(map(datetime.fromisoformat, values)) if column == "time" else values
        assert content.events[column].to_list() == right
    assert content.rejects.is_empty()


def test_geojson_fixes_no_zone(shared):
    assert read_case(shared, "local_time.geojson").content.timezone.startswith("UTC, assumed")


def test_elapsed_seconds_are_doubted(shared):
    file = read_case(shared, "elapsed.csv")
    assert "elapsed time" in file.warnings[0] and "as marked" not in file.content.timezone
