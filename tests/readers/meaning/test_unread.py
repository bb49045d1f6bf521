"""The warnings themselves are followed in test_advice.py. Here, columns that must not raise one."""

import pytest


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("net", "ST"),
        ("country", "TH"),
        ("depth_error", "1.5"),
        ("DEPFIX", "1"),
        ("zone", "UTC"),
        ("gap", "45"),
    ],
)
def test_other_columns_raise_no_alarm(parse, header, value):
    file = parse(f"time,{header},lat,lon,mag\n2020-01-01 00:00:01,{value},1,2,3\n")
    assert (file.warnings, file.content.events["is_earthquake"].all()) == ([], True)
