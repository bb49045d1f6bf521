"""Loads the next step's libraries while a step waits on DuckDB, so that `run` keeps every core at work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Thread

from quakehouse.crew import Crew
from quakehouse.report.studio import DRAWING_MODULES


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


def load_refresh(crew: Crew) -> None:
    is_loaded = "matplotlib.figure" in sys.modules  # Then workers would start too late to be of use.
    import_module("quakehouse.studies.refresh.recompute")
    import_module("quakehouse.studies.analyses.registry").study_model()
    if not is_loaded:
        crew.start("quakehouse.studies.analyses.b_value", "quakehouse.studies.analyses.p_value")


def load_report(crew: Crew) -> None:
    for _ in range(len(crew)):
        crew.offer(_load_drawing)
    import_module("quakehouse.report.page")


def _load_drawing() -> None:
    for module in DRAWING_MODULES:
        import_module(module)
