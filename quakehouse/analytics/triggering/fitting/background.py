"""The smoothed background: each event weighs as its probability of being no aftershock."""

import numpy as np
from scipy.optimize import minimize_scalar

from quakehouse.analytics.arrays import FloatArray
from quakehouse.analytics.triggering.events import Events
from quakehouse.analytics.triggering.region import Region
from quakehouse.analytics.triggering.smoothing import KernelSums, SmoothedSeismicity, Smoother

NEIGHBOURS = (1, 2, 4, 8, 16, 32)
LEAST_UNIFORM_SHARE = 0.01


class BackgroundSearch:
    """Redraws the map after each climb. It is as smooth as best predicts each event from the rest."""

    def __init__(self, targets: Events, region: Region) -> None:
        self.smoother = Smoother(targets.longitudes, targets.latitudes, region)
        self.sums = KernelSums(targets.positions)
        self.even = 1 / region.area_km2
        self.choice = 1
        self.map = SmoothedSeismicity.uniform(region)
        self.density = np.full(targets.size, self.even)  # At each target, without its own kernel.

    def redraw(self, background: FloatArray, triggered: FloatArray, floor_km: float, choose: bool) -> None:
        weights = np.maximum(background / (background + triggered), 1e-9)
        per_day = background[0] / self.density[0]
        tried: dict[int, tuple[float, float, FloatArray, FloatArray]] = {}

        def misfit(choice: int) -> float:
            if choice not in tried:
                bandwidths = self.smoother.bandwidths(weights, NEIGHBOURS[choice], floor_km)
                masses = weights * self.smoother.mass_inside(bandwidths)
                peaks = self.sums.at_points(weights, bandwidths) / np.maximum(masses.sum() - masses, 1e-12)
                best = minimize_scalar(
                    lambda share: -np.log(per_day * self._mix(peaks, share) + triggered).sum(),
                    bounds=(LEAST_UNIFORM_SHARE, 1),
                    options={"xatol": 2e-3},
                )
                tried[choice] = best.fun, float(best.x), bandwidths, peaks
            return tried[choice][0]

        misfit(self.choice)
        for way in (1, -1) if choose else ():
            while 0 <= self.choice + way < len(NEIGHBOURS) and misfit(self.choice + way) < misfit(
                self.choice
            ):
                self.choice += way
        _, share, bandwidths, peaks = tried[self.choice]
        self.map, self.density = self.smoother.map(weights, bandwidths, share), self._mix(peaks, share)

    def _mix(self, peaks: FloatArray, share: float) -> FloatArray:
        return share * self.even + (1 - share) * peaks
