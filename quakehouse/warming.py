"""Loads the next steps' libraries while a step waits on DuckDB, so that `run` keeps every core at work."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Thread


@contextmanager
def warming_up() -> Iterator[None]:
    """Ends only when they are loaded: two threads must not import one package at once."""
    thread = Thread(target=_load, daemon=True)
    thread.start()
    try:
        yield
    finally:
        thread.join()


def _load() -> None:
    # Any fault comes again, and is reported, when the step itself imports them.
    with suppress(Exception):
        import_module("quakehouse.studies.refresh.recompute")
        import_module("quakehouse.studies.analyses.registry").study_model()
        import_module("quakehouse.report.page")
