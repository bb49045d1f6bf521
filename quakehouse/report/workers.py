"""Draws the page's images on several cores.

Matplotlib holds Python's lock, so threads are no use. `multiprocessing` would run the user's script again on
Windows and macOS, or fork DuckDB's threads. So each worker is a plain new Python, and the work lies in a
folder. Whatever no worker has drawn, for any reason, is drawn by the process that asked.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from quakehouse.warehouse.storage.leftovers import temporary_folder

if TYPE_CHECKING:
    import polars as pl

    from quakehouse.report.exhibits import Draw
    from quakehouse.report.svg import Image

MAX_WORKERS = 3
# A worker takes as long to start as this many figures take to draw.
FIGURES_PER_START = 12
WAIT_FOR_WORKER_S = 60
PROGRAM = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as workers; workers.serve(sys.argv[1])"


class Studio:
    """Takes orders for images, and gives them all at the end."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._orders: list[tuple[Draw, list[pl.DataFrame]]] = []
        self._workers: list[subprocess.Popen[bytes]] = []
        self._n_posted = 0

    def start_workers(self) -> None:
        while len(self._workers) < _spare_cores():
            try:
                self._workers.append(_start(self._folder))
            except OSError:
                return

    def order(self, draw: "Draw", frames: "list[pl.DataFrame]") -> int:
        """The image's place in `collect`'s list."""
        self._orders.append((draw, frames))
        if len(self._orders) == FIGURES_PER_START:
            self.start_workers()
        while self._workers and self._n_posted < len(self._orders):
            self._post(self._n_posted)
            self._n_posted += 1
        return len(self._orders) - 1

    def collect(self) -> "list[Image | ValueError | OverflowError]":
        """The workers began with the first order, so this process begins with the last."""
        places = range(len(self._orders))
        own = {place: self._draw(place) for place in reversed(places) if self._is_ours(place)}
        for worker in self._workers if len(own) < len(places) else ():
            with suppress(subprocess.TimeoutExpired):
                worker.communicate(timeout=WAIT_FOR_WORKER_S)
        return [own.get(place) or self._delivered(place) or self._draw(place) for place in places]

    def dismiss_workers(self) -> None:
        for worker in self._workers:
            worker.kill()
            with suppress(OSError), worker:  # Closes its pipe, and waits for it.
                pass

    def _post(self, place: int) -> None:
        with suppress(OSError, pickle.PicklingError, AttributeError):
            (self._folder / f"{place}.order").write_bytes(pickle.dumps(self._orders[place]))
            for worker in self._workers:
                if worker.stdin:
                    worker.stdin.write(b"%d\n" % place)

    def _is_ours(self, place: int) -> bool:
        return not self._workers or _claim(self._folder, place)

    def _delivered(self, place: int) -> "Image | None":
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return pickle.loads((self._folder / f"{place}.image").read_bytes())
        return None

    def _draw(self, place: int) -> "Image | ValueError | OverflowError":
        from quakehouse.report.svg import image_of

        try:
            return image_of(*self._orders[place])
        except (ValueError, OverflowError) as error:
            # Matplotlib refuses some values, such as an axis that reaches before the year 1.
            return error


@contextmanager
def open_studio() -> Iterator[Studio]:
    with temporary_folder() as folder:
        studio = Studio(folder)
        try:
            # Then the workers load Matplotlib while this process does.
            if "matplotlib.figure" not in sys.modules:
                studio.start_workers()
            yield studio
        finally:
            studio.dismiss_workers()


def serve(folder: str) -> None:
    """A worker's whole life. It ends with its standard input, and so with the process that started it."""
    gc.set_threshold(100_000)
    import quakehouse.report.sections  # noqa: F401
    from quakehouse.report.svg import image_of

    gc.freeze()
    for place in map(int, sys.stdin):
        if _claim(Path(folder), place):
            with suppress(ValueError, OverflowError):
                image = image_of(*pickle.loads(Path(folder, f"{place}.order").read_bytes()))
                Path(folder, f"{place}.image").write_bytes(pickle.dumps(image))
    os._exit(0)


def _claim(folder: Path, place: int) -> bool:
    try:
        (folder / f"{place}.claim").touch(exist_ok=False)
    except OSError:
        return False
    return True


def _spare_cores() -> int:
    # Inside another program, such as QGIS, `sys.executable` is that program.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores - 1, MAX_WORKERS)


def _start(folder: Path) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM, folder, *map(str, sys.path)],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
