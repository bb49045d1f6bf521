"""The store's format version, and the steps from each earlier one."""

from collections.abc import Callable

import duckdb
from duckdb import DuckDBPyConnection

from quakehouse.version import __version__
from quakehouse.warehouse.storage import schema


def _to_format_2(connection: DuckDBPyConnection) -> None:
    """Format 2 only adds tables, and columns at the ends of tables."""
    columns = """
        SELECT table_name, column_name, data_type FROM duckdb_columns()
        WHERE schema_name = 'main' AND NOT internal
    """
    stored = connection.execute(columns).fetchall()
    with duckdb.connect() as new:
        for name, definition in (schema.sql_files("tables") | schema.sql_files("results")).items():
            new.execute(definition)
            if all(name != table for table, _, _ in stored):
                connection.execute(definition)
        for table, column, kind in new.execute(f"{columns} ORDER BY column_index").fetchall():
            connection.execute(f'ALTER TABLE {table} ADD COLUMN IF NOT EXISTS "{column}" {kind}')


# MIGRATIONS[0] takes format 1 to 2, and so on. A change to any released file in quakehouse/sql needs an
# entry; where only views, macros or comments changed, the entry has nothing to do.
MIGRATIONS: list[Callable[[DuckDBPyConnection], object]] = [_to_format_2]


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
