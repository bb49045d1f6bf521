import pytest

from quakehouse.errors import InputError
from tests.readers.samples import EVENTS, ISF_ORIGIN, SAMPLES, each

FIRST, SECOND = each(ISF_ORIGIN).splitlines(keepends=True)
START = "DATA_TYPE BULLETIN IMS1.0:short\nEvent 616463727 Somewhere\n"


def magnitude(scale, size, author="XYZ", origin=9):
    return f"{scale:6}{size:4}          {author:9} {origin:8}\n"


@pytest.mark.parametrize(
    ("origins", "chosen"),
    [
        (FIRST + SECOND, 1),
        (f"{FIRST} (A remark)\n (#PRIME)\n{SECOND}", 0),
        (f"{FIRST}{SECOND} (#CENTROID)\n", 0),
        (f"{FIRST}{SECOND[:22]}\n", 0),
    ],
)
def test_the_prime_origin_else_the_last_hypocentre(parse, origins, chosen):
    events = parse(f"{START}{origins}STOP\n").content.events
    assert events.select("time", "source_id").rows() == [(EVENTS[chosen][0], "616463727")]


@pytest.mark.parametrize(
    ("listed", "chosen"),
    [
        ([("MS", 3.2), ("mb", 4.4)], 4.4),
        ([("mb", 6.1), ("MS", 7.3)], 7.3),
        ([("mb", 4.1), ("mb", 4.3, "ABC", 100)], 4.3),
        ([("Mw", 6.2), ("MW", 6.6, "GCMT")], 6.6),
        ([("Mw   <", 5.0), ("", 4.5)], 4.5),
    ],
)
def test_choosing_a_magnitude(read, listed, chosen):
    assert read(START + FIRST + "".join(magnitude(*each) for each in listed))[0][4] == chosen


def test_without_titles_each_origin_is_an_event_unless_some_are_prime(read):
    assert [event[:4] for event in read(FIRST + SECOND)] == [event[:4] for event in EVENTS]
    assert (
        read(f"{SECOND}{FIRST} (#PRIME)\n\n{magnitude('mb', 4.2)}\n{SECOND}{magnitude('mb', 5.0)}") == EVENTS
    )


def test_a_page_saved_with_its_links(parse):
    linked = SAMPLES["isf"].replace("Event      100", 'Event <a href="/?id=100">     100</a>')
    file = parse("<html><body><pre>\n" + linked.replace("ABC ", '<a href="/abc">ABC</a> '))
    assert file.content.events.select("source_id", "magnitude").rows() == [("100", 4.2), ("101", 5.0)]


def test_a_mine_blast_is_no_earthquake(parse):
    assert parse(SAMPLES["isf"].replace(" ke ", " km ", 1)).content.events["is_earthquake"].to_list() == [
        False,
        True,
    ]


def test_gse2_is_named(read):
    with pytest.raises(InputError, match=r"GSE2\.0"):
        read("EVENT 1\n   Date       Time       Latitude Longitude    Depth    Ndef Nsta Gap    Mag1  N\n")


def test_lijiang_keeps_its_size(shared, read):
    assert (
        max(event[4] or 0 for event in read((shared / "formats/isf/isf_isc_bulletin.isf").read_bytes()))
        == 6.6
    )
