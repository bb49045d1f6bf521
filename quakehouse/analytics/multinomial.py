"""Many sets of counts from one multinomial law, quicker than NumPy draws them while the counts are small.

Independent Poisson counts, given their total, are multinomial. So a set is drawn a little short, each count
from a table, and is then filled up to its size event by event.
"""

import math

import numpy as np
from scipy.special import gammaln, ndtr

from quakehouse.analytics.arrays import FloatArray, IntArray

# Of a law's quantiles. A slot that two values share is settled by a search, so the tables lose no precision.
COUNT_SLOTS, EVENT_SLOTS = 512, 4096
# A table reaches this many times 1 + √mean to each side, which leaves out less than 10⁻¹².
REACH = 7.5
SHORT_BY_SIGMAS = 0.7


class Multinomial:
    def __init__(self, n: int, shares: FloatArray) -> None:
        self.n, self.shares = n, shares / shares.sum()
        means = max(n - SHORT_BY_SIGMAS * math.sqrt(n), 0) * self.shares
        self._counts = _poisson_quantiles(means)
        cells = np.arange(shares.size)
        self._cells = _Quantiles(cells, self.shares, np.zeros_like(cells), EVENT_SLOTS)

    def draw(self, sets: int, rng: np.random.Generator) -> IntArray:
        """[cell, set]."""
        counts = self._counts.draw(math.ceil(sets / ndtr(SHORT_BY_SIGMAS)), rng)
        lacking = self.n - counts.sum(axis=0)
        kept = np.flatnonzero(lacking >= 0)[:sets]
        places = self._cells.draw(int(lacking[kept].sum()), rng)[0]
        places *= sets
        places += np.repeat(np.arange(kept.size), lacking[kept])
        filled = np.bincount(places, minlength=self.shares.size * sets).reshape(-1, sets)
        filled[:, : kept.size] += counts.take(kept, axis=1)
        filled[:, kept.size :] = rng.multinomial(self.n, self.shares, sets - kept.size).T
        return filled


class _Quantiles:
    """Discrete laws, given as each one's values in turn, with their weights and the law's number."""

    def __init__(self, values: IntArray, weights: FloatArray, laws: IntArray, slots: int) -> None:
        self._values, self._slots, self._laws = values, slots, int(laws[-1]) + 1
        # Law k takes up the stretch from k · slots to (k + 1) · slots.
        ends = np.cumsum(weights / np.bincount(laws, weights)[laws])
        self._ends = slots * np.clip(ends, laws, laws + 1)
        is_last = np.r_[np.diff(laws) > 0, True]
        self._ends[is_last] = slots * (laws[is_last] + 1)
        slots_begun: IntArray = np.ceil(self._ends).astype(np.int64)
        self._table = np.repeat(values, slots_begun - np.r_[0, slots_begun[:-1]])
        self._table[self._ends[self._ends % 1 > 0].astype(np.int64)] = -1

    def draw(self, size: int, rng: np.random.Generator) -> IntArray:
        """[law, draw]."""
        slots = rng.integers(self._slots, size=(self._laws, size), dtype=np.uint16)
        places = (slots + self._slots * np.arange(self._laws)[:, None]).ravel()
        drawn = self._table.take(places)
        shared = np.flatnonzero(drawn < 0)
        exact = places[shared] + 1 - rng.random(shared.size)
        drawn[shared] = self._values[np.searchsorted(self._ends, exact)]
        return drawn.reshape(self._laws, size)


def _poisson_quantiles(means: FloatArray) -> _Quantiles:
    reach = np.where(means > 0, REACH * (1 + np.sqrt(means)), 0)
    least = np.maximum(means - reach, 0).astype(np.int64)
    lengths = (means + reach).astype(np.int64) - least + 1
    laws = np.repeat(np.arange(means.size), lengths)
    values = np.arange(laws.size) + (least - np.cumsum(lengths) + lengths)[laws]
    logs = values * np.log(np.maximum(means, 1e-300))[laws] - means[laws] - gammaln(values + 1)
    return _Quantiles(values, np.exp(logs), laws, COUNT_SLOTS)
