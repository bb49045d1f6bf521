from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibration.etas import TRUTH, true_model
from quakehouse.analytics.triggering import trace_ancestry
from quakehouse.analytics.triggering.pairs import PairSampler
from tests.analytics.triggering import oracle


def test_a_rough_sample_is_unbiased_at_other_parameters_too(events):
    other = replace(TRUTH, omega=-0.1, rho=0.4, a=1.4)
    exact, slack = oracle.rates(other, events), oracle.rates(TRUTH, events)
    sampler, rng = PairSampler(events, events), np.random.default_rng(0)
    draws = [
        other.mu + np.concatenate([pairs.rates(other) for pairs in sampler.sample(TRUTH, slack, rng)])
        for _ in range(40)
    ]
    means = (np.array(draws) / exact).mean(axis=1)
    assert means.std() > 1e-3
    assert abs(means.mean() - 1) < 3 * means.std() / np.sqrt(means.size)


def test_with_no_slack_every_earlier_event_counts_once_and_none_of_equal_time(events):
    few = events.take(slice(150))
    few = replace(few, days=np.floor(few.days / 5))
    (pairs,) = PairSampler(few, few).sample(TRUTH, np.zeros(few.size), np.random.default_rng(0))
    counted = np.add.reduceat(pairs.weights, pairs.starts)
    assert counted == pytest.approx(np.searchsorted(few.days, few.days))
    assert TRUTH.mu + pairs.rates(TRUTH) == pytest.approx(oracle.rates(TRUTH, few), rel=1e-4)


def test_sampled_and_exact_ancestries_agree_with_the_oracle(events):
    exact, sampled = (trace_ancestry(true_model(), events, doubt=doubt) for doubt in (None, 0.005))
    assert exact.rate == pytest.approx(oracle.rates(TRUTH, events), rel=1e-4)
    assert np.std(np.log(sampled.rate / exact.rate)) < 0.01
    assert np.array_equal(sampled.parent, exact.parent)
    children = np.flatnonzero(exact.parent >= 0)[:100]
    assert exact.parent[children].tolist() == [oracle.terms(TRUTH, events, j)[0].argmax() for j in children]
