"""The list of catalogs, and what must follow a change to one."""

from duckdb import DuckDBPyConnection

from quakehouse.errors import InputError, suggest
from quakehouse.warehouse.health import update_health


def catalog_names(connection: DuckDBPyConnection) -> list[str]:
    return [name for (name,) in connection.execute("SELECT catalog FROM catalogs ORDER BY 1").fetchall()]


def require_catalog(connection: DuckDBPyConnection, catalog: str) -> None:
    if catalog not in (known := catalog_names(connection)):
        raise InputError(f"The store has no catalog {catalog!r}; {suggest(catalog, known)}")


def catalog_changed(connection: DuckDBPyConnection, catalog: str) -> None:
    """Call once after adding or removing a catalog's records. It marks what was computed from them stale."""
    connection.execute(
        "INSERT INTO catalogs (catalog, version) SELECT $1, 0 WHERE $1 NOT IN (SELECT catalog FROM catalogs)",
        [catalog],
    )
    connection.execute("UPDATE catalogs SET version = version + 1 WHERE catalog = ?", [catalog])
    update_health(connection, catalog)
