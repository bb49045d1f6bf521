"""The b-value of the Gutenberg–Richter law, and whether it varies."""

from quakehouse.analytics.b_value.curves import fitted_curves
from quakehouse.analytics.b_value.estimate import BEstimate, estimate_b, rolling_b
from quakehouse.analytics.b_value.maps import map_b
from quakehouse.analytics.b_value.utsu import UtsuTest, utsu_test
from quakehouse.analytics.b_value.variation import BTest, compare_b
from quakehouse.analytics.b_value.weichert import WeichertEstimate, weichert_b

__all__ = [
    "BEstimate",
    "BTest",
    "UtsuTest",
    "WeichertEstimate",
    "compare_b",
    "estimate_b",
    "fitted_curves",
    "map_b",
    "rolling_b",
    "utsu_test",
    "weichert_b",
]
