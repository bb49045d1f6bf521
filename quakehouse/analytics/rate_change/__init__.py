"""Whether the rate of earthquakes changed at a date, and where."""

from quakehouse.analytics.rate_change.detection import RateChange, find_rate_change
from quakehouse.analytics.rate_change.published import beta_statistic, habermann_z

__all__ = ["RateChange", "beta_statistic", "find_rate_change", "habermann_z"]
