"""Writes studies, runs and their rows to the store, and takes them out again."""

import json
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import duckdb
import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.version import __version__
from quakehouse.warehouse.storage.frame_rows import insert_frame
from quakehouse.warehouse.storage.quoting import identifier
from quakehouse.warehouse.storage.schema import result_tables

if TYPE_CHECKING:
    from quakehouse.studies.definition.study import Study
    from quakehouse.studies.refresh.runs import Run
    from quakehouse.studies.selection.selection import Selection

KEPT_RUNS = 20  # Of each analysis of a study, in run_log.
# As the view stale_results computes it.
REGIONS_DIGEST = (
    "(SELECT md5(coalesce(string_agg(r::VARCHAR, '' ORDER BY r::VARCHAR), '')) FROM regions AS r)"
)


def store_study(
    connection: DuckDBPyConnection,
    study: "Study",
    definition: str,
    selection: "Selection | None",
    notes: list[str],
    methods: set[str],
    selected_by: str | None,
) -> None:
    row: dict[str, Any] = {
        "study": study.name,
        "catalog": study.catalog,
        "description": study.description,
        "definition": definition,
        "package_version": __version__,
        "methods": sorted(methods | {selected_by} if selected_by else methods),
        "decluster": selected_by,
        "notes": notes,
        "n": 0,
    }
    row |= _selection_columns(selection) if selection else {}
    connection.execute("DELETE FROM studies WHERE study = ?", [study.name])
    connection.execute(
        f"""INSERT INTO studies ({", ".join(map(identifier, row))}, catalog_version)
        VALUES ({", ".join(f"${name}" for name in row)},
            (SELECT version FROM catalogs WHERE catalog = $catalog))""",
        row,
    )
    if getattr(study, "zones", None) is not None:
        connection.execute(
            f"UPDATE studies SET regions_digest = {REGIONS_DIGEST} WHERE study = ?", [study.name]
        )


def _selection_columns(selection: "Selection") -> dict[str, Any]:
    applied = selection.filter.model_dump(exclude={"magnitude_type", "decluster"})
    for key, column in (("start", "start_time"), ("end", "end_time"), ("window", "time_window")):
        applied[column] = applied.pop(key)
    return {
        "n": selection.events.height,
        "start_time": selection.start,
        "end_time": selection.end,
        "step": selection.step,
        "mc": selection.mc,
        "complete_start": selection.complete_start,
        "magnitude_type": selection.filter.magnitude_type,
        "filter": {key: _as_lists(value) for key, value in applied.items()},
        **selection.box._asdict(),
    }


def _as_lists(value: Any) -> Any:
    return [_as_lists(part) for part in value] if isinstance(value, list | tuple) else value


def retire_runs(connection: DuckDBPyConnection, study: str, kept_analyses: list[str]) -> None:
    """Deletes the result rows of the study's other analyses, and its oldest provenance."""
    retired = connection.execute(
        """UPDATE run_log SET is_current = false
        WHERE study = ? AND is_current AND NOT list_contains(?::VARCHAR[], analysis) RETURNING run_id""",
        [study, kept_analyses],
    ).fetchall()
    if not retired:
        return
    run_ids = ", ".join(str(run_id) for (run_id,) in retired)
    query = """
        SELECT table_name FROM duckdb_tables()
        WHERE database_name = current_database() AND schema_name = 'main' AND estimated_size = 0
    """
    never_filled = {table for (table,) in connection.execute(query).fetchall()}
    tables = [table for table in result_tables() if table not in never_filled]
    deletions = [f"DELETE FROM {identifier(table)} WHERE run_id IN ({run_ids})" for table in tables]
    connection.execute(";".join(["BEGIN", *deletions, "COMMIT"]))
    connection.execute(
        f"""DELETE FROM run_log WHERE run_id IN (
            SELECT run_id FROM run_log
            QUALIFY row_number() OVER (PARTITION BY study, analysis ORDER BY run_id DESC) > {KEPT_RUNS})"""
    )


def delete_study(connection: DuckDBPyConnection, study: str) -> None:
    for table in [*result_tables(), "run_log", "studies"]:
        connection.execute(f"DELETE FROM {identifier(table)} WHERE study = ?", [study])


def store_run(connection: DuckDBPyConnection, study: "Study", run: "Run") -> int:
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM run_log").fetchall()
    connection.execute("BEGIN")
    try:
        for table, rows in run.outcome.tables.items():
            _insert(connection, table, rows, study.name, run_id)
    except (duckdb.ProgrammingError, duckdb.DataError, duckdb.IntegrityError) as error:
        connection.execute("ROLLBACK; BEGIN")
        run.give_up(error)
    connection.execute(
        "INSERT INTO run_log VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, true)",
        [
            *(run_id, study.name, run.analysis, run.status, run.reason, run.outcome.summary or None),
            list(dict.fromkeys(run.plan.notes + run.outcome.notes)),
            json.dumps(run.plan.parameters, default=_as_json, ensure_ascii=False),
            *(study.seed, run.fingerprint, __version__, datetime.now(UTC).replace(tzinfo=None)),
        ],
    )
    connection.execute("COMMIT")
    return run_id


def _insert(connection: DuckDBPyConnection, table: str, rows: pl.DataFrame, study: str, run_id: int) -> None:
    if rows.is_empty():
        return
    floats = [pl.col(name) for name, dtype in rows.schema.items() if dtype.is_float()]
    finite = rows.with_columns(pl.when(column.is_finite()).then(column) for column in floats)
    insert_frame(connection, identifier(table), finite, study=study, run_id=run_id)


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value.model_dump() if hasattr(value, "model_dump") else str(value)
