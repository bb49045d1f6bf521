"""Loads the next step's libraries while a step waits on DuckDB, so that `run` keeps every core at work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Thread


@contextmanager
def meanwhile(load: Callable[[], object]) -> Iterator[Callable[[], None]]:
    """Gives a function that starts the loading. The block waits for it, lest two threads share an import."""

    def quietly() -> None:
        with suppress(Exception):  # Any fault comes again, and is reported, when the step itself imports.
            load()

    thread = Thread(target=quietly, daemon=True)
    try:
        yield thread.start
    finally:
        if thread.is_alive():
            thread.join()


def load_refresh() -> None:
    import_module("quakehouse.studies.refresh.recompute")
    import_module("quakehouse.studies.analyses.registry").study_model()


def load_report() -> None:
    import_module("quakehouse.report.page")
