"""The [select] section of a study: which earthquakes it is about."""

from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from quakehouse.studies.definition.declustering import OptionalDeclustering
from quakehouse.studies.definition.settings import (
    BoxEdges,
    Latitude,
    Longitude,
    Magnitude,
    OneOrMore,
    Section,
    Time,
)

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
    magnitude_type: OneOrMore[str] | None = None
    """Magnitude types to keep, such as ["ML"], in any case. "Mw" takes in Mww, Mwc and the like."""
    decluster: OptionalDeclustering = None
    """Keep only what this method keeps. Declustering lowers b, and leaves Omori fits nothing to fit."""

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
