"""Omori–Utsu fits to the aftershocks of the largest independent mainshocks."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
import polars as pl
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from quakehouse.analytics.arrays import FloatArray, day_of
from quakehouse.analytics.decluster.gardner_knopoff import WINDOWS
from quakehouse.analytics.forecasting.sequences import BATH_GAP
from quakehouse.analytics.geometry import distance_km
from quakehouse.analytics.magnitudes import at_least
from quakehouse.analytics.omori import MIN_EVENTS, P_RANGE, OmoriLaw, fit_omori
from quakehouse.analytics.short_term import coda_days
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.contract import Analysis, Count, Outcome, Plan, concatenate
from quakehouse.studies.analyses.phrases import counted
from quakehouse.studies.analyses.short_catalogs import is_short
from quakehouse.studies.definition.settings import Magnitude, Section
from quakehouse.studies.selection.selection import Selection

MAGNITUDE_RANGE = 3.5
BACKGROUND_MONTHS = 24
MONTH_DAYS = 30
BINS_A_DECADE = 5
CANDIDATES_A_SEQUENCE = 5
MAINSHOCK_COLUMNS = ("event_id", "time", "longitude", "latitude", "magnitude")
OPENING_DAYS, PEER_RANGE, LEAST_PEERS = 2.0, 1.5, 5


class OmoriSettings(Section):
    """Omori–Utsu decay of the largest aftershock sequences."""

    max_mainshocks: Count = 10
    """How many of the largest independent mainshocks with enough aftershocks to fit."""
    mc: Magnitude | None = None
    """Least magnitude of an aftershock. Default: the study's Mc, but no more than 3.5 under the mainshock."""
    radius_km: PositiveFloat | None = None
    """Reach of a sequence. Default: the Gardner–Knopoff distance, or the rupture length if that is longer."""
    start_days: NonNegativeFloat | None = None
    """Start of the fit, in days after the mainshock. Default: when its coda no longer hides events of mc."""
    end_days: Annotated[float, Field(gt=0, le=36_525)] = 100.0
    """End of the fit, in days after the mainshock."""
    min_events: Annotated[int, Field(ge=MIN_EVENTS)] = 30
    """Fewest aftershocks of a sequence, beyond the background."""
    background: bool = True
    """Whether to add the rate of the two years before to the law."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start_days is not None and self.start_days >= self.end_days:
            raise ValueError("put start_days before end_days")
        return self


@dataclass(frozen=True)
class Sequence:
    mainshock: dict[str, Any]
    mc: float
    radius_km: float
    start_days: float
    end_days: float
    background_per_day: float
    days: FloatArray  # After the mainshock.

    @property
    def excess(self) -> float:
        return self.days.size - self.background_per_day * max(self.end_days - self.start_days, 0)

    def holds(self, event: dict[str, Any]) -> bool:
        """Whether the event is one of this mainshock's foreshocks or aftershocks."""
        days = abs(event["time"] - self.mainshock["time"]) / timedelta(days=1)
        return bool(days <= self.end_days and _distances_km(event, self.mainshock) <= self.radius_km)


def plan(settings: OmoriSettings, selection: Selection) -> Plan:
    # A sequence's complete period can begin hours after its mainshock.
    anchors = selection.anchors(
        CANDIDATES_A_SEQUENCE * settings.max_mainshocks, complete=not is_short(selection)
    )
    tried: list[Sequence] = []
    sequences: list[Sequence] = []
    candidates = [_true_origin(anchor, selection) for anchor in anchors.select(MAINSHOCK_COLUMNS).to_dicts()]
    for mainshock in sorted(candidates, key=lambda candidate: -candidate["magnitude"]):
        # A great earthquake's rupture is longer than the window that picked the anchors.
        if len(sequences) < settings.max_mainshocks and not any(larger.holds(mainshock) for larger in tried):
            tried.append(_sequence(mainshock, settings, selection))
            if tried[-1].excess >= settings.min_events:
                sequences.append(tried[-1])
    if not sequences:
        raise InsufficientData(
            f"No mainshock has {settings.min_events} aftershocks above completeness within "
            f"{counted(settings.end_days, 'day')} ({anchors.height} tried, the largest first)."
        )
    notes = [
        "The catalog opens inside a sequence, so days count from its first event; ingest the mainshock too."
        for sequence in sequences
        if sequence.mainshock.get("is_unseen")
    ]
    if settings.mc is not None and settings.mc < selection.mc:
        notes.append(f"mc {settings.mc:g} is below this study's completeness, M{selection.mc:g}.")
    return Plan(settings.model_dump(), [partial(fit_sequences, sequences)], notes=notes)


def _true_origin(anchor: dict[str, Any], selection: Selection) -> dict[str, Any]:
    """The anchor; but where the catalog opens as busy as it goes on, a stand-in for an earlier mainshock."""
    day, first = day_of(anchor["time"]), selection.days[0]
    if day - first > OPENING_DAYS:
        return anchor
    opening = selection.events[: int(np.searchsorted(selection.days, day + (day - first), side="right"))]
    reach_km = WINDOWS["gardner_knopoff"](np.array([anchor["magnitude"]]))[0].item()
    peers = opening.filter(
        (_distances_km(opening, anchor) <= reach_km)
        & at_least(opening["magnitude"], anchor["magnitude"] - PEER_RANGE)
    )
    before, after = (peers["time"] < anchor["time"]).sum(), (peers["time"] > anchor["time"]).sum()
    if before < max(LEAST_PEERS, after / 2):
        return anchor
    earliest = {"event_id": peers["event_id"][0], "time": peers["time"][0]}
    return anchor | earliest | {"magnitude": anchor["magnitude"] + BATH_GAP, "is_unseen": True}


def _sequence(mainshock: dict[str, Any], settings: OmoriSettings, selection: Selection) -> Sequence:
    time, magnitude = mainshock["time"], mainshock["magnitude"]
    mc = max(selection.mc, round(magnitude - MAGNITUDE_RANGE, 1)) if settings.mc is None else settings.mc
    rupture_km = 10 ** (0.59 * magnitude - 2.44)  # Wells and Coppersmith
    radius_km = settings.radius_km or max(
        WINDOWS["gardner_knopoff"](np.array([magnitude]))[0].item(), rupture_km
    )

    def days_from(moment: datetime) -> float:
        return (moment - time) / timedelta(days=1)

    start_days = max(
        float(coda_days(magnitude, mc)), days_from(selection.complete_since(mc) or selection.start)
    )
    start_days = start_days if settings.start_days is None else settings.start_days
    end_days = min(
        settings.end_days,
        days_from(selection.end),
        *(days_from(start) for start, end in selection.holes if end > time),
    )
    known_days = -max(
        days_from(min(since, time))
        for since in [selection.complete_start, *(end for _, end in selection.holes if end <= time)]
    )
    months = min(BACKGROUND_MONTHS, int(known_days // MONTH_DAYS)) if settings.background else 0

    day = day_of(time)
    first, last = np.searchsorted(selection.days, [day - months * MONTH_DAYS, day + end_days], side="right")
    events = selection.events[int(first) : int(last)]
    near = _distances_km(events, mainshock) <= radius_km
    days = selection.days[first:last][near & at_least(events["magnitude"], mc)] - day
    # The median month is deaf to foreshocks and to earlier sequences.
    monthly = np.bincount((-days[days < 0] // MONTH_DAYS).astype(np.int64), minlength=months)
    background = float(np.median(monthly)) / MONTH_DAYS if months else 0.0
    return Sequence(mainshock, mc, radius_km, start_days, end_days, background, days[days > start_days])


def _distances_km(events: pl.DataFrame | dict[str, Any], mainshock: dict[str, Any]) -> FloatArray:
    return distance_km(events["longitude"], events["latitude"], mainshock["longitude"], mainshock["latitude"])


def fit_sequences(sequences: list[Sequence]) -> Outcome:
    outcome = concatenate([_fit(sequence) for sequence in sequences])
    fits = outcome.tables["omori_fit"].filter(
        # A c at its least only means that the fit starts too late to see it.
        ~pl.col("on_edge") | ((pl.col("c_days") < 1) & ~pl.col("omori_p").is_in(P_RANGE)),
        pl.col("omori_p") > 2 * pl.col("omori_p_std"),
    )
    if fits.is_empty():
        outcome.summary = "No sequence decays clearly: each omori_p is on a limit, or within two errors of 0."
        return outcome
    if unclear := len(sequences) - fits.height:
        outcome.notes.append(f"The median leaves out sequences with no clear decay ({unclear}).")
    exponents, misfits = fits["omori_p"].to_numpy(), int((fits["ks_p"] < 0.05).sum())
    if fits.height == 1:
        decay, poor = f"The aftershocks of one sequence decay with omori_p {exponents[0]:.2f}", "them"
    else:
        median = np.median(exponents)
        decay = f"Aftershocks decay with a median omori_p of {median:.2f} in {fits.height} sequences"
        poor = "all" if misfits == fits.height else f"{misfits} of them"
    outcome.summary = decay + (f"; one law describes {poor} poorly." if misfits else ".")
    return outcome


def _fit(sequence: Sequence) -> Outcome:
    fit = fit_omori(sequence.days, sequence.start_days, sequence.end_days, sequence.background_per_day)
    window = {name: getattr(sequence, name) for name in ("mc", "radius_km", "start_days", "end_days")}
    row = sequence.mainshock | window | asdict(fit.law) | asdict(fit)
    del row["law"]
    if row.pop("is_unseen", False):
        row["magnitude"] = None
    return Outcome({"omori_fit": pl.DataFrame([row]), "omori_curve": _curve(sequence, fit.law)})


def _curve(sequence: Sequence, law: OmoriLaw) -> pl.DataFrame:
    first = max(sequence.start_days, sequence.days[0] / 2)
    bins = int(np.ceil(BINS_A_DECADE * np.log10(sequence.end_days / first)))
    edges = np.geomspace(first, sequence.end_days, bins + 1)
    counts = np.histogram(sequence.days, edges)[0]
    return pl.DataFrame(
        {
            "event_id": [sequence.mainshock["event_id"]] * bins,
            "start_days": edges[:-1],
            "end_days": edges[1:],
            "days": np.sqrt(edges[:-1] * edges[1:]),
            "n": counts,
            "rate_per_day": counts / np.diff(edges),
            "fitted_rate_per_day": law.count(edges[:-1], edges[1:]) / np.diff(edges),
        }
    )


ANALYSIS = Analysis("omori", OmoriSettings, plan)
