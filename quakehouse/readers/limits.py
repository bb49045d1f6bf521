"""Limits far above any real catalog. Input past one is refused before it can exhaust time or memory."""

MAX_LINE_BYTES = 1 << 20
MAX_LINES_IN_EVENT = 100_000  # Not counting picks.
MAX_COLUMNS = 2_000
MAX_NESTING = 64
MAX_ARCHIVE_NESTING = 3
MAX_UNPACKED_BYTES = 16 << 30
MAX_UNPACKED_RATIO = 200
ALWAYS_UNPACKED_BYTES = 32 << 20
MAX_JSON_VALUE_BYTES = 64 << 20
WORKBOOK_BASE_BYTES = 512 << 20


def unpacked_limit(packed_bytes: int) -> int:
    return min(MAX_UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_RATIO * packed_bytes))
