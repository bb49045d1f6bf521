"""The small earthquakes lost while a sequence is at its busiest, which the default Mc passes over."""

from datetime import timedelta

import numpy as np
from scipy.special import xlogy

from quakehouse.analytics.arrays import BoolArray, FloatArray, as_days, to_datetime
from quakehouse.analytics.magnitudes import at_least
from quakehouse.studies.analyses.forecast_wording import age, moment
from quakehouse.studies.selection.selection import Selection

SPANS_DAYS = np.array([1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 7, 14, 30])
SMALL_RANGE = 0.5
# Half the usual share of small events would take a b under 0.4, so no change of b passes for a loss.
SHARE_RATIO = 0.5
# Twice the log likelihood ratio: p is under 0.0001 for one span.
SIGNIFICANT = 16.0
# A loss among fewer of the events hardly moves a statistic of the whole.
LEAST_SHARE = 0.05


def early_losses(selection: Selection) -> str:
    """A sentence on the start of the record, or else on the time after its largest shock; or nothing."""
    sizes = selection.rounded_magnitudes
    complete = at_least(sizes, selection.mc) & (selection.days >= as_days(selection.complete_start))
    days, sizes = selection.days[complete], sizes[complete]
    if not days.size:
        return ""
    limit = round(selection.mc + SMALL_RANGE, 6)
    is_small = ~at_least(sizes, limit)
    for origin in dict.fromkeys((0, int(np.argmax(sizes)))):
        if (found := _clearest_loss(days, is_small, origin)) is None:
            continue
        span_days, small, n = found
        span = age(timedelta(days=span_days)).replace("60 minutes", "hour")
        when = f"the first {span}"
        if origin:
            when += f" after the M{sizes[origin]:.1f} of {moment(to_datetime(days[origin]))}"
        return (
            f"But it is less complete in {when}: {small:,} of {n:,} earthquakes then lie under M{limit},"
            f" against {(is_small.sum() - small) / (days.size - n):.0%} of the rest."
        )
    return ""


def _clearest_loss(days: FloatArray, is_small: BoolArray, origin: int) -> tuple[float, int, int] | None:
    """The span from that event which most clearly lacks small events; its small events, and all of them."""
    ends = np.searchsorted(days, days[origin] + SPANS_DAYS)
    n = ends - origin
    small = np.array([np.count_nonzero(is_small[origin:end]) for end in ends])
    rest, rest_small = days.size - n, is_small.sum() - small
    ratios = 2 * (_fit(small, n) + _fit(rest_small, rest) - _fit(small + rest_small, n + rest))
    is_short = (small * rest < SHARE_RATIO * rest_small * n) & (n >= LEAST_SHARE * days.size)
    best = int(np.argmax(ratios * is_short))
    if not is_short[best] or ratios[best] < SIGNIFICANT:
        return None
    return float(SPANS_DAYS[best]), int(small[best]), int(n[best])


def _fit(small: np.ndarray, n: np.ndarray) -> FloatArray:
    """The binomial log likelihood at its best."""
    return xlogy(small, small) + xlogy(n - small, n - small) - xlogy(n, n)
