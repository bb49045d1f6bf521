"""HYPOINVERSE, HYPO71 and hypoDD."""

from datetime import datetime

import pytest

from quakehouse.errors import InputError
from tests.readers.samples import (
    EVENTS,
    HYPODD_VALUES,
    HYPOINVERSE_PICKS,
    HYPOINVERSE_SUMMARIES,
    SAMPLES,
    each,
)

FIRST, SECOND = HYPOINVERSE_SUMMARIES
LOMA_PRIETA = " 891018 0004 15.28 37-02.19 121-52.79  17.21   6.90 80  89  1.0 0.08  0.2  0.3 A1\n"


def put(line, column, text):
    return line[: column - 1].ljust(column - 1) + text + line[column - 1 + len(text) :]


def test_the_older_summary_as_short_as_nonlinloc_writes_it(read):
    assert read(f"{FIRST[2:36]}42\n{SECOND[2:36]}50\n") == EVENTS


def test_with_no_preferred_magnitude_another_is_taken(parse):
    bare = FIRST[:36]
    lines = [put(bare, 71, "-12"), put(put(bare, 71, "360"), 123, "W610"), put(bare, 147, "D  0")]
    events = parse("\n".join([*lines, ""])).content.events
    assert events.select("magnitude", "magnitude_type").rows() == [(-0.12, "Md"), (6.1, "Mw"), (None, None)]


def test_an_archive_with_shadow_lines_a_blast_and_an_unlocated_event(parse):
    lines = [put(FIRST, 81, "Q"), SECOND, "202003160102"]
    picks = HYPOINVERSE_PICKS.replace("ABC ", "1234").replace("\n", "\n$ shadow\n")
    content = parse("".join(f"{line}\n$1\n{picks}" for line in lines)).content
    assert content.events.select("is_earthquake", "latitude").rows() == [
        (False, 23.5),
        (True, -7.25),
        (True, None),
    ]
    assert content.rejects.is_empty()


@pytest.mark.parametrize("name", ["hypoinverse", "hypoinverse summary"])
def test_a_damaged_summary_is_set_aside(parse, name):
    content = parse(SAMPLES[name].replace("20200315", "2O2OO315")).content
    assert (content.events.height, content.rejects.height) == (1, 1)


def test_hypoellipse_keeps_its_magnitude_elsewhere(parse):
    line = put("202003140102 35023N3000121W1500 105042 18 91", 83, "/")
    file = parse(f"{line}\n{put(line, 83, chr(92))}\n")
    assert file.content.events.select("longitude", "magnitude").rows() == [(-121.25, 4.2)]
    assert "HYPOELLIPSE" in file.warnings[0]


def test_the_listing_prefers_its_preferred_magnitude(read):
    line = "2020/03/14 01:02  3.50  23.5000 -121.2500  10.50  4.20 MD  3  55  27   5.4  0.13   0.2   0.7 A"
    assert read(put(line, 133, "0.93 ML") + "\n") == EVENTS[:1]


def test_hypo71_with_no_hemisphere_warns_and_its_advice_works(parse):
    file = parse(LOMA_PRIETA)
    assert file.content.events.select("latitude", "longitude").row(0) == (37.0365, -121.879833)
    advised = parse(file.warnings[0].split("'")[1] + "\n" + LOMA_PRIETA)
    assert advised.content.events.select("latitude", "longitude").row(0) == (-37.0365, 121.879833)
    assert not advised.warnings


@pytest.mark.parametrize(
    ("line", "event"),
    [
        (
            "691005  612  4.22 38N28.40 122W40.80    .82   2.55 14  67   .4  .07   .3   .5 A1",
            (datetime(1969, 10, 5, 6, 12, 4, 220_000), 38.473333, -122.68, 0.82, 2.55),
        ),
        (
            "   101 12 6 -0.50  8S30.00   9E15.00*  5.00*       14  67   .4  .07********** D1",
            (datetime(2000, 1, 1, 12, 5, 59, 500_000), -8.5, 9.25, 5.0, None),
        ),
        (
            " 181130 1729 29.07 61 20.40-149 -57.00  44.94   7.00",
            (datetime(2018, 11, 30, 17, 29, 29, 70_000), 61.34, -149.95, 44.94, 7.0),
        ),
    ],
)
def test_hypo71_as_other_programs_write_it(read, line, event):
    assert read(line + "\n") == [event]


@pytest.mark.parametrize("columns", [{}, {"date": 1, "time": 2, "lat": 3, "lon": 4, "depth": 5, "mag": 6}])
def test_event_dat_times_have_no_leading_zeros(read, columns):
    times = [time for time, *_ in read(each("20200105 {i}45 " + HYPODD_VALUES), columns=columns)]
    assert times == [datetime(2020, 1, 5, 0, 1, second, 450_000) for second in (0, 1)]


def test_a_table_with_times_as_hhmmss_is_not_event_dat(read):
    with pytest.raises(InputError, match="--column"):
        read("".join(each(f"202001{day} 123456 " + HYPODD_VALUES) for day in range(10, 25)))


def test_a_phase_file_may_have_comments_and_no_picks(read):
    assert read("# made by a picker\n" + each("#{t:%y %m %d %H %M} 3.5 " + HYPODD_VALUES)) == EVENTS


@pytest.mark.parametrize(
    "name", ["hypoinverse", "hypo71", "hypodd_event", "hypodd_pha", "nlloc_hyp", "nordic"]
)
def test_a_locator_fixes_no_zone(parse, name):
    assert "assumed" in parse(SAMPLES[name]).content.timezone
    file = parse(SAMPLES[name], timezone="+01:00")
    assert (file.content.events["time"][0].hour, file.warnings) == (0, [])
