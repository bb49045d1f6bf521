"""Two agencies' records of simulated earthquakes."""

import polars as pl


def as_seen_by_another(events):
    """The same earthquakes 2 s later, 0.1° further north and 0.3 smaller."""
    return events.with_columns(
        pl.col("time") + pl.duration(seconds=2),
        pl.col("latitude") + 0.1,
        (pl.col("magnitude") - 0.3).round(2),
    )
