"""The b-value of the Gutenberg–Richter law, and whether it varies."""

from quakehouse.analytics.b_value.curves import fitted_curves
from quakehouse.analytics.b_value.estimate import BEstimate, estimate_b
from quakehouse.analytics.b_value.variation import BTest, compare_b

__all__ = ["BEstimate", "BTest", "compare_b", "estimate_b", "fitted_curves"]
