from datetime import datetime

import pytest

from tests.readers.samples import EVENTS, NORDIC_HYPOCENTRES, NORDIC_PICKS, nordic

FIRST, SECOND = NORDIC_HYPOCENTRES
UNMEASURED = FIRST[:55]


def test_touching_fields_and_a_blank_line_type(read):
    line = " 2019  3 4 0511 12.3 R -21.340-178.376512.5  ABC 18 0.4-0.7LABC\n"
    assert read(line) == [(datetime(2019, 3, 4, 5, 11, 12, 300_000), -21.34, -178.376, 512.5, -0.7)]


def test_other_solutions_are_not_events(read):
    other = FIRST.replace("23.500", "24.000").replace("0102  3.5", "0101 59.0")
    assert read(nordic(FIRST, other, " ", SECOND, " ")) == EVENTS


def test_joined_files_need_no_blank_line(read):
    assert read(nordic(FIRST, *NORDIC_PICKS, SECOND, *NORDIC_PICKS)) == EVENTS
    assert read(nordic(FIRST, SECOND, " ", FIRST, SECOND)) == EVENTS * 2


def test_a_comment_may_come_first(read):
    assert read(" # Selected\n" + nordic(FIRST, *NORDIC_PICKS)) == EVENTS[:1]


@pytest.mark.parametrize(
    ("lines", "chosen"),
    [
        ([f"{UNMEASURED} 0.9LTES 0.7WTES1"], (0.9, "ML")),
        ([f"{UNMEASURED} 5.2CTES 6.1bPDE 7.4WHRV1"], (7.4, "Mw")),
        ([f"{UNMEASURED} 5.2CTES1", f"{FIRST[:23]:55} 6.8sPDE1"], (6.8, "Ms")),
        ([f"{UNMEASURED}1", f"{FIRST[:23]:55} 3.3bPDE1"], (3.3, "mb")),
    ],
)
def test_the_first_magnitude_is_taken_unless_it_may_have_saturated(parse, lines, chosen):
    events = parse(nordic(*lines, *NORDIC_PICKS)).content.events
    assert events.select("magnitude", "magnitude_type").rows() == [chosen]


def test_more_digits_count_only_for_the_same_solution(read):
    precise = " 2020 0314 0102  3.476  23.50042 -121.24983   10.469  0.051H"
    assert read(nordic(FIRST, precise)) == [
        (datetime(2020, 3, 14, 1, 2, 3, 476_000), 23.50042, -121.24983, 10.469, 4.2)
    ]
    assert read(nordic(FIRST, precise.replace("23.5", "23.7"))) == EVENTS[:1]


def test_types_and_ids(parse):
    def event(at, letter):
        return nordic(f"{FIRST[:22]}{letter}{FIRST[23:]}", f"{' ACTION:NEW':57}ID:2020031401020{at}I", " ")

    events = parse("".join(event(at, letter) for at, letter in enumerate(" QVIEPLS"))).content.events
    assert events["is_earthquake"].to_list() == [True] * 4 + [False] * 4
    assert events["source_id"][7] == "20200314010207"


def test_a_damaged_first_line_is_set_aside(parse):
    content = parse(nordic(FIRST, " ", " 2O2" + SECOND[4:-1] + " ", *NORDIC_PICKS, " ", SECOND)).content
    assert (content.events.height, content.rejects["line"].to_list()) == (2, [3])
