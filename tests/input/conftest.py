import pytest

from quakehouse.warehouse.ingest import ingest, read_sources
from quakehouse.warehouse.store_file import StoreFile


@pytest.fixture
def write(tmp_path):
    def write(content, name="catalog.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def parse(write):
    """The parsed file for some text or bytes, with no store."""
    return lambda content, **options: read_sources([write(content)], **options)[0]


@pytest.fixture
def read(parse):
    """Time, latitude, longitude, depth and magnitude of each event."""

    def read(content, **options):
        events = parse(content, **options).content.events
        return events.select("time", "latitude", "longitude", "depth_km", "magnitude").rows()

    return read


class Warehouse(StoreFile):
    def add(self, *sources, **options):
        return ingest(self, sources, **options)

    def rows(self, query):
        with self.read() as connection:
            return connection.execute(query).fetchall()


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    store = StoreFile(tmp_path_factory.mktemp("empty") / "quakes.duckdb")
    with store.write(create=True):
        pass
    return store.path.read_bytes()


@pytest.fixture
def warehouse(write, empty_store):
    return Warehouse(write(empty_store, "quakes.duckdb"))
