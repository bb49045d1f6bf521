"""The long-term probabilities to believe, or why each is withheld."""

from dataclasses import asdict
from datetime import datetime
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from quakehouse.analytics.arrays import DAYS_PER_YEAR, day_of, to_datetime
from quakehouse.analytics.histogram import lowest_step
from quakehouse.analytics.intervals.sequence_rate import (
    SEQUENCE_DAYS,
    pending_aftershocks,
    sequence_chance,
    sequence_heads,
)
from quakehouse.analytics.magnitudes import from_steps
from quakehouse.analytics.seeds import task_generator
from quakehouse.studies.analyses.claims import claim_rows
from quakehouse.studies.analyses.contract import Outcome
from quakehouse.studies.analyses.iop.checks import FORECAST, matches_record, rate_is_steady
from quakehouse.studies.analyses.iop.record import Record
from quakehouse.studies.analyses.periods import to_frame
from quakehouse.studies.analyses.phrases import counted

DISTRIBUTION = "sequences"
LONG_SEQUENCE_DAYS = 120.0
BASE_SEQUENCES = 25
LEAST_AFTERSHOCK_GAIN = 0.02


class Sequences(NamedTuple):
    heads: pl.DataFrame  # The largest event of each.
    base: float  # The magnitude from which they are fitted.


def preferred_recurrence(
    record: Record, magnitudes: list[float], horizons: list[float], as_of: datetime, seed: int
) -> Outcome:
    steady, why_not = rate_is_steady(record)
    columns = record.events["days", "longitude", "latitude", "magnitude"].to_numpy().T

    @cache
    def sequences(days: float) -> Sequences:
        heads = record.events.filter(sequence_heads(*columns, days=days))
        return Sequences(heads, _base_magnitude(record, heads))

    rows = []
    for magnitude, horizon in product(magnitudes, horizons):
        # Within a short horizon, a late aftershock is as much news as a new sequence.
        usual, long = (
            sequences(min(days, horizon * DAYS_PER_YEAR / 2)) for days in (SEQUENCE_DAYS, LONG_SEQUENCE_DAYS)
        )
        rows.append(_row(record, usual, long.heads, magnitude, horizon, as_of, why_not, seed))
    given = [row for row in rows if "reason" not in row]
    withheld = [
        {key: row[key] for key in ("magnitude", "horizon_years", "reason")} for row in rows if "reason" in row
    ]
    claims = claim_rows(steady, matches_record(record, given))
    return Outcome(
        {"recurrence": to_frame(given), "recurrence_withheld": to_frame(withheld), "claims": claims}
    )


def _base_magnitude(record: Record, heads: pl.DataFrame) -> float:
    """The highest magnitude that enough sequences reached; else the one that most did."""
    days, magnitudes = heads["days"].to_numpy(), heads["magnitude"].to_numpy()
    levels, counts = np.unique(magnitudes)[::-1].tolist(), []
    for level in levels:
        counts.append(record.reaches(days, magnitudes, level).sum())
        if counts[-1] >= BASE_SEQUENCES:
            return level
    return levels[int(np.argmax(counts))] if levels else np.inf


def _row(
    record: Record,
    sequences: Sequences,
    long_heads: pl.DataFrame,
    magnitude: float,
    horizon: float,
    as_of: datetime,
    why_not: str | None,
    seed: int,
) -> dict[str, Any]:
    heads, base = sequences
    on_step = float(from_steps(lowest_step(magnitude, record.step), record.step))
    seen, today = record.reaching(heads, on_step)["days"], day_of(as_of)
    row: dict[str, Any] = {
        "magnitude": magnitude,
        "distribution": DISTRIBUTION,
        "horizon_years": horizon,
        "as_of": as_of,
    }
    row |= {"n_observed": seen.size, "preferred": True}
    if seen.size:
        row |= {
            "last_event_time": to_datetime(seen[-1]),
            "elapsed_years": (today - seen[-1]) / DAYS_PER_YEAR,
        }
    base = min(base, on_step)
    since, own_since = record.since(base), record.since(on_step)
    if why_not or since is None or own_since is None:
        return row | {"reason": why_not or f"The catalog is not complete at M{magnitude}."}
    if horizon > (years := record.years_since(since)):
        length = counted(float(f"{years:.2g}"), "year")
        return row | {"reason": f"The record of {length} is shorter than the horizon."}
    largest, rng = record.reaching(heads, base)["magnitude"], task_generator(seed, "iop", DISTRIBUTION)
    chance = sequence_chance(largest, years, base, on_step, horizon, step=record.step, rng=rng)
    pending = pending_aftershocks(today - record.events["days"], record.events["magnitude"], on_step, horizon)
    raised = 1 - (1 - chance.probability) * np.exp(-pending)
    if raised > max(chance.probability_high, chance.probability + LEAST_AFTERSHOCK_GAIN):
        return row | {
            "reason": f"Aftershocks still to come raise the chance above the usual one; {FORECAST}."
        }
    # Late aftershocks may have passed for new sequences, and those still to come add to the usual rate.
    fewest = sequence_chance(
        record.reaching(long_heads, base)["magnitude"],
        years,
        base,
        on_step,
        horizon,
        step=record.step,
        rng=rng,
    )
    numbers = asdict(chance) | {
        "probability_low": min(chance.probability_low, fewest.probability_low),
        "probability_high": 1 - (1 - chance.probability_high) * np.exp(-pending),
    }
    rate = numbers.pop("rate_per_year")
    numbers |= {"rate_per_day": rate / DAYS_PER_YEAR, "probability_poisson": -np.expm1(-rate * horizon)}
    return row | numbers | {"n_expected": rate * record.years_since(own_since)}
