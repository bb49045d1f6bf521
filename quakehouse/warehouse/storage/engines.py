"""DuckDB instances, kept between connections, since starting one takes longer than most queries."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import duckdb
from duckdb import DuckDBPyConnection

from quakehouse.cores import count_cores
from quakehouse.warehouse.storage.quoting import literal

MOST_IDLE = 3


class Engine:
    """An instance with one file attached. An idle one holds no file, and so no lock."""

    def __init__(self) -> None:
        self._spill = Path(tempfile.gettempdir()) / f"quakehouse-{os.urandom(8).hex()}"
        config: dict[str, Any] = {"autoinstall_known_extensions": False, "temp_directory": str(self._spill)}
        if count_cores() < (os.cpu_count() or 1):  # DuckDB overlooks a cluster job's share of the cores.
            config["threads"] = count_cores()
        self._instance = duckdb.connect(config=config)

    def attach(self, path: Path, mode: str) -> Self:
        self.connection = self._instance.cursor()
        try:
            self.connection.execute(
                "SET TimeZone = 'UTC'; SET enable_progress_bar = false;"
                f"ATTACH {literal(str(path))} AS quakehouse_store (TYPE duckdb, {mode}); USE quakehouse_store"
            )
        except duckdb.Error:
            self._instance.close()
            raise
        _reusable.add(id(self.connection))
        return self

    def __enter__(self) -> DuckDBPyConnection:
        return self.connection

    def __exit__(self, failure: object, *_: object) -> None:
        is_reusable = id(self.connection) in _reusable and failure is None
        never_reuse(self.connection)
        self.connection.close()
        # Only closing removes the folder of a query that outgrew the memory.
        if is_reusable and len(_idle) < MOST_IDLE and not self._spill.exists():
            with suppress(duckdb.Error):
                self._instance.execute("DETACH quakehouse_store")
                return _idle.append(self)
        self._instance.close()


_idle: list[Engine] = []
_reusable: set[int] = set()  # The ids of open connections.


def free_engine() -> Engine:
    try:
        return _idle.pop()
    except IndexError:
        return Engine()


def never_reuse(connection: DuckDBPyConnection) -> None:
    """Call before SQL that may change the instance itself: its settings, or what it has attached."""
    _reusable.discard(id(connection))


if hasattr(os, "register_at_fork"):  # A child would have the instances without their threads.
    os.register_at_fork(before=_idle.clear)
