import pytest

from quakehouse.warehouse.fetch import client
from tests.warehouse.fetch.fdsn_mock import MockService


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
