"""The packed empty store is what the SQL files would make."""

import quakehouse
from quakehouse.warehouse.storage import blank
from tests.support import poisson_catalog

CONTENTS = [
    "SELECT schema_name FROM duckdb_schemas() WHERE database_name = current_database()",
    "SELECT sql, comment, estimated_size FROM duckdb_tables()",
    "SELECT sql, comment FROM duckdb_views() WHERE NOT internal",
    "SELECT table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal",
    "SELECT function_name, parameters, macro_definition, comment FROM duckdb_functions() WHERE NOT internal",
    "FROM store_format",
    "FROM regions",
]


def contents(store):
    store.ingest(poisson_catalog(5))
    return [store.sql(f"{query} ORDER BY ALL").rows() for query in CONTENTS]


def test_it_is_current():
    assert blank.blank_store(), "run `make blank`"


def test_an_outdated_one_is_passed_over_and_the_store_is_the_same(store, monkeypatch, tmp_path):
    copied = contents(store)
    monkeypatch.setattr(blank, "_unpacked", blank._unpacked.__wrapped__)
    monkeypatch.setattr(blank, "_sources_digest", lambda _: b"other files")
    assert blank.blank_store() is None
    assert contents(quakehouse.open(tmp_path / "built.duckdb")) == copied
