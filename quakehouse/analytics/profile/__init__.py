"""b with depth, and in a vertical section."""

from quakehouse.analytics.profile.layers import DepthProfile, b_by_depth, fixed_depths
from quakehouse.analytics.profile.section import b_in_section, project_on_line

__all__ = ["DepthProfile", "b_by_depth", "b_in_section", "fixed_depths", "project_on_line"]
