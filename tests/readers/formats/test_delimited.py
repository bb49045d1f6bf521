import gzip
from datetime import datetime

import pytest

from quakehouse.errors import InputError
from quakehouse.readers.scanning import sources
from tests.readers.samples import zipped

HEADER = "time,latitude,longitude,depth,magnitude\n"
ROW = "2020-03-14 01:02:03.5,23.5,-121.25,10.5,4.2\n"
EVENT = (datetime(2020, 3, 14, 1, 2, 3, 500_000), 23.5, -121.25, 10.5, 4.2)


SPELLINGS = {
    "plain": HEADER + ROW,
    "no final line end": HEADER + ROW.strip(),
    "windows": (HEADER + ROW).replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": (HEADER + ROW).replace("\n", "\r"),
    "utf-16": (HEADER + ROW).replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": (HEADER + ROW).encode("utf-16-le"),
    "gzip": gzip.compress((HEADER + ROW).encode(), mtime=0),
    "zip": zipped({"a": HEADER + ROW, "README": "about"}),
    "decimal commas": (HEADER + ROW).replace(",", ";").replace(".", ","),
    "titles": "Earthquakes, 2020\n\n# time, latitude, longitude and more\n" + HEADER + "\n" + ROW + ",,,,\n",
    "padded and quoted": ' time , "Lat (°N)", LON , Depth/km ,Mag\n' + ROW.replace("23.5", ' "23.5" '),
    "trailing separators": HEADER + ROW.replace("\n", ",,\n"),
    "spaces": "# date time lat lon depth (km) ML\n2020/03/14   01:02:03.5 23.5 -121.25\t10.5 4.2\n",
    "spaces, one time header": (HEADER + ROW).replace(",", " "),
    "split date": "yr,mm,dd,hh,mm,ss,lat,lon,dep,m\n2020,3,14,1,2,3.5,23.5,-121.25,10.5,4.2\n",
    "hemispheres": HEADER + "2020-03-14 01:02:03.5,23°30'N,121.25 W,10.5 km,M4.2\n",
    "degrees west": "time,lat,Longitude (W),depth,mag\n" + ROW.replace("-121", "121"),
    "0 to 360": HEADER + ROW.replace("-121.25", "238.75"),
    "metres by header": HEADER.replace("depth", "depth_m") + ROW.replace("10.5", "10500"),
    "metres by size": HEADER + ROW.replace("10.5", '"10,500"'),
    "metres in the cell": HEADER + ROW.replace("10.5", "10500 m"),
    "big5": ("地震時間,緯度,經度,深度,規模\n" + ROW).encode("big5"),
    "gbk": ("发震时刻,纬度,经度,深度,震级\n" + ROW).encode("gbk"),
    "utc beside local": "Local time,UTC time,lat,lon,depth,mag\n2020-03-14 09:02:03.5," + ROW,
    "row of units": HEADER + "UTC,deg,deg,m,\n" + ROW.replace("10.5", "10500"),
    "minutes and hemisphere apart": "time,lat_deg,lat_min,NS,lon,EW,depth,mag\n"
    + ROW.replace("23.5,-121.25", "23,30,N,121.25,W"),
    "footnotes": HEADER + ROW + "Times are UTC.\n" * 5,
    "dotted clock": "date," + HEADER + ROW.replace(" 01:02:", ",01.02."),
    "ruled": "Date Time Lat Lon Depth Mag Event ID\n-------\n" + ROW.replace(",", " ").replace("\n", " 77\n"),
    "code fence": "```\n" + HEADER + ROW + "```\n",
    "commas in a place": "place,time,lat,lon,depth,mag\nParkfield, CA," + ROW,
    "line break in a cell": HEADER.replace("\n", ",note\n") + ROW.replace("\n", ',"felt,\n""widely"""\n'),
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_event(read, content):
    assert read(content) == [EVENT]


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("2020-03-14T09:02:03+08:00", "2020-03-14 01:02:03"),
        ("2020-03-13 21:32:03 -0330", "2020-03-14 01:02:03"),
        ("2020-03-14 08:02:03 WIB", "2020-03-14 01:02:03"),
        ("2020-03-14T01:02:03.123456789Z", "2020-03-14 01:02:03.123456"),
        ("2020-12-31 23:59:60.5", "2021-01-01 00:00:00.5"),
        ("2020-03-14 10:60:64", "2020-03-14 11:01:04"),
        ("2020-02-29 24:00:00", "2020-03-01 00:00:00"),
        ("1011-01-02 03:04", "1011-01-02 03:04"),
        ("14/03/2020 1:02", "2020-03-14 01:02"),
        ("3/14/2020 12:02:03 AM", "2020-03-14 00:02:03"),
        ("3/14/20 1:02 pm", "2020-03-14 13:02"),
        ("04.03.2020 01:02", "2020-03-04 01:02"),
        ("4-Mar-2020 01:02:03", "2020-03-04 01:02:03"),
        ('"March 4, 2020 01:02"', "2020-03-04 01:02"),
        ("2020年3月14日 1时2分3秒", "2020-03-14 01:02:03"),
        ("2020/3/14 下午 01:02:03", "2020-03-14 13:02:03"),
        ("20200314010203", "2020-03-14 01:02:03"),
        ("1584147723500", "2020-03-14 01:02:03.5"),
        ("2021.5", "2021-07-02 12:00"),
    ],
)
def test_times(read, written, utc):
    assert read(f"time,lat,lon\n{written},1,2\n")[0][0] == datetime.fromisoformat(utc)


def test_a_zone_applies_only_to_times_that_state_none(read):
    text = "time,lat,lon\n2020-07-01 12:00:00,1,2\n2020-07-01 12:00:00Z,1,2\n2020-03-29 02:30:00,1,2\n"
    assert [str(row[0]) for row in read(text, timezone="Europe/Rome")] == [
        "2020-07-01 10:00:00",
        "2020-07-01 12:00:00",
        "2020-03-29 01:30:00",
    ]


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (HEADER + ROW.replace("2020-03-14", "03/04/2020"), "--date-order", {"date_order": "dmy"}),
        (HEADER.replace("time", "local time") + ROW, "--timezone", {"timezone": "+08:00"}),
        (HEADER.replace("time", "Time (CST)") + ROW, "--timezone", {"timezone": "+08:00"}),
        (HEADER.replace("time", "Time (Philippine Time)") + ROW, "--timezone", {"timezone": "+08:00"}),
        (HEADER + ROW.replace("03.5", "03.5 IST"), "--timezone", {"timezone": "Asia/Kolkata"}),
        (f"timezone,{HEADER}Asia/Tokyo,{ROW}", "--timezone", {"timezone": "Asia/Tokyo"}),
        (HEADER.replace("latitude", "north") + ROW, "--column latitude=", {"columns": {"lat": "north"}}),
        (ROW, "--column FIELD=POSITION", {"columns": {"time": 1, "latitude": "2", "longitude": 3}}),
        (HEADER + ROW * 3 + ROW.replace("10.5", "900") * 2, "--depth-unit", {"depth_unit": "m"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_cures_it(read, content, message, options):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **options)[0][1:3] == (23.5, -121.25)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no events"),
        (bytes(range(32)) * 9, "not in a catalog format"),
        ("date,time,lat,lon\n2020/3/14,49:16.2,1,2\n", "lost its hours"),
        (HEADER + ROW.replace("23.5", "23500") * 5, "decimal points"),
        (HEADER + ROW.replace(".", ","), "fields where 5 are expected"),
        ("year,nth,lat,lon\n2020,74,1,2\n", "--column time="),
        ("<!DOCTYPE html><html><body>503</body></html>", "web page"),
        (HEADER + "12.5,1,2,3,4\n", "not dates"),
        (gzip.compress((HEADER + ROW).encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(content)
    assert "catalog.csv" in str(refusal.value) and "\n" not in str(refusal.value)


@pytest.mark.parametrize("chunk_bytes", [301, 1 << 20])
def test_bad_rows_are_set_aside_with_their_lines(parse, monkeypatch, chunk_bytes):
    monkeypatch.setattr(sources.Source.chunks, "__defaults__", (chunk_bytes,))
    rows = [ROW] * 100
    rows[10], rows[20], rows[30] = ROW.replace("03-14", "02-30"), "\n", ROW.replace("4.2", "big")
    content = parse(("A title\n" + HEADER + "".join(rows) + ROW[:30]).replace("\n", "\r\n")).content
    assert content.events.height == 97
    assert content.rejects["line"].to_list() == [13, 33, 103]
    for reason, words in zip(content.rejects["reason"], ["02-30", "'big'", "cut short"], strict=True):
        assert words in reason


def test_the_fullest_magnitude_wins_and_mw_breaks_a_tie(parse):
    def chosen(header, *rows):
        text = f"time,lat,lon,{header}\n" + "".join(f"2020-01-01 00:00:01,1,2,{row}\n" for row in rows)
        return parse(text).content.events.select("magnitude", "magnitude_type", "extra").row(0)

    assert chosen("ML,Mw", "3.1,3.2") == (3.2, "Mw", "3.1")
    assert chosen("ML,Mw", "3.1,3.2", "3.3,0.0") == (3.1, "ML", "3.2")
    assert chosen("Mw,prefmag", "3.1,3.2", "3.3,") == (3.2, None, "3.1")


@pytest.mark.parametrize(("zeros", "is_real"), [(9, True), (10, False)])
def test_zero_magnitude_is_none_where_it_is_a_spike(read, zeros, is_real):
    magnitudes = ["0.0"] * zeros + ["-0.1", "0.1", "0.1", "0.2"]
    events = read(HEADER + "".join(ROW.replace("4.2", magnitude) for magnitude in magnitudes))
    assert events[0][4] == (0 if is_real else None)


def test_metres_become_exact_kilometres(read):
    assert read(HEADER + ROW.replace("10.5", "9200"))[0][3] == 9.2


def test_placeholders_are_none(read):
    assert read(HEADER + "2020-01-01 00:00:01,0,0,-999,-9.9\n")[0][1:] == (None,) * 4


def test_one_whole_stamp_among_dates_does_not_cost_the_others_their_time_of_day(read):
    stamp = "1975-02-23T02:58:41Z"
    text = "Date,Time,lat,lon\n" + "02/22/1975,13:44:18,1,2\n" * 2 + f"{stamp},{stamp},1,2\n"
    assert [str(row[0]) for row in read(text)][1:] == ["1975-02-22 13:44:18", "1975-02-23 02:58:41"]


def test_a_latin_code_page_is_not_taken_for_korean(read):
    text = "año,mes,día,hora,minuto,seg.,lat,lon,prof,mag\n2020,3,14,1,2,3.5,23.5,-121.25,10.5,4.2\n"
    assert read(text.encode("cp1252")) == [EVENT]


def test_one_event_that_was_relocated_into_the_air_is_kept(read):
    assert read(HEADER + ROW * 30 + ROW.replace("10.5", "-13.5"))[-1][3] == -13.5
