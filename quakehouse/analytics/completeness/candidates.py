"""The Gutenberg–Richter law fitted above every candidate Mc of every set, and its two misfits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from quakehouse.analytics.arrays import FloatArray, IntArray
from quakehouse.analytics.histogram import Histogram, sum_by_tenth
from quakehouse.analytics.magnitudes import LOG10_E

# Tenths of a magnitude above Mc at which a K–S distance is probed for a lower bound.
PROBE_TENTHS = (1, 2, 3, 5, 8)
# Tenths of a magnitude over which it is then measured at a time.
STRETCH_TENTHS = 7


@dataclass(frozen=True)
class Candidates:
    """Arrays are (sets, candidates). Candidate c begins at bin c · histogram.tenth."""

    histogram: Histogram
    n: IntArray
    b: FloatArray  # NaN where the tail is too small or lies in one bin.

    @classmethod
    def fit(cls, histogram: Histogram, min_events: int, continuous: bool = False) -> "Candidates":
        """Aki's b, or with `continuous` Clauset's, which ignores that magnitudes are rounded."""
        cumulative, tenth = histogram.cumulative, histogram.tenth
        n = cumulative[:, ::tenth]
        # An event k bins above a candidate is counted in k of the later cumulative counts.
        by_tenth = sum_by_tenth(cumulative, tenth)
        bins_above = by_tenth[:, ::-1].cumsum(axis=1)[:, ::-1] - n
        usable = (n >= min_events) & (n > histogram.top_count[:, None])
        kept = max(1, int(usable.any(axis=0).sum()))
        n, bins_above, usable = n[:, :kept], bins_above[:, :kept], usable[:, :kept]
        excess = (bins_above + (0 if continuous else 0.5) * n) * histogram.step
        return cls(histogram, n, LOG10_E * n / np.where(usable, excess, np.nan))

    @property
    def mc(self) -> FloatArray:
        return self.histogram.magnitudes[:: self.histogram.tenth][: self.count]

    @property
    def count(self) -> int:
        return self.n.shape[1]

    def ks_distance(self, rows: IntArray, candidates: IntArray, limits: ArrayLike = np.inf) -> FloatArray:
        """Li and others' Eq. 9 for pairs of a set and a candidate; infinity where it reaches the limit.

        Every bin counts, empty ones too, and tied magnitudes are one step of the curve.
        """
        tenth, length = self.histogram.tenth, self._stretches.shape[2]
        decay = self.b[rows, candidates] * (-self.histogram.step / LOG10_E)
        per_event, limit = 1 / self.n[rows, candidates], np.broadcast_to(limits, rows.shape)
        distance, pending, offset = np.zeros(rows.size), np.arange(rows.size), 0
        while pending.size:
            starts = np.minimum(candidates[pending] * tenth + offset, self.histogram.width)
            observed = self._stretches[rows[pending], starts] * per_event[pending, None]
            gap = np.exp(decay[pending, None] * np.arange(offset, offset + length, dtype=float))
            # Both curves only fall, so no later gap can exceed the higher of them here.
            ceiling = np.maximum(gap[:, -1], observed[:, -1])
            gap -= observed
            distance[pending] = so_far = np.maximum(distance[pending], np.abs(gap, out=gap).max(axis=1))
            pending, offset = pending[(so_far < ceiling) & (so_far < limit[pending])], offset + length
        return np.where(distance < limit, distance, np.inf)

    def residual(self, candidate: int, rows: IntArray) -> FloatArray:
        """Li and others' Eq. 10, on cumulative counts 0.1 apart, up to the largest event."""
        tenth = self.histogram.tenth
        observed = self.histogram.cumulative[rows, candidate * tenth :: tenth]
        decay = self.b[rows, candidate] * (-self.histogram.step * tenth / LOG10_E)
        gap = np.exp(decay[:, None] * np.arange(observed.shape[1], dtype=float))
        gap *= observed[:, :1]
        gap -= observed
        return np.einsum("ij,ij->i", np.abs(gap, out=gap), observed > 0) / observed.sum(axis=1)

    def least_ks(self, below: float = np.inf) -> tuple[IntArray, FloatArray]:
        """Each set's candidate of least K–S distance, and that distance; −1 and NaN if none is under `below`.

        The search is exact. It only passes over candidates whose gap at a few bins already rules them out.
        """
        bounds = self._ks_lower_bounds()
        distances, least = np.full(bounds.shape, np.inf), np.full(len(self.histogram), below)
        # Each set's most promising candidate goes first, so that its distance rules out most of the others.
        is_promising = np.arange(self.count) == bounds.argmin(axis=1)[:, None]
        for turn in (is_promising, ~is_promising):
            rows, candidates = np.nonzero(turn & (bounds < least[:, None]))
            distances[rows, candidates] = self.ks_distance(rows, candidates, least[rows])
            least = np.minimum(least, distances.min(axis=1))
        return np.where(least < below, distances.argmin(axis=1), -1), np.where(least < below, least, np.nan)

    def first_good_fit(self, max_residual: float) -> tuple[IntArray, FloatArray]:
        """Each set's first candidate with a residual under the limit, else its least; and that residual."""
        chosen = np.full(len(self.histogram), -1)
        least = np.full(len(self.histogram), np.inf)
        for candidate in range(self.count):
            rows = np.flatnonzero((least >= max_residual) & np.isfinite(self.b[:, candidate]))
            if not rows.size:
                break
            residual = self.residual(candidate, rows)
            better = residual < least[rows]
            chosen[rows[better]], least[rows[better]] = candidate, residual[better]
        return chosen, np.where(chosen < 0, np.nan, least)

    @cached_property
    def _stretches(self) -> IntArray:
        """[set, bin] is the stretch of cumulative counts that starts at the bin."""
        length = STRETCH_TENTHS * self.histogram.tenth
        return sliding_window_view(np.pad(self.histogram.cumulative, ((0, 0), (0, length))), length, axis=1)

    def _ks_lower_bounds(self) -> FloatArray:
        histogram = self.histogram
        curve = np.pad(histogram.cumulative[:, :: histogram.tenth], ((0, 0), (0, max(PROBE_TENTHS))))
        decay = self.b * (-histogram.step * histogram.tenth / LOG10_E)
        per_event = 1 / np.maximum(self.n, 1)
        bounds = np.zeros(self.n.shape)
        for probe in PROBE_TENTHS:
            gap = curve[:, probe : probe + self.count] * per_event - np.exp(decay * probe)
            np.maximum(bounds, np.abs(gap), out=bounds)
        return np.where(np.isnan(bounds), np.inf, bounds)
