"""Drafts and temporary folders, listed so that an interrupted command can remove them as it leaves."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_in_use: list[Path] = []


@contextmanager
def temporary(*paths: Path) -> Iterator[None]:
    """Whatever lies at these paths is removed before the block and after it."""
    remove(*paths)
    _in_use.extend(paths)
    try:
        yield
    finally:
        remove(*paths)
        for path in paths:
            _in_use.remove(path)


@contextmanager
def temporary_folder(parent: Path | None = None) -> Iterator[Path]:
    folder = (parent or Path(tempfile.gettempdir())) / f".quakehouse-{os.urandom(8).hex()}"
    with temporary(folder):
        # On Windows a file keeps a private folder's rights when it is moved out to its place.
        folder.mkdir(mode=0o777 if parent and os.name == "nt" else 0o700)
        yield folder


def remove(*paths: Path) -> None:
    for path in paths:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()


def remove_all() -> None:
    remove(*_in_use)
