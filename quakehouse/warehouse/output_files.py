"""Files that quakehouse writes for its user. Each appears whole or not at all, and never over the store."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from quakehouse.errors import InputError

# DuckDB marks its files with these bytes, after an eight-byte checksum.
DUCKDB_MAGIC = b"DUCK"


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path to write to. It takes the place of `path` if the block ends without an error."""
    destination = Path(path).expanduser()
    try:
        if destination.is_dir():
            raise InputError(f"{path} is a folder; name a file to write.")
        is_device = destination.exists() and not destination.is_file()
        if destination.is_file() and _is_database(destination):
            raise InputError(f"{path} is a DuckDB database, which this would overwrite; name another file.")
        destination = destination if is_device else destination.resolve()
        with tempfile.TemporaryDirectory(
            prefix=".quakehouse-", dir=None if is_device else destination.parent
        ) as folder:
            draft = Path(folder) / destination.name
            yield draft
            if is_device:
                with draft.open("rb") as source, destination.open("wb") as device:
                    shutil.copyfileobj(source, device)
                return
            if destination.exists():
                shutil.copymode(destination, draft)
            draft.replace(destination)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"Can't write {path} ({error.strerror}); check its folder and the free space."
        ) from error


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12)[8:] == DUCKDB_MAGIC
