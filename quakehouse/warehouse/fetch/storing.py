"""Stores what a download changes and no more, so that asking again never makes the store grow."""

from collections import Counter
from dataclasses import replace

import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.progress import log
from quakehouse.readers.meaning.normalise import EXTRA_SEPARATOR
from quakehouse.readers.parse import ParsedFile
from quakehouse.warehouse.catalogs.records import add_file

VALUES = [
    *("source_id", "time", "latitude", "longitude", "depth_km", "magnitude", "magnitude_type"),
    *("event_type", "quality", "is_earthquake", "others"),
]
OTHERS = pl.col("others")


def store_changes(
    connection: DuckDBPyConnection, catalog: str, file: ParsedFile, magnitudes: tuple[float, float]
) -> Counter[str]:
    """Counts the events that were `new`, `revised` and `deleted`.

    One that is deleted, or outside the `magnitudes`, is stored only as the revision of a stored event.
    """
    events = file.content.events.with_columns(others=pl.col("extra").str.split(EXTRA_SEPARATOR))
    events = events.with_columns(is_deleted=~pl.col("is_earthquake") & OTHERS.list.contains("deleted"))
    stored = _stored(connection, catalog, events)
    # A deletion may bear the time of any of its event's origins, but must meet the one that is stored.
    times = stored.select("source_id", stored_time="time").unique("source_id")
    events = events.join(times, on="source_id", how="left", maintain_order="left")
    events = events.with_columns(time=pl.coalesce(pl.when("is_deleted").then("stored_time"), "time"))
    is_wanted = ~pl.col("is_deleted") & ~is_outside(magnitudes)
    events = events.filter(is_wanted | pl.col("stored_time").is_not_null()).drop("stored_time")
    # An id that clashed on the way in was added to the other columns.
    cells = OTHERS.list.set_difference(pl.concat_list("source_id", pl.lit("")))
    events, stored = (
        side.with_columns(cells.list.sort().list.join(EXTRA_SEPARATOR)) for side in (events, stored)
    )
    changed = events.join(stored, on=VALUES, how="anti", nulls_equal=True)
    if changed.is_empty():
        return Counter()
    known = connection.sql("SELECT text FROM rejects WHERE catalog = ?", params=[catalog]).pl()
    content = replace(
        file.content,
        events=changed.drop("others", "is_deleted"),
        rejects=file.content.rejects.join(known, on="text", how="anti"),
    )
    merge = add_file(connection, catalog, replace(file, content=content))
    if merge.n_clashes:
        log.warning(
            "%d ids already belong to events at another time or place; both were kept. "
            "Give each agency its own --catalog",
            merge.n_clashes,
        )
    deleted = int(changed["is_deleted"].sum())
    revised = max(merge.pairs.height - deleted, 0)
    return Counter(new=changed.height - revised - deleted, revised=revised, deleted=deleted)


def is_outside(magnitudes: tuple[float, float], margin: float = 0) -> pl.Expr:
    slack = margin + 1e-6
    return ~pl.col("magnitude").is_between(magnitudes[0] - slack, magnitudes[1] + slack).fill_null(True)


def _stored(connection: DuckDBPyConnection, catalog: str, events: pl.DataFrame) -> pl.DataFrame:
    query = f"""
        SELECT {", ".join(VALUES[:-1])}, coalesce(map_values(extra), []) AS others FROM records
        WHERE catalog = $1 AND revised_by IS NULL
            AND (time BETWEEN $2 - INTERVAL 1 MINUTE AND $3 + INTERVAL 1 MINUTE
                OR source_id IN (SELECT unnest($4::VARCHAR[])))
    """
    deleted = events.filter("is_deleted")["source_id"].drop_nulls().to_list()
    return connection.sql(query, params=[catalog, events["time"].min(), events["time"].max(), deleted]).pl()
