"""Walks through the period in windows that the service accepts, and stores each as soon as it is whole."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from quakehouse.errors import InputError, suggest
from quakehouse.progress import log, track
from quakehouse.readers.parse import ParsedFile
from quakehouse.warehouse.catalogs.after_change import catalog_changed, refuse_merged
from quakehouse.warehouse.fetch.client import Client, ServiceError, TooLarge, TooSlow
from quakehouse.warehouse.fetch.request import MAGNITUDE_MARGIN, SERVICES, Time, make_request
from quakehouse.warehouse.fetch.service import FORMATS, Service, has_types
from quakehouse.warehouse.fetch.storing import is_outside, store_changes
from quakehouse.warehouse.fetch.windows import Window, load_windows, periods_to_ask, record_window
from quakehouse.warehouse.storage.store_file import StoreFile

DEFAULT_DAYS = 30
# A revision may be published a while after the time that it is stamped with.
OVERLAP = timedelta(hours=1)
MAX_TIMEOUTS = 3


@dataclass(frozen=True)
class FetchReport:
    """`str()` gives what the command prints."""

    catalog: str
    start: datetime
    end: datetime
    n_new: int
    n_revised: int
    n_deleted: int
    n_requests: int

    def __str__(self) -> str:
        changes = f"{self.n_new:,} new, {self.n_revised:,} revised and {self.n_deleted:,} deleted events"
        return (
            f"Catalog {self.catalog!r}, {self.start} to {self.end} UTC: "
            f"{changes if self.n_new + self.n_revised + self.n_deleted else 'nothing new'} "
            f"({self.n_requests:,} request{'s' * (self.n_requests != 1)})"
        )


def fetch(
    store_file: StoreFile,
    service: str,
    *,
    catalog: str | None = None,
    start: Time | None = None,
    end: Time | None = None,
    box: str | Sequence[float] | None = None,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    format: str | None = None,
    timeout: float = 120,
) -> FetchReport:
    """Brings a catalog up to date from a service. Only storing a window takes the writer's lock."""
    request = make_request(service, start, end, box, min_magnitude, max_magnitude)
    if catalog is None:
        catalog = service.lower() if service.lower() in SERVICES else "default"
    if not catalog.strip():
        raise InputError("The catalog's name is empty; give one with --catalog.")
    if format is not None and format not in FORMATS:
        raise InputError(f"A service can't be asked for the format {format!r}; {suggest(format, FORMATS)}")
    if not 0 < timeout <= 86_400:
        raise InputError("Give --timeout a number of seconds above 0, and at most a day.")
    query, now = request.describe(request.limits), datetime.now(UTC).replace(tzinfo=None)
    windows, last_format = _earlier_fetches(store_file, catalog, query)
    end = min(request.end or now, now).replace(microsecond=0)
    start = request.start or (windows[0].start if windows else end - timedelta(days=DEFAULT_DAYS))
    if start >= end:
        raise InputError(f"There is no time to fetch from {start} to {end} UTC; give an earlier --start.")

    periods, counts, reached = periods_to_ask(windows, start, end), Counter[str](), start
    total = sum((last - first).total_seconds() for first, last, _ in periods)
    label = f"Fetching {start} to {end} from {request.address.host}"
    with closing(Client(request.address, timeout)) as client, track(label, total) as advance:
        source = Service(request, client, format or last_format)
        try:
            for first, last, files in (answer for period in periods for answer in _download(source, *period)):
                done = Window(first, last, now - (client.clock_lead or timedelta()), last != periods[-1][1])
                with store_file.write(create=True) as connection:
                    changes = Counter[str]()
                    for file in files:
                        changes += store_changes(connection, catalog, file, request.magnitudes)
                    if changes:
                        catalog_changed(connection, catalog)
                    record_window(connection, catalog, query, source.format, done)
                counts, reached = counts + changes + _flaws(files, request.magnitudes), last
                advance((last - first).total_seconds())
        except ServiceError as error:
            cure = "Check the options, or try again later."
            if reached > start:
                cure = f"The events up to {reached} are stored; run the same command again to resume."
            raise ServiceError(f"Can't fetch from {request.describe({})}: {error}. {cure}") from error
        finally:
            _warn_of_flaws(counts, source.format)
    if not periods:
        with store_file.write() as connection:
            record_window(connection, catalog, query, source.format, None)
    return FetchReport(
        catalog, start, end, counts["new"], counts["revised"], counts["deleted"], client.n_requests
    )


def _flaws(files: list[ParsedFile], magnitudes: tuple[float, float]) -> Counter[str]:
    strays = is_outside(magnitudes, 2 * MAGNITUDE_MARGIN)
    return Counter(
        strays=sum(file.content.events.filter(strays).height for file in files),
        typed=sum(map(has_types, files)),
    )


def _warn_of_flaws(counts: Counter[str], format: str | None) -> None:
    if counts["strays"]:
        log.warning(
            "Events outside the limits of magnitude were left out (%s): the service sends only those that "
            "another agency puts within them. To have them all, widen the limits",
            f"{counts['strays']:,}",
        )
    if counts["new"] and not counts["typed"]:
        log.warning(
            "The service's %s gives no event types, so any blasts among these events count as earthquakes",
            "QuakeML" if format == "xml" else format,
        )


def _earlier_fetches(store_file: StoreFile, catalog: str, query: str) -> tuple[list[Window], str | None]:
    with store_file.writer_lock():  # Finds a store that can't be written before anything is downloaded.
        if not store_file.exists():
            return [], None
    with store_file.read() as connection:
        refuse_merged(connection, catalog)
        rows = connection.execute("SELECT query, format FROM fetch_windows WHERE catalog = ?", [catalog])
        formats = dict(rows.fetchall())
        if formats and query not in formats:
            log.warning(
                "Catalog %r was fetched from %s; other limits or services make it uneven",
                catalog,
                min(formats),
            )
        return load_windows(connection, catalog, query), formats.get(query)


def _download(
    service: Service, start: datetime, end: datetime, checked_at: datetime | None
) -> Iterator[tuple[datetime, datetime, list[ParsedFile]]]:
    """Oldest first. A window that is too large is halved, and after a thin one the next is doubled."""
    seconds, fullest, timeouts = (end - start) // timedelta(seconds=1), 0, 0
    while start < end:
        seconds = min(seconds, (end - start) // timedelta(seconds=1))
        stop = start + timedelta(seconds=seconds)
        try:
            files = service.events(start, stop, checked_at and checked_at - OVERLAP)
        except (TooLarge, TooSlow) as error:
            timeouts += isinstance(error, TooSlow)
            if seconds == 1 or timeouts > MAX_TIMEOUTS:
                raise ServiceError(f"{error}, even for the {seconds:,} s from {start}") from error
            seconds = (seconds + 1) // 2
            continue
        sizes = [file.content.events.height + file.content.rejects.height for file in files]
        # Some servers cut an answer at a round number of events, and don't say so.
        if seconds > 1 and any(size % 50 == 0 for size in sizes):
            seconds = (seconds + 1) // 2
            continue
        yield start, stop, files
        size = max(sizes, default=0)
        start, fullest, timeouts = stop, max(fullest, size), 0
        if size <= fullest / 2:
            seconds *= 2
