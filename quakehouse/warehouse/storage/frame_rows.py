"""Puts a frame's rows into a table."""

import polars as pl
from duckdb import DuckDBPyConnection


def insert_frame(connection: DuckDBPyConnection, table: str, rows: pl.DataFrame, **constants: object) -> None:
    """Columns go by name; each of `constants` fills one more."""
    connection.register("new_rows", rows.to_arrow())
    names = "".join(f"${name} AS {name}, " for name in constants)
    connection.execute(f"INSERT INTO {table} BY NAME SELECT {names}* FROM new_rows", constants)
    connection.unregister("new_rows")
