import numpy as np
import pytest

from quakehouse.analytics.triggering import Events, choose_mc
from quakehouse.analytics.triggering.events import round_as_published
from quakehouse.errors import InputError


def test_magnitudes_are_rounded_before_the_cut_and_events_sorted():
    events = Events.of([3.0, 1, 2, 1], [0, 1, 2, 3], [0, 0, 0, 0], [2.95, 3.3, 2.94, 4.0], 3)
    assert events.rows.tolist() == [3, 1, 0]
    assert events.excess == pytest.approx([1.05, 0.35, 0.05])


def test_the_published_rounding_takes_some_halves_down():
    assert round_as_published([1.05, 1.15, 1.25]).tolist() == [1.1, 1.1, 1.3]


def test_mc_rises_until_few_enough_events_are_left():
    magnitudes = np.repeat([2.0, 2.1, 2.2, 2.3], [40, 30, 20, 10])
    assert [choose_mc(magnitudes, 2.0, most) for most in (100, 99, 30, 29, 1)] == [2.0, 2.1, 2.2, 2.3, 2.3]
    assert choose_mc(magnitudes, 2.13) == 2.2


def test_the_grid_of_the_epicentres_is_found():
    east, north = np.random.default_rng(0).uniform(20, 25, (2, 200))
    for decimals, km in ((1, 11.13), (2, 1.113), (6, 0)):
        events = Events.of(np.arange(200.0), east.round(decimals), north.round(decimals), np.full(200, 3), 3)
        assert events.resolution_km == pytest.approx(km, rel=1e-3)


@pytest.mark.parametrize("latitudes", [[0], [0, np.nan]])
def test_unusable_arrays_are_refused(latitudes):
    with pytest.raises(InputError):
        Events.of([1.0, 2], [0, 0], latitudes, [3, 3], 3)
