"""An empty store, made once in a process. Its thousand comments take longer than a small ingest."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock, Thread

import duckdb

from quakehouse.errors import StoreError
from quakehouse.warehouse.storage import leftovers, migrations
from quakehouse.warehouse.storage.connections import NEW_FILE, attach

_by_format: dict[int, bytes] = {}
_making = Lock()


def blank_store() -> bytes | None:
    """The file's bytes, or None if the temporary folder can't take it."""
    version = migrations.current_format()
    with _making, suppress(OSError, duckdb.Error, StoreError):
        if version not in _by_format:
            with leftovers.temporary_folder() as folder:
                with attach(folder / "blank.duckdb", NEW_FILE) as connection:
                    migrations.initialise(connection)
                    connection.execute("CHECKPOINT quakehouse_store")
                _by_format[version] = (folder / "blank.duckdb").read_bytes()
    return _by_format.get(version)


@contextmanager
def making_blank_store() -> Iterator[None]:
    """Makes it on another core, while the block loads libraries and reads files."""
    thread = Thread(target=blank_store, daemon=True)
    thread.start()
    try:
        yield
    finally:
        thread.join()
