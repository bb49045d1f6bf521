import shutil

import pytest

import quakehouse
from quakehouse.warehouse.fetch import client
from tests.joins.fdsn_mock import MockService


@pytest.fixture(scope="session")
def empty_store_path(tmp_path_factory):
    store = quakehouse.open(tmp_path_factory.mktemp("empty") / "quakes.duckdb")
    with store._file.write(create=True):
        return store.path


@pytest.fixture
def store(tmp_path, empty_store_path):
    """An empty store. Copying one is quicker than making one."""
    return quakehouse.open(shutil.copy(empty_store_path, tmp_path))


@pytest.fixture
def pauses(monkeypatch):
    """The pauses between tries, recorded instead of slept."""
    seconds = []
    monkeypatch.setattr(client, "sleep", seconds.append)
    return seconds


@pytest.fixture
def service(monkeypatch, pauses):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with MockService() as mock:
        yield mock
