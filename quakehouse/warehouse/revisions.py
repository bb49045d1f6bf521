"""Which records of a new file revise events of earlier files, and the id that each event goes by."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.analytics.geometry import distance_km
from quakehouse.warehouse.event_ids import MADE_ID, made_ids

SAME_ID_SECONDS, SAME_ID_KM = 60, 200
NO_ID_SECONDS, NO_ID_KM, NO_ID_MAGNITUDE = 2, 30, 0.5
# Limits are inclusive, and 3.7 - 3.2 is a little over 0.5 in floating point.
ROUNDING = 1e-9
PAIRS_AT_ONCE = 2_000_000

VALUES = ["time", "latitude", "longitude", "magnitude"]
COLUMNS = ["record_id", "source_id", *VALUES]
NO_PAIRS = pl.DataFrame(schema={"record_id": pl.Int64, "old_record_id": pl.Int64})


@dataclass(frozen=True)
class Merge:
    event_ids: pl.Series  # For each new record.
    pairs: pl.DataFrame  # A new `record_id`, and the `old_record_id` that it revises.
    n_clashes: int  # New records whose id belongs to another event.
    overlap: tuple[object, object] | None  # The period in which old and new records meet.


def merge(connection: DuckDBPyConnection, catalog: str, file_id: int, events: pl.DataFrame) -> Merge:
    """Compares a file's records, in time order, with the current events of the files before it."""
    new = events.select(COLUMNS)
    own_ids = new["source_id"].fill_null(made_ids(new)) if new["source_id"].has_nulls() else new["source_id"]
    earlier = "FROM records WHERE catalog = $1 AND file_id < $2 AND revised_by IS NULL"
    if not connection.execute(f"SELECT 1 {earlier} LIMIT 1", [catalog, file_id]).fetchall():
        return Merge(own_ids, NO_PAIRS, 0, None)
    microseconds, margin = new["time"].dt.epoch("us"), SAME_ID_SECONDS * 1_000_000
    nearby = "time BETWEEN make_timestamp($3::BIGINT) AND make_timestamp($4::BIGINT)"
    query = f"SELECT event_id, {', '.join(COLUMNS)} {earlier} AND {nearby}"
    old = _frame(connection, query, catalog, file_id, microseconds[0] - margin, microseconds[-1] + margin)
    old = old.sort("time", "record_id").select(pl.all().name.prefix("old_"))

    def holders(ids: pl.Series) -> pl.DataFrame:
        connection.register("new_ids", ids.to_frame("id").to_arrow())
        query = f"SELECT event_id, record_id {earlier} AND event_id IN (SELECT id FROM new_ids)"
        found = _frame(connection, query, catalog, file_id)
        connection.unregister("new_ids")
        return found

    used = holders(own_ids)
    if old.is_empty() and used.is_empty():
        return Merge(own_ids, NO_PAIRS, 0, None)
    pairs = _pair_by_id(new, old)
    is_named = pl.col("source_id").is_not_null() & ~pl.col("source_id").str.contains(MADE_ID)
    is_named &= ~pl.col("source_id").is_in(used["event_id"].implode())
    pairs = pl.concat([pairs, _pair_by_values(*_unpaired(new.with_columns(is_named=is_named), old, pairs))])

    # A revision keeps its event's id, unless it brings the agency's id to an event that had none.
    inherited = pairs.join(old, on="old_record_id").select("record_id", "old_event_id")
    new = new.with_columns(own_id=own_ids).join(inherited, on="record_id", how="left", maintain_order="left")
    brings_id = is_named & pl.col("old_event_id").str.contains(MADE_ID)
    is_taken = pl.col("own_id").is_in(used["event_id"].implode()) & pl.col("old_event_id").is_null()
    ids = new.select(
        pl.when(brings_id).then("own_id").otherwise(pl.coalesce("old_event_id", "own_id"))
    ).to_series()
    taken = new.select(is_taken).to_series().arg_true()
    if len(taken):
        spare = made_ids(new).gather(taken)
        while (
            is_used := spare.is_in(pl.concat([holders(spare)["event_id"], ids.rename("event_id")]).implode())
        ).any():
            spare = (spare + "-1").zip_with(is_used, spare)
        ids = ids.scatter(taken, spare)
    overlap = (old["old_time"].min(), old["old_time"].max()) if old.height else None
    return Merge(ids, pairs, new["source_id"].gather(taken).count(), overlap)


def apply(connection: DuckDBPyConnection, catalog: str, merge: Merge) -> None:
    """Marks the revised records. The new ones must be in `records` already."""
    if merge.pairs.height:
        _update(
            connection, merge.pairs.select(record_id="old_record_id", revised_by="record_id"), "revised_by"
        )
    if merge.overlap:
        _mark_repeats(connection, catalog, "AND time BETWEEN $2 AND $3", *merge.overlap)


def undo(connection: DuckDBPyConnection, catalog: str, file_id: int) -> None:
    """Brings back whatever this file and those after it revised."""
    connection.execute(
        "UPDATE records SET revised_by = NULL "
        "WHERE catalog = $1 AND revised_by >= (SELECT min(record_id) FROM records WHERE file_id >= $2)",
        [catalog, file_id],
    )


def redo(connection: DuckDBPyConnection, catalog: str, file_id: int) -> None:
    """Merges the files from this one on again, as if they had been ingested without those since removed."""
    query = "SELECT file_id FROM files WHERE catalog = ? AND file_id >= ? ORDER BY 1"
    for (later,) in connection.execute(query, [catalog, file_id]).fetchall():
        query = f"SELECT event_id, {', '.join(COLUMNS)} FROM records WHERE file_id = ? ORDER BY record_id"
        events = _frame(connection, query, later)
        if events.is_empty():
            continue
        merged = merge(connection, catalog, later, events)
        renamed = events.select("record_id", event_id=merged.event_ids).filter(
            events["event_id"] != merged.event_ids
        )
        if renamed.height:
            _update(connection, renamed, "event_id")
        apply(connection, catalog, Merge(merged.event_ids, merged.pairs, 0, None))
    _mark_repeats(connection, catalog, "")


def repeats(events: pl.DataFrame) -> pl.Series:
    """For a file in time order, whether an earlier record has the same values."""
    time = pl.col("time")
    tied = events.select((time == time.shift(1)) | (time == time.shift(-1))).to_series().arg_true()
    is_repeat = events.select(*VALUES, "is_earthquake")[tied].select(~pl.struct(pl.all()).is_first_distinct())
    return pl.repeat(False, events.height, eager=True).scatter(tied, is_repeat.to_series())


def _mark_repeats(connection: DuckDBPyConnection, catalog: str, within: str, *bounds: object) -> None:
    query = (
        f"SELECT record_id, is_repeat, is_earthquake, {', '.join(VALUES)} FROM records "
        f"WHERE catalog = $1 AND revised_by IS NULL {within}"
    )
    current = _frame(connection, query, catalog, *bounds).sort("time", "record_id")
    changed = current.filter(current["is_repeat"] != repeats(current)).select(
        "record_id", ~pl.col("is_repeat")
    )
    if changed.height:
        _update(connection, changed, "is_repeat")


def _frame(connection: DuckDBPyConnection, query: str, *parameters: object) -> pl.DataFrame:
    return connection.sql(query, params=list(parameters)).pl()


def _update(connection: DuckDBPyConnection, changes: pl.DataFrame, column: str) -> None:
    connection.register("changes", changes.to_arrow())
    connection.execute(
        f"UPDATE records SET {column} = new.{column} FROM changes new WHERE records.record_id = new.record_id"
    )
    connection.unregister("changes")


def _pair_by_id(new: pl.DataFrame, old: pl.DataFrame) -> pl.DataFrame:
    renamed = old.filter(pl.col("old_source_id") != pl.col("old_event_id"))
    new = new.with_columns(key=_short_id("source_id"))
    candidates = pl.concat(
        _with_differences(new.join(side.with_columns(key=_short_id(name)), on="key"))
        for side, name in ((old, "old_event_id"), (renamed, "old_source_id"))
    )
    # The record of a deleted event may have no position.
    return _one_to_one(
        candidates.filter(pl.col("seconds") <= SAME_ID_SECONDS, pl.col("km").fill_null(0) <= SAME_ID_KM)
    )


def _short_id(column: str) -> pl.Expr:
    """An agency's QuakeML wraps the id of its other formats in an address."""
    ids = pl.col(column)
    address = pl.when(ids.str.starts_with("smi:") | ids.str.starts_with("quakeml:")).then(ids)
    in_query = address.str.extract(r"(?i)\bev(?:ent)?id=([^&;]+)")
    return pl.coalesce(in_query, address.str.extract(r"/([^/]*[0-9][^/]*?)(?:\.quakeml)?$"), ids)


def _pair_by_values(new: pl.DataFrame, old: pl.DataFrame) -> pl.DataFrame:
    """Two different ids of an agency are two events, so one side must lack one."""
    if new["is_named"].all():
        old = old.filter(pl.col("old_event_id").str.contains(MADE_ID))
    may_pair = ~pl.col("is_named") | pl.col("old_event_id").str.contains(MADE_ID)
    # Equal records pair off first, which leaves little to search even where many events share a time.
    old_values = [f"old_{name}" for name in VALUES]
    equal = new.with_columns(copy=_copy_number(new, VALUES)).join(
        old.with_columns(copy=_copy_number(old, old_values)),
        left_on=[*VALUES, "copy"],
        right_on=[*old_values, "copy"],
        nulls_equal=True,
    )
    equal = equal.filter(may_pair).select(NO_PAIRS.columns)
    new, old = _unpaired(new, old, equal)
    window = timedelta(seconds=NO_ID_SECONDS)
    times, old_times = new["time"].to_numpy(), old["old_time"].to_numpy()
    first = np.searchsorted(old_times, times - np.timedelta64(window))
    counts = np.searchsorted(old_times, times + np.timedelta64(window), side="right") - first
    candidates = []
    for rows in np.array_split(np.arange(new.height), counts.sum() // PAIRS_AT_ONCE + 1):
        left = np.repeat(rows, counts[rows])
        right = (
            first[left] + np.arange(len(left)) - np.repeat(counts[rows].cumsum() - counts[rows], counts[rows])
        )
        near = _with_differences(new[left].hstack(old[right]).filter(may_pair))
        candidates.append(
            near.filter(pl.col("km") <= NO_ID_KM, pl.col("units").fill_null(0) <= NO_ID_MAGNITUDE + ROUNDING)
        )
    return pl.concat([equal, _one_to_one(pl.concat(candidates))])


def _copy_number(events: pl.DataFrame, values: list[str]) -> pl.Series:
    """0 for the first record with its values, 1 for the second, and so on."""
    tied = events[values[0]].is_duplicated().arg_true()
    numbers = events.select(values)[tied].select(pl.int_range(pl.len()).over(values)).to_series()
    return pl.zeros(events.height, pl.Int64, eager=True).scatter(tied, numbers)


def _unpaired(new: pl.DataFrame, old: pl.DataFrame, pairs: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    return (
        new.join(pairs, on="record_id", how="anti", maintain_order="left"),
        old.join(pairs, on="old_record_id", how="anti", maintain_order="left"),
    )


def _with_differences(pairs: pl.DataFrame) -> pl.DataFrame:
    places = (pairs[name].to_numpy() for name in ("longitude", "latitude", "old_longitude", "old_latitude"))
    return pairs.select(
        "record_id",
        "old_record_id",
        seconds=(pl.col("time") - pl.col("old_time")).dt.total_microseconds().abs() / 1e6,
        km=pl.Series(distance_km(*places), dtype=pl.Float64).fill_nan(None),
        units=(pl.col("magnitude") - pl.col("old_magnitude")).abs(),
    )


def _one_to_one(candidates: pl.DataFrame) -> pl.DataFrame:
    """Pairs records off, nearest in time first. Each round takes the pairs that are best for both sides."""
    left = candidates.sort("seconds", "km", "units", *NO_PAIRS.columns, nulls_last=True).select(
        NO_PAIRS.columns
    )
    rounds = [NO_PAIRS]
    while left.height:
        best = left.filter(
            pl.col("record_id").is_first_distinct() & pl.col("old_record_id").is_first_distinct()
        )
        rounds.append(best)
        left = left.filter(*(~pl.col(name).is_in(best[name].implode()) for name in NO_PAIRS.columns))
    return pl.concat(rounds)
