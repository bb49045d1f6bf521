import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from quakehouse.analytics.intervals import (
    DISTRIBUTIONS,
    IntervalModel,
    fit_intervals,
    goodness_of_fit,
    inter_occurrence_periods,
    observed_curve,
    rate_relation,
    recurrence_probability,
    rescaled_intervals,
)
from quakehouse.errors import InputError, InsufficientData

SCIPY = {
    "exponential": stats.expon,
    "gamma": stats.gamma,
    "lognormal": stats.lognorm,
    "weibull": stats.weibull_min,
}
# Table 3 of Chen, Wang, Wu, Chan and Chang (2012): magnitude, years elapsed, and % within 1, 10 and 20 years.
TABLE_3 = [
    (6.0, 1.155, 70.4, 99.9, 100),
    (6.1, 6.208, 58.6, 99.9, 100),
    (6.2, 6.208, 51.6, 99.9, 99.9),
    (6.3, 6.208, 45.0, 99.7, 99.9),
    (6.4, 6.208, 39.0, 99.1, 99.9),
    (6.5, 6.208, 33.6, 98.0, 99.9),
    (6.6, 6.208, 28.8, 96.1, 99.8),
    (6.7, 6.208, 24.7, 93.2, 99.5),
    (6.8, 6.208, 21.1, 89.2, 98.7),
    (6.9, 6.208, 18.0, 84.4, 97.2),
    (7.0, 6.208, 15.4, 78.8, 94.9),
]


def frozen(model):
    shape = () if model.distribution == "exponential" else (model.shape,)
    return SCIPY[model.distribution](*shape, scale=model.scale)


@pytest.mark.parametrize(("magnitude", "elapsed", *"abc"), TABLE_3)
def test_table_3_of_the_paper(magnitude, elapsed, a, b, c):
    rate = 10 ** (3.1791 - 0.908 * magnitude)
    ours = recurrence_probability(IntervalModel("gamma", 0.537, 1.940), rate, elapsed, [1, 10, 20])
    assert 100 * ours == pytest.approx([a, b, c], abs=0.15)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_fits_and_their_statistics_agree_with_scipy(distribution):
    x = np.sort(np.random.default_rng(1).gamma(0.6, 3, 400))
    model = fit_intervals([*x, 0, np.nan], distribution)
    *shape, _, scale = SCIPY[distribution].fit(x, floc=0)
    assert (model.shape, model.scale) == pytest.approx((*(shape or [1]), scale), rel=1e-4)
    ours, theirs = goodness_of_fit(x, model), frozen(model)
    counts = np.histogram(x, theirs.ppf(np.linspace(0, 1, 21)))[0]
    tails = theirs.logcdf(x) + theirs.logsf(x[::-1])
    assert ours.ks == pytest.approx(stats.kstest(x, theirs.cdf).statistic)
    assert ours.chi2 == pytest.approx(stats.chisquare(counts).statistic)
    assert ours.rms == pytest.approx(np.linalg.norm(stats.ecdf(x).cdf.evaluate(x) - theirs.cdf(x)) / 20)
    assert ours.anderson_darling == pytest.approx(-400 - np.arange(1, 800, 2) @ tails / 400)
    assert ours.aic == pytest.approx(2 * (1 + len(shape)) - 2 * theirs.logpdf(x).sum())


@given(st.integers(0, 999), st.floats(0.1, 50), st.floats(1e-5, 1e5), st.sampled_from(DISTRIBUTIONS))
def test_no_nearby_parameters_are_likelier_than_the_fit(seed, shape, scale, distribution):
    x = np.random.default_rng(seed).gamma(shape, scale, 30)
    fit = fit_intervals(x, distribution)
    for more_shape, more_scale in ((1.01, 1), (0.99, 1), (1, 1.01), (1, 0.99)):
        other = IntervalModel(distribution, fit.shape * more_shape, fit.scale * more_scale)
        assert other.log_likelihood(x) <= fit.log_likelihood(x)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_one_enormous_interval_leaves_every_statistic_finite(distribution):
    x = np.append(np.random.default_rng(2).exponential(1, 5000), 1e7)
    assert np.isfinite(list(vars(goodness_of_fit(x, fit_intervals(x, distribution))).values())).all()


def test_zeros_are_counted_and_an_interval_across_a_hole_is_not():
    times = np.array(
        ["2000-01-05", "2000-01-01", "2000-01-01", "2001-01-01", "2001-01-03"], dtype="datetime64"
    )
    intervals = inter_occurrence_periods(times, np.array([["2000-02-01", "2001-01-01"]], dtype="datetime64"))
    assert intervals.days.tolist() == [0, 4, 2]
    assert (intervals.positive.tolist(), intervals.n_across_holes) == ([4, 2], 1)
    assert inter_occurrence_periods([]).days.size == 0


def test_the_rate_relation_and_rescaling_recover_known_values():
    thresholds = np.arange(2.5, 7, 0.5)
    relation = rate_relation(thresholds, 10 ** (3.1791 - 0.908 * thresholds))
    assert (relation.a, relation.b) == pytest.approx((3.1791, 0.908))
    assert relation.rate_per_day([5.5, 6, 7]) == pytest.approx([1.53e-2, 5.38e-3, 6.65e-4], rel=2e-3)
    assert rescaled_intervals([[1, 2], [30]], [2, 0.1]).tolist() == [2, 4, 3]


def test_after_a_very_long_wait_the_gamma_forgets_it():
    probability = recurrence_probability(IntervalModel("gamma", 0.5, 2), 1 / 365.25, [1000, 1e5], 1)
    assert probability == pytest.approx(1 - np.exp(-0.5), rel=1e-3)


def test_the_observed_curve_is_short_and_reaches_both_ends():
    x = np.random.default_rng(3).exponential(1, 50_000)
    points, shares = observed_curve(x)
    assert points.size <= 200
    assert (points[0], points[-1]) == (x.min(), x.max())
    assert shares == pytest.approx(stats.ecdf(x).cdf.evaluate(points))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fit_intervals([1, 2, 0], "gamma"), InsufficientData, "there are 2"),
        (lambda: fit_intervals([7] * 50, "gamma"), InsufficientData, "all equal"),
        (lambda: fit_intervals([-1, *range(20)], "gamma"), InputError, "negative"),
        (lambda: fit_intervals(range(20), "normal"), InputError, "choose from"),
        (lambda: inter_occurrence_periods([1, np.nan]), InputError, "lack a time"),
        (lambda: rate_relation([3, 4], [1, 0]), InsufficientData, "two different"),
        (lambda: recurrence_probability(IntervalModel("gamma", 1, 1), 1, -1, 1), InputError, "negative"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()
