import random
from datetime import UTC, datetime

import polars as pl
import pytest

from quakehouse.errors import InputError
from quakehouse.warehouse.catalogs.ingest import ingest, remove_file, remove_records, summarise
from quakehouse.warehouse.storage.store_file import StoreFile

HEADER = "time,lat,lon,mag,type,id,it's\n"
ROWS = [
    "2020-01-01 00:00:01,10,20,3.0,earthquake,a,x'); DROP TABLE records; --\n",
    "2020-01-01 00:00:01,11,20,5.0,\x19,b,\n",
    "2020-01-02 00:00:01,10,20,3.0,Quarry Blast,0,\n",
    "2020-01-03 00:00:01,10,20,,,0,\n",
    "2020-01-04 00:00:01,10,20,4.0,,,\n",
    "2020-01-04 00:00:01,10,20,4.0,,,again\n",
    "2020-01-05 00:00:01,99,20,4.0,,c,\n",
]
TEXT = HEADER + "".join(ROWS)


def test_events_earthquakes_and_rejects(warehouse, write):
    (report,) = warehouse.add(write(TEXT, "o'brien.csv"), catalog="it's")
    assert (report.n_records, report.n_rejected) == (6, 1)
    assert "line 8: latitude '99' is outside -90 to 90" in str(report)
    events = warehouse.rows("SELECT event_id, extra FROM events ORDER BY record_id")
    events = [(event_id, {key: text for key, text in extra.items() if text}) for event_id, extra in events]
    assert events[:2] == [("b", {}), ("a", {"it's": "x'); DROP TABLE records; --"})]
    assert events[2][1] == {"id": "0"} and len({event_id for event_id, _ in events}) == 6
    assert warehouse.rows("SELECT magnitude FROM earthquakes ORDER BY record_id") == [(5,), (3,), (4,)]
    assert warehouse.rows("SELECT catalog, line, file[-11:] FROM rejects") == [("it's", 8, "o'brien.csv")]


def test_other_columns_are_kept_whatever_their_names(warehouse, write):
    warehouse.add(write('time,lat,lon,mag,mb,mB,"a""b",*,gap\n2020-01-01 00:00:01,1,2,3,4,5,6,7,\n'))
    assert warehouse.rows("SELECT extra FROM events") == [
        ({"mb": "4", "mB_2": "5", 'a"b': "6", "column_8": "7"},)
    ]


def test_shuffling_rows_changes_nothing(warehouse, write):
    warehouse.add(write(TEXT), catalog="a")
    warehouse.add(write(HEADER + "".join(random.Random(1).sample(ROWS, len(ROWS)))), catalog="b")
    query = (
        "SELECT * EXCLUDE (catalog, record_id, file_id) FROM records WHERE catalog = '{}' ORDER BY record_id"
    )
    assert warehouse.rows(query.format("a")) == warehouse.rows(query.format("b"))


def test_the_same_file_changes_nothing_and_other_options_replace_it(warehouse, write):
    path = write(TEXT)
    warehouse.add(path)
    before = warehouse.path.stat()
    assert warehouse.add(write(TEXT, "copy.csv"))[0].state == "unchanged"
    assert warehouse.path.stat().st_mtime_ns == before.st_mtime_ns
    assert warehouse.add(path, timezone="Asia/Taipei")[0].state == "replaced"
    assert warehouse.rows("SELECT count(*), min(time) FROM records") == [
        (6, datetime(2019, 12, 31, 16, 0, 1))
    ]
    assert warehouse.rows("SELECT version, (SELECT count(*) FROM rejects) FROM catalogs") == [(2, 1)]


def test_a_dry_run_or_a_failure_makes_no_store(tmp_path, write):
    store = StoreFile(tmp_path / "new.duckdb")
    assert "dry run" in str(ingest(store, [write(TEXT)], dry_run=True)[0])
    for bad, message in [(write("", "empty.csv"), "empty"), (tmp_path / "absent", "no file"), (7, "a path")]:
        with pytest.raises(InputError, match=message):
            ingest(store, [write(TEXT), bad])
    with pytest.raises(InputError, match="Asia/Taipei"):
        ingest(store, [write(TEXT)], timezone="taipei")
    assert not store.exists()


def test_frames_and_parquet(warehouse, tmp_path):
    frame = pl.DataFrame(
        {
            "time": pl.Series([datetime(2020, 1, 1, tzinfo=UTC)]).dt.convert_time_zone("Asia/Tokyo"),
            "latitude": [10],
            "longitude": [20.5],
            "magnitude": pl.Series([3.3], dtype=pl.Float32),
            "stations": [["A", "B"]],
        }
    )
    frame.write_parquet(tmp_path / "frame.bin")
    for index, source in enumerate([frame, frame.to_arrow(), tmp_path / "frame.bin"]):
        warehouse.add(source, catalog=str(index))
    expected = (datetime(2020, 1, 1), 10, 20.5, 3.3, {"stations": '["A", "B"]'})
    assert warehouse.rows("SELECT time, latitude, longitude, magnitude, extra FROM events") == [expected] * 3


def test_removing(warehouse, write, tmp_path):
    write(TEXT, "years/2020.csv"), write(TEXT.replace("2020", "2021"), "years/2021.csv")
    write(HEADER, "years/2022.csv"), write("About these files", "years/README.txt")
    assert summarise(warehouse.add(tmp_path / "years")).startswith(
        "2 files (2020.csv to 2021.csv): 12 events"
    )
    with warehouse.write() as connection:
        with pytest.raises(InputError, match="No file"):
            remove_file(connection, "2019.csv")
        remove_file(connection, "2020.csv")
        left = connection.execute("SELECT event_id, year(time) FROM events ORDER BY 1").fetchall()
        assert left[:2] == [("a", 2021), ("b", 2021)] and len(left) == 6
        remove_records(connection, "default")
    assert (
        warehouse.rows(
            "SELECT file_id FROM files UNION SELECT file_id FROM records UNION SELECT line FROM rejects"
        )
        == []
    )


@pytest.mark.parametrize(("other", "is_mixed"), [("mb", True), ("Mwr", False)])
def test_mixed_scales_are_named_even_across_files(warehouse, write, other, is_mixed):
    files = [
        write(f"time,lat,lon,mag,magType\n202{year}-01-01 00:00:01,1,2,3,{scale}\n", f"{year}.csv")
        for year, scale in enumerate(["mww", other])
    ]
    assert (f"mixed scales (1 mww, 1 {other})" in summarise(warehouse.add(*files))) == is_mixed
