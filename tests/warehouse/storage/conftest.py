import pytest

import quakehouse


@pytest.fixture
def store(tmp_path):
    """A store that doesn't exist yet: these tests decide what lies at its path."""
    return quakehouse.open(tmp_path / "quakes.duckdb")
