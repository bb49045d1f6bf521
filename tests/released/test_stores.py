"""A store written by any release opens, whole, in this one."""

import lzma
from pathlib import Path

import duckdb
import pytest

import quakehouse
from quakehouse.warehouse.storage.migrations import current_format
from tests.support import poisson_catalog

FOLDER = Path(__file__).parent
COLUMNS = """
    SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
    WHERE NOT internal GROUP BY table_name
"""
LAYOUT = """
    SELECT table_name, column_name, data_type, comment FROM duckdb_columns()
    WHERE NOT internal AND table_name != 'own'
    UNION ALL SELECT function_name, parameters::VARCHAR, '', comment FROM duckdb_functions()
    WHERE NOT internal ORDER BY ALL
"""


def contents(path, columns):
    with duckdb.connect(path, read_only=True) as connection:
        return {
            table: connection.table(table).select(*(f'"{name}"' for name in names)).order("ALL").fetchall()
            for table, names in columns.items()
            if table != "store_format"
        }


@pytest.mark.parametrize("version", range(1, current_format() + 1))
def test_a_released_store_opens_whole(store, tmp_path, version):
    store.path.write_bytes(lzma.decompress((FOLDER / f"format-{version}.duckdb.xz").read_bytes()))
    with duckdb.connect(store.path, read_only=True) as connection:
        columns = dict(connection.execute(COLUMNS).fetchall())
    before = contents(store.path, columns)
    assert store.status().studies == ["simulated"]
    assert contents(store.path, columns) == before

    new = quakehouse.open(tmp_path / "new.duckdb")
    new.ingest(poisson_catalog(5))
    assert store.sql(LAYOUT).rows() == new.sql(LAYOUT).rows(), "a change in quakehouse/sql needs a migration"

    store.ingest(poisson_catalog(20, seed=1), catalog="simulated")
    assert store.refresh("simulated").failed == []
