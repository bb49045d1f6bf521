"""The probabilities to believe: is the rate steady, what does it give, and does the record bear that out?"""

from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy.special import bdtr, bdtrc, pdtr, pdtrc

from quakehouse.analytics.arrays import DAYS_PER_YEAR, FloatArray, as_days, to_datetime
from quakehouse.analytics.histogram import lowest_step
from quakehouse.analytics.intervals.sequence_rate import (
    SEQUENCE_DAYS,
    pending_aftershocks,
    sequence_chance,
    sequence_heads,
)
from quakehouse.analytics.intervals.series import recorded_days
from quakehouse.analytics.intervals.steadiness import MIN_EVENTS, rate_steadiness
from quakehouse.analytics.magnitudes import at_least, from_steps
from quakehouse.analytics.seeds import task_generator
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.claims import LEVEL, Claim, bonferroni, claim_rows
from quakehouse.studies.analyses.contract import Outcome
from quakehouse.studies.analyses.periods import to_frame
from quakehouse.studies.analyses.short_catalogs import SHORT_YEARS
from quakehouse.studies.definition.declustering import GardnerKnopoff
from quakehouse.studies.selection.selection import Selection

DISTRIBUTION = "sequences"
LONG_SEQUENCE_DAYS = 120.0
BASE_SEQUENCES = 25
LARGEST_EVENTS = 3000
JUDGED_EVENTS = 300
# A smaller change is within what the interval of a large earthquake's rate allows for anyway.
UNSTEADY_FACTOR = 2.0
LEAST_AFTERSHOCK_GAIN = 0.02
LEAST_WINDOWS = 5
FORECAST = "`quakehouse forecast` gives the short-term chance"


@dataclass(frozen=True)
class Record:
    """The larger earthquakes of a selection, and when it could have recorded them."""

    events: pl.DataFrame  # days, longitude, latitude and magnitude.
    table: list[tuple[float, float]]  # (since which day, magnitude), the least magnitude first.
    end: datetime
    holes: list[tuple[datetime, datetime]]
    step: float
    judged_days: FloatArray  # The events by which to judge whether the rate is steady.
    judged_start: datetime
    is_short: bool  # Whether those are all events, since declustering would leave too few or hide a swarm.

    @classmethod
    def of(cls, selection: Selection, least_magnitude: float) -> "Record":
        sizes, start = selection.rounded_magnitudes, selection.complete_start
        lowest = max(
            selection.completeness.table[0][1], min(least_magnitude, _nth_largest(sizes, LARGEST_EVENTS))
        )
        events = selection.events.select("longitude", "latitude", days=selection.days, magnitude=sizes)
        table = [
            (float(as_days(selection.complete_since(m) or start)), m) for _, m in selection.completeness.table
        ]
        is_complete = (selection.days >= as_days(start)) & at_least(sizes, selection.mc)
        judged = is_complete & selection.catalog.clusters(GardnerKnopoff()).kept[selection.mask]
        is_short = judged.sum() < MIN_EVENTS or (selection.end - start).days < SHORT_YEARS * DAYS_PER_YEAR
        judged = (
            is_complete if is_short else judged & at_least(sizes, _nth_largest(sizes[judged], JUDGED_EVENTS))
        )
        events = events.filter(at_least(sizes, lowest))
        return cls(
            events,
            table,
            selection.end,
            selection.holes,
            selection.step,
            selection.days[judged],
            start,
            bool(is_short),
        )

    def since(self, magnitude: float) -> float | None:
        return min((day for day, least in self.table if at_least(magnitude, least)), default=None)

    def years_since(self, day: float) -> float:
        return float(
            np.diff(recorded_days(np.array([day, as_days(self.end)]), self.holes))[0] / DAYS_PER_YEAR
        )

    def reaching(self, events: pl.DataFrame, magnitude: float) -> pl.DataFrame:
        """Those of this size, while the record is complete at it."""
        since = self.since(magnitude)
        is_known = events["days"].to_numpy() >= (np.inf if since is None else since)
        return events.filter(is_known & at_least(events["magnitude"], magnitude))


class Sequences(NamedTuple):
    heads: pl.DataFrame  # The largest event of each.
    base: float  # The magnitude from which they are fitted.


def _nth_largest(magnitudes: FloatArray, n: int) -> float:
    return float(np.partition(magnitudes, -n)[-n] if magnitudes.size > n else magnitudes.min())


def preferred_recurrence(
    record: Record, magnitudes: list[float], horizons: list[float], as_of: datetime, seed: int
) -> Outcome:
    steady, why_not = _rate_is_steady(record)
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
    claims = claim_rows(steady, _matches_record(record, [row for row in rows if row["preferred"]]))
    return Outcome({"recurrence": to_frame(rows), "claims": claims})


def _base_magnitude(record: Record, heads: pl.DataFrame) -> float:
    """The highest magnitude that enough sequences reached; else the one that most did."""
    levels = np.unique(heads["magnitude"].to_numpy())[::-1].tolist()
    counts = []
    for level in levels:
        counts.append(record.reaching(heads, level).height)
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
    seen, today = record.reaching(heads, on_step), float(as_days(as_of))
    row: dict[str, Any] = {
        "magnitude": magnitude,
        "distribution": DISTRIBUTION,
        "horizon_years": horizon,
        "as_of": as_of,
    }
    row |= {"n_observed": seen.height, "preferred": False, "probability": None, "reason": None}
    if seen.height:
        row |= {
            "last_event_time": to_datetime(seen["days"][-1]),
            "elapsed_years": (today - seen["days"][-1]) / DAYS_PER_YEAR,
        }
    base = min(base, on_step)
    since, own_since = record.since(base), record.since(on_step)
    if why_not or since is None or own_since is None:
        return row | {"reason": why_not or f"The catalog is not complete at M{magnitude}."}
    if horizon > (years := record.years_since(since)):
        return row | {"reason": f"The record of {years:.2g} years is shorter than the horizon."}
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
    return row | numbers | {"n_expected": rate * record.years_since(own_since), "preferred": True}


def _rate_is_steady(record: Record) -> tuple[Claim, str | None]:
    """The claim, and why no probability can be given, if none can."""
    claim = partial(Claim, "rate_is_steady", "Is the rate of earthquakes steady?")
    try:
        test = rate_steadiness(record.judged_days, record.judged_start, record.end, record.holes)
    except InsufficientData as error:
        return claim(
            None, "Can't tell: too few earthquakes.", str(error), n_tests=0
        ), "Too few earthquakes show a rate."
    start, end = (f"{to_datetime(day):%Y-%m-%d}" for day in (test.start_days, test.end_days))
    times = max(test.factor, 1 / test.factor)
    change = (
        f"from {start} to {end} it was {test.factor:.{2 if test.factor < 10 else 3}g} times that of the rest"
    )
    kind = "earthquakes, aftershocks included" if record.is_short else "largest independent earthquakes"
    evidence = f"By the {test.n:,} {kind}, the stretch that stands out most is this: {change}."
    evidence += (
        f" The busiest third of the record has {test.thirds_factor:.1f} times the rate of the quietest."
    )
    tests = test.p, test.n_tests, f"Bonferroni over {test.n_tests} stretches", test.p
    if test.p > LEVEL:
        return claim(True, "Yes, it changes no more than chance allows.", evidence, *tests), None
    if max(times, test.thirds_factor) < UNSTEADY_FACTOR:
        return claim(
            True, f"Yes, roughly: {change}, too little to withhold a probability.", evidence, *tests
        ), None
    like = "a sequence or a swarm" if record.is_short else "a swarm, induced earthquakes or a change of scale"
    return claim(
        False, f"No, as with {like}: {change}.", evidence, *tests
    ), f"The rate is not steady; {FORECAST}."


def _matches_record(record: Record, rows: list[dict[str, Any]]) -> Claim:
    claim = partial(
        Claim, "recurrence_matches_record", "Do the long-term probabilities match what the catalog saw?"
    )
    if not rows:
        return claim(None, "Can't tell: no probability is given.", "recurrence.reason says why.", n_tests=0)
    checks = []
    for row in {row["magnitude"]: row for row in rows}.values():
        seen, expected = row["n_observed"], row["n_expected"]
        p = min(1, 2 * min(pdtr(seen, expected), pdtrc(seen - 1, expected) if seen else 1))
        checks.append(
            (
                p,
                f"{seen} sequence{'s' * (seen != 1)} reached M{row['magnitude']}, where"
                f" {expected:.1f} are expected",
            )
        )
    largest = checks[-1][1]
    checks += filter(None, (_check_windows(record, row) for row in rows))
    p, count, allowance, adjusted = bonferroni(p for p, _ in checks)
    evidence = f"{largest}. The worst match: {min(checks)[1]}. The rate was fitted to this same record."
    if adjusted is not None and adjusted <= LEVEL:
        return claim(False, f"No: {min(checks)[1]}.", evidence, p, count, allowance, adjusted)
    return claim(True, f"Yes: {largest}.", evidence, p, count, allowance, adjusted)


def _check_windows(record: Record, row: dict[str, Any]) -> tuple[float, str] | None:
    """How many past horizons held such an earthquake, aftershocks included: a test of the clustering."""
    magnitude, horizon, chance = row["magnitude"], row["horizon_years"], row["probability"]
    count = int(record.years_since(record.since(magnitude) or 0) / horizon)
    if count < LEAST_WINDOWS:
        return None
    days = record.reaching(record.events, magnitude)["days"].to_numpy()
    ago = recorded_days(np.array([as_days(record.end)]), record.holes) - recorded_days(days, record.holes)
    filled = int(np.count_nonzero(np.unique(ago // (horizon * DAYS_PER_YEAR)) < count))
    p = min(1, 2 * min(bdtr(filled, count, chance), bdtrc(filled - 1, count, chance) if filled else 1))
    return (
        p,
        f"{filled} of {count} periods of {horizon:g} years held an M{magnitude}, where"
        f" {count * chance:.1f} are expected",
    )
