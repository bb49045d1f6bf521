"""Progress and warnings. Both go through the `quakehouse` logger; progress shows at level INFO."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("quakehouse")

SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def track(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with each amount of work done: a bar on a terminal, sparse lines in a log."""
    if log.isEnabledFor(logging.INFO) and sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(label), total=total)
            yield lambda amount: bar.advance(task, amount)
        return

    done, last_line = 0.0, time.monotonic()

    def advance(amount: float) -> None:
        nonlocal done, last_line
        done += amount
        if time.monotonic() - last_line >= SECONDS_BETWEEN_LINES and done < total:
            log.info("%s: %.0f%%", label, 100 * done / total)
            last_line = time.monotonic()

    log.info("%s", label)
    yield advance
