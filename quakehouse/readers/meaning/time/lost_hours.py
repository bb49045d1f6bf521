"""Earthquakes keep no hours: times that all fall in one hour of the day have lost their own."""

import numpy as np
import polars as pl

from quakehouse.errors import InputError

# By chance, events of n different days share an hour once in 24^(n-1) files, and a half day once in 2^n.
DAYS_TO_WARN, DAYS_TO_REFUSE, DAYS_FOR_HALF = 5, 10, 40
SAMPLE_ROWS = 2_000


def check_hours(local: pl.Series, header: str, warnings: list[str]) -> None:
    """`local` has the times as written."""
    times = local.gather_every(len(local) // SAMPLE_ROWS + 1).drop_nulls()
    all_hours, seconds = np.divmod(times.to_numpy().astype("datetime64[s]").astype(np.int64), 3600)
    # Historical catalogs put events whose time isn't known on the hour.
    is_exact = seconds > 0
    if not is_exact.any() and np.unique(all_hours % 24).size == 1 and times.n_unique() >= DAYS_TO_REFUSE:
        warnings.append(f"every event is at {times[0]:%H:%M}, so the times of day seem to be lost")
    if np.unique(seconds[is_exact]).size < DAYS_TO_WARN:
        return
    # A sequence can fill an hour, so each hour of each day counts once.
    filled = np.unique(all_hours[is_exact])
    days, hours = np.unique(filled // 24).size, (filled % 24).tolist()
    usual = int(np.bincount(hours).argmax())
    if hours.count(usual) >= max(DAYS_TO_WARN, 0.95 * len(hours)):
        cause = f"events of {hours.count(usual):,} days all fall between {usual:02}:00 and {usual:02}:59"
        if days >= DAYS_TO_REFUSE:
            raise InputError(
                f"column {header!r} has lost its hours ({cause}), as when a spreadsheet rewrites times; "
                "ingest the original download."
            )
        warnings.append(f"column {header!r} may have lost its hours: {cause}")
    elif days >= DAYS_FOR_HALF and (max(hours) <= 12 or min(hours) >= 12):
        warnings.append(
            f"column {header!r} may have lost its AM and PM: all events fall in one half of the day"
        )
