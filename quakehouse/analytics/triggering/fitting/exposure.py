"""The expected number of triggered events, from tables whose size doesn't grow with the catalog."""

import numpy as np

from quakehouse.analytics.arrays import FloatArray
from quakehouse.analytics.triggering.detection import Recording
from quakehouse.analytics.triggering.events import STEP, Events
from quakehouse.analytics.triggering.fitting.coordinates import (
    ALPHA,
    DRIFT,
    GAMMA,
    NAMES,
    OMEGA,
    PRODUCTIVITY,
    RHO,
    SPREAD,
    TAPER,
    C,
    D,
)
from quakehouse.analytics.triggering.parameters import Parameters, kernel_age
from quakehouse.analytics.triggering.region import Region

SHORTEST_LAG = 1e-8
BANDS = 64
NODES_A_BAND = 12


class Exposure:
    """For how many days the sources of each magnitude were watched at each lag, and how near the edge.

    Lags are cut into bands, evenly in their logarithm, and each band into nodes. The window's ends are
    resolved to a node; lost events and the region's edge, which matter less, to a band.
    """

    def __init__(
        self, sources: Events, start: float, end: float, recording: Recording, region: Region | None
    ) -> None:
        bins, kind = np.unique(sources.bins, return_inverse=True)
        self.excess = STEP * (bins + 0.5)
        first, last = np.maximum(start - sources.days, 0), end - sources.days
        nodes = BANDS * NODES_A_BAND
        step = np.log1p(last.max() / SHORTEST_LAG) / nodes
        self.lags = SHORTEST_LAG * np.expm1(step * (np.arange(nodes) + 0.5)).reshape(BANDS, -1)

        def reaching(lags: FloatArray) -> FloatArray:
            """How many sources of each magnitude have a lag beyond each node, in parts of the node."""
            place = np.log1p(lags / SHORTEST_LAG) / step
            node = np.minimum(place.astype(np.int64), nodes - 1)
            whole, part = (
                np.bincount(kind * nodes + node, weights, bins.size * nodes).reshape(-1, nodes)
                for weights in (None, place - node)
            )
            return whole[:, ::-1].cumsum(axis=1)[:, ::-1] - whole + part

        watching = (reaching(last) - reaching(first)).reshape(-1, BANDS, NODES_A_BAND)
        self.days = watching * (self.lags + SHORTEST_LAG) * step
        self.background_days = end - start - float(np.diff(recording.days_lost(np.array([start, end])))[0])
        self.exits: FloatArray | None = None
        if region is None and recording.is_complete:
            return

        limits = SHORTEST_LAG * np.expm1(step * NODES_A_BAND * np.arange(BANDS + 1))
        if region is not None:
            exits = region.exits(sources.longitudes, sources.latitudes)
            self.exit_km2 = region.exit_radii_km**2
            self.exits = np.zeros((bins.size, BANDS, self.exit_km2.size))
        for row in range(bins.size):
            members = np.flatnonzero(kind == row)
            moments = np.clip(sources.days[members] + limits[:, None], start, end)
            watched = np.diff(moments, axis=0)
            seen = np.maximum(watched - np.diff(recording.days_lost(moments), axis=0), 0)
            total = seen.sum(axis=1, keepdims=True) + 1e-30
            self.days[row] *= total / (watched.sum(axis=1, keepdims=True) + 1e-30)
            if self.exits is not None:
                self.exits[row] = seen @ exits[members] / total

    def expected(self, parameters: Parameters, span_days: float) -> tuple[float, FloatArray]:
        """The number of recorded offspring, and its gradient in the fit's coordinates."""
        by_node = (
            self.days * parameters.decay(self.lags) * parameters.productivity(self.excess)[:, None, None]
        )
        gradient = np.zeros(len(NAMES))
        if self.exits is not None:
            excess, lags = self.excess[:, None, None], self.lags[:, NODES_A_BAND // 2, None]
            width, rho = parameters.shape(excess, lags)
            ratio = self.exit_km2 / width
            log_beyond = -rho * np.log1p(ratio)
            escaping = self.exits * np.exp(log_beyond)
            by_band, age = by_node.sum(axis=2), kernel_age(lags[:, 0])
            by_width = -by_band * (escaping * rho * (ratio / (1 + ratio))).sum(axis=2)
            by_rho = -by_band * (escaping * log_beyond).sum(axis=2)
            gradient[[D, GAMMA]] = by_width.sum(), by_width.sum(axis=1) @ self.excess
            gradient[[RHO, SPREAD, DRIFT]] = by_rho.sum(), by_width.sum(0) @ age, by_rho.sum(0) @ age
            by_node *= 1 - escaping.sum(axis=2, keepdims=True)
        by_lag, lags = by_node.sum(axis=0).ravel(), self.lags.ravel()
        gradient[[PRODUCTIVITY, ALPHA]] = by_lag.sum(), by_node.sum(axis=(1, 2)) @ self.excess
        gradient[C] = -(1 + parameters.omega) * parameters.c * (by_lag @ (1 / (lags + parameters.c)))
        gradient[OMEGA] = -by_lag @ np.log(lags + parameters.c)
        gradient[TAPER] = -(by_lag @ lags) * (1 / span_days + 1 / parameters.tau)
        return float(by_lag.sum()), gradient
