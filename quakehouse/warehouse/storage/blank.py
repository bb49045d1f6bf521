"""The empty store that a new one is copied from, since its thousand comments take longer than a small ingest.

It is made from quakehouse/sql by `make blank`, and is passed over once any of those files has changed.
"""

import hashlib
import lzma
from functools import cache

from quakehouse.version import __version__
from quakehouse.warehouse.storage import leftovers, migrations
from quakehouse.warehouse.storage.connections import NEW_FILE, attach
from quakehouse.warehouse.storage.schema import SQL_FOLDER

PACKED = SQL_FOLDER.parent / "data" / "blank-store.xz"


def blank_store() -> bytes | None:
    """The file's bytes, or None if they are out of date."""
    return _unpacked(migrations.current_format())


def pack_blank_store() -> None:
    with leftovers.temporary_folder() as folder:
        with attach(folder / "blank.duckdb", NEW_FILE) as connection:
            migrations.initialise(connection)
            connection.execute("CHECKPOINT quakehouse_store")
        content = (folder / "blank.duckdb").read_bytes()
    PACKED.write_bytes(lzma.compress(_sources_digest(migrations.current_format()) + content))


@cache
def _unpacked(format_version: int) -> bytes | None:
    digest, packed = _sources_digest(format_version), lzma.decompress(PACKED.read_bytes())
    return packed.removeprefix(digest) if packed.startswith(digest) else None


def _sources_digest(format_version: int) -> bytes:
    paths = [*SQL_FOLDER.glob("*/*.sql"), SQL_FOLDER / "columns.toml", migrations.REGIONS]
    texts = sorted(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256(repr([format_version, __version__, *texts]).encode()).digest()
