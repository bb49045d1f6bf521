"""Waits for a file that another program has open, which on Windows can't be replaced or deleted."""

import errno
from collections.abc import Callable
from pathlib import Path
from time import monotonic, sleep
from typing import TypeVar

from quakehouse.progress import log

# Virus scanners and indexers open each new file for a moment, which is not worth a word.
SILENT_S = 1.0
PAUSE_S = 0.05

Result = TypeVar("Result")


class InUse(PermissionError):
    """The file stayed open elsewhere."""


def when_free(action: Callable[[], Result], path: Path, seconds: float) -> Result:
    """Repeats the action while it is denied, for at most this long."""
    start, is_silent = monotonic(), True
    while True:
        try:
            return action()
        except PermissionError as error:
            if error.errno == errno.EPERM:  # A matter of rights, which waiting won't cure.
                raise
            if monotonic() - start >= seconds:
                raise InUse(errno.EACCES, "another program has it open") from error
        if is_silent and monotonic() - start >= SILENT_S:
            log.warning("Waiting up to %g s for another program to close %s", seconds, path)
            is_silent = False
        sleep(PAUSE_S)
