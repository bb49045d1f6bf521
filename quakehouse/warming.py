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


def start_workers(crew: Crew) -> None:
    if "matplotlib.figure" not in sys.modules:  # Else all is loaded here, and they would come too late.
        crew.start("quakehouse.studies.analyses.b_value", "quakehouse.studies.analyses.p_value")


def load_refresh(crew: Crew) -> None:
    import_module("quakehouse.studies.refresh.recompute")
    import_module("quakehouse.studies.analyses.registry").study_model()
    for _ in range(len(crew)):  # They have no other work until the catalog is stored.
        crew.offer(_load_drawing)


def load_report() -> None:
    import_module("quakehouse.report.page")


def _load_drawing() -> None:
    for module in DRAWING_MODULES:
        import_module(module)
