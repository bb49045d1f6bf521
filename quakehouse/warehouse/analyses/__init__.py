"""The analyses that a study can ask for: one module each, which defines `ANALYSIS`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from quakehouse.warehouse.analyses.contract import Analysis

SECTIONS = ("mc", "b_value", "maps", "p_value", "decluster", "iop", "omori", "pi", "ttf")


def analyses() -> dict[str, "Analysis"]:
    """Imported on demand, so that a command which computes nothing never loads SciPy."""
    return {name: import_module(f"{__name__}.{name}").ANALYSIS for name in SECTIONS}
