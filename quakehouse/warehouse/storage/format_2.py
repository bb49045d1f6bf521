"""The step from format 1 to 2, which only adds tables, and columns at the ends of tables."""

from collections.abc import Collection

import duckdb
from duckdb import DuckDBPyConnection

from quakehouse.progress import log
from quakehouse.warehouse.storage import schema
from quakehouse.warehouse.storage.quoting import identifier

NEW_TABLES = [
    "b_contrast",
    "b_drift",
    "b_profile",
    "b_profile_event",
    "completeness",
    "completeness_lapse",
    "etas_background",
    "etas_event",
    "etas_fit",
    "etas_score",
    "forecast",
    "forecast_catalog",
    "forecast_map",
    "forecast_model",
    "forecast_reliability",
    "forecast_score",
    "forecast_test",
    "p_value_whole",
    "rate_change",
    "rate_change_curve",
    "rate_change_map",
    "recurrence_withheld",
    "zone_completeness",
    "zone_law",
    "zone_outline",
    "zone_rate",
    "zone_stepp",
]
NEW_COLUMNS = {
    "b_change": [
        "resume_time",
        "n_used_first",
        "n_used_second",
        "b_preferred_first",
        "b_preferred_second",
        "b_std_first",
        "b_std_second",
        "p_preferred",
        "follows_types",
    ],
    "b_map": ["method", "b_aki", "n_used", "z", "p_adjusted", "differs"],
    "b_value": ["preferred", "n_used", "drift"],
    "files": ["read_by"],
    "recurrence": ["preferred", "n_expected"],
    "studies": ["magnitude_type", "decluster", "regions_digest"],
}


def to_format_2(connection: DuckDBPyConnection) -> None:
    """A user's own table, view or column that has one of the new names is kept under another."""
    definitions = schema.sql_files("tables") | schema.sql_files("results")
    query = """
        SELECT lower(table_name), if(table_type = 'VIEW', 'VIEW', 'TABLE') FROM information_schema.tables
        WHERE table_catalog = current_database() AND table_schema = 'main'
    """
    kinds = dict(connection.execute(query).fetchall())
    for table in NEW_TABLES:
        if table in kinds:
            connection.execute(f"ALTER {kinds[table]} {table} RENAME TO {_set_aside(table, kinds)}")
        connection.execute(definitions[table])
    if connection.execute("SELECT 1 FROM studies LIMIT 1").fetchall():
        log.warning("Its findings assume a complete catalog. Run `quakehouse refresh` for ones that don't.")
    with duckdb.connect() as empty:
        for table, columns in NEW_COLUMNS.items():
            empty.execute(definitions[table])
            types = {name: kind for name, kind, *_ in empty.execute(f"DESCRIBE {table}").fetchall()}
            stored = [name.lower() for name in connection.table(table).columns]
            for column in columns:
                if column in stored:
                    connection.execute(
                        f"ALTER TABLE {table} RENAME {identifier(column)} TO {_set_aside(column, stored)}"
                    )
                connection.execute(f"ALTER TABLE {table} ADD COLUMN {identifier(column)} {types[column]}")


def _set_aside(name: str, taken: Collection[str]) -> str:
    other = f"own_{name}"
    while other in taken:
        other += "_"
    log.warning("quakehouse now uses the name %s, so yours is kept as %s.", name, other)
    return other
