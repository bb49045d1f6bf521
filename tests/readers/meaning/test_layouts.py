"""Headers and layouts that are easy to misread. All values are made up."""

import io
import sys
from datetime import datetime, timedelta

import polars as pl
import pytest

from quakehouse.errors import InputError
from quakehouse.readers.any_table import read_table
from quakehouse.warehouse.catalogs.ingest import read_sources

TIME = datetime(2021, 3, 4, 14, 30, 45, 500_000)
EVENT = (TIME, -10.5, -70.25, 8, 4.5)
ISC = """DATA_TYPE EVENT_CATALOGUE
--EVENT--|--------ORIGIN (PRIME HYPOCENTRE)--------|------MAGNITUDES-----...
EVENTID,TYPE,AUTHOR ,DATE ,TIME ,LAT ,LON ,DEPTH,DEPFIX,AUTHOR ,TYPE ,MAG
 71, ke,ISC ,2021-03-04,14:30:45.50,-10.5,-70.25, 8.0,    ,ISC ,mb , 6.9,MW1 ,MS , 8.1,GCMT ,MW , 8.8
 72, kh,ISC ,2021-03-05,14:30:45.50,-10.5,-70.25, 8.0,TRUE,ISC ,MD , 2.1,ISC ,MV , 2.2
 73, se,ISC ,2021-03-06,14:30:45.50,-10.5,-70.25, 8.0,TRUE,    ,   ,
"""


@pytest.mark.parametrize(
    "headers, cells",
    [
        ("date,time,sec", "2021-03-04,14:30,45.5"),
        ("time,seconds", "2021-03-04 14:30,45.5"),
        ("date,time,AM/PM", "2021-03-04,02:30:45.5,PM"),
        ("year,month,day,hour,minute,second,ms", "2021,3,4,14,30,45,500"),
        ("date,time,msec", "2021-03-04,14:30:45,500"),
        ("date,time,sec,msec", "2021-03-04,14:30:45.5,45.5,500"),
        ("year,month,day,hrmn,sec", "2021,3,4,1430,45.5"),
        ("年,月,日,時分,秒", "2021,3,4,14:30,45.5"),
        ("year,month,day,time", "2021,3,4,143045.5"),
        ("YYMMDD,TIME", "20210304,143045.5"),
        ("Date (mm/dd/yyyy),Time", "03/04/2021,14:30:45.5"),
        ("Date (dd/mm/yyyy),Time", "04/03/2021,14:30:45.5"),
        ("date,time", "2021/03/04 00:00:00+00,14:30:45.5"),
        ("date,time", "2021-03-04T00:00:00+08:00,22:30:45.5"),
        ("發震時間(台北時間)", "2021-03-04 22:30:45.5"),
    ],
)
def test_every_part_of_a_time_is_read(read, headers, cells):
    assert read(f"{headers},lat,lon,depth,mag\n{cells},-10.5,-70.25,8,4.5\n") == [EVENT]


@pytest.mark.parametrize(
    "headers, cells, cure",
    [
        ("Time (Beijing)", "2021-03-04 14:30:45", "--timezone"),
        ("Local Date,UTC Time", "2021-03-04,14:30:45", "one is local and one is UTC"),
        ("year,month,day,uur,sec", "2021,3,4,14,45", "--column hour="),
    ],
)
def test_a_doubtful_time_is_asked_about(read, headers, cells, cure):
    with pytest.raises(InputError, match=cure):
        read(f"{headers},lat,lon,mag\n{cells},1,2,3\n")


@pytest.mark.parametrize(
    "headers, cells, scale",
    [
        ("Latitude (ºS),Longitude (ºW),depth,mag", "10.5,70.25,8*,4.5", None),
        ("Latitude (South),Longitude (West),depth,mag", "10.5,70.25,8,4.5 Mw", "Mw"),
        ("Latitud Sur,Longitud (°O),prof,Magnitud Ml", "10.5,70.25,8,4.5", "ML"),
        ("lat,lon,depth,Magnitude (ML),Magnitude (Mw)", "-10.5,-70.25,8,4.1,4.5", "Mw"),
        ("LatDef,LonDef,DepDef,MwDef", "-10.5,-70.25,8,4.5", "Mw"),
        ("source_latitude,location.longitude,Epi_depth,richter", "-10.5,-70.25,8,4.5", None),
        ("source_lat,lat,lon,depth,mag", "1,-10.5,-70.25,8,4.5--Mw--X", "Mw"),
    ],
)
def test_headers_with_hemispheres_scales_and_affixes(parse, headers, cells, scale):
    events = parse(f"time,{headers}\n{TIME},{cells}\n").content.events
    fields = ["time", "latitude", "longitude", "depth_km", "magnitude", "magnitude_type"]
    assert events.select(fields).rows() == [(*EVENT, scale)]


def test_unread_depths_and_missing_positions_are_warned_of(parse):
    depth, position = parse(f"time,lat,lon,z_km,mag\n{TIME},,,8,4.5\n").warnings
    assert "'z_km'" in depth and "no position" in position


def test_blank_cells_between_spaces_are_found_by_their_place(parse):
    file = parse(
        "Date       Time           Lat     Lon  Depth   Mag  Nst Gap   Event ID\n"
        "2021/03/04 14:30:45.50 -10.50  -70.25   8.00  4.50    7             71\n"
        "2021/03/05 14:30:45.50 -10.50  -70.25   8.00          7  90         72\n"
        "2021/03/06 14:30:45.50 -10.50  -70.25         4.50    7  90         73\n"
        "2021/03/07 14:30:45.50 -10.50 -70.25 8.00 7 90 74\n"
    )
    rows = file.content.events.select("depth_km", "magnitude", "source_id").rows()
    assert rows == [(8, 4.5, "71"), (8, None, "72"), (None, 4.5, "73")]
    assert file.content.rejects["line"].to_list() == [5]


def test_isc_rows_keep_all_their_magnitudes_and_take_the_best(parse):
    file = parse(ISC + "\nSTOP\n")
    rows = file.content.events.select("magnitude", "magnitude_type", "is_earthquake").rows()
    assert rows == [(8.8, "MW", True), (2.1, "MD", False), (None, None, True)]
    assert "ISC,mb,6.9" in file.content.events["extra"][0] and not file.warnings
    assert "cut short" in parse(ISC).warnings[0]


def test_the_athens_catalog(read):
    header = " DATE   TIME  LAT.  LONG.  DEPTH  MAGNITUDE\n  (GMT)  (N)  (E)  (km)  (Local)\n"
    assert read(header + "2021 MAR  4   14 30 45.5 -10.5 -70.25    8    4.5\n") == [EVENT]


def test_jma_magnitudes_below_zero_and_intensity_files(read):
    start = "2021030423304550 012-103000 033- 701500 055  8     "
    codes = {"-3": -0.3, "A5": -1.5, "B0": -2.0, "C1": -3.1, " 0": 0.0, "  ": None}
    records = "".join(f"J{start}{code}v   711   3110{'SOMEWHERE':24}  9K\n" for code in codes)
    assert read(records) == [(*EVENT[:4], magnitude) for magnitude in codes.values()]
    felt = f"A{start}45D   7113  3110千葉県東方沖{'':10}    2K\n" + f"{'3500000 04233050 3':96}\n" * 2
    assert read((felt * 2).encode("cp932")) == [EVENT] * 2


def test_a_dash_is_standard_input(monkeypatch):
    text = f"time,lat,lon,mag\n{TIME},1,2,3\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert read_sources(["-"])[0].content.events["time"].to_list() == [TIME]


def times_of(frame):
    return read_sources([frame])[0].content.events["time"].to_list()


def test_a_zoned_date_and_a_duration_make_one_time():
    date = pl.Series([datetime(2021, 3, 4)]).dt.replace_time_zone("Asia/Taipei")
    clock = [timedelta(hours=22, minutes=30, seconds=45.5)]
    assert times_of(pl.DataFrame({"date": date, "time": clock, "lat": 1, "lon": 2, "mag": 3})) == [TIME]


def test_pandas_columns_that_polars_has_no_type_for():
    pandas = pytest.importorskip("pandas")
    time = pandas.to_datetime(["2021-03-04 20:00:45.5+05:30"] * 2)
    assert times_of(pandas.DataFrame({"time": time, "lat": 1, "lon": 2, "mag": [3, "-"]})) == [TIME] * 2


def test_a_header_of_words_and_numbers_in_any_table(write):
    table = read_table(write("year,1,2,3\n2000,5,6,7\n2001,5,6,8\n"))
    assert (table.columns, table["3"].to_list()) == (["year", "1", "2", "3"], [7, 8])


@pytest.mark.parametrize("header", ["time_sec", "milliseconds"])
def test_elapsed_time_beside_a_clock_is_not_added_to_it(read, header):
    assert read(f"time,{header},lat,lon,mag\n2021-03-04 14:30,86400,1,2,3\n")[0][0] == datetime(
        2021, 3, 4, 14, 30
    )


def test_the_json_of_cenc_keeps_beijing_time(read):
    event = '"O_TIME":"2021-03-04 22:30:45.5","EPI_LAT":"-10.5","EPI_LON":"-70.25","EPI_DEPTH":8,"M":"4.5"'
    assert read(f'{{"shuju":[{{{event},"LOCATION_C":"x"}}]}}') == [EVENT]
