"""Other Python processes that take a share of the work, since threads queue for Python's lock.

`multiprocessing` would run the user's script again on Windows and macOS, or fork DuckDB's threads. So each
worker is a plain new Python on a pair of pipes. Whatever no worker does, for any reason, is done by the
process that asked.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from quakehouse.cores import count_cores

MAX_WORKERS = 3
PROGRAM = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as crew; crew.serve(sys.argv[1])"
# Python's start-up files may print, so the answers begin after this line.
READY = b"quakehouse worker ready\n"


class _LeftUndone(Exception):
    pass


class Job(Future[Any]):
    """A call that goes to whoever claims it first."""

    def __init__(self, call: Callable[[], Any]) -> None:
        super().__init__()
        self.call = call
        self._claim = Lock()

    def claim(self) -> bool:
        return self._claim.acquire(blocking=False)

    def do_unless_claimed(self) -> None:
        if self.claim():
            try:
                self.set_result(self.call())
            except BaseException as error:
                self.set_exception(error)
                if not isinstance(error, Exception):
                    raise

    def result(self, timeout: float | None = None) -> Any:
        """If its worker fails or takes longer than `timeout`, the caller's own thread does the work."""
        with suppress(TimeoutError):
            if not isinstance(self.exception(timeout), _LeftUndone):
                return super().result()
        return self.call()


class Crew:
    def __init__(self) -> None:
        self._workers: list[tuple[subprocess.Popen[bytes], Thread]] = []
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._workers)

    def start(self, *modules: str) -> None:
        """A worker for each spare core, unless there are some. Each imports the modules before any job."""
        with suppress(OSError):
            while len(self) < _spare_cores():
                process = _start(modules)
                self._workers.append((process, Thread(target=self._feed, args=[process], daemon=True)))
                self._workers[-1][1].start()

    def offer(self, call: Callable[[], Any]) -> Job:
        """Workers take jobs in this order. Call `do_unless_claimed` on each, since there may be none."""
        self._jobs.put(job := Job(call))
        return job

    def dismiss(self) -> None:
        for process, _ in self._workers:
            self._jobs.put(None)
            process.kill()
        for process, feeder in self._workers:
            feeder.join()
            with suppress(OSError), process:  # Closes its pipes, and waits for it.
                pass

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        is_alive = any(line.endswith(READY) for line in process.stdout)
        while is_alive and (job := self._jobs.get()) is not None:
            if not job.claim():
                continue
            try:
                # Wrapped twice, so that a job which can't be unpacked leaves the pipe in step.
                pickle.dump(pickle.dumps(job.call), process.stdin)
                process.stdin.flush()
                job.set_result(pickle.loads(pickle.load(process.stdout)))
            except Exception:
                job.set_exception(_LeftUndone())
                is_alive = process.poll() is None


@contextmanager
def open_crew() -> Iterator[Crew]:
    crew = Crew()
    try:
        yield crew
    finally:
        crew.dismiss()


def serve(modules: str) -> None:
    """A worker's whole life. It ends with its standard input, and so with the process that started it."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.set_threshold(100_000)
    for module in modules.split():
        import_module(module)
    gc.freeze()
    answers.write(READY)
    with suppress(EOFError, OSError):
        while True:
            answers.flush()
            order, answer = pickle.load(sys.stdin.buffer), b""
            with suppress(Exception):  # The asker meets the fault again, with its traceback.
                answer = pickle.dumps(pickle.loads(order)())
            pickle.dump(answer, answers)
    os._exit(0)


def _spare_cores() -> int:
    # Inside another program, such as QGIS, `sys.executable` is that program.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        return 0
    return min(count_cores() - 1, MAX_WORKERS)


def _start(modules: tuple[str, ...]) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM, " ".join(modules), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
