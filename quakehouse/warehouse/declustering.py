"""Declustering methods as a study writes them: a name, or a table of `method` and its parameters."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, PositiveFloat

from quakehouse.analytics.decluster.clusters import Clusters
from quakehouse.analytics.decluster.double_link import double_link
from quakehouse.analytics.decluster.gardner_knopoff import WindowName, gardner_knopoff
from quakehouse.warehouse.settings import Magnitude, Section


class Method(Section):
    """The fields after `method` are the keyword arguments of `function`."""

    function: ClassVar[Callable[..., Clusters]]
    method: str

    @property
    def label(self) -> str:
        """The `method` column of `clusters`: the name, then any parameters that aren't the defaults."""
        changed = self.model_dump(exclude={"method"}, exclude_defaults=True)
        parameters = ", ".join(f"{key}={str(value).removesuffix('.0')}" for key, value in changed.items())
        return f"{self.method}({parameters})" if changed else self.method

    def run(self, *events: Any) -> Clusters:
        return type(self).function(*events, **self.model_dump(exclude={"method"}))


class DoubleLink(Method):
    function = double_link
    method: Literal["double_link"] = "double_link"
    days: Annotated[float, Field(gt=0, le=36_525)] = 3.0
    """Longest time from one link of a chain to the next."""
    distance_km: PositiveFloat = 5.0
    """Longest distance from one link to the next."""
    min_mainshock: Magnitude = 4.5
    """Smallest magnitude that starts a chain."""


class GardnerKnopoff(Method):
    function = gardner_knopoff
    method: Literal["gardner_knopoff"] = "gardner_knopoff"
    window: WindowName = "gardner_knopoff"
    """The windows: gardner_knopoff, gruenthal or uhrhammer."""
    foreshock_share: Annotated[float, Field(ge=0, le=1)] = 1.0
    """Share of the time window that also reaches back before the mainshock."""


def _as_table(value: Any) -> Any:
    return {"method": value} if isinstance(value, str) else value


AnyMethod = DoubleLink | GardnerKnopoff
Declustering = Annotated[AnyMethod, Field(discriminator="method"), BeforeValidator(_as_table)]
OptionalDeclustering = Annotated[
    Declustering | None, BeforeValidator(lambda value: None if value in ("none", False) else value)
]

# Every refresh fills `clusters` for these.
STANDARD_METHODS: tuple[AnyMethod, ...] = (DoubleLink(), GardnerKnopoff())
