import pytest

from quakehouse.readers.meaning.senses import counts_backwards

BACKWARDS = {
    "latitude": "LatitudeS|lat_s|LAT_S|Lat (°S)|Lat-S|S Lat|latsouth|LatSouth|lat_degS"
    "|Latitud Sur|南纬|Lintang (LS)"
    "|Lat (positive south)|Lat (+S, -N)|Lat (negative north)",
    "longitude": "LongitudeW|LONW|WLON|lon_west|Long. W|Longitud (°O)|西经|Lon (+W/-E)|Longitudine Ovest",
    "depth_km": "elevation_km|Elev (m)|ELEVKM|altitude|Height|z_masl"
    "|Depth (km, positive up)|depth (negative down)|高程",
}
FORWARDS = {
    "latitude": "lat|LatitudeN|latitudes|LATS|Lat (N/S)|Lat (-S)|Lat (negative = south)"
    "|Lat (+N, -S)|s_lat|lat (deg)",
    "longitude": "LongitudeE|lons|Lon (E/W)|Longitude (negative for west)|Lon (E+, W-)|Länge (O)|lon_wgs84",
    "depth_km": "depth|TVD (m)|z|Depth below sea level"
    "|Depth (km, negative above sea level)|Elevation (m below sea level)",
}


@pytest.mark.parametrize("field", BACKWARDS)
def test_which_way_a_header_counts(field):
    assert [header for header in BACKWARDS[field].split("|") if not counts_backwards(field, header)] == []
    assert [header for header in FORWARDS[field].split("|") if counts_backwards(field, header)] == []


@pytest.mark.parametrize(
    ("headers", "rows", "columns", "positions"),
    [
        ("LATITUDES,LONGITUDEE", ["30,140"], {}, [(-30, 140)]),
        ("LatS,LonW", ["30,70", "20,200", "-2,60"], {}, [(-30, -70), (-20, 160), (2, -60)]),
        ("LatS,LonW", ["-30,-70"], {}, [(-30, -70)]),
        ("Lat (S),Lon (W)", ["2 N,70", "3 S,70 W", "4,70"], {}, [(2, -70), (-3, -70), (-4, -70)]),
        ("phi_south,lam (W)", ["30,70"], {"lat": "phi_south", "lon": "lam (W)"}, [(-30, -70)]),
        ("LatS,lon", ["30,70"], {"lat": "+LatS", "lon": "-3"}, [(30, -70)]),
    ],
)
def test_the_sense_is_applied_once(read, headers, rows, columns, positions):
    text = f"time,{headers}\n" + "".join(f"2020-01-01 00:00:01,{row}\n" for row in rows)
    assert [row[1:3] for row in read(text, columns=columns)] == positions


def test_a_named_column_keeps_its_unit_and_zone(read):
    text = "t0 (JST),lat,lon,z_masl\n2020-01-01 09:00:01,1,2,-350\n"
    (row,) = read(text, columns={"time": "t0 (JST)", "depth": "z_masl"})
    assert (str(row[0]), row[3]) == ("2020-01-01 00:00:01", 0.35)
