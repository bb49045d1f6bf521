"""Reliability on real catalogs: the week's forecast, issued a day after every mainshock of M ≥ 5.5.

A mainshock is an event in no larger, earlier one's Gardner–Knopoff window, so foreshocks are included. Each
forecast is made from the catalog before its date. To save time, an ETAS fit is kept until the catalog is a
quarter longer; its history is always current.
"""

import sys
import tempfile
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import quakehouse
from benchmarks.calibration.rates import Rate
from quakehouse.analytics.decluster.gardner_knopoff import gardner_knopoff
from quakehouse.analytics.magnitudes import at_least
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.forecast.outlook import Outlook, aftershock_outlook, poisson_outlook
from quakehouse.studies.analyses.forecast.settings import ForecastSettings
from quakehouse.studies.analyses.forecast.simulated import etas_outlook, fit_history
from quakehouse.studies.analyses.forecast.situation import Situation, assess
from quakehouse.studies.analyses.forecast.tables import attempt, prefer
from quakehouse.studies.selection.catalog_view import CatalogView
from quakehouse.studies.selection.selection import Selection

DATA = Path(__file__).resolve().parents[3] / "shared" / "catalogs"
CATALOGS = {"Taiwan": ("taiwan-cwb-1990-2019.csv", "Asia/Taipei"), "California": ("california-scedc", None)}
MAINSHOCK_MAGNITUDE, MAGNITUDES = 5.5, [3.0, 4.0, 5.0, 6.0]
DAY, WEEK = timedelta(days=1), timedelta(days=7)
COVERAGE = (0.85, 1.0)
REFIT_GROWTH = 1.25


def measure(catalogs: int, seed: int = 0) -> list[Rate]:
    """`catalogs` caps the mainshocks of each region; the default takes them all."""
    if not DATA.is_dir():
        print("Skipped the aftershock forecasts: the real catalogs are not in ../shared.", file=sys.stderr)
        return []
    return [rate for name in CATALOGS for rate in rates(name, outcomes(read(name), catalogs, seed))]


def read(name: str) -> pl.DataFrame:
    file, timezone = CATALOGS[name]
    with tempfile.TemporaryDirectory() as folder:
        store = quakehouse.open(Path(folder) / "quakes.duckdb")
        store.ingest(DATA / file, timezone=timezone)
        return store.sql("SELECT event_id, time, longitude, latitude, depth_km, magnitude FROM earthquakes")


def outcomes(events: pl.DataFrame, most: int, seed: int) -> pl.DataFrame:
    """One row for each mainshock, area, model and magnitude: the forecast, and the count that came."""
    selection = Selection(CatalogView.from_frame(events), seed=seed)
    large = selection.events.filter(at_least(selection.events["magnitude"], MAINSHOCK_MAGNITUDE))
    columns = (large[name].to_numpy() for name in ("time", "longitude", "latitude", "magnitude"))
    mainshocks = large.filter(gardner_knopoff(*columns, foreshock_share=0).kept)
    mainshocks = mainshocks.filter(pl.col("time") + DAY + WEEK <= selection.end).tail(most)
    rows, fit = [], None
    for event_id, time in mainshocks.select("event_id", "time").rows():
        # Coarse cells, since no map is scored here.
        settings = ForecastSettings(
            at=time + DAY, horizon_days=[7], magnitudes=MAGNITUDES, simulations=1000, cell_deg=1
        )
        # A fit that is kept needs its history down to its own Mc.
        whole = assess(settings, selection, [], highest_mc=fit.mc if fit else np.inf)
        zone = assess(
            ForecastSettings(**dict(settings) | {"event": event_id, "cell_deg": 0.05}), selection, []
        )
        span = whole.record.now - selection.days[0]
        if fit is None or span > REFIT_GROWTH * (fit.end - selection.days[0]):
            try:
                whole = assess(settings, selection, [])
                fit = fit_history(whole)
            except InsufficientData:
                fit = None
        models = {"reasenberg_jones": partial(aftershock_outlook, whole, settings)}
        if fit is not None:
            models["etas"] = partial(etas_outlook, whole, settings, fit)
        if fit is None or not fit.triggers:
            models["poisson"] = partial(poisson_outlook, whole)
        rows += _compare(selection, whole, models)
        published = settings.model_copy(update={"regime": "ANSR-SHALCON", "persistence": 1.0})
        models = {"reasenberg_jones": partial(aftershock_outlook, zone, settings)}
        rows += _compare(
            selection, zone, models | {"published": partial(aftershock_outlook, zone, published)}
        )
    return pl.DataFrame(rows)


def _compare(selection: Selection, situation: Situation, models: dict[str, Any]) -> Iterator[dict[str, Any]]:
    results = {model: attempt(task) for model, task in models.items()}
    outlooks = {model: result for model, result in results.items() if isinstance(result, Outlook)}
    preferred, _ = prefer(situation, outlooks)
    came = selection.events.filter(
        pl.col("time").is_between(situation.at, situation.at + WEEK, closed="left")
    )
    if situation.zone_only:
        came = came.filter(situation.zone.contains(came["longitude"], came["latitude"]))
    for model, outlook in outlooks.items():
        for (_, magnitude), counts in outlook.counts.items():
            yield counts._asdict() | {
                "at": situation.at,
                "area": "aftershock zone" if situation.zone_only else "whole catalog",
                "model": model,
                "preferred": model == preferred,
                "magnitude": magnitude,
                "n": int(at_least(came["magnitude"], magnitude).sum()),
            }


def rates(name: str, rows: pl.DataFrame) -> Iterator[Rate]:
    rows = rows.with_columns(covered=pl.col("n").is_between("count_low", "count_high"))
    for (area, magnitude), group in rows.sort("area", "magnitude").group_by(
        "area", "magnitude", maintain_order=True
    ):
        ours, published = group.filter("preferred"), group.filter(model="published")
        scenario, n = f"Real: {name}, {area}", ours.height
        if magnitude < MAGNITUDES[-1]:
            test = f"Forecast: the 95% range covers the week's count of M ≥ {magnitude:g}"
            yield Rate(test, scenario, n, ours["covered"].mean(), COVERAGE, published["covered"].mean())
        stated = ours["probability"].to_numpy()
        if stated.mean() < 0.99:
            test = f"Forecast: weeks with an M ≥ {magnitude:g}, where {stated.mean():.1%} was stated"
            yield Rate(test, scenario, n, (ours["n"] > 0).mean(), _likely_share(stated))


def _likely_share(probabilities: np.ndarray) -> tuple[float, float]:
    """The central 95% of the share that comes true, if every probability is right."""
    chances = np.ones(1)
    for probability in probabilities:
        chances = np.convolve(chances, [1 - probability, probability])
    low, high = np.searchsorted(np.cumsum(chances), [0.025, 0.975]) / probabilities.size
    return float(low), float(high)
