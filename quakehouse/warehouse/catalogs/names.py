"""The list of catalogs."""

from duckdb import DuckDBPyConnection

from quakehouse.errors import InputError, suggest


def catalog_names(connection: DuckDBPyConnection) -> list[str]:
    return [name for (name,) in connection.execute("SELECT catalog FROM catalogs ORDER BY 1").fetchall()]


def require_catalog(connection: DuckDBPyConnection, catalog: str) -> None:
    if catalog not in (known := catalog_names(connection)):
        raise InputError(f"The store has no catalog {catalog!r}; {suggest(catalog, known)}")
