"""How options become a request, and the bookkeeping of windows. Nothing here is sent."""

from datetime import datetime, timedelta

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quakehouse.errors import InputError
from quakehouse.warehouse.fetch.request import SERVICES, make_request
from quakehouse.warehouse.fetch.windows import Window, load_windows, periods_to_ask, record_window
from quakehouse.warehouse.storage.schema import sql_files

BASE = "http://127.0.0.1:1"


def request(service=BASE, start=None, end=None, box=None, min_magnitude=None, max_magnitude=None):
    return make_request(service, start, end, box, min_magnitude, max_magnitude)


def day(number):
    return datetime(2020, 1, 1) + timedelta(days=number)


def test_short_names_stand_for_addresses():
    assert set(SERVICES) == {"usgs", "isc", "emsc", "ingv", "geonet", "sed", "scedc", "ncedc"}
    assert str(request("GeoNet").address) == SERVICES["geonet"] + "/fdsnws/event/1/query"


@pytest.mark.parametrize("path", ["", "/", "/fdsnws", "/fdsnws/event/1/", "/fdsnws/event/1/query.csv"])
def test_any_part_of_the_path_may_be_given(path):
    assert str(request(BASE + path).address) == BASE + "/fdsnws/event/1/query"


def test_a_pasted_query_keeps_its_limits():
    pasted = request(
        BASE + "/?starttime=2020-01-01%2008:00%2B08:00&minmag=2&limit=9&minlon=170&maxlon=190&catalog=x"
    )
    assert pasted.start == day(0)
    assert [(part["minlongitude"], part["maxlongitude"]) for part in pasted.parts] == [
        ("170", "180"),
        ("-180", "-170"),
    ]
    assert (pasted.limits["minmagnitude"], pasted.limits["catalog"], "limit" in pasted.limits) == (
        "2",
        "x",
        False,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"service": "usgss"}, "did you mean 'usgs'"),
        ({"service": "catalog.csv"}, "not a service's address"),
        ({"start": "03/04/2020"}, "Can't read --start"),
        ({"box": "21,120,26,123"}, "west,south,east,north"),
        ({"box": "1,2,3"}, "west,south,east,north"),
        ({"min_magnitude": 5, "max_magnitude": 4}, "No magnitude"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        request(**options)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 5)), max_size=5))
def test_no_day_is_taken_for_fetched_or_fresher_than_it_is(fetches):
    connection, checked = duckdb.connect(), {}
    connection.execute(sql_files("tables")["fetch_windows"])
    for call, (first, length) in enumerate(fetches):
        record_window(
            connection, "c", "q", None, Window(day(first), day(first + length), day(100 + call), False)
        )
        checked |= {day(number): day(100 + call) for number in range(first, first + length)}
    periods = periods_to_ask(load_windows(connection, "c", "q"), day(0), day(15))
    for today in map(day, range(15)):
        [since] = [since for first, last, since in periods if first <= today < last]
        assert since <= checked[today] if today in checked else since is None
