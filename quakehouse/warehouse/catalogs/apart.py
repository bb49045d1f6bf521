"""Whether new files lie so far apart that none of their records can revise another."""

from datetime import timedelta

import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.warehouse.catalogs.event_ids import made_ids
from quakehouse.warehouse.catalogs.pairing import SAME_ID_SECONDS


def given_ids(events: pl.DataFrame) -> pl.Series:
    """The file's ids, and made ones for the events that lack one."""
    ids = events["source_id"]
    return ids.fill_null(made_ids(events)) if ids.has_nulls() else ids


def periods_are_apart(connection: DuckDBPyConnection, catalog: str, files: list[pl.DataFrame]) -> bool:
    """Whether the files' events are too far in time to revise each other, or any stored event."""
    time, margin = pl.col("time"), timedelta(seconds=SAME_ID_SECONDS)
    periods = pl.concat(events.select(start=time.min(), end=time.max()) for events in files).sort("start")
    periods = periods.with_columns(pl.col("start") - margin, reach=pl.col("end") + margin)
    if (periods["start"] <= periods["end"].shift(1)).any():
        return False
    query = "SELECT 1 FROM records WHERE catalog = ? AND time BETWEEN ? AND ? LIMIT 1"
    bounds = periods.select(pl.col("start", "reach").cast(pl.String))
    return not connection.execute(query, [catalog, bounds["start"][0], bounds["reach"][-1]]).fetchall()


def ids_are_new(connection: DuckDBPyConnection, catalog: str, ids: pl.Series) -> bool:
    """Whether no id is given twice, or belongs to a stored event."""
    query = "SELECT event_id FROM records WHERE catalog = ? AND revised_by IS NULL"
    hashes = pl.concat([ids, connection.sql(query, params=[catalog]).pl()["event_id"]]).hash()
    return hashes.n_unique() == len(hashes)
