"""What a hazard model needs of a source zone: its completeness, its law, and where that law ends."""

from quakehouse.analytics.hazard.mmax import MmaxEstimate, kijko_sellevoll
from quakehouse.analytics.hazard.safe_table import safe_table
from quakehouse.analytics.hazard.stepp import stepp_curves
from quakehouse.analytics.hazard.taper import Corner, fit_corner
from quakehouse.analytics.hazard.zone import ZoneLaw, fit_zone

__all__ = [
    "Corner",
    "MmaxEstimate",
    "ZoneLaw",
    "fit_corner",
    "fit_zone",
    "kijko_sellevoll",
    "safe_table",
    "stepp_curves",
]
