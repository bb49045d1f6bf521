"""The magnitude of completeness, Mc."""

from quakehouse.analytics.completeness.estimate import McEstimate, estimate_mc, rolling_mc, scan_mc

__all__ = ["McEstimate", "estimate_mc", "rolling_mc", "scan_mc"]
