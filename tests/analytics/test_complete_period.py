"""The complete period that a study finds by itself."""

from datetime import datetime

import numpy as np
import pytest
from scipy.stats import norm

from quakehouse.analytics.arrays import to_datetime
from quakehouse.analytics.complete_period import completeness_history


def gutenberg_richter(rng, n, lowest):
    return lowest - 0.05 + rng.exponential(1 / np.log(10), n)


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
