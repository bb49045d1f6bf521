"""The store's format version, and the steps from each earlier one."""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

from quakehouse.version import __version__
from quakehouse.warehouse.storage import schema
from quakehouse.warehouse.storage.format_2 import to_format_2

# MIGRATIONS[0] takes format 1 to 2, and so on. A change to any released file in quakehouse/sql needs an
# entry; where only views, macros or comments changed, the entry has nothing to do.
MIGRATIONS: list[Callable[[DuckDBPyConnection], object]] = [to_format_2]


def current_format() -> int:
    return 1 + len(MIGRATIONS)


def initialise(connection: DuckDBPyConnection) -> None:
    connection.execute("BEGIN")
    schema.create_schema(connection)
    connection.execute("INSERT INTO store_format VALUES (?, ?)", [current_format(), __version__])
    connection.execute((schema.SQL_FOLDER.parent / "data" / "regions.sql").read_text(encoding="utf-8"))
    connection.execute("COMMIT")


def migrate(connection: DuckDBPyConnection, stored_format: int) -> None:
    if stored_format == current_format():
        return
    for step in MIGRATIONS[stored_format - 1 :]:
        step(connection)
    schema.replace_views(connection)
    connection.execute("UPDATE store_format SET format_version = ?", [current_format()])
