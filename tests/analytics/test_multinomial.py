from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from quakehouse.analytics.multinomial import Multinomial

SETS = 100_000


def test_every_outcome_of_a_small_law_has_its_exact_chance():
    shares = np.array([0.5, 0.2, 0.3])
    counts = Multinomial(6, shares).draw(SETS, np.random.default_rng(0))
    outcomes = [outcome for outcome in product(range(7), repeat=3) if sum(outcome) == 6]
    seen = [np.all(outcome == counts.T, axis=1).sum() for outcome in outcomes]
    assert stats.chisquare(seen, SETS * stats.multinomial.pmf(outcomes, 6, shares)).pvalue > 0.01


def test_large_counts_are_binomial_and_covary_as_they_must():
    n, shares = 3000, np.array([0.6, 0.3, 0.09, 0.0099, 0.0001])
    counts = Multinomial(n, shares).draw(SETS, np.random.default_rng(0))
    for drawn, share in zip(counts, shares, strict=True):
        below = np.bincount(drawn, minlength=n + 1).cumsum() / SETS
        assert np.abs(below - stats.binom.cdf(np.arange(n + 1), n, share)).max() < 1.95 / np.sqrt(SETS)
    expected = n * (np.diag(shares) - np.outer(shares, shares))
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.cov(counts) / scale == pytest.approx(expected / scale, abs=0.02)


@given(st.integers(0, 5000), st.lists(st.integers(0, 50), max_size=8), st.integers(1, 40))
def test_a_set_holds_n_events_and_none_in_a_cell_without_a_share(n, weights, sets):
    shares = np.array([*weights, 1.0])
    counts = Multinomial(n, shares).draw(sets, np.random.default_rng(0))
    assert counts.shape == (shares.size, sets) and (counts >= 0).all()
    assert (counts.sum(axis=0) == n).all() and not counts[shares == 0].any()
