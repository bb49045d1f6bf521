"""`remove`: takes a catalog, an ingested file or a study out of the store."""

import os

from duckdb import DuckDBPyConnection

from quakehouse.errors import InputError, suggest
from quakehouse.warehouse.catalogs import require_catalog
from quakehouse.warehouse.cluster_tables import delete_clusters, delete_unused_clusters
from quakehouse.warehouse.health import update_health
from quakehouse.warehouse.ingest import remove_file, remove_records
from quakehouse.warehouse.result_tables import delete_study
from quakehouse.warehouse.store_file import StoreFile


def remove(
    store_file: StoreFile,
    *,
    catalog: str | None = None,
    file: str | os.PathLike[str] | int | None = None,
    study: str | None = None,
) -> str:
    """Says what was removed. With `file`, `catalog` only tells which catalog's copy is meant."""
    if [catalog is not None or file is not None, study is not None].count(True) != 1:
        raise InputError("Say what to remove, with one of --catalog NAME, --file PATH and --study NAME.")
    with store_file.write() as connection:
        if study is not None:
            return _remove_study(connection, study)
        if file is not None:
            remove_file(connection, file, catalog)
            return f"Removed the file {file}. Run `quakehouse refresh` to bring the results up to date."
        assert catalog is not None
        return _remove_catalog(connection, catalog)


def _remove_study(connection: DuckDBPyConnection, study: str) -> str:
    known = [name for (name,) in connection.execute("SELECT study FROM studies ORDER BY 1").fetchall()]
    if study not in known:
        raise InputError(f"The store has no study {study!r}; {suggest(study, known)}")
    delete_study(connection, study)
    delete_unused_clusters(connection)
    return f"Removed the study {study} and its results."


def _remove_catalog(connection: DuckDBPyConnection, catalog: str) -> str:
    require_catalog(connection, catalog)
    query = "SELECT study FROM studies WHERE catalog = ? ORDER BY 1"
    studies = [name for (name,) in connection.execute(query, [catalog]).fetchall()]
    for study in studies:
        delete_study(connection, study)
    delete_clusters(connection, catalog)
    remove_records(connection, catalog)
    update_health(connection, catalog)
    connection.execute("DELETE FROM catalogs WHERE catalog = ?", [catalog])
    return f"Removed the catalog {catalog}{' and its studies: ' + ', '.join(studies) if studies else ''}."
