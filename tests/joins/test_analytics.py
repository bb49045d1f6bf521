import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakehouse.analytics import matching
from quakehouse.analytics.conversion import fit_conversion
from quakehouse.analytics.geometry import distance_km
from quakehouse.errors import InsufficientData

events = st.lists(st.tuples(st.integers(0, 60), st.sampled_from([179.0, 179.5, -179.9, -179.0])), max_size=12)


def columns(rows):
    seconds = np.array([second for second, _ in rows], dtype="datetime64[s]")
    return seconds, [longitude for _, longitude in rows], np.zeros(len(rows))


@given(events, events, st.sampled_from([3, 1000]))
def test_matching_agrees_with_a_loop_over_all_pairs(own, other, batch):
    pairs = [
        (abs(t - u), distance_km(x, 0, y, 0), i, j)
        for i, (t, x) in enumerate(own)
        for j, (u, y) in enumerate(other)
    ]
    expected = {}
    for seconds, km, i, j in sorted(pairs):
        if seconds <= 16 and km <= 100 and i not in expected and j not in expected.values():
            expected[i] = j
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matching, "PAIRS_AT_ONCE", batch)
        assert dict(zip(*matching.match_events(*columns(own), *columns(other)), strict=True)) == expected


def noisy_scales(n, seed=0):
    rng = np.random.default_rng(seed)
    true = 3 + rng.exponential(0.43, n)
    return true + rng.normal(0, 0.2, n), 1.2 * true - 0.5 + rng.normal(0, 0.2, n)


def test_the_fit_finds_the_line_that_least_squares_flattens():
    x, y = noisy_scales(20_000)
    fit = fit_conversion(x, y)
    assert fit.slope == pytest.approx(1.2, abs=3 * fit.slope_std) and fit.slope_std < 0.01
    assert fit.intercept == pytest.approx(-0.5, abs=3 * fit.intercept_std)
    assert np.polyfit(x, y, 1)[0] < 1.05


def test_the_fit_is_the_principal_axis_and_its_own_inverse():
    x, y = noisy_scales(40)
    fit, axis = fit_conversion(x, y), np.linalg.eigh(np.cov(x, y))[1][:, -1]
    assert fit.slope == pytest.approx(axis[1] / axis[0])
    assert fit_conversion(y, x).slope == pytest.approx(1 / fit.slope)
    left_out = [fit_conversion(np.delete(x, i), np.delete(y, i)) for i in range(40)]
    assert fit.slope_std == pytest.approx(np.sqrt(39) * np.std([other.slope for other in left_out]))
    assert fit.intercept_std == pytest.approx(np.sqrt(39) * np.std([other.intercept for other in left_out]))


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([], []),
        (range(9), range(9)),
        ([3.3] * 30, range(30)),
        (range(30), range(30, 0, -1)),
        (range(30), [0, 1] * 15),
    ],
)
def test_no_line_is_fitted_without_a_relation(x, y):
    with pytest.raises(InsufficientData):
        fit_conversion(x, y)
