"""Inter-occurrence periods and recurrence, after Chen, Wang, Wu, Chan and Chang (2012)."""

from quakehouse.analytics.intervals.bootstrap import recurrence_bounds
from quakehouse.analytics.intervals.chance import FitTest, fit_p_values, gamma_against_exponential
from quakehouse.analytics.intervals.distributions import DISTRIBUTIONS, IntervalModel, fit_intervals
from quakehouse.analytics.intervals.goodness import Goodness, goodness_of_fit, observed_curve
from quakehouse.analytics.intervals.recurrence import (
    RateRelation,
    rate_relation,
    recurrence_probability,
    rescaled_intervals,
)
from quakehouse.analytics.intervals.series import Intervals, ThresholdSeries, inter_occurrence_periods

__all__ = [
    "DISTRIBUTIONS",
    "FitTest",
    "Goodness",
    "IntervalModel",
    "Intervals",
    "RateRelation",
    "ThresholdSeries",
    "fit_intervals",
    "fit_p_values",
    "gamma_against_exponential",
    "goodness_of_fit",
    "inter_occurrence_periods",
    "observed_curve",
    "rate_relation",
    "recurrence_bounds",
    "recurrence_probability",
    "rescaled_intervals",
]
