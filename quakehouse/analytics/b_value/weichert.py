"""b from a catalog that is complete for longer at larger magnitudes (Weichert 1980)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import softmax

from quakehouse.analytics.arrays import DAYS_PER_YEAR, as_days, as_floats
from quakehouse.analytics.histogram import Histogram, shortage, sum_by_tenth
from quakehouse.analytics.magnitudes import LOG10_E, TOLERANCE, detect_step, round_to_step
from quakehouse.errors import InputError

MAX_BETA = 1000


@dataclass(frozen=True)
class WeichertEstimate:
    """Where there is no estimate, the numbers are NaN and `reason` says why."""

    mc: float  # The table's least magnitude.
    n: int
    b: float = np.nan
    b_std: float = np.nan
    rate_per_year: float = np.nan  # Of M ≥ mc.
    reason: str | None = None


def weichert_b(
    times: ArrayLike,
    magnitudes: ArrayLike,
    completeness: Sequence[tuple[int | datetime, float]],
    *,
    end: datetime | None = None,
    holes: Sequence[tuple[datetime, datetime]] = (),
    step: float | None = None,
) -> WeichertEstimate:
    """Maximum likelihood on bins [M, M + 0.1), each observed for its own time, up to the largest event.

    `completeness` has rows (since, magnitude), where a whole number is a year. Observation lasts until `end`
    (default: the last event), less any `holes`.
    """
    if not len(completeness) or any(isinstance(since, float) for since, _ in completeness):
        raise InputError(
            "The completeness table needs rows of (year or date, magnitude), such as (1990, 3.0)."
        )
    days, values = as_days(times), as_floats(magnitudes)
    days, values = days[np.isfinite(values)], values[np.isfinite(values)]
    step = detect_step(values) if step is None else step
    levels = as_floats([magnitude for _, magnitude in completeness])
    since = as_floats(
        [as_days(datetime(t, 1, 1) if isinstance(t, int | np.integer) else t) for t, _ in completeness]
    )
    last = days.max(initial=-np.inf) if end is None else float(as_days(end))

    bins = Histogram.of(values, step).tail(levels.min())
    edges = bins.magnitudes[:: bins.tenth]
    starts = np.where(edges[:, None] >= levels - TOLERANCE, since, np.inf).min(axis=1)
    event_bin = np.searchsorted(edges, round_to_step(values, step), side="right") - 1
    in_time = (days >= starts[event_bin]) & (days <= last if end is None else days < last)
    used = Histogram.of(values[(event_bin >= 0) & in_time], step).tail(levels.min())
    mc, n = float(edges[0]), int(used.n[0])
    counts = sum_by_tenth(used.counts, used.tenth)[0]
    years = np.maximum(last - starts[: counts.size], 0)
    for hole in holes:
        opens, closes = (float(as_days(edge)) for edge in hole)
        years -= np.maximum(min(closes, last) - np.maximum(opens, starts[: counts.size]), 0)
    observed = years > 0
    if reason := shortage(Histogram(counts[None] * observed, 0, 0.1), 2):
        return WeichertEstimate(mc, n, reason=reason)

    excess = edges[: counts.size] - mc
    log_years, x = np.log(years[observed] / DAYS_PER_YEAR), excess[observed]
    mean = counts[observed] @ x / n
    beta = brentq(lambda beta: softmax(log_years - beta * x) @ x - mean, -MAX_BETA, MAX_BETA)
    variance = softmax(log_years - beta * x) @ (x - mean) ** 2
    rate = n / (softmax(-beta * excess)[observed] @ np.exp(log_years))
    return WeichertEstimate(mc, n, beta * LOG10_E, float(LOG10_E / np.sqrt(n * variance)), float(rate))
