"""The b-value of the Gutenberg–Richter law, and whether it varies."""

from quakehouse.analytics.b_value.anomalies import BAnomalies, b_anomalies
from quakehouse.analytics.b_value.contrasts import BContrast, contrast_b
from quakehouse.analytics.b_value.curves import fitted_curves
from quakehouse.analytics.b_value.estimate import BEstimate, estimate_b, rolling_b
from quakehouse.analytics.b_value.maps import map_b
from quakehouse.analytics.b_value.preferred import Excesses, PreferredB, find_excesses, preferred_b
from quakehouse.analytics.b_value.utsu import UtsuTest, utsu_test
from quakehouse.analytics.b_value.variation import BTest, compare_b
from quakehouse.analytics.b_value.weichert import WeichertEstimate, weichert_b

__all__ = [
    "BAnomalies",
    "BContrast",
    "BEstimate",
    "BTest",
    "Excesses",
    "PreferredB",
    "UtsuTest",
    "WeichertEstimate",
    "b_anomalies",
    "compare_b",
    "contrast_b",
    "estimate_b",
    "find_excesses",
    "fitted_curves",
    "map_b",
    "preferred_b",
    "rolling_b",
    "utsu_test",
    "weichert_b",
]
