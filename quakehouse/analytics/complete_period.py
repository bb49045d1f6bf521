"""Since when a catalog is complete at each magnitude: the source of a study's default Mc and period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quakehouse.analytics.arrays import FloatArray, IntArray, as_days, as_floats
from quakehouse.analytics.magnitudes import TOLERANCE, at_least, from_steps
from quakehouse.errors import InsufficientData

BIN = 0.1
MIN_BLOCK_EVENTS = 150
MIN_TAIL_EVENTS = 30
MAX_RISE_BINS = 5
TOLERATED_DEFICIT = 0.08
SIGMAS = 2.5


@dataclass(frozen=True)
class CompletenessHistory:
    """Blocks of whole calendar years, each with its own Mc. The first starts at −infinity."""

    start_days: FloatArray
    mc: FloatArray
    best_mc: float

    def complete_since(self, magnitude: float) -> float | None:
        """The day from which every block is complete at the magnitude, if the last one is."""
        incomplete = np.flatnonzero(~at_least(magnitude, self.mc))
        first = incomplete[-1] + 1 if incomplete.size else 0
        return float(self.start_days[first]) if first < self.mc.size else None


def completeness_history(times: ArrayLike, magnitudes: ArrayLike) -> CompletenessHistory:
    """Mc block by block, for events in time order.

    `best_mc` is the Mc, holding from some block to the end, with the largest product of events and years:
    b wants many events, and recurrence, PI and time to failure want a long record.
    """
    days, size = as_days(times), as_floats(magnitudes)
    if not days.size:
        raise InsufficientData("There are no earthquakes from which to estimate completeness.")
    start_days, edges = _blocks(days)
    bins = np.floor((size + TOLERANCE) / BIN).astype(np.int64)
    mc_bins = np.array([_complete_bin(block) for block in np.split(bins, edges[1:])])
    holding = np.maximum.accumulate(mc_bins[::-1])[::-1]
    candidates, first_block = np.unique(holding, return_index=True)
    worth = [
        np.count_nonzero(bins[edges[block] :] >= candidate) * (days[-1] - days[edges[block]])
        for candidate, block in zip(candidates, first_block, strict=True)
    ]
    best = candidates[int(np.argmax(worth))]
    return CompletenessHistory(start_days, from_steps(mc_bins, BIN), float(from_steps(best, BIN)))


def _blocks(days: FloatArray) -> tuple[FloatArray, IntArray]:
    """Each block's first day and first event. Years are joined, latest first, until they hold enough."""
    first_year, last_year = np.floor(days[[0, -1]]).astype("datetime64[D]").astype("datetime64[Y]")
    new_years = as_days(np.arange(first_year + 1, last_year + 1))
    starts, edges, end = [], [], days.size
    for day, edge in zip(new_years[::-1], np.searchsorted(days, new_years)[::-1], strict=True):
        if min(end - edge, edge) >= MIN_BLOCK_EVENTS:
            starts.append(day)
            edges.append(end := edge)
    return np.array([-np.inf, *starts[::-1]]), np.array([0, *edges[::-1]], dtype=np.int64)


def _complete_bin(bins: IntArray) -> int:
    """The first bin, from the fullest on, that holds about as many events as the law above it expects.

    The fullest bin alone (maximum curvature) is right for a catalog cut at a magnitude, but too low where
    detection fades gradually.
    """
    lowest = int(bins.min())
    counts = np.bincount(bins - lowest)
    peak = int(np.argmax(counts))
    # In a small sample, chance can lift the second or third bin of a cut catalog above the first.
    start = int(np.argmax(counts >= counts[peak] - SIGMAS * np.sqrt(2 * counts[peak])))
    is_cut = counts[:start].sum() < 0.25 * counts[start]
    for candidate in range(start if is_cut else peak + 1, peak + MAX_RISE_BINS):
        # Once the counts are known to rise, a bin before the peak can't pass for want of events to test it.
        if start < candidate < peak and counts[candidate + 2 :].sum() < MIN_TAIL_EVENTS:
            continue
        if not _falls_short(counts[candidate:]):
            return lowest + min(candidate, counts.size - 1)
    return lowest + peak + MAX_RISE_BINS


def _falls_short(counts: IntArray) -> bool:
    """Whether the first two bins hold clearly fewer events than the law fitted to the rest expects."""
    tail = counts[2:]
    if tail.sum() < MIN_TAIL_EVENTS:
        return False
    mean = np.average(np.arange(tail.size), weights=tail)
    expected_share = 1 - (mean / (1 + mean)) ** 2
    n = counts.sum()
    spread = np.sqrt(expected_share * (1 - expected_share) / n)
    return bool(counts[:2].sum() / n < expected_share * (1 - TOLERATED_DEFICIT) - SIGMAS * spread)
