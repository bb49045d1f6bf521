from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest

from benchmarks.calibration.etas import REGION, TRUTH, true_model
from quakehouse.analytics.triggering import score_etas, score_poisson
from quakehouse.analytics.triggering.scores import block_interval
from tests.analytics.triggering import oracle


@pytest.mark.parametrize("omega", [-0.8, 0.05, 1.2])
def test_rescaled_times_and_the_likelihood_are_those_of_all_pairs(events, omega):
    parameters = replace(TRUTH, omega=omega)
    score = score_etas(replace(true_model(parameters=parameters), edges=False), events, 500.0, 1500.0)
    exact = oracle.log_likelihood(parameters, events, REGION.area_km2, 500.0, 1500.0)
    assert score.log_likelihood == pytest.approx(exact, rel=1e-5)
    past = events.before(score.days[99])
    lags = np.maximum(500 - past.days, 0), score.days[99] - past.days
    background = parameters.mu * REGION.area_km2 * (score.days[99] - 500)
    triggered = oracle.offspring(parameters, past.excess, *lags).sum()
    assert score.expected[99] == pytest.approx(background + triggered, rel=1e-5)


def test_rescaled_times_pass_for_the_true_model_and_fail_for_a_wrong_one(events):
    score = score_etas(true_model(), events, 0.0, 2000.0)
    scipys = kstest(np.diff(score.expected, prepend=0), "expon")
    assert score.rescaled_time_test() == pytest.approx((scipys.statistic, scipys.pvalue), rel=0.02)
    assert scipys.pvalue > 0.05
    barren = true_model(parameters=replace(TRUTH, log10_k0=-9, log10_mu=-5.25))
    assert score_etas(barren, events, 0.0, 2000.0).rescaled_time_test()[1] < 1e-6


def test_a_poisson_score_in_closed_form_and_its_gain(events):
    poisson = score_poisson(0.5, 1e-5, events, 0.0, 2000.0, holes=((100, 300),))
    assert poisson.temporal == pytest.approx(np.log(0.5) - 900 / events.size)
    assert poisson.spatial == pytest.approx(np.log(1e-5))
    etas = score_etas(true_model(), events, 0.0, 2000.0)
    gain = etas.gain_over(poisson)
    assert 0 < gain.low < gain.mean < gain.high
    assert gain.mean == pytest.approx(etas.total - poisson.total)


def test_block_intervals_cover_where_the_events_of_a_block_are_alike():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(200):
        counts = rng.poisson(30, 20)
        gain = block_interval(counts * rng.normal(1, 1, 20), counts)
        covered += gain.low < 1 < gain.high
    assert 180 <= covered <= 198


def test_two_blocks_give_no_interval():
    gain = block_interval([3, 0, 5], [1, 0, 3])
    assert gain.mean == 2
    assert np.isnan([gain.low, gain.high, gain.p]).all()
