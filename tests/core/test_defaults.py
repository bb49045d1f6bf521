"""The step, holes and complete period that a study finds by itself."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from quakehouse.analytics.arrays import to_datetime
from quakehouse.analytics.complete_period import completeness_history
from quakehouse.analytics.holes import find_holes
from quakehouse.analytics.magnitudes import at_least, detect_step, round_to_step


def gutenberg_richter(rng, n, lowest):
    return lowest - 0.05 + rng.exponential(1 / np.log(10), n)


def test_halves_round_up_and_noise_is_ignored():
    assert round_to_step([2.25, 2.35, 1.15, -0.05, 2.299999952, 0.1 + 0.2], 0.1).tolist() == [
        2.3,
        2.4,
        1.2,
        0,
        2.3,
        0.3,
    ]
    assert at_least([3.2], 5.2 - 2).all()


def test_step():
    rng = np.random.default_rng(0)
    raw = gutenberg_richter(rng, 5000, 2)
    heaped = np.where(rng.random(5000) < 0.12, raw.round(1), raw.round(2))
    steps = [
        detect_step(m) for m in (raw, raw.round(2), raw.round(1), heaped, heaped[:900], [2.0, np.nan, 2.5])
    ]
    assert steps == [0.01, 0.01, 0.1, 0.1, 0.01, 0.1]


@pytest.mark.parametrize("lowest", [-0.5, 0.0, 2.3])
def test_a_cut_catalog_is_complete_from_its_cut(lowest):
    rng = np.random.default_rng(1)
    history = completeness_history(
        np.sort(rng.uniform(0, 3650, 20_000)), gutenberg_richter(rng, 20_000, lowest).round(1)
    )
    assert history.best_mc == lowest


def test_default_mc_lies_where_detection_is_nearly_whole():
    rng = np.random.default_rng(2)
    magnitudes = gutenberg_richter(rng, 400_000, 1.0)
    magnitudes = magnitudes[rng.random(magnitudes.size) < norm.cdf(magnitudes, 2.0, 0.2)].round(1)
    mc = completeness_history(np.sort(rng.uniform(0, 3650, magnitudes.size)), magnitudes).best_mc
    assert 0.8 < norm.cdf(mc, 2.0, 0.2) < 0.999


def test_a_better_network_starts_the_complete_period():
    rng = np.random.default_rng(3)
    days, magnitudes = np.sort(rng.uniform(0, 7305, 100_000)), gutenberg_richter(rng, 100_000, 2.0).round(1)
    seen = (days >= 1826) | (magnitudes >= 3.0)
    history = completeness_history(days[seen], magnitudes[seen])
    assert history.best_mc == 2.0
    assert to_datetime(history.complete_since(2.0)) == datetime(1975, 1, 1)
    assert history.complete_since(3.2) == -np.inf
    assert history.complete_since(1.9) is None


@given(st.integers(0, 10**6), st.sampled_from([0.3, 1.0]))
def test_steady_or_bursty_activity_has_no_holes(seed, shape):
    assert find_holes(np.cumsum(np.random.default_rng(seed).gamma(shape, 1, 3000))).size == 0


def test_the_lull_between_two_bursts_is_no_hole():
    rng = np.random.default_rng(4)
    bursts = np.arange(0, 2000, 100)[:, None] + rng.uniform(0, 2, (20, 300))
    assert find_holes(np.sort(bursts.ravel())).size == 0


def test_missing_years_are_holes(taiwan):
    assert find_holes(taiwan["time"]).size == 0
    times = taiwan.filter(~pl.col("time").dt.year().is_in([1999, 2001]))["time"]
    assert [times[int(i)].year for i in find_holes(times)] == [1998, 2000]
