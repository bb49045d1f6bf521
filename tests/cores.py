"""How pytest-xdist's workers share the machine. Load this before any library that starts threads."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest

CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
WORKER = os.environ.get("PYTEST_XDIST_WORKER")
# Their files share a store that is slow to make.
WHOLE_FOLDERS = {Path(__file__).parent / name for name in ("explorer", "report")}


def keep_to_own_core():
    """The workers fill every core already, and each one's threads would only get in the others' way."""
    if CORES and WORKER:
        os.sched_setaffinity(0, {CORES[int(WORKER.removeprefix("gw")) % len(CORES)]})


keep_to_own_core()


@contextmanager
def all_cores():
    """For tests of threads and processes that work side by side."""
    if CORES:
        os.sched_setaffinity(0, CORES)
    try:
        yield
    finally:
        keep_to_own_core()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file stays with one worker, so that its fixtures are made once."""
    for item in items if WORKER else ():
        owner = item.path.parent if item.path.parent in WHOLE_FOLDERS else item.path
        item.add_marker(pytest.mark.xdist_group(owner.relative_to(Path(__file__).parent).as_posix()))
