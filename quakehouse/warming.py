"""Loads the next step's libraries while a step waits on DuckDB, so that `run` keeps every core at work."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module

from quakehouse.crew import Crew
from quakehouse.report.studio import DRAWING_MODULES


@contextmanager
def meanwhile() -> Iterator[Callable[[Callable[[], object]], object]]:
    """Gives a function that queues a loading. The block waits for all, lest two threads share an import.

    A fault is dropped: it comes again, and is reported, when the step itself imports.
    """
    with ThreadPoolExecutor(1) as loader:
        yield loader.submit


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
