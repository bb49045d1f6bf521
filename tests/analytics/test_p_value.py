from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from scipy import stats

from quakehouse.analytics.completeness import estimate_mc
from quakehouse.analytics.p_value import Plausibility, compare_counts, plausibility

CHENGKUNG = datetime(2003, 12, 10)


@pytest.mark.parametrize(
    ("days", "n", "b", "p"), [(210, 419, 0.9361, 0.96), (240, 456, 0.9525, 0.99), (360, 665, 0.9528, 0.99)]
)
def test_before_chengkung(shallow_taiwan, days, n, b, p):
    window = shallow_taiwan.filter(pl.col("time").is_between(CHENGKUNG - timedelta(days), CHENGKUNG, "left"))
    fit = plausibility(window["magnitude"], "A+KS")
    assert (fit.mc, fit.n, fit.plausible, fit.thin_tail) == (3.2, n, True, False)
    assert fit.b == pytest.approx(b, abs=5e-5)
    assert fit.p == pytest.approx(p, abs=0.015)


def test_a_and_sigma_of_the_papers_210_day_row():
    fit = Plausibility(n_total=418, n=418, mc=3.2, b=0.9423)
    assert (fit.a(210), fit.b_std) == pytest.approx((2.9058, 0.0461), abs=0.002)


def test_clausets_earthquakes(shared):
    fit = plausibility(np.loadtxt(shared / "reference/clauset-quakes.txt"), "C+KS", simulations=10)
    assert (fit.mc, fit.n, fit.b) == (4.0, 2659, pytest.approx(0.9524, abs=5e-5))


def test_clausets_b_is_an_eighth_too_high_at_a_step_of_a_tenth(draw):
    assert plausibility(draw(100_000), "C+KS", mc=2.0, simulations=1).b == pytest.approx(1.125, abs=0.01)


@pytest.mark.parametrize(("method", "search"), [("A+KS", "ks"), ("A+G", "goodness_of_fit")])
def test_p_equals_that_of_sets_drawn_and_refitted_event_by_event(draw, method, search):
    observed = np.r_[draw(400, rng=4), np.repeat([1.7, 1.8, 1.9], [5, 20, 40])]
    fit, rng = plausibility(observed, method), np.random.default_rng(0)
    worse = []
    for _ in range(400):
        n = rng.binomial(observed.size, fit.share_fitted)
        synthetic = np.r_[
            draw(n, fit.b, fit.mc, rng=rng), rng.choice(observed[observed < fit.mc], observed.size - n)
        ]
        worse.append(estimate_mc(synthetic, search, bootstraps=0).misfit >= fit.statistic)
    assert 0.1 < fit.p < 0.9
    assert fit.p == pytest.approx(np.mean(worse), abs=0.07)


def test_normal_magnitudes_pass_but_on_a_thin_tail():
    rng = np.random.default_rng(0)
    fits = [plausibility(rng.normal(3, 0.5, 1000), step=0.1, simulations=100) for _ in range(50)]
    assert np.mean([fit.plausible for fit in fits]) > 0.7
    assert np.mean([fit.plausible and not fit.thin_tail for fit in fits]) < 0.1


def test_a_fixed_mc_below_completeness_is_rejected(draw):
    fit = plausibility(np.r_[draw(2000), np.repeat([1.8, 1.9], 100)], mc=1.8, simulations=200)
    assert (fit.mc, fit.n, fit.p, fit.plausible) == (1.8, 2200, 0, False)


@pytest.mark.parametrize("magnitudes", [[], [2.0, 2.5], [2.0] * 50])
def test_no_fit_has_a_reason(magnitudes):
    fit = plausibility(magnitudes)
    assert fit.reason
    assert fit.plausible is None
    assert np.isnan([fit.p, fit.b, fit.a(30)]).all()


def test_activation_and_quiescence_are_poisson_tails():
    fit = Plausibility(n_total=100, n=100, mc=2.0, b=1.0)
    counts = compare_counts(np.repeat([2.0, 3.0], [80, 20]), fit, [1.9, 3.0, 4.0])
    assert counts["observed"].to_list() == [100, 20, 0]
    assert counts["expected"][0] is None
    assert counts.row(1)[2:] == pytest.approx((10, stats.poisson.sf(19, 10), stats.poisson.cdf(20, 10)))
    assert counts.row(2)[2:] == pytest.approx((1, 1, np.exp(-1)))
