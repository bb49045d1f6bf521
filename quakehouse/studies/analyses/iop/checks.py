"""The findings beside the preferred probabilities: is the rate steady, and does the record bear them out?"""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import bdtr, bdtrc, pdtr, pdtrc

from quakehouse.analytics.arrays import DAYS_PER_YEAR, as_days, to_datetime
from quakehouse.analytics.intervals.series import recorded_days
from quakehouse.analytics.intervals.steadiness import rate_steadiness
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.claims import LEVEL, Claim, bonferroni
from quakehouse.studies.analyses.iop.record import Record
from quakehouse.studies.analyses.phrases import counted, dates

# A smaller change is within what the interval of a large earthquake's rate allows for anyway.
UNSTEADY_FACTOR = 2.0
LEAST_WINDOWS = 5
UNTESTED = "Smaller ones are not tested here."
FORECAST = "`quakehouse forecast` gives the short-term chance"


def rate_is_steady(record: Record) -> tuple[Claim, str | None]:
    """The claim, and why no probability can be given, if none can."""
    claim = partial(Claim, "rate_is_steady", "Is the rate of earthquakes steady?")
    try:
        test = rate_steadiness(record.judged_days, record.judged_start, record.end, record.holes)
    except InsufficientData as error:
        return claim(
            None, "Can't tell: too few earthquakes.", str(error), n_tests=0
        ), "Too few earthquakes show a rate."
    stretch = dates(to_datetime(test.start_days), to_datetime(test.end_days))
    times = max(test.factor, 1 / test.factor)
    change = f"from {stretch} it was {test.factor:.{2 if test.factor < 10 else 3}g} times that of the rest"
    kind = "earthquakes, aftershocks included" if record.is_short else "largest independent earthquakes"
    judged = f"the {test.n:,} {kind} (M ≥ {record.judged_magnitude})"
    evidence = f"By {judged}, the stretch that stands out most is this: {change}."
    evidence += (
        f" The busiest third of the record has {test.thirds_factor:.1f} times the rate of the quietest."
    )
    tests = test.p, test.n_tests, f"Bonferroni over {test.n_tests} stretches", test.p
    if test.p > LEVEL:
        verdict = f"Yes for {judged}: their rate changes no more than chance allows. {UNTESTED}"
        return claim(True, verdict, evidence, *tests), None
    if max(times, test.thirds_factor) < UNSTEADY_FACTOR:
        verdict = f"Yes, roughly, for {judged}: {change}, too little to withhold a probability. {UNTESTED}"
        return claim(True, verdict, evidence, *tests), None
    like = "a sequence or a swarm" if record.is_short else "a swarm, induced earthquakes or a change of scale"
    return claim(
        False, f"No, as with {like}: {change}.", evidence, *tests
    ), f"The rate is not steady; {FORECAST}."


def matches_record(record: Record, rows: list[dict[str, Any]]) -> Claim:
    claim = partial(
        Claim, "recurrence_matches_record", "Do the long-term probabilities match what the catalog saw?"
    )
    if not rows:
        return claim(
            None, "Can't tell: no probability is given.", "The table recurrence_withheld says why.", n_tests=0
        )
    checks: list[tuple[float, str]] = []
    for row in {row["magnitude"]: row for row in rows}.values():
        seen, expected = row["n_observed"], row["n_expected"]
        p = min(1, 2 * min(pdtr(seen, expected), pdtrc(seen - 1, expected) if seen else 1))
        checks.append(
            (
                p,
                f"{counted(seen, 'sequence')} reached M{row['magnitude']}, where {expected:.1f} are expected",
            )
        )
    largest = checks[-1][1]
    checks += filter(None, (_check_windows(record, row) for row in rows))
    least, count, allowance, adjusted = bonferroni(p for p, _ in checks)
    evidence = f"{largest}. The worst match: {min(checks)[1]}. The rate was fitted to this same record."
    if adjusted is not None and adjusted <= LEVEL:
        return claim(False, f"No: {min(checks)[1]}.", evidence, least, count, allowance, adjusted)
    verdict = f"Yes, but they were fitted to this same record, so that is no proof: {largest}."
    return claim(True, verdict, evidence, least, count, allowance, adjusted)


def _check_windows(record: Record, row: dict[str, Any]) -> tuple[float, str] | None:
    """How many past horizons held such an earthquake, aftershocks included: a test of the clustering."""
    magnitude, horizon, chance = row["magnitude"], row["horizon_years"], row["probability"]
    count = int(record.years_since(record.since(magnitude) or 0) / horizon)
    if count < LEAST_WINDOWS:
        return None
    days = record.reaching(record.events, magnitude)["days"]
    ago = recorded_days(np.array([as_days(record.end)]), record.holes) - recorded_days(days, record.holes)
    filled = int(np.count_nonzero(np.unique(ago // (horizon * DAYS_PER_YEAR)) < count))
    p = min(1, 2 * min(bdtr(filled, count, chance), bdtrc(filled - 1, count, chance) if filled else 1))
    return (
        p,
        f"{filled} of {count} periods of {counted(horizon, 'year')} held an M{magnitude}, where"
        f" {count * chance:.1f} are expected",
    )
