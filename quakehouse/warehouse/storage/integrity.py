"""Finds damage anywhere in a store. DuckDB itself checks only the blocks that a query happens to read."""

from typing import BinaryIO

from duckdb import DuckDBPyConnection

from quakehouse.warehouse.storage.quoting import identifier

# The layout of storage version v1.4.0: three headers, then blocks that each open with a checksum.
HEADER_BYTES = 3 * 4096
BLOCK_BYTES = 262_144
CHECKSUM_SEED = 5381
CHECKSUM_FACTOR = 0xBF58476D1CE4E5B9


def check_integrity(file: BinaryIO, connection: DuckDBPyConnection) -> None:
    """Raises DuckDB's own error for a damaged block.

    Reading every table is slow, so that is done only where a quick pass finds a checksum amiss. The quick
    pass can't be the judge, since a block that is no longer in use may hold anything.
    """
    if not _checksums_hold(file):
        query = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = current_database()"
        for schema, table in connection.execute(query).fetchall():
            connection.execute(
                f"SELECT max(hash(COLUMNS(*))) FROM {identifier(schema)}.{identifier(table)}"
            ).fetchall()


def _checksums_hold(file: BinaryIO) -> bool:
    import numpy as np  # Slow to import, and a query has no use for it.

    file.seek(HEADER_BYTES)
    while block := file.read(BLOCK_BYTES):
        if len(block) < BLOCK_BYTES:
            return False
        words = np.frombuffer(block, dtype="<u8")
        if np.bitwise_xor.reduce(words[1:] * CHECKSUM_FACTOR, initial=CHECKSUM_SEED) != words[0]:
            return False
    return True
