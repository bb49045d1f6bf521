"""The estimators and tests of b beyond Aki's and least squares."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakehouse.analytics.b_value import estimate_b, rolling_b, utsu_test
from quakehouse.analytics.b_value.differences import rising_pairs

METHODS = ["aki", "least_squares", "tinti_mulargia", "b_positive", "b_more_positive"]


def test_tinti_mulargia_and_shi_bolt(small_case):
    found, tail = estimate_b(small_case, 1.2, "tinti_mulargia"), small_case[7:]
    assert found.b == pytest.approx(1.803283, abs=5e-7)
    assert found.b_std_shi_bolt == pytest.approx(np.log(10) * found.b**2 * tail.std(ddof=1) / np.sqrt(35))


def test_b_positive_follows_time_and_not_the_listing():
    newest_first = [2.0, 2.3, 2.1, 2.2, 2.0, 2.6, 2.1, 2.1, 2.5][::-1]
    found = estimate_b(newest_first, 2.0, "b_positive", times=np.arange(9)[::-1])
    assert (found.n, found.b) == (4, pytest.approx(1.46128, abs=5e-6))


def test_the_simulated_magnitudes_of_seismostats(shared):
    magnitudes = pl.read_csv(shared / "reference/simulated_magnitudes.csv")[:, 0]
    assert estimate_b(magnitudes, 0, step=0.1).n == 6278
    for method, b in (("tinti_mulargia", 0.998505), ("aki", 0.994130), ("b_positive", 1.007685)):
        assert estimate_b(magnitudes, 0, method, step=0.1, min_difference=0.3).b == pytest.approx(b, abs=5e-7)


@given(st.lists(st.integers(-5, 12), max_size=40), st.integers(1, 4))
def test_each_event_is_paired_with_the_first_larger_one(steps, least):
    following = [(i, [j for j in range(i, len(steps)) if steps[j] >= s + least]) for i, s in enumerate(steps)]
    found = rising_pairs(np.array(steps, dtype=int), least, skip_smaller=True)
    assert sorted(zip(*found, strict=True)) == [(i, larger[0]) for i, larger in following if larger]


def test_b_positive_withstands_a_change_in_completeness(draw):
    magnitudes = np.r_[draw(10_000, mc=2.0), draw(10_000, mc=2.5, rng=1)]
    assert estimate_b(magnitudes, 2.0, bootstraps=0).b < 0.7
    assert estimate_b(magnitudes, 2.0, "b_positive", bootstraps=0).b == pytest.approx(1, abs=0.03)


@given(st.lists(st.sampled_from([np.nan, 1.0, 2.0, 2.1, 2.2, 4.0]), max_size=8), st.sampled_from(METHODS))
def test_any_small_sample_gives_a_finite_b_or_a_reason(magnitudes, method):
    found = estimate_b(magnitudes, 2.0, method, bootstraps=50)
    assert np.isfinite(found.b) != bool(found.reason)
    assert not np.isinf([found.b_std, found.b_low, found.b_high]).any()


@pytest.mark.parametrize("method", METHODS[:4])
def test_rolling_windows_equal_their_own_estimates(draw, method):
    magnitudes = draw(2000)
    windows = rolling_b(magnitudes, 2.2, method, window_events=100, stride_events=70)
    assert windows.height > 5
    for row in windows.iter_rows(named=True):
        alone = estimate_b(magnitudes[row["first"] : row["last"] + 1], 2.2, method, bootstraps=0)
        assert (row["n"], row["b"]) == pytest.approx((alone.n, alone.b))
        assert (row["b_std"] or np.nan) == pytest.approx(alone.b_std_shi_bolt, nan_ok=True)


def test_utsus_formula(draw):
    test = utsu_test(draw(300), draw(500, b=1.2, rng=1), 2.0)
    ratio = test.b_first / test.b_second
    aic = -1600 * np.log(800) + 600 * np.log(300 + 500 * ratio) + 1000 * np.log(300 / ratio + 500) - 2
    assert (test.delta_aic, test.p_published) == pytest.approx((aic, np.exp(-aic / 2 - 2)))
    means = np.random.default_rng(0).gamma([300, 500], [1 / 300, 1 / 500], (400_000, 2))
    assert test.p_calibrated == pytest.approx(2 * np.mean(means[:, 1] / means[:, 0] < ratio), abs=0.002)
    assert "Too few" in utsu_test(draw(300), [], 2.0).reason
