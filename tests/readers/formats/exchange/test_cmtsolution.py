from tests.readers.samples import EVENTS, SAMPLES

FIRST = SAMPLES["cmtsolution"].partition("e+22\n")[0] + "e+22\n"


def test_a_finite_fault_is_one_earthquake(read):
    """A thousand times the moment is two units of magnitude."""
    fault = "".join(FIRST.replace("time shift: 1.0", f"time shift: {at}") for at in range(1000))
    assert read(fault) == [(*EVENTS[0][:4], 6.2)]


def test_a_copy_adds_no_moment(read):
    assert read(FIRST * 2) == EVENTS[:1]


def test_specfems_spellings(read):
    assert (
        read(FIRST.replace("e+", "d+").replace("latitude", "latorUTM").replace(" PDEW", "PDE  ").rstrip())
        == EVENTS[:1]
    )


def test_with_no_moment_the_reported_magnitude_is_taken(read):
    assert read(FIRST.replace("2.512", "0.000"))[0][4] == 5.2


def test_the_search_pages_prose_is_passed_over(parse):
    prose = (
        "Global CMT Catalog\nSearch criteria:\nStart date: 2020/3/14   End date: 2020/3/16\n-90 <=lat<= 90\n"
    )
    content = parse(f"{prose}{SAMPLES['cmtsolution']}End of events found with given criteria.\n").content
    assert (content.events.height, content.rejects.height) == (2, 0)
