"""Two agencies' records of simulated earthquakes."""

import polars as pl


def as_seen_by_another(events, *, seconds=2, shift=0.3):
    """The same earthquakes a little later, 0.1° further north and `shift` smaller."""
    return events.with_columns(
        pl.col("time") + pl.duration(seconds=seconds),
        pl.col("latitude") + 0.1,
        (pl.col("magnitude") - shift).round(2),
    )
