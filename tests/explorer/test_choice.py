import json
from datetime import datetime

import pytest

from quakehouse.errors import InputError
from quakehouse.explorer.choice import read_choice


def read(**keys):
    return read_choice(json.dumps({"catalog": "default"} | keys))


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("1999", datetime(1999, 1, 1)),
        ("1999-09", datetime(1999, 9, 1)),
        (" 1999-09-20 17:47 ", datetime(1999, 9, 20, 17, 47)),
        ("1999-09-21T01:47+08:00", datetime(1999, 9, 20, 17, 47)),
    ],
)
def test_a_time_may_be_typed_in_part(text, time):
    assert read(start=text).start == time


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"end": "1999-13"}, "Can't use the end; write a date"),
        ({"start": "0001-01-01T00:00+08:00"}, "Can't use the start; write a date"),
        ({"mc": "two"}, "Can't use Mc; give a valid number."),
        ({"max_depth_km": "nan"}, "Can't use the greatest depth; give a finite number."),
        ({"start": "2001", "end": "2000"}, "put the start before the end."),
        ({"min_depth_km": 9, "max_depth_km": 1}, "put the least depth before the greatest depth."),
        ({"shape": {"kind": "box", "numbers": [1, 2, 3, None]}}, "Can't use the shape; give a valid number."),
        ({"shape": {"kind": "circle", "numbers": [24, 121, 5]}}, "keep latitudes within 90°"),
        ({"shape": {"kind": "polygon", "numbers": [1, 2]}}, "three corners or more"),
        ({"shape": {"kind": "section", "numbers": [1, 2, 1, 2, 5]}}, "two ends apart"),
        ({"shape": {"kind": "section", "numbers": [0, 80, 179, 80, 500]}}, "clear of the pole"),
        ({"region": "taiwn"}, "did you mean 'taiwan'?"),
    ],
)
def test_what_cant_be_used_is_said_in_the_pages_words(snapshot, keys, message):
    with pytest.raises(InputError) as error:
        read(**keys).select(snapshot)
    assert message in str(error.value)


def test_an_end_before_the_catalog_selects_nothing(snapshot):
    assert not read(end="1980", decluster="reasenberg").select(snapshot).mask.any()
