"""Earthquakes keep no hours: times that all fall in one hour of the day have lost their own."""

import polars as pl

from quakehouse.errors import InputError

# By chance, events of n different days share an hour once in 24^(n-1) files, and a half day once in 2^n.
DAYS_TO_WARN, DAYS_TO_REFUSE, DAYS_FOR_HALF = 5, 10, 40
SAMPLE_ROWS = 2_000


def check_hours(local: pl.Series, header: str, warnings: list[str]) -> None:
    """`local` has the times as written."""
    times = local.gather_every(len(local) // SAMPLE_ROWS + 1).drop_nulls().to_list()
    # Historical catalogs put events whose time isn't known on the hour.
    exact = [time for time in times if time.minute or time.second]
    if not exact and len({time.hour for time in times}) == 1 and len(set(times)) >= DAYS_TO_REFUSE:
        warnings.append(f"every event is at {times[0]:%H:%M}, so the times of day seem to be lost")
    if len({(time.minute, time.second) for time in exact}) < DAYS_TO_WARN:
        return
    # A sequence can fill an hour, so each hour of each day counts once.
    filled = {(time.date(), time.hour) for time in exact}
    days, hours = len({day for day, _ in filled}), [hour for _, hour in filled]
    usual = max(set(hours), key=hours.count)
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
