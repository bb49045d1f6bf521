"""[p_value]: whether the Gutenberg–Richter law is plausible before a date (Li, Chang and Chen 2015)."""

import math
from datetime import datetime, time, timedelta
from functools import partial
from typing import Annotated, Any

import numpy as np
import polars as pl
from pydantic import Field, PositiveFloat

from quakehouse.analytics.arrays import FloatArray
from quakehouse.analytics.completeness.search import MAX_RESIDUAL
from quakehouse.analytics.histogram import MIN_EVENTS, Histogram
from quakehouse.analytics.magnitudes import at_least
from quakehouse.analytics.p_value import (
    PLAUSIBLE_FROM,
    Plausibility,
    PlausibilityMethod,
    compare_counts,
    plausibility,
)
from quakehouse.analytics.seeds import task_generator
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.claims import Claim, bonferroni, claim_rows
from quakehouse.studies.analyses.contract import MAX_DRAWS, Analysis, Outcome, Plan, concatenate
from quakehouse.studies.analyses.magnitude_notes import magnitude_notes
from quakehouse.studies.analyses.periods import Period, cut_period, to_frame, with_constants
from quakehouse.studies.definition.settings import Magnitude, OneOrMore, Section, Time
from quakehouse.studies.selection.selection import Selection

ANCHORS = 3
WINDOWS = 12
PAPER_DAYS = 30
# A sparse catalog's default windows are lengthened until the longest expects this many events.
WANTED_EVENTS = 100
MODERATE_ABOVE_MC = 1.5
ANOMALY_LEVEL = 0.05


class PValueSettings(Section):
    """Whether the Gutenberg–Richter law is plausible in windows before a date."""

    before: OneOrMore[Time] | None = None
    """When the windows end; a date means 00:00 UTC. Default: the days of the three largest mainshocks."""
    days: OneOrMore[Annotated[int, Field(gt=0, le=100_000)]] | None = None
    """Lengths of the windows. Default: 30, 60, ... 360, or multiples of these for a sparse catalog."""
    methods: OneOrMore[PlausibilityMethod] = Field(default=["C+KS", "A+KS", "A+G"])
    """The estimator of b (Clauset or Aki) with the misfit (K–S or goodness of fit)."""
    mc: Magnitude | None = None
    """A fixed Mc. Default: searched in each window and each synthetic set."""
    simulations: Annotated[int, Field(ge=1, le=MAX_DRAWS)] = 2500
    """Synthetic sets for each p-value."""
    max_residual: Annotated[float, Field(gt=0, lt=1)] = MAX_RESIDUAL
    """A+G takes the first candidate whose residual is under this: 0.1 or 0.05."""
    min_events: Annotated[int, Field(ge=2)] = MIN_EVENTS
    """Fewest events that a candidate for Mc must leave."""
    a_days: PositiveFloat = 30
    """The a-value counts events in this many days."""
    a_magnitude: Magnitude = 2.0
    """The a-value counts events from this magnitude."""
    moderate_magnitude: Magnitude | None = None
    """Activation and quiescence count events from this magnitude. Default: 1.5 above the catalog's Mc."""


def plan(settings: PValueSettings, selection: Selection) -> Plan:
    lengths = settings.days or _default_days(selection)
    ends, notes = _settle_ends(settings, selection, max(lengths))
    windows = [(end, days) for end in ends for days in lengths]
    covered = [(end, days) for end, days in windows if _is_covered(selection, end, days)]
    if uncovered := len(windows) - len(covered):
        outside = f"{uncovered} of {len(windows)} windows reach outside the period that the selection covers"
        if covered and (selection.adapt or settings.days is None):
            windows = covered
            notes.append(f"{outside}, and were left out.")
        else:
            notes.append(f"{outside}; they hold only its events.")
    used: dict[str, Any] = {"before": ends, "days": lengths}
    if settings.mc is not None and selection.adapt and settings.mc < selection.mc:
        used["mc"] = selection.mc
        notes.append(f"Mc {settings.mc} was raised to the catalog's completeness, {selection.mc}.")
    if settings.moderate_magnitude is None:
        used["moderate_magnitude"] = round(selection.mc + MODERATE_ABOVE_MC, 6)
    settings = settings.model_copy(update=used)
    notes += magnitude_notes(selection, settings.mc)
    periods = [_window(selection, end, days) for end, days in windows]
    spans = [(period.start, period.end) for period in periods]
    notes += selection.hole_notes(spans, "the windows over it hold fewer days (covered_days)")
    tasks = [partial(_fit_window, period, selection.step, settings, selection.seed) for period in periods]
    return Plan(settings.model_dump() | {"step": selection.step}, tasks, partial(_finish, settings), notes)


def _window(selection: Selection, end: datetime, days: int) -> Period:
    if (end - datetime.min).days < days:
        raise InsufficientData(f"A window of {days:,} days before {end.date()} starts before the year 1.")
    return cut_period(selection, "window", end - timedelta(days), end)


def _is_covered(selection: Selection, end: datetime, days: int) -> bool:
    return end <= selection.end and end - selection.start >= timedelta(days)


def _default_days(selection: Selection) -> list[int]:
    complete = cut_period(selection, "all", selection.complete_start, selection.end)
    days_wanted = (
        WANTED_EVENTS * complete.covered_days / max(1, at_least(complete.magnitudes, selection.mc).sum())
    )
    days_wanted = min(days_wanted, complete.covered_days)
    unit = PAPER_DAYS * max(1, math.ceil(days_wanted / (WINDOWS * PAPER_DAYS)))
    lengths = [unit * (i + 1) for i in range(WINDOWS)]
    span = (selection.end - selection.start).days
    return lengths if unit <= span else [max(1, span)]


def _settle_ends(
    settings: PValueSettings, selection: Selection, longest: int
) -> tuple[list[datetime], list[str]]:
    notes: list[str] = []
    if settings.before is not None:
        if not selection.adapt:
            return settings.before, notes
        ends = [end for end in settings.before if selection.start < end <= selection.end]
        if outside := [f"{end:%Y-%m-%d}" for end in settings.before if end not in ends]:
            notes.append(f"The catalog doesn't cover the days before {', '.join(outside)}.")
        if ends:
            return ends, notes
    # In a short catalog, a mainshock with half of the record before it is better than none.
    lead = min(timedelta(longest + 1), (selection.end - selection.complete_start) / 2)
    days = {datetime.combine(moment, time.min) for moment in selection.anchors(ANCHORS, lead)["time"]}
    if ends := sorted(day for day in days if day > selection.start):
        return ends, [*notes, "The windows end before the largest mainshocks."] if notes else []
    return [selection.end], [
        *notes,
        "No mainshock has enough data before it: the windows end with the catalog.",
    ]


def _fit_window(window: Period, step: float, settings: PValueSettings, seed: int) -> Outcome:
    days = (window.end - window.start).days
    options = settings.model_dump(include={"mc", "simulations", "min_events", "max_residual"})
    rows, curves = [], []
    for method in settings.methods:
        rng = task_generator(seed, "p_value", window.end, days, method)
        fit = plausibility(window.magnitudes, method, step=step, rng=rng, **options)
        key = {"end_time": window.end, "days": days, "method": method}
        names = "mc", "n", "n_total", "b", "b_std", "statistic", "p", "plausible", "share_fitted", "thin_tail"
        row = key | {name: getattr(fit, name) for name in names} | {"step": step, "reason": fit.reason}
        row |= {"covered_days": window.covered_days}
        if not fit.reason:
            row["a"] = fit.a(window.covered_days or np.nan, settings.a_days, settings.a_magnitude)
            row |= _moderate_events(window.magnitudes, fit, step, settings.moderate_magnitude or 0.0)
            row["note"] = _bias_note(fit, step) if method == "C+KS" else None
            curves.append(with_constants(_curve(window.magnitudes, fit, step), **key))
        rows.append(row)
    return Outcome({"p_value": to_frame(rows)} | ({"p_value_curve": pl.concat(curves)} if curves else {}))


def _curve(magnitudes: FloatArray, fit: Plausibility, step: float) -> pl.DataFrame:
    histogram = Histogram.of(magnitudes, step)
    return compare_counts(magnitudes, fit, histogram.magnitudes[:: histogram.tenth], step=step)


def _moderate_events(
    magnitudes: FloatArray, fit: Plausibility, step: float, moderate: float
) -> dict[str, Any]:
    counts = compare_counts(magnitudes, fit, moderate, step=step).row(0, named=True)
    row = {f"moderate_{name}": counts[name] for name in ("magnitude", "observed", "expected")}
    if counts["expected"] is None:
        return row
    rarer = min("activation", "quiescence", key=lambda name: counts[f"p_{name}"])
    anomaly = rarer if counts[f"p_{rarer}"] < ANOMALY_LEVEL / 2 else "none"
    return row | {name: counts[name] for name in ("p_activation", "p_quiescence")} | {"anomaly": anomaly}


def _bias_note(fit: Plausibility, step: float) -> str:
    excess = fit.b * np.log(10) * step / 2
    return f"Clauset's b ignores rounding: at step {step} it is {excess:.0%} above Aki's."


def _finish(settings: PValueSettings, parts: list[Outcome]) -> Outcome:
    outcome = concatenate(parts)
    rows = outcome.tables["p_value"]
    fits = rows.drop_nulls("p")
    if fits.is_empty():
        raise InsufficientData(f"No window can be fitted. {rows.sort('n_total')['reason'][-1]}")
    outcome.tables["p_value_summary"] = (
        pl.concat([fits, fits.with_columns(method=pl.lit("all"))])
        .group_by("method", maintain_order=True)
        .agg(
            n_fits=pl.len(),
            n_plausible=pl.col("plausible").sum(),
            n_plausible_thin_tail=(pl.col("plausible") & pl.col("thin_tail")).sum(),
            correlation=pl.when(pl.len() > 2).then(pl.corr("p", "b_std")),
        )
    )
    _, total, plausible, thin, _ = outcome.tables["p_value_summary"].row(-1)
    caveat = f", {thin} of them on a tail too thin to tell" if thin else ""
    outcome.summary = (
        f"The Gutenberg–Richter law is plausible (p ≥ 0.1) in {plausible} of {total} fits{caveat}."
    )
    outcome.tables["claims"] = claim_rows(_law_plausible(fits, settings))
    return outcome


def _law_plausible(fits: pl.DataFrame, settings: PValueSettings) -> Claim:
    """Any window can reject the law. Support must come from the longest windows, which hold the others."""
    method = next(name for name in ("A+KS", "C+KS", "A+G") if name in settings.methods)
    fits = fits.filter(method=method).with_columns(solid=pl.col("plausible") & ~pl.col("thin_tail"))
    longest = fits.filter(pl.col("days") == pl.col("days").max().over("end_time"))
    # Counting the observed set keeps a p of zero from passing any allowance.
    p, count, allowance, adjusted = bonferroni(
        (fits["p"] * settings.simulations + 1) / (settings.simulations + 1)
    )
    if adjusted is not None and adjusted < PLAUSIBLE_FROM:
        end, days = fits.sort("p", "days", maintain_order=True)["end_time", "days"].row(0)
        supported, verdict = False, f"No, the law is rejected in the {days} days before {end:%Y-%m-%d}."
    elif longest["solid"].sum() > longest.height / 2:
        supported, verdict = True, "Yes, the law is plausible, which doesn't rule out other laws."
    elif longest["thin_tail"].any():
        supported, verdict = None, "Can't tell: the law fits tails too thin to reject anything."
    else:
        supported, verdict = None, "Can't tell: the law fits poorly, but chance could explain that."
    evidence = (
        f"By {method}, p ≥ 0.1 on a tail that isn't thin in {fits['solid'].sum()} of {count} windows, and in"
        f" the longest window before {longest['solid'].sum()} of {longest.height} dates."
    )
    question = "Is the Gutenberg–Richter law plausible?"
    return Claim("law_plausible", question, supported, verdict, evidence, p, count, allowance, adjusted)


ANALYSIS = Analysis("p_value", PValueSettings, plan)
