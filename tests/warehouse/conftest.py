import shutil

import pytest

import quakehouse
from quakehouse.warehouse.catalogs.ingest import ingest
from quakehouse.warehouse.storage.store_file import StoreFile


@pytest.fixture(scope="session")
def empty_store_path(tmp_path_factory):
    store = quakehouse.open(tmp_path_factory.mktemp("empty") / "quakes.duckdb")
    with store._file.write(create=True):
        return store.path


class Warehouse(StoreFile):
    def add(self, *sources, **options):
        return ingest(self, sources, **options)

    def rows(self, query):
        with self.read() as connection:
            return connection.execute(query).fetchall()


@pytest.fixture
def warehouse(write, empty_store_path):
    return Warehouse(write(empty_store_path.read_bytes(), "quakes.duckdb"))


@pytest.fixture
def store(tmp_path, empty_store_path):
    """An empty store. Copying one is quicker than making one."""
    return quakehouse.open(shutil.copy(empty_store_path, tmp_path))
