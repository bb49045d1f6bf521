"""[b_value]: b and a, overall and by year, and the tests of whether b varies (Smyth and Mori 2009)."""

from dataclasses import asdict
from datetime import datetime
from functools import partial
from typing import Annotated

import numpy as np
import polars as pl
from pydantic import Field

from quakehouse.analytics.arrays import DAYS_PER_YEAR
from quakehouse.analytics.b_value import compare_b, estimate_b, fitted_curves
from quakehouse.analytics.b_value.estimate import BMethod
from quakehouse.analytics.histogram import MIN_EVENTS, lowest_step
from quakehouse.analytics.magnitudes import from_steps
from quakehouse.analytics.seeds import task_generator
from quakehouse.errors import InsufficientData
from quakehouse.warehouse.analyses.contract import Analysis, Outcome, Plan, concatenate
from quakehouse.warehouse.analyses.periods import Period, calendar_years, cut_period, to_frame, with_constants
from quakehouse.warehouse.selection import Selection
from quakehouse.warehouse.settings import Magnitude, OneOrMore, Section


class BValueSettings(Section):
    """b and a, overall and by year, and the tests of whether b varies."""

    mc: OneOrMore[Magnitude] | None = None
    """One Mc or a list, for the whole selected period. Default: the estimated Mc, on the complete period."""
    methods: OneOrMore[BMethod] = Field(default=["aki", "least_squares"])
    """The estimators to use."""
    max_magnitude: OneOrMore[Magnitude] | None = None
    """Where the least-squares lines end; one magnitude or a list. Default: at the largest event."""
    min_events: Annotated[int, Field(ge=2)] = MIN_EVENTS
    """Fewest events at or above Mc that a year needs."""
    bootstraps: Annotated[int, Field(ge=2)] = 1000
    """Resamples for the errors and the ANOVA."""
    significance: Annotated[float, Field(gt=0, lt=1)] = 0.05
    """The level of the tests, before Bonferroni's correction."""

    @property
    def line_ends(self) -> list[float | None]:
        return [*self.max_magnitude] if self.max_magnitude else [None]


def plan(settings: BValueSettings, selection: Selection) -> Plan:
    thresholds, start, notes = _settle_mc(settings, selection)
    overall, years = cut_period(selection, "all", start, selection.end), calendar_years(selection, start)
    # An estimated Mc means nothing on a handful of events; a stated one is the user's to judge.
    fewest = settings.min_events if settings.mc is None or selection.adapt else 2
    settings = settings.model_copy(update={"mc": thresholds})
    common = selection.step, settings, selection.seed
    tasks = []
    for mc in thresholds:
        tasks += [
            partial(_estimate, [overall], fewest, mc, *common),
            partial(_estimate, years, settings.min_events, mc, *common),
            partial(_test, years, mc, *common),
        ]
    parameters = settings.model_dump() | {"step": selection.step, "start": start, "end": selection.end}
    return Plan(parameters, tasks, partial(_finish, settings.significance), notes)


def _settle_mc(settings: BValueSettings, selection: Selection) -> tuple[list[float], datetime, list[str]]:
    """The values of Mc to use, the start of the period, and what the user should know of them."""
    stated, start, notes = settings.mc or [selection.mc], selection.start, []
    if settings.mc is None or selection.adapt:
        if too_low := [mc for mc in stated if mc < selection.mc]:
            notes.append(f"Mc {_listed(too_low)} was raised to the catalog's completeness, {selection.mc}.")
        stated = [max(mc, selection.mc) for mc in stated]
        start = selection.complete_since(min(stated)) or start
        if start > selection.start:
            notes.append(
                f"b starts on {start:%Y-%m-%d}, since when the catalog is complete at M{min(stated)}."
            )
    elif doubtful := [mc for mc in stated if selection.complete_since(mc) != start]:
        notes.append(f"The period doesn't look complete at Mc {_listed(doubtful)}; missing events lower b.")
    on_step = from_steps([lowest_step(mc, selection.step) for mc in stated], selection.step).tolist()
    notes += [
        f"Mc {mc} is used as {used}, since the magnitudes are {selection.step} apart."
        for mc, used in zip(stated, on_step, strict=True)
        if abs(mc - used) > 1e-6
    ]
    return list(dict.fromkeys(on_step)), start, notes


def _listed(magnitudes: list[float]) -> str:
    return ", ".join(map(str, magnitudes))


def _estimate(
    periods: list[Period], min_events: int, mc: float, step: float, settings: BValueSettings, seed: int
) -> Outcome:
    rows = []
    for period in periods:
        log_years = np.log10(period.covered_days / DAYS_PER_YEAR or np.nan)
        for method in settings.methods:
            for largest in settings.line_ends if method == "least_squares" else [None]:
                estimate = estimate_b(
                    period.magnitudes,
                    mc,
                    method,
                    step=step,
                    max_magnitude=largest,
                    min_events=min_events,
                    bootstraps=settings.bootstraps,
                    rng=task_generator(seed, "b_value", method, mc, period.kind, period.start),
                )
                key = period.columns | {"method": method, "mc": mc, "max_magnitude": largest, "step": step}
                rows.append(key | asdict(estimate) | {"a_annual": estimate.a - log_years})
    names, samples = to_frame([period.columns for period in periods]), [p.magnitudes for p in periods]
    curves = []
    for largest in settings.line_ends:
        curve = fitted_curves(samples, mc, step=step, max_magnitude=largest, min_events=min_events)
        named = curve.drop("period").hstack(names[curve["period"]])
        curves.append(with_constants(named, mc=mc, max_magnitude=largest))
    return Outcome({"b_value": to_frame(rows), "b_curve": pl.concat(curves)})


def _test(years: list[Period], mc: float, step: float, settings: BValueSettings, seed: int) -> Outcome:
    try:
        tests = compare_b(
            [year.magnitudes for year in years],
            mc,
            step=step,
            max_magnitudes=settings.line_ends,
            min_events=settings.min_events,
            bootstraps=settings.bootstraps,
            rng=task_generator(seed, "b_test", mc),
        )
    except InsufficientData:
        need = f"two calendar years with {settings.min_events} events each"
        return Outcome(notes=[f"Whether b varies wasn't tested at Mc {mc}: that needs {need}."])
    rows = to_frame([asdict(test) | {"mc": mc} for test in tests]).rename({"periods": "years"})
    reason = pl.when(pl.col("statistic").is_null()).then(pl.lit("Too few magnitude bins to fit and compare."))
    return Outcome({"b_test": rows.with_columns(reason=reason)})


def _finish(significance: float, parts: list[Outcome]) -> Outcome:
    outcome = concatenate(parts)
    overall = outcome.tables["b_value"].filter(period="all")
    if overall["b"].is_null().all():
        raise InsufficientData(f"No b at Mc {overall['mc'][0]}. {overall['reason'][0]}")
    first = overall.drop_nulls("b").row(0, named=True)
    error = "" if first["b_std"] is None else f" ± {first['b_std']:.3f}"
    outcome.summary = (
        f"b is {first['b']:.3f}{error} ({first['method']}, Mc {first['mc']}, {first['n']:,} events)."
    )
    if first["n"] < MIN_EVENTS:
        outcome.notes.append("So few events say little about b, and their bootstrap error is too small.")
    if "b_test" in outcome.tables:
        p = pl.col("p_published")
        outcome.tables["b_test"] = outcome.tables["b_test"].with_columns(
            tests=p.count(),
            significant_published=p < significance,
            bonferroni_published=p * p.count() < significance,
        )
    return outcome


ANALYSIS = Analysis("b_value", BValueSettings, plan)
