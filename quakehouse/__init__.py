"""An earthquake-catalog analytics store.

store = quakehouse.open("quakes.duckdb")
store.ingest("catalog.csv")
store.refresh()
store.sql("select * from b_value")
"""

import os
from typing import TYPE_CHECKING, Any

from quakehouse.errors import (
    InputError,
    InsufficientData,
    QuakehouseError,
    QueryError,
    StoreError,
    StudyError,
)
from quakehouse.version import __version__

if TYPE_CHECKING:
    from quakehouse.store import Store

__all__ = [
    "InputError",
    "InsufficientData",
    "QuakehouseError",
    "QueryError",
    "Store",
    "StoreError",
    "StudyError",
    "__version__",
    "open",
]


def open(path: str | os.PathLike[str] | None = None) -> "Store":
    """The store at `path`; else at $QUAKEHOUSE_STORE; else quakes.duckdb. The first ingest creates it."""
    from quakehouse.store import Store

    return Store(path or os.environ.get("QUAKEHOUSE_STORE") or "quakes.duckdb")


def __getattr__(name: str) -> Any:
    # `quakehouse.analytics` must be usable without loading DuckDB, and the reverse.
    if name == "Store":
        from quakehouse.store import Store

        return Store
    if name == "analytics":
        import quakehouse.analytics as analytics

        return analytics
    raise AttributeError(f"module 'quakehouse' has no attribute {name!r}")
