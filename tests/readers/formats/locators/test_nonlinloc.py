from datetime import datetime

import pytest

from quakehouse.errors import InputError
from tests.readers.samples import SAMPLES

HYP = SAMPLES["nlloc_hyp"]


def test_a_rejected_location_is_no_earthquake_and_an_aborted_one_is_counted(parse):
    aborted = 'NLLOC "./loc/b" "ABORTED" "Too few phases."\nEND_NLLOC\n\n'
    file = parse(aborted + HYP.replace("LOCATED", "REJECTED", 1))
    assert file.content.events["is_earthquake"].to_list() == [False, True]
    assert "gave up on 1" in file.warnings[0]


def test_seconds_may_be_negative(read):
    assert read(HYP.replace("3.500000", "-0.250000"))[0][0] == datetime(2020, 3, 14, 1, 1, 59, 750_000)


def test_the_duration_magnitude_stands_in(parse):
    events = parse(HYP.replace("Mamp 4.2 3 Mdur -9.90 0", "Mamp -9.90 0 Mdur 2.1 4")).content.events
    assert events.select("magnitude", "magnitude_type").rows() == [(2.1, "Md"), (5.0, "ML")]


def test_kilometres_are_never_taken_for_degrees(read):
    with pytest.raises(InputError, match="TRANS NONE"):
        read(HYP.replace("GLOBAL", "NONE"))
