from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from quakehouse.errors import InputError
from quakehouse.readers.meaning.time.lost_hours import check_hours


def simulated(n, seed=0, days=3000):
    seconds = np.random.default_rng(seed).integers(0, days * 86_400, n).tolist()
    return [datetime(2000, 1, 1) + timedelta(seconds=second) for second in seconds]


def catalog(spelling, n=12):
    return "date,time,lat,lon,mag\n" + "".join(f"{time:%F,{spelling}},1,2,3\n" for time in simulated(n))


@pytest.mark.parametrize("spelling", ["12:%M:%S AM", "12:%M:%S PM", "00:%M:%S", "07:%M", "23:%M:%S+08:00"])
def test_any_constant_hour_is_refused(read, spelling):
    with pytest.raises(InputError, match="lost its hours"):
        read(catalog(spelling))


@pytest.mark.parametrize(
    ("spelling", "n", "words"),
    [
        ("00:%M:%S", 6, "may have lost its hours"),
        ("%I:%M:%S", 50, "AM and PM"),
        ("12:00:00", 12, "seem to be lost"),
    ],
)
def test_weaker_signs_are_warned_of(parse, spelling, n, words):
    assert words in parse(catalog(spelling, n)).warnings[0]


def test_sound_times_pass():
    one_hour = [time.replace(hour=3) for time in simulated(500, days=1)]
    historical = [time.replace(hour=0, minute=0, second=0) for time in simulated(200)] + simulated(4)
    dense = [sorted(simulated(3000, days=days)) for days in (6, 12, 50, 365)]
    warnings = []
    for times in (one_hour, historical, *dense, *(simulated(5 + seed % 60, seed) for seed in range(300))):
        check_hours(pl.Series(times), "time", warnings)
    assert warnings == []
