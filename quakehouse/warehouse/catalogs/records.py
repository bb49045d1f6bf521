"""Writes a parsed file into `files`, `records` and `rejects`, and takes one out again."""

import os
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyConnection

from quakehouse.errors import InputError
from quakehouse.readers.cells import EXTRA_SEPARATOR
from quakehouse.readers.meaning.headers import distinct_headers
from quakehouse.readers.parse import ParsedFile
from quakehouse.version import __version__
from quakehouse.warehouse.catalogs import apart, revisions
from quakehouse.warehouse.catalogs.after_change import catalog_changed

# DuckDB gives each batch to a thread, and writes a whole row group just once, straight to the file.
ROW_GROUP = 122_880
ROWS_IN_INSERT = 4 * ROW_GROUP


def add_file(
    connection: DuckDBPyConnection, catalog: str, file: ParsedFile, file_id: int | None = None
) -> revisions.Merge:
    """As the latest file, or else in the place of one that was taken out."""
    next_file, first_record = _next_ids(connection)
    file_id = file_id or next_file
    events = _in_order(file.content.events)
    events = events.with_columns(record_id=pl.int_range(first_record, first_record + events.height))
    merge = revisions.merge(connection, catalog, file_id, events)
    events = events.with_columns(event_id=merge.event_ids, is_repeat=revisions.repeats(events))
    headers = file.content.extra_headers
    if merge.n_clashes:
        original = pl.when(pl.col("source_id") != pl.col("event_id")).then("source_id").otherwise(pl.lit(""))
        events = events.with_columns(
            extra=pl.col("extra") + EXTRA_SEPARATOR + original if headers else original
        )
        headers = [*headers, file.content.columns["event_id"]]
    for piece in events.iter_slices(ROWS_IN_INSERT):
        _insert(connection, "records", _with_extra_columns(piece, headers), catalog=catalog, file_id=file_id)
    revisions.apply(connection, catalog, merge)
    _add_rejects_and_files(connection, catalog, [file], file_id)
    return merge


def add_if_apart(connection: DuckDBPyConnection, catalog: str, files: Sequence[ParsedFile]) -> bool:
    """Adds the files in one go, if all are new and none can revise anything, as with a folder of years.

    The rows are those of `add_file`, but DuckDB writes one large table far faster than many small ones.
    """
    query = "SELECT 1 FROM files WHERE catalog = ? AND sha256 IN (SELECT unnest(?))"
    if connection.execute(query, [catalog, [file.sha256 for file in files]]).fetchall():
        return False
    if not apart.periods_are_apart(connection, catalog, [file.content.events for file in files]):
        return False
    ordered = [_in_order(file.content.events) for file in files]
    ordered = [events.with_columns(event_id=apart.given_ids(events)) for events in ordered]
    if not apart.ids_are_new(connection, catalog, pl.concat(events["event_id"] for events in ordered)):
        return False
    first_file, first_record = _next_ids(connection)
    pieces = []
    for file_id, (file, events) in enumerate(zip(files, ordered, strict=True), first_file):
        events = events.with_columns(
            record_id=pl.int_range(first_record, first_record + events.height),
            file_id=pl.lit(file_id),
            is_repeat=revisions.repeats(events),
        )
        first_record += events.height
        headers = file.content.extra_headers
        pieces += [_with_extra_columns(piece, headers) for piece in events.iter_slices(ROWS_IN_INSERT)]
    for _, alike in groupby(pieces, lambda piece: piece.schema):
        for rows in pl.concat(alike).iter_slices(ROWS_IN_INSERT):
            _insert(connection, "records", rows, catalog=catalog)
    _add_rejects_and_files(connection, catalog, files, first_file)
    return True


def _next_ids(connection: DuckDBPyConnection) -> tuple[int, int]:
    [(file_id, record_id)] = connection.execute(
        "SELECT (SELECT coalesce(max(file_id), 0) + 1 FROM files), coalesce(max(record_id), 0) + 1 "
        "FROM records"
    ).fetchall()
    return file_id, record_id


def _add_rejects_and_files(
    connection: DuckDBPyConnection, catalog: str, files: Sequence[ParsedFile], first_id: int
) -> None:
    rows = []
    for file_id, file in enumerate(files, first_id):
        if file.content.rejects.height:
            _insert(
                connection, "rejects", file.content.rejects, catalog=catalog, file_id=file_id, file=file.path
            )
        rows.append((file_id, file.path, file.sha256, file.format, file.options, file.content.events.height))
    listed = pl.DataFrame(rows, ["file_id", "path", "sha256", "format", "options", "n_records"], orient="row")
    now = datetime.now(UTC).replace(tzinfo=None)
    _insert(connection, "files", listed, catalog=catalog, ingested_at=now, read_by=__version__)


def reread_file(connection: DuckDBPyConnection, catalog: str, file: ParsedFile, file_id: int) -> int | None:
    """Replaces another version's reading of a file. It keeps its place, so later files still revise it.

    Returns how many earlier events it revises, or None if it reads as before and its rows were left alone.
    """
    if _is_stored_as_read(connection, file, file_id):
        connection.execute("UPDATE files SET read_by = ? WHERE file_id = ?", [__version__, file_id])
        return None
    _take_out(connection, catalog, [file_id])
    merge = add_file(connection, catalog, file, file_id)
    revisions.redo(connection, catalog, file_id + 1)
    return merge.pairs.height


def _is_stored_as_read(connection: DuckDBPyConnection, file: ParsedFile, file_id: int) -> bool:
    events = file.content.events
    query = """
        SELECT n_records, format, (SELECT count(*) FROM rejects WHERE file_id = $1) FROM files
        WHERE file_id = $1
    """
    if connection.execute(query, [file_id]).fetchone() != (
        events.height,
        file.format,
        file.content.rejects.height,
    ):
        return False
    values = ", ".join(name for name in events.columns if name != "extra")
    connection.execute(f"CREATE OR REPLACE TEMP TABLE reread AS SELECT {values}, extra FROM records LIMIT 0")
    for piece in events.iter_slices(ROWS_IN_INSERT):
        _insert(connection, "reread", _with_extra_columns(piece, file.content.extra_headers))
    filled = "list_sort([entry FOR entry IN coalesce(map_entries(extra), []) IF entry.value IS NOT NULL])"
    query = f"""
        SELECT {values}, {filled} FROM reread
        EXCEPT ALL SELECT {values}, {filled} FROM records WHERE file_id = ? LIMIT 1
    """
    differences = connection.execute(query, [file_id]).fetchall()
    connection.execute("DROP TABLE reread")
    return not differences


def remove_file(
    connection: DuckDBPyConnection, path_or_file_id: str | os.PathLike[str] | int, catalog: str | None = None
) -> None:
    """Takes out an ingested file, or those of a folder or archive, and brings back what they revised."""
    found = _find_files(connection, path_or_file_id, catalog)
    remove_files(connection, found[0][1], [file_id for file_id, _, _ in found])
    catalog_changed(connection, found[0][1])


def remove_files(connection: DuckDBPyConnection, catalog: str, file_ids: list[int]) -> None:
    _take_out(connection, catalog, file_ids)
    revisions.redo(connection, catalog, min(file_ids))


def _take_out(connection: DuckDBPyConnection, catalog: str, file_ids: list[int]) -> None:
    """Also brings back whatever these files and those after them revised."""
    connection.execute(
        "UPDATE records SET revised_by = NULL WHERE catalog = $1 "
        "AND revised_by IN (SELECT record_id FROM records WHERE catalog = $1 AND file_id >= $2)",
        [catalog, min(file_ids)],
    )
    for table in ("records", "rejects", "files"):
        connection.execute(f"DELETE FROM {table} WHERE file_id IN (SELECT unnest(?))", [file_ids])


def remove_records(connection: DuckDBPyConnection, catalog: str) -> None:
    """Takes out every file of a catalog."""
    for table in ("records", "rejects", "files"):
        connection.execute(f"DELETE FROM {table} WHERE catalog = ?", [catalog])


def _find_files(
    connection: DuckDBPyConnection, wanted: str | os.PathLike[str] | int, catalog: str | None
) -> list[tuple[int, str, str]]:
    files = connection.execute(
        "SELECT file_id, catalog, path FROM files WHERE $1 IS NULL OR catalog = $1 ORDER BY file_id",
        [catalog],
    ).fetchall()
    name = str(wanted) if isinstance(wanted, int) else os.fspath(wanted)
    place = Path(name).expanduser().resolve()
    by_path = [
        file for file in files if name == file[2] or (name and Path(file[2]).resolve().is_relative_to(place))
    ]
    by_id = [file for file in files if name == str(file[0])]
    by_name = [file for file in files if file[2].endswith(os.sep + name)]
    found = by_id if isinstance(wanted, int) else by_path or by_id or by_name
    if not found:
        where = f"catalog {catalog!r}" if catalog else "the store"
        raise InputError(
            f"No file {name!r} was ingested into {where}; list them with: SELECT file_id, path FROM files."
        )
    if len({file[1] for file in found}) > 1:
        catalogs = ", ".join(sorted({repr(file[1]) for file in found}))
        raise InputError(f"{name} is in the catalogs {catalogs}; choose one with --catalog.")
    if found is by_name and len({file[2] for file in found}) > 1:
        raise InputError(
            f"Several files are named {name}; give its whole path, or its file_id from the table files."
        )
    return found


def _in_order(events: pl.DataFrame) -> pl.DataFrame:
    """By time, larger magnitude first, then position, then all else: the file's own order never matters."""
    times = events["time"].to_physical().to_numpy()
    if (np.diff(times) > 0).all():
        return events
    order = np.argsort(times, kind="stable")
    same = np.diff(times[order]) == 0
    tied = np.flatnonzero(np.r_[same, False] | np.r_[False, same])
    first = ["time", "magnitude", "latitude", "longitude"]
    keys = first + [name for name in events.columns if name not in first]
    among_ties = events[order[tied]].select(
        pl.arg_sort_by(keys, descending=[key == "magnitude" for key in keys], nulls_last=True)
    )
    order[tied] = order[tied][among_ties.to_series().to_numpy()]
    return events if (np.diff(order) == 1).all() else events[order]


def _with_extra_columns(events: pl.DataFrame, headers: list[str]) -> pl.DataFrame:
    """`extra` as a struct, which DuckDB turns into a map three times as fast as it checks a ready one."""
    names = distinct_headers(headers, fold=str.lower)  # DuckDB takes mb and mB for one field.
    cells = events["extra"].str.splitn(EXTRA_SEPARATOR, max(len(names), 1)).struct.unnest()
    filled = [
        column.rename(name).replace("", None) if (column == "").any() else column.rename(name)
        for name, column in zip(names, cells, strict=False)
        if (column != "").any()
    ]
    return events.with_columns(extra=pl.DataFrame(filled).to_struct()) if filled else events.drop("extra")


def _insert(connection: DuckDBPyConnection, table: str, rows: pl.DataFrame, **constants: object) -> None:
    arrow = rows.rechunk().to_arrow(compat_level=pl.CompatLevel.newest())
    connection.register("new_rows", pa.Table.from_batches(arrow.to_batches(ROW_GROUP)))
    values = [f"${name} AS {name}" for name in constants]
    if table == "records" and "extra" not in rows.columns:
        values.append("MAP {} AS extra")
    connection.execute(
        f"INSERT INTO {table} BY NAME SELECT {', '.join([*values, '*'])} FROM new_rows", constants
    )
    connection.unregister("new_rows")
