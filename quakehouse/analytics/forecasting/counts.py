"""What a forecast says of one magnitude and horizon: the chance of an event, and the range of the count."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

from quakehouse.analytics.arrays import FloatArray, as_floats

LEVELS = np.array([0.025, 0.5, 0.975])


class CountForecast(NamedTuple):
    """The mean count, the chance of one or more, and the counts at 2.5, 50 and 97.5%."""

    expected: float
    probability: float
    count_low: int
    count_median: int
    count_high: int


def poisson_mixture(means: ArrayLike, weights: ArrayLike = 1.0) -> CountForecast:
    """The count that is Poisson about a mean which is itself uncertain: one of `means`, by `weights`."""
    mean, weight = np.broadcast_arrays(np.atleast_1d(as_floats(means)), as_floats(weights))
    weight = weight / weight.sum()
    matters = weight > 1e-9
    return CountForecast(
        float(weight @ mean),
        min(float(weight @ -np.expm1(-mean)), 1.0),
        *_quantiles(mean[matters], weight[matters]),
    )


def _quantiles(means: FloatArray, weights: FloatArray) -> list[int]:
    """The least counts at which the mixture reaches each level, by bisection."""
    low = np.zeros(LEVELS.size)
    high = np.full(LEVELS.size, np.ceil(means.max() + 4 * np.sqrt(means.max()) + 4))
    while (low < high).any():
        middle = (low + high) // 2
        reached = pdtr(middle[:, None], means) @ weights >= LEVELS
        low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
    return [int(count) for count in high]


def simulated_counts(counts: ArrayLike) -> CountForecast:
    """From one count a simulated catalog. Events cluster, so the chance is less than 1 − e^−mean."""
    values = np.asarray(counts)
    quantiles = np.quantile(values, LEVELS, method="inverted_cdf")
    return CountForecast(float(values.mean()), float((values > 0).mean()), *map(int, quantiles))


def rescaled_counts(counts: ArrayLike, factor: float) -> CountForecast:
    """For a magnitude whose events are `factor` times as common as those that were counted."""
    values, catalogs = np.unique(as_floats(counts), return_counts=True)
    mean = np.average(values, weights=catalogs)
    variance = np.average((values - mean) ** 2, weights=catalogs)
    # The counts hold Poisson scatter already, which must not be multiplied along with the rate.
    shrink = np.sqrt(1 - mean / variance) if variance > mean else 0.0
    rates = mean + shrink * (values - mean)
    # A few huge counts leave that too low for the empty catalogs, whose mean rate is known (Robbins 1956).
    if values[:2].tolist() == [0, 1] and rates[0] < (least := catalogs[1] / catalogs[0]) < mean:
        above = np.maximum(rates - least, 0)
        rates = least + above * (mean - least) / np.average(above, weights=catalogs)
    return poisson_mixture(factor * rates, catalogs)
