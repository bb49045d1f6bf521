"""[iop]: inter-occurrence periods and recurrence probabilities (Chen and others 2012)."""

from quakehouse.warehouse.analyses.contract import Analysis
from quakehouse.warehouse.analyses.iop.planning import plan
from quakehouse.warehouse.analyses.iop.settings import IopSettings

ANALYSIS = Analysis("iop", IopSettings, plan)
