"""[maps]: Mc, b and a on a grid."""

from functools import partial
from typing import Annotated, Any

import numpy as np
import polars as pl
from pydantic import Field, PositiveFloat

from quakehouse.analytics.b_value import map_b
from quakehouse.analytics.completeness.search import McMethod
from quakehouse.analytics.geometry import KM_PER_DEGREE, distance_km
from quakehouse.analytics.grid import Grid, round_cell_size
from quakehouse.errors import InsufficientData, StudyError
from quakehouse.studies.analyses.contract import Analysis, Outcome, Plan
from quakehouse.studies.analyses.magnitude_notes import magnitude_notes
from quakehouse.studies.analyses.periods import Period, cut_period, rows_between, with_constants
from quakehouse.studies.definition.settings import Magnitude, Section
from quakehouse.studies.selection.selection import Selection

DEFAULT_CELLS = 10_000
MAX_CELLS = 1_000_000
RADIUS_CELLS = 2
NEAREST_RADIUS_CELLS = 5
PROBES, PROBED_EVENTS = 25, 50_000


class MapSettings(Section):
    """Maps of Mc, b and a."""

    cell_deg: Annotated[float, Field(ge=0.0001, le=90)] | None = None
    """Spacing of the grid. Default: the least round size that gives at most 10,000 cells."""
    radius_km: PositiveFloat | None = None
    """Reach of a cell. Default: 2 cells, or 5 with nearest_events; more in a sparse catalog."""
    nearest_events: Annotated[int, Field(ge=2, le=1_000_000)] | None = None
    """Take only this many events, the nearest within the radius."""
    mc: Magnitude | None = None
    """One Mc everywhere, for the whole selected period. Default: each cell's own, on the complete period."""
    mc_method: McMethod = "max_curvature"
    """How each cell's Mc is found."""
    correction: Annotated[float, Field(ge=-1, le=2)] = 0.0
    """Added to the maximum curvature; 0.2 is common."""
    min_events: Annotated[int, Field(ge=2)] = 50
    """Fewest events at or above Mc that a cell needs."""


def plan(settings: MapSettings, selection: Selection) -> Plan:
    cell_deg = settings.cell_deg or round_cell_size(selection.box, DEFAULT_CELLS)
    grid = (Grid.over if selection.filter.box else Grid.around)(selection.box, cell_deg)
    if grid.size > MAX_CELLS:
        raise StudyError(f"[maps] would have {grid.size:,} cells, over {MAX_CELLS:,}; raise cell_deg.")
    if settings.nearest_events and settings.nearest_events < settings.min_events:
        raise StudyError(
            f"[maps] needs {settings.min_events} events a cell; raise nearest_events or lower min_events."
        )
    start = selection.complete_start if settings.mc is None else selection.start
    places = selection.events["longitude", "latitude"][rows_between(selection, start, selection.end)]
    cells = NEAREST_RADIUS_CELLS if settings.nearest_events else RADIUS_CELLS
    radius_km = settings.radius_km or round(
        max(cells * cell_deg * KM_PER_DEGREE, _typical_reach_km(places, 2 * settings.min_events)), 3
    )
    settings = settings.model_copy(update={"cell_deg": cell_deg, "radius_km": radius_km})
    task = partial(
        _map, places, cut_period(selection, "all", start, selection.end), grid, selection.step, settings
    )
    parameters: dict[str, Any] = {"step": selection.step, "start": start, "end": selection.end}
    return Plan(settings.model_dump() | parameters, [task], notes=magnitude_notes(selection, settings.mc))


def _typical_reach_km(places: pl.DataFrame, events: int) -> float:
    """The median distance within which an event has this many others; 0 where there aren't so many."""
    if places.height <= events:
        return 0.0
    thinning = min(places.height // PROBED_EVENTS + 1, events)
    longitudes, latitudes = places.gather_every(thinning).to_numpy().T
    reaches = [
        np.quantile(distance_km(longitudes, latitudes, longitudes[i], latitudes[i]), events / places.height)
        for i in np.linspace(0, longitudes.size - 1, PROBES).astype(np.int64)
    ]
    return float(np.median(reaches))


def _map(places: pl.DataFrame, period: Period, grid: Grid, step: float, settings: MapSettings) -> Outcome:
    options = settings.model_dump(exclude={"cell_deg"})
    cells = map_b(
        places["longitude"], places["latitude"], period.magnitudes, *grid.centres(), step=step, **options
    )
    mapped = cells.drop_nulls("b")
    if mapped.is_empty():
        raise InsufficientData(
            f"No cell has {settings.min_events} events at or above Mc, in more than one bin, within"
            f" {settings.radius_km:g} km; raise radius_km."
        )
    rows = with_constants(
        cells, start_time=period.start, end_time=period.end, cell_deg=grid.cell_deg
    ).with_columns(
        a_annual=pl.col("a") - period.log_years,
        reason=pl.when(pl.col("b").is_null()).then(pl.lit("Too few events, or all in one bin.")),
    )
    low, high = np.quantile(mapped["b"], [0.05, 0.95])
    summary = (
        f"{mapped.height:,} of {grid.size:,} cells have a b; nine in ten lie from {low:.2f} to {high:.2f}."
    )
    notes = []
    if settings.mc is None and settings.mc_method == "max_curvature" and not settings.correction:
        notes.append(
            "Where detection fades gradually, maximum curvature makes b too low; try correction = 0.2."
        )
    return Outcome({"b_map": rows}, notes, summary)


ANALYSIS = Analysis("maps", MapSettings, plan, by_default=False)
