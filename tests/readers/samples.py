"""Two made-up events in every format."""

import io
import json
import shlex
import zipfile
from datetime import datetime

import openpyxl
import polars as pl
from scipy.io import savemat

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


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def matlab(variables, **options):
    content = io.BytesIO()
    savemat(content, variables, **options)
    return content.getvalue()


def nordic(*lines):
    """Each line's last character, its type, is moved to column 80."""
    return "".join(f"{line[:-1]:79}{line[-1]}\n" for line in lines)


ZMAP_ROWS = [[lon, lat, 2020, 3, t.day, mag, km, t.hour, 2, 3.5] for t, lat, lon, km, mag in EVENTS]
NORDIC_HYPOCENTRES = each(
    " {t:%Y %m%d %H%M}  3.5 L {lat:7.3f}{lon:8.3f}{km:5.1f}  TES  8 0.2 {mag}LTES1\n"
).splitlines()
NORDIC_PICKS = [
    " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7",
    " ABC  SZ IP        1 2  7.24 ",
]
SCML_ORIGIN = (
    '<pick publicID="p{i}"><time><value>2001-01-01T00:00:00Z</value></time></pick>\n'
    '<origin publicID="o{i}"><time><value>{t:%Y-%m-%dT%H:%M:%S.%f}Z</value></time>'
    "<latitude><value>{lat}</value></latitude><longitude><value>{lon}</value></longitude>"
    '<depth><value>{km}</value></depth><magnitude publicID="m{i}"><magnitude><value>{mag}</value></magnitude>'
    "<type>MLv</type></magnitude></origin>\n"
)
SCML_EVENT = '<event publicID="x{i}"><preferredOriginID>o{i}</preferredOriginID></event>\n'
ISF_ORIGIN = (
    "{t:%Y/%m/%d %H:%M}:03.50"
    + " " * 14
    + "{lat:8.4f} {lon:9.4f}"
    + " " * 17
    + "{km:5.1f}f"
    + " " * 38
    + "ke ABC       {i:8}\n"
)
ISF_EVENT = (
    "Event {i:8} Somewhere\n"
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap\n"
    f"{ISF_ORIGIN}\nMagnitude  Err Nsta Author      OrigID\n"
    "mb     {mag}          ABC       {i:8}\n\n"
    "Sta     Dist  EvAz Phase        Time      TRes\nABC     0.73  30.0 P        01:20:44.0     1.1\n\n"
)
HYPOINVERSE_SUMMARIES = [
    f"{'202003140102 35023 3000121 1500 1050':136}       101L420 100",
    f"{'202003152002 350 7S1500130E3000 3300':136}       102L500 100",
]
HYPOINVERSE_PICKS = f"ABC  XX VVHZ IPU0202003140102  721  -6186\n{'101':>72}\n"
NLLOC_EVENT = (
    'NLLOC "./loc/a" "LOCATED" "Location completed."\n'
    "GEOGRAPHIC  OT {t:%Y %m %d  %H %M} 3.500000  Lat {lat} Long {lon} Depth {km}\n"
    "QUALITY  Pmax 1e+10 RMS 0.2 Nphs 35 Gap 36.9 Dist 29.7 Mamp {mag} 3 Mdur -9.90 0\n"
    "TRANSFORM  GLOBAL\nPHASE ID Ins Cmp\nABC ? Z ? P ? 20200314 0102 7.3 GAU\nEND_PHASE\nEND_NLLOC\n\n"
)
CMT_EVENT = (
    " PDEW{t:%Y %m %d %H %M}  3.50 {lat:8.4f} {lon:9.4f} {km:5.1f} 5.2 0.0 SOMEWHERE\n"
    "event name: {i}A\ntime shift: 1.0\nhalf duration: 1.0\nlatitude: 11.0\nlongitude: 22.0\ndepth: 33.0\n"
    "Mrr: 0.000e+00\nMtt: 0.000e+00\nMpp: 0.000e+00\nMrt: 0.000e+00\nMrp: 0.000e+00\nMtp: M{mag}\n"
)
HYPODD_VALUES = "{lat:8.4f} {lon:9.4f} {km:7.2f} {mag} 0.15 0.51 0.02 {i:10}\n"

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
    "nordic": "".join(nordic(line, *NORDIC_PICKS, " ") for line in NORDIC_HYPOCENTRES),
    "nordic compact": nordic(*NORDIC_HYPOCENTRES),
    "scml": f"<seiscomp><EventParameters>{each(SCML_ORIGIN)}{each(SCML_EVENT)}</EventParameters></seiscomp>",
    "isf": f"DATA_TYPE BULLETIN IMS1.0:short\n{each(ISF_EVENT)}STOP\n",
    "hypoinverse": "".join(f"{line}\n{HYPOINVERSE_PICKS}" for line in HYPOINVERSE_SUMMARIES),
    "hypoinverse summary": "".join(f"{line}\n" for line in HYPOINVERSE_SUMMARIES),
    "hypo71": (
        "20200314 0102  3.50 23 30.00 121W15.00  10.50 L 4.20 18 105 13.8 0.21  0.5  1.6 B         101\n"
        "20200315 2002  3.50  7S15.00 130E30.00  33.00 L 5.00 18 105 13.8 0.21  0.5  1.6 B         102\n"
    ),
    "nlloc_hyp": each(NLLOC_EVENT),
    "hypodd_event": each("{t:%Y%m%d}  {t.hour:2}020350 " + HYPODD_VALUES),
    "hypodd_pha": each("# {t:%Y %m %d %H %M}  3.50 " + HYPODD_VALUES + "ABC 2.850 1.000 P\n"),
    "growclust_evlist": each("{t:%Y %m %d %H %M}  3.50 " + HYPODD_VALUES),
    "cmtsolution": each(CMT_EVENT).replace("M4.2", "2.512e+22").replace("M5.0", "3.981e+23"),
    "pyrocko": each(
        "name = x{i}\ntime = {t}\nlatitude = {lat}\nlongitude = {lon}\nmagnitude = {mag}\n"
        "depth = {m}\n-------\n"
    ),
    "pyrocko yaml": each(
        "--- !pf.Event\nlat: {lat}\nlon: {lon}\ntime: '{t}'\ndepth: {m}\nname: 'x{i}'\nmagnitude: {mag}\n"
    ),
    "zmap_mat": matlab({"a": ZMAP_ROWS}),
}
