"""The b- and a-value of a list of magnitudes, with bootstrap errors."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from quakehouse.analytics.arrays import FloatArray
from quakehouse.analytics.b_value.estimators import Lines, aki
from quakehouse.analytics.histogram import Histogram, shortage
from quakehouse.errors import InputError

BMethod = Literal["aki", "least_squares"]


@dataclass(frozen=True)
class BEstimate:
    """log10 N(≥ M) = a − b M. Where there is no estimate, the numbers are NaN and `reason` says why."""

    n: int
    b: float = np.nan
    a: float = np.nan
    b_std: float = np.nan
    b_low: float = np.nan  # The 95% interval.
    b_high: float = np.nan
    reason: str | None = None


def estimate_b(
    magnitudes: ArrayLike,
    mc: float,
    method: BMethod = "aki",
    *,
    step: float | None = None,
    max_magnitude: float | None = None,
    min_events: int = 2,
    bootstraps: int = 1000,
    rng: np.random.Generator | int = 0,
) -> BEstimate:
    """b and a of the magnitudes at or above mc, as Smyth and Mori (2009) estimate them.

    `aki` is maximum likelihood. `least_squares` fits the cumulative counts, up to `max_magnitude`.
    """
    if method not in get_args(BMethod):
        raise InputError(f"There is no b method {method!r}. Use {', '.join(get_args(BMethod))}.")
    tail = Histogram.of(magnitudes, step).tail(mc)
    n = int(tail.n[0])
    if reason := shortage(tail, min_events):
        return BEstimate(n, reason=reason)

    def estimator(sets: Histogram) -> FloatArray:
        return aki(sets) if method == "aki" else Lines.fit(sets, max_magnitude).b

    b = float(estimator(tail)[0])
    if np.isnan(b):
        return BEstimate(n, reason="The cumulative counts don't fall within the fitted range of magnitudes.")
    at_mc = np.log10(n) if method == "aki" else Lines.fit(tail, max_magnitude).log_count_at_mc(b)[0]
    replicates = [estimator(batch) for batch in tail.bootstrap(bootstraps, np.random.default_rng(rng))]
    return BEstimate(n, b, float(at_mc + b * tail.magnitudes[0]), *spread(np.concatenate([[], *replicates])))


def spread(replicates: FloatArray) -> tuple[float, float, float]:
    """The standard deviation and the central 95% of the replicates that gave an estimate."""
    known = replicates[np.isfinite(replicates)]
    if known.size < 2:
        return np.nan, np.nan, np.nan
    low, high = np.quantile(known, [0.025, 0.975])
    return float(known.std(ddof=1)), float(low), float(high)
