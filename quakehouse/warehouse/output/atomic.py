"""Files that quakehouse writes for its user. Each appears whole or not at all, and never over the store."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from quakehouse.errors import InputError
from quakehouse.warehouse.storage.connections import first_line
from quakehouse.warehouse.storage.leftovers import temporary_folder
from quakehouse.warehouse.storage.waiting import when_free

# DuckDB marks its files with these bytes, after an eight-byte checksum.
DUCKDB_MAGIC = b"DUCK"
WAIT_TO_REPLACE_S = 3.0


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path to write to. It takes the place of `path` if the block ends without an error."""
    destination = Path(path).expanduser()
    with explaining_failures(path):
        if destination.is_dir():
            raise InputError(f"{path} is a folder; name a file to write.")
        is_device = destination.exists() and not destination.is_file()
        if destination.is_file() and _is_database(destination):
            raise InputError(f"{path} is a DuckDB database, which this would overwrite; name another file.")
        destination = destination if is_device else destination.resolve()
        with temporary_folder(None if is_device else destination.parent) as folder:
            draft = folder / destination.name
            yield draft
            if is_device:
                with draft.open("rb") as source, destination.open("wb") as device:
                    shutil.copyfileobj(source, device)
                return
            if destination.exists():
                shutil.copymode(destination, draft)
            put_in_place(draft, destination)


def put_in_place(draft: Path, destination: Path) -> None:
    when_free(lambda: draft.replace(destination), destination, WAIT_TO_REPLACE_S)


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Can't make the folder {folder} ({error.strerror}); name another.") from error
    return folder


@contextmanager
def explaining_failures(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, duckdb.IOException) as error:
        cause = getattr(error, "strerror", None) or first_line(error)
        cure = "check its folder and the free space"
        if isinstance(error, PermissionError):
            cure = "close any program that has it open, and check its permissions and its folder's"
        raise InputError(f"Can't write {path} ({cause}); {cure}.") from error


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12)[8:] == DUCKDB_MAGIC
