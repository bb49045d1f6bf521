"""The [zones] section of a study."""

from typing import Annotated

from pydantic import Field

from quakehouse.studies.analyses.b_value.settings import CompletenessTable
from quakehouse.studies.definition.declustering import GardnerKnopoff, OptionalDeclustering
from quakehouse.studies.definition.settings import OneOrMore, Section


class ZoneSettings(Section):
    """A hazard model's inputs for each source zone: completeness, a and b, Mmax, and rates."""

    regions: OneOrMore[str] | None = None
    """Named regions. Default: every loaded polygon."""
    decluster: OptionalDeclustering = GardnerKnopoff()
    """The declustering method, or "none" for all events."""
    completeness: CompletenessTable | None = None
    """[[year or date, magnitude], ...]: since when each is complete, in every zone. Default: estimated."""
    completeness_of: dict[str, CompletenessTable] | None = None
    """{ NAME = [[year or date, magnitude], ...] }: the tables of single zones."""
    min_events: Annotated[int, Field(ge=0)] = 50
    """A zone with fewer complete events leans on the b of the whole selection; 0 for never."""
    b_spread: Annotated[float, Field(ge=0.001, le=2)] = 0.15
    """How much b is taken to differ among zones, as a standard deviation. Less makes a zone lean harder."""
    magnitude_error: Annotated[float, Field(ge=0, le=1)] = 0.2
    """Standard error of a zone's largest magnitude, for Mmax."""
