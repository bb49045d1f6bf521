"""Mmax and the corner of a tapered law."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize

from quakehouse.analytics.b_value.weichert import tally
from quakehouse.analytics.hazard import fit_corner, kijko_sellevoll
from quakehouse.errors import InputError

BETA = np.log(10)


def below(magnitude, mmax):
    return np.expm1(-BETA * (magnitude - 4)) / np.expm1(-BETA * (mmax - 4))


def test_mmax_solves_kijkos_equation_and_its_bound_is_pisarenkos():
    found = kijko_sellevoll(6.0, 800, 4.0, 1.0)
    gap = integrate.quad(lambda m: below(m, found.mmax) ** 800, 4, found.mmax, points=[5.8])[0]
    assert (found.mmax, found.mmax_std) == pytest.approx((6 + gap, gap))
    assert (found.low, found.high) == pytest.approx((6, 4 - np.log10(1 - 0.99 / 0.025 ** (1 / 800))))


def test_a_root_is_no_bound_where_an_endless_law_fits():
    found = kijko_sellevoll(6.0, 150, 4.0, 1.0)
    assert found.p_endless == pytest.approx(0.99**150, rel=1e-3) and 6 < found.as_published < 7
    assert np.isnan(found.mmax) and found.high == np.inf
    assert np.isnan(kijko_sellevoll(6.0, 20, 4.0, 1.0).as_published)


def test_an_uncertain_b_can_take_the_bound_away():
    assert (
        kijko_sellevoll(6.0, 400, 4.0, 1.0).high
        < kijko_sellevoll(6.0, 400, 4.0, 1.0, b_std=0.1).high
        == np.inf
    )


@given(st.floats(0.1, 4), st.floats(2, 1e6), st.floats(0.4, 2.5), st.floats(0, 0.3))
def test_mmax_lies_above_the_largest_and_inside_its_interval(span, n, b, b_std):
    found = kijko_sellevoll(3 + span, n, 3.0, b, b_std=b_std, largest_std=0.2)
    assert found.high == np.inf if np.isnan(found.mmax) else found.low < 3 + span <= found.mmax < found.high


def test_mmax_refuses_nonsense():
    with pytest.raises(InputError, match="above mc"):
        kijko_sellevoll(3.0, 10, 4.0, 1.0)


def counted(magnitudes, rng):
    table = [(2000, 4.0), (1970, 4.5)]
    return tally(
        rng.uniform(0, 14_610, magnitudes.size), magnitudes.round(1), table, end=datetime(2010, 1, 1)
    )


def test_the_corner_maximises_the_likelihood_of_a_simulated_tapered_law():
    # A tapered moment is the lesser of a Pareto and a shifted exponential one.
    rng, least, corner = np.random.default_rng(0), 10 ** (1.5 * 3.95), 10 ** (1.5 * 5.5)
    moments = np.minimum(least * rng.random(8000) ** -1.5, least + rng.exponential(corner, 8000))
    bins = counted(np.log10(moments) / 1.5, rng)
    found, edges = fit_corner(bins), 10 ** (1.5 * (3.95 + np.arange(31) / 10))

    def cost(x):
        shares = -np.diff(edges ** (-x[0] / 1.5) * np.exp(-edges / 10 ** (1.5 * x[1]))) * bins.years[:30]
        return -bins.counts[:30] @ np.log(shares / shares.sum() + 1e-300)

    assert found.magnitude == pytest.approx(
        optimize.minimize(cost, [1, 5.8], method="Nelder-Mead").x[1], abs=0.011
    )
    assert 5.35 < found.low < 5.5 < found.high < 5.65


def test_an_endless_law_has_no_corner():
    rng = np.random.default_rng(0)
    found = fit_corner(counted(3.95 + rng.exponential(1 / BETA, 2000), rng))
    assert np.isnan(found.magnitude) and found.low > 6 and found.high == np.inf
