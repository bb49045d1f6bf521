import pytest

from quakehouse.errors import InputError
from tests.readers.samples import EVENTS, SAMPLES

BASIC, YAML = SAMPLES["pyrocko"], SAMPLES["pyrocko yaml"]


def test_a_moment_stands_in_for_a_magnitude(read):
    assert read(BASIC.replace("magnitude = 4.2", "moment = 3.44281e+17"))[0][4] == 5.65794


def test_a_tensors_magnitude_does_not_replace_the_events(read):
    tensor = (
        "moment_tensor: !pf.MomentTensor\n  mnn: 1.0\n  magnitude: 6.1\nextras:\n  depth: 1\ntags:\n- a\n"
    )
    assert read(YAML + tensor) == EVENTS
    assert read(YAML.replace("magnitude: 5.0\n", tensor))[1][4] == 6.1


def test_shifts_move_the_position(read):
    """At 7.25 degrees south, a hundredth of a degree is 1,112 m north and 1,103 m east."""
    position = read(YAML + "north_shift: 1112.0\neast_shift: -1103.0\n")[1][1:3]
    assert position == pytest.approx((-7.24, 130.49), abs=1e-5)


def test_events_that_run_together_are_not_taken_for_one(read):
    with pytest.raises(InputError, match="line of dashes"):
        read(BASIC.replace("-------\n", ""))


def test_a_last_number_that_may_be_cut_gives_a_warning(parse):
    assert "cut short" in parse(BASIC[: BASIC.rindex("00.0")]).warnings[0]
