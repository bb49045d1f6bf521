"""The [select] section of a study: which earthquakes it is about."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Self

import numpy as np
import polars as pl
from pydantic import Field, PositiveFloat, model_validator

from quakehouse.analytics.arrays import BoolArray
from quakehouse.analytics.geometry import Box, distance_km, in_box, in_polygon
from quakehouse.analytics.magnitudes import at_least
from quakehouse.warehouse.settings import BoxEdges, Latitude, Longitude, Magnitude, OneOrMore, Section, Time

Ring = Annotated[list[tuple[Longitude, Latitude]], Field(min_length=3)]


class Select(Section):
    """An earthquake must pass every key that is given."""

    start: Time | None = None
    """Start of the period (UTC), inside it."""
    end: Time | None = None
    """End of the period (UTC), outside it."""
    window: str | None = None
    """A named time window."""
    box: BoxEdges | None = None
    """[west, south, east, north] in degrees; edges are inside, and west > east crosses 180°."""
    region: str | None = None
    """A named region."""
    polygon: Ring | None = None
    """[[longitude, latitude], ...]; edges are inside."""
    circle: tuple[Longitude, Latitude, PositiveFloat] | None = None
    """[longitude, latitude, radius_km]."""
    min_depth_km: float | None = None
    """Least depth, inclusive. A depth limit leaves out events with no depth."""
    max_depth_km: float | None = None
    """Greatest depth, inclusive."""
    min_magnitude: Magnitude | None = None
    """Least magnitude, inclusive."""
    max_magnitude: Magnitude | None = None
    """Greatest magnitude, inclusive."""
    quality: OneOrMore[str] | None = None
    """Quality classes to keep, such as ["A", "B"]."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for low, high in (
            ("start", "end"),
            ("min_depth_km", "max_depth_km"),
            ("min_magnitude", "max_magnitude"),
        ):
            least, most = getattr(self, low), getattr(self, high)
            if (
                least is not None
                and most is not None
                and (least > most or (low == "start" and least == most))
            ):
                raise ValueError(f"put {low} before {high}")
        return self


class Filter(Select):
    """A [select] section whose named region and window have been looked up in the store."""

    box: Box | None = None
    region_box: Box | None = None
    region_rings: list[list[list[float]]] | None = None
    window_bounds: tuple[datetime | None, datetime | None] | None = None

    def mask(self, events: pl.DataFrame) -> BoolArray:
        selected = np.ones(events.height, dtype=bool)
        for _, passes in self.tests(events):
            selected &= passes
        return selected

    def tests(self, events: pl.DataFrame) -> Iterator[tuple[str, BoolArray]]:
        """Each key that is given, and which events pass it."""
        time, longitude, latitude, depth, magnitude = (
            events[name].to_numpy() for name in ("time", "longitude", "latitude", "depth_km", "magnitude")
        )
        if self.start is not None:
            yield "start", time >= np.datetime64(self.start)
        if self.end is not None:
            yield "end", time < np.datetime64(self.end)
        if self.box is not None:
            yield "box", in_box(longitude, latitude, self.box)
        if self.region is not None:
            inside = in_box(longitude, latitude, self.region_box or Box(-180, -90, 180, 90))
            if self.region_rings is not None:
                inside[inside] = in_polygon(longitude[inside], latitude[inside], self.region_rings)
            yield "region", inside
        if self.polygon is not None:
            yield "polygon", in_polygon(longitude, latitude, [self.polygon])
        if self.circle is not None:
            yield "circle", distance_km(longitude, latitude, *self.circle[:2]) <= self.circle[2]
        if self.min_depth_km is not None:
            yield "min_depth_km", depth >= self.min_depth_km
        if self.max_depth_km is not None:
            yield "max_depth_km", depth <= self.max_depth_km
        if self.min_magnitude is not None:
            yield "min_magnitude", at_least(magnitude, self.min_magnitude)
        if self.max_magnitude is not None:
            yield "max_magnitude", at_least(self.max_magnitude, magnitude)
        if self.quality is not None:
            yield "quality", events["quality"].is_in(self.quality).fill_null(False).to_numpy()
