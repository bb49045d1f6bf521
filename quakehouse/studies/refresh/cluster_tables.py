"""Declusterings to and from the store."""

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.analytics.decluster.clusters import Clusters
from quakehouse.studies.definition.declustering import STANDARD_METHODS
from quakehouse.version import __version__
from quakehouse.warehouse.storage.frame_rows import insert_frame

ROLES = pl.Series(["independent", "mainshock", "foreshock", "aftershock"])


def current_methods(connection: DuckDBPyConnection, catalog: str) -> set[str]:
    query = """
        SELECT method FROM declusterings JOIN catalogs USING (catalog)
        WHERE catalog = ? AND catalog_version = version AND package_version = ?
    """
    return {method for (method,) in connection.execute(query, [catalog, __version__]).fetchall()}


def load_clusters(
    connection: DuckDBPyConnection, catalog: str, method: str, events: pl.DataFrame
) -> Clusters:
    """A current declustering, in the order of `events`."""
    query = "SELECT * EXCLUDE (catalog, method, role) FROM cluster_members WHERE catalog = ? AND method = ?"
    members = events.select("record_id").join(
        connection.sql(query, params=[catalog, method]).pl(),
        on="record_id",
        how="left",
        maintain_order="left",
    )
    record_ids = members["record_id"].to_numpy()
    by_id = np.argsort(record_ids)

    def rows_of(ids: pl.Series) -> np.ndarray:
        rows = by_id[np.searchsorted(record_ids[by_id], ids.fill_null(0).to_numpy())]
        return np.where(ids.is_null().to_numpy(), -1, rows)

    if members["parent_record_id"].is_null().all():
        return Clusters(rows_of(members["cluster_id"]))
    return Clusters(
        rows_of(members["cluster_id"]),
        rows_of(members["parent_record_id"]),
        members["rescaled_time"].to_numpy(),
        members["rescaled_distance"].to_numpy(),
    )


def store_clusters(
    connection: DuckDBPyConnection, catalog: str, method: str, clusters: Clusters, events: pl.DataFrame
) -> None:
    _delete(connection, "catalog = ? AND method = ?", [catalog, method])
    members = _members(clusters, events["record_id"])
    insert_frame(connection, "cluster_members", members, catalog=catalog, method=method)
    connection.execute(
        "INSERT INTO declusterings SELECT catalog, ?, version, ?, ?, ? FROM catalogs WHERE catalog = ?",
        [method, __version__, clusters.head.size, int(clusters.kept.sum()), catalog],
    )


def delete_clusters(connection: DuckDBPyConnection, catalog: str) -> None:
    _delete(connection, "catalog = ?", [catalog])


def delete_unused_clusters(connection: DuckDBPyConnection) -> None:
    unused = """
        SELECT catalog, method FROM declusterings WHERE NOT list_contains(?, method)
        EXCEPT SELECT catalog, unnest(methods) FROM studies
    """
    for key in connection.execute(unused, [[method.label for method in STANDARD_METHODS]]).fetchall():
        _delete(connection, "catalog = ? AND method = ?", list(key))


def _delete(connection: DuckDBPyConnection, condition: str, values: list[str]) -> None:
    for table in ("cluster_members", "declusterings"):
        connection.execute(f"DELETE FROM {table} WHERE {condition}", values)


def _members(clusters: Clusters, record_ids: pl.Series) -> pl.DataFrame:
    head, row = clusters.head, np.arange(clusters.head.size)
    is_alone = np.bincount(head, minlength=head.size)[head] == 1
    members = pl.DataFrame(
        {
            "record_id": record_ids,
            "cluster_id": record_ids.gather(head),
            "role": ROLES.gather(np.select([is_alone, row == head, row < head], [0, 1, 2], 3)),
        }
    )
    if clusters.parent is None:
        return members
    return members.with_columns(
        parent_record_id=record_ids.gather(pl.Series(clusters.parent).replace(-1, None)),
        rescaled_time=pl.Series(clusters.rescaled_time, nan_to_null=True),
        rescaled_distance=pl.Series(clusters.rescaled_distance, nan_to_null=True),
    )
