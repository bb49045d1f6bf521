"""The pattern informatics map (Sheu, Shieh and Shih 2002, Eqs. 1–8)."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from quakehouse.analytics.arrays import FloatArray, IntArray, as_days
from quakehouse.analytics.grid import Grid
from quakehouse.errors import InputError, InsufficientData

Moment = date | np.datetime64 | str | float


@dataclass(frozen=True)
class PatternMap:
    """One value a cell of the grid. `p` is Eq. 8's P, and `relative_intensity` the count in [t0, t2)."""

    p: FloatArray
    relative_intensity: FloatArray

    @property
    def delta_p(self) -> FloatArray:
        """Eq. 7. The paper marks the cells where it is above zero."""
        return self.p - self.p.mean()


def pi_map(
    times: ArrayLike,
    longitudes: ArrayLike,
    latitudes: ArrayLike,
    grid: Grid,
    t0: Moment,
    t1: Moment,
    t2: Moment,
) -> PatternMap:
    """The squared change of each cell's standardised count, from [t0, t1) to [t0, t2).

    Leave aftershocks in. Events outside the grid or outside [t0, t2) are not used.
    """
    days, cells = as_days(times), grid.cells(longitudes, latitudes)
    if days.shape != cells.shape:
        raise InputError("Times, longitudes and latitudes differ in length; give one of each an event.")
    start, change, end = (float(as_days(np.asarray(t))) for t in (t0, t1, t2))
    return map_of_cells(days, cells, grid, start, change, end)


def map_of_cells(
    days: FloatArray, cells: IntArray, grid: Grid, t0: float, t1: float, t2: float
) -> PatternMap:
    if not t0 < t1 < t2:
        raise InputError("The times are out of order; give t0 before t1, and t1 before t2.")
    early, whole = (grid.counts(cells[(days >= t0) & (days < t)]).astype(np.float64) for t in (t1, t2))
    if early.std() == 0 or whole.std() == 0:
        raise InsufficientData("All cells have the same count from t0 to t1 or t2, so there is no pattern.")
    if (early == whole).all():
        raise InsufficientData("No event lies between t1 and t2, so there is no change to map.")
    # Eq. 1 divides by the duration, which standardising takes out again.
    return PatternMap((_standardised(whole) - _standardised(early)) ** 2, whole)


def _standardised(counts: FloatArray) -> FloatArray:
    """Eq. 4, over all cells, with the bar over the mean that the print lost."""
    return (counts - counts.mean()) / counts.std()
