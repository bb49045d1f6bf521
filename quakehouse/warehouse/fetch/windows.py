"""The table `fetch_windows`: which periods have been downloaded, and how lately."""

from dataclasses import astuple, dataclass, replace
from datetime import datetime

from duckdb import DuckDBPyConnection


@dataclass(frozen=True, order=True)
class Window:
    start: datetime
    end: datetime
    checked_at: datetime
    is_unfinished: bool


def load_windows(connection: DuckDBPyConnection, catalog: str, query: str) -> list[Window]:
    rows = connection.execute(
        "SELECT start_time, end_time, checked_at, is_unfinished FROM fetch_windows "
        "WHERE catalog = ? AND query = ? ORDER BY 1",
        [catalog, query],
    )
    return [Window(*row) for row in rows.fetchall()]


def periods_to_ask(
    windows: list[Window], start: datetime, end: datetime
) -> list[tuple[datetime, datetime, datetime | None]]:
    """From start to end: each period with the time that it was last checked, or None if it never was."""
    periods: list[tuple[datetime, datetime, datetime | None]] = []
    for window in windows:
        first, last = max(window.start, start), min(window.end, end)
        if first < last:
            periods.append((start, first, None))
            if not window.is_unfinished:
                periods.append((first, last, window.checked_at))
            start = last
    return [period for period in [*periods, (start, end, None)] if period[0] < period[1]]


def record_window(
    connection: DuckDBPyConnection, catalog: str, query: str, format: str | None, new: Window | None
) -> None:
    """Notes a window as done. With None, or a window that isn't unfinished, the whole fetch is."""
    windows = load_windows(connection, catalog, query)
    if new:
        before = [replace(old, end=min(old.end, new.start)) for old in windows if old.start < new.start]
        after = [replace(old, start=max(old.start, new.end)) for old in windows if old.end > new.end]
        windows = [*before, new, *after]
    if not (new and new.is_unfinished):
        windows = [replace(window, is_unfinished=False) for window in windows]
    connection.execute("DELETE FROM fetch_windows WHERE catalog = ? AND query = ?", [catalog, query])
    for window in _joined(windows):
        connection.execute(
            "INSERT INTO fetch_windows (catalog, query, format, start_time, end_time, checked_at, "
            "is_unfinished) VALUES (?, ?, ?, ?, ?, ?, ?)",
            [catalog, query, format, *astuple(window)],
        )


def _joined(windows: list[Window]) -> list[Window]:
    """Neighbours become one row, with the older check. Only the latest check is kept apart from the rest."""
    latest = max((window.checked_at for window in windows), default=None)

    def kind(window: Window) -> tuple[bool, bool]:
        return window.checked_at == latest, window.is_unfinished

    joined: list[Window] = []
    for window in windows:
        if joined and joined[-1].end == window.start and kind(joined[-1]) == kind(window):
            joined[-1] = replace(
                joined[-1], end=window.end, checked_at=min(joined[-1].checked_at, window.checked_at)
            )
        else:
            joined.append(window)
    return joined
