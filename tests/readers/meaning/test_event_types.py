import pytest

from quakehouse.readers.meaning.event_types import names_non_earthquake

OTHERS = "outside of network interest|not locatable|volcanic tremor|lahar|other event|sn|Explosión"
OTHERS += "|非天然地震|non-earthquake"
EARTHQUAKES = "other|volcano-tectonic|induced or triggered event|ke|uk|天然地震|earth tremor|"


def test_only_known_non_earthquakes_are_left_out():
    assert all(map(names_non_earthquake, OTHERS.split("|")))
    assert not any(map(names_non_earthquake, EARTHQUAKES.split("|")))


@pytest.mark.parametrize(
    ("headers", "earthquake", "other"),
    [
        ("Event", "earthquake", "explosion"),
        ("what", "earthquake", "quarry blast"),
        ("evaluationStatus", "confirmed", "rejected"),
        ("status,evaluationstatus", "reviewed,", "reviewed,rejected"),
        ("publicid,origintime,modificationtime,eventtype", "a,,,earthquake", "b,,,other"),
    ],
)
def test_types_and_statuses_under_other_headers(parse, headers, earthquake, other):
    text = f"time,lat,lon,mag,{headers}\n" + "".join(
        f"2020-01-01 00:00:01,1,2,3,{row}\n" for row in (earthquake, other)
    )
    file = parse(text, columns={"time": "time"})
    assert (file.content.events["is_earthquake"].to_list(), file.warnings) == ([True, False], [])
