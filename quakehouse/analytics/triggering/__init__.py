"""Space–time ETAS: fit it, score it, trace each event's parent, and simulate what may follow."""

from quakehouse.analytics.triggering.ancestry import trace_ancestry
from quakehouse.analytics.triggering.events import Events, choose_mc
from quakehouse.analytics.triggering.fitting.fit import fit_etas
from quakehouse.analytics.triggering.model import EtasFit
from quakehouse.analytics.triggering.parameters import Parameters
from quakehouse.analytics.triggering.region import Region
from quakehouse.analytics.triggering.scores import score_etas, score_poisson
from quakehouse.analytics.triggering.simulation import SimulatedCatalogs, simulate_catalogs
from quakehouse.analytics.triggering.smoothing import SmoothedSeismicity, smooth_seismicity

__all__ = [
    "EtasFit",
    "Events",
    "Parameters",
    "Region",
    "SimulatedCatalogs",
    "SmoothedSeismicity",
    "choose_mc",
    "fit_etas",
    "score_etas",
    "score_poisson",
    "simulate_catalogs",
    "smooth_seismicity",
    "trace_ancestry",
]
