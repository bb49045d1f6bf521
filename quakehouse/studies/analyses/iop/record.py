"""What the preferred probabilities know of a selection."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from quakehouse.analytics.arrays import DAYS_PER_YEAR, BoolArray, FloatArray, as_days, day_of
from quakehouse.analytics.intervals.series import recorded_days
from quakehouse.analytics.intervals.steadiness import MIN_EVENTS
from quakehouse.analytics.magnitudes import at_least
from quakehouse.studies.analyses.short_catalogs import SHORT_YEARS
from quakehouse.studies.definition.declustering import GardnerKnopoff
from quakehouse.studies.selection.selection import Selection

LARGEST_EVENTS = 3000
JUDGED_EVENTS = 300


@dataclass(frozen=True)
class Record:
    """The larger earthquakes of a selection, and when it could have recorded them."""

    events: pl.DataFrame  # days, longitude, latitude and magnitude.
    table: list[tuple[float, float]]  # (since which day, magnitude), the least magnitude first.
    end: datetime
    holes: list[tuple[datetime, datetime]]
    step: float
    judged_days: FloatArray  # The events by which to judge whether the rate is steady.
    judged_start: datetime
    judged_magnitude: float  # The least of them.
    is_short: bool  # Whether those are all events, since declustering would leave too few or hide a swarm.

    @classmethod
    def of(cls, selection: Selection, least_magnitude: float) -> "Record":
        sizes, start = selection.rounded_magnitudes, selection.complete_start
        lowest = max(
            selection.completeness.table[0][1], min(least_magnitude, _nth_largest(sizes, LARGEST_EVENTS))
        )
        events = selection.events.select("longitude", "latitude", days=selection.days, magnitude=sizes)
        table = [(day_of(selection.complete_since(m) or start), m) for _, m in selection.completeness.table]
        is_complete = (selection.days >= as_days(start)) & at_least(sizes, selection.mc)
        judged = is_complete & selection.catalog.clusters(GardnerKnopoff()).kept[selection.mask]
        is_short = judged.sum() < MIN_EVENTS or (selection.end - start).days < SHORT_YEARS * DAYS_PER_YEAR
        judged = (
            is_complete if is_short else judged & at_least(sizes, _nth_largest(sizes[judged], JUDGED_EVENTS))
        )
        events = events.filter(at_least(sizes, lowest))
        return cls(
            events,
            table,
            selection.end,
            selection.holes,
            selection.step,
            selection.days[judged],
            start,
            float(sizes[judged].min()) if judged.any() else selection.mc,
            bool(is_short),
        )

    def since(self, magnitude: float) -> float | None:
        return min((day for day, least in self.table if at_least(magnitude, least)), default=None)

    def years_since(self, day: float) -> float:
        return float(
            np.diff(recorded_days(np.array([day, as_days(self.end)]), self.holes))[0] / DAYS_PER_YEAR
        )

    def reaches(self, days: FloatArray, magnitudes: FloatArray, magnitude: float) -> BoolArray:
        """Which events are of this size, while the record is complete at it."""
        since = self.since(magnitude)
        return (days >= (np.inf if since is None else since)) & at_least(magnitudes, magnitude)

    def reaching(self, events: pl.DataFrame, magnitude: float) -> dict[str, FloatArray]:
        days, magnitudes = events["days"].to_numpy(), events["magnitude"].to_numpy()
        kept = self.reaches(days, magnitudes, magnitude)
        return {"days": days[kept], "magnitude": magnitudes[kept]}


def _nth_largest(magnitudes: FloatArray, n: int) -> float:
    return float(np.partition(magnitudes, -n)[-n] if magnitudes.size > n else magnitudes.min())
