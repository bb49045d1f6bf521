import pytest


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("time", ["11:30 AEST", "09:30 AWST"], {}),
        ("time", ["09:30 CST", "01:30Z"], {"timezone": "Asia/Taipei"}),
        ("time,tz", ["10:30,Asia/Tokyo", "02:30,Europe/Rome"], {"columns": {"timezone": "tz"}}),
        ("time,utc_offset", ["07:00,5.5", "09:30,480"], {"columns": {"timezone": "utc_offset"}}),
        ("time,Zona horaria", ["01:30,UTC", "09:30,"], {"timezone": "+08:00"}),
        ("time,timezone", ["01:30,Asia/Tokyo", "01:30,CST"], {"timezone": "UTC"}),
        ("time (UTC),timezone", ["01:30,Asia/Tokyo", "01:30,CST"], {}),
    ],
)
def test_each_row_is_read_in_its_own_zone(read, header, rows, options):
    text = f"{header},lat,lon\n" + "".join(f"2020-11-01 {row},1,2\n" for row in rows)
    assert [str(row[0]) for row in read(text, **options)] == ["2020-11-01 01:30:00"] * 2


def test_labels_tell_the_two_passes_of_a_repeated_hour_apart(read):
    text = "time,lat,lon\n2020-11-01 01:30 PDT,1,2\n2020-11-01 01:30 PST,1,2\n"
    assert [row[0].hour for row in read(text, timezone="America/Los_Angeles")] == [8, 9]
