"""Two made-up events in every format."""

import io
import json
import shlex
from datetime import datetime

import openpyxl
import polars as pl

EVENTS = [
    (datetime(2020, 3, 14, 1, 2, 3, 500_000), 23.5, -121.25, 10.5, 4.2),
    (datetime(2020, 3, 15, 20, 2, 3, 500_000), -7.25, 130.5, 33.0, 5.0),
]
HEADERS = ["time", "latitude", "longitude", "depth", "mag"]
TEXT_ROWS = [[time.isoformat(), *values] for time, *values in EVENTS]


def as_keywords(flags):
    """Options as they are typed, for `read_sources`."""
    words, options = shlex.split(flags), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag == "--column":
            field, _, header = value.partition("=")
            options.setdefault("columns", {})[field] = header
        else:
            options[flag.removeprefix("--").replace("-", "_")] = value
    return options


def each(template):
    return "".join(
        template.format(i=100 + i, t=time, lat=lat, lon=lon, km=km, m=1000 * km, mag=mag)
        for i, (time, lat, lon, km, mag) in enumerate(EVENTS)
    )


def quakeml(events):
    return (
        '<?xml version="1.0"?>\n<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
        'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">'
        f"<eventParameters>\n{events}</eventParameters></q:quakeml>"
    )


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def parquet():
    content = io.BytesIO()
    pl.DataFrame(EVENTS, HEADERS, orient="row").write_parquet(content)
    return content.getvalue()


def office_row(cells):
    return "<Row>" + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in cells) + "</Row>"


QUAKEML_EVENT = (
    '<event publicID="smi:example.org/query?eventid=x{i}"><origin><time><value>{t}</value></time>'
    "<latitude><value>{lat}</value></latitude><longitude><value>{lon}</value></longitude>"
    "<depth><value>{m}</value></depth></origin>"
    "<magnitude><mag><value>{mag}</value></mag></magnitude></event>\n"
)
CWA_EVENT = (
    "<earthquakeinfo><originTime>{t}+00:00</originTime><epicenter><epicenterLon>{lon}</epicenterLon>"
    "<epicenterLat>{lat}</epicenterLat></epicenter><depth>{km}</depth><magnitudeValue>{mag}</magnitudeValue>"
    "</earthquakeinfo>"
)
FEATURES = [
    {
        "type": "Feature",
        "id": f"x{100 + i}",
        "properties": {"time": int((time - datetime(1970, 1, 1)).total_seconds() * 1000), "mag": mag},
        "geometry": {"type": "Point", "coordinates": [lon, lat, km]},
    }
    for i, (time, lat, lon, km, mag) in enumerate(EVENTS)
]
OBJECTS = [dict(zip(HEADERS, row, strict=True)) for row in TEXT_ROWS]
NDK_EVENT = (
    "PDE  {t:%Y/%m/%d %H:%M}:03.5 {lat:6.2f} {lon:7.2f} {km:5.1f} 5.2 0.0 SOMEWHERE\n"
    "C2020031401{i}A   B: 48   80  40 S: 58  114  50 M:  0    0   0 CMT: 1 TRIHD:  1.1\n"
    "CENTROID:      1.0 0.1  11.11 0.01   22.22 0.01  33.3  1.0 FREE S-20200101000000\n"
    "22  1.000 0.010 -1.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010\n"
    "V10   1.000 80 180   0.000  3 290  -1.000 10  20  M{mag} 110 35   90 290 55   90\n"
)

# By format, then by a word for the variety where there are several.
SAMPLES = {
    "delimited": ",".join(HEADERS) + ",place\n" + each('{t},{lat},{lon},{km},{mag},"Near, far"\n'),
    "fdsn_text": "#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude\n"
    + each("x{i}|{t}|{lat}|{lon}|{km}|ML|{mag}\n"),
    "quakeml": quakeml(each(QUAKEML_EVENT)),
    "cwa_xml": f"<cwbopendata><recordNumber>2</recordNumber>{each(CWA_EVENT)}</cwbopendata>",
    "geojson": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    "json objects": json.dumps({"about": [{"name": "x"}], "catalog": {"events": OBJECTS}}),
    "json lines": "\n".join(map(json.dumps, OBJECTS)),
    "json rows": json.dumps({"body": TEXT_ROWS, "header": HEADERS}),
    "json columns": json.dumps(dict(zip(HEADERS, zip(*TEXT_ROWS, strict=True), strict=True))),
    "excel": workbook(notes=[["Made up"]], events=[["A title"], [], HEADERS, *EVENTS]),
    "excel with date and time cells": workbook(
        events=[["date", *HEADERS], *([time.date(), time.time(), *rest] for time, *rest in EVENTS)]
    ),
    "spreadsheet_xml": f"<Workbook>{''.join(map(office_row, [HEADERS, *TEXT_ROWS]))}</Workbook>",
    "parquet": parquet(),
    "scedc": each("{t:%Y/%m/%d %H:%M}:03.50 eq  l {mag} l {lat} {lon} {km} A {i} 28 116\n"),
    "scsn": (
        "2020 03 14  01 02 03.50  23 30.00-121 15.00 A 4.2     10.50120     0.07  3358386\n"
        "2020 03 15  20 02 03.50  -7 15.00 130 30.00 0.75 5.0     33.00  7     0.07  3358387\n"
    ),
    "jma": (
        "J202003141002035      233       -12115       105    42V   511   4142SOMEWHERE                12A\n"
        "U2020031605020350    - 71500     1303000     33     50B   511   4142ELSEWHERE                   \n"
    ),
    "ndk": each(NDK_EVENT).replace("M4.2", " 2.512").replace("M5.0", "39.811"),
    "zmap": each("{lon}\t{lat}\t2020.2\t3\t{t.day}\t{mag}\t{km}\t{t.hour}\t2\t3.5\n"),
    "hypodd": each("{i} {lat} {lon} {km} 1 1 1 1 1 1 {t:%Y %m %d %H %M} 3.5 {mag} 9 9 9 9 0.1 0.1 1\n"),
    "growclust": each(
        "{t:%Y %m %d %H %M} 3.5 {i} {lat} {lon} {km} {mag} 1 1 1 0 0 0 0 0 -1 -1 -1 50 50 50\n"
    ),
}
