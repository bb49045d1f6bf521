"""Formats that give each event several lines. The few that matter are sifted from the picks in bulk."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import LINE, PROBLEM, ReadOptions, Table
from quakehouse.readers.limits import MAX_LINES_IN_EVENT
from quakehouse.readers.scanning.batches import Record, record_batches
from quakehouse.readers.scanning.fixed_layout import TEXT, TIME_PARTS, with_origin_time
from quakehouse.readers.scanning.lines import blocks
from quakehouse.readers.scanning.sources import Source

Line = tuple[int, str]  # Its number, and its text. Only the last line of a file can lack its \n.
Values = dict[str, str | None]

FIELDS = ("latitude", "longitude", "depth", "magnitude", "magnitude_type", "event_type")


def sifted_lines(source: Source, options: ReadOptions, table: Table, wanted: pl.Expr) -> Iterator[Line]:
    for block in blocks(source, options.encoding, table.warnings):
        ended = pl.when(pl.col(LINE) == block.open_line).then(TEXT).otherwise(TEXT + "\n")
        yield from block.lines().filter(wanted).select(LINE, ended).iter_rows()


def grouped(lines: Iterable[Line], starts_event: Callable[[str, list[Line]], object]) -> Iterator[list[Line]]:
    """Each event's lines. `starts_event` is given a line's text and the lines of the event so far."""
    event: list[Line] = []
    for line in lines:
        if event and starts_event(line[1], event):
            yield event
            event = []
        event.append(line)
        if len(event) > MAX_LINES_IN_EVENT:
            raise InputError(
                f"the event at line {event[0][0]:,} has more lines than the limit of {MAX_LINES_IN_EVENT:,}; "
                "check that this is a catalog."
            )
    if event:
        yield event


def event_batches(
    records: Iterable[Record], table: Table, *, has_parts: bool = False
) -> Iterator[pl.DataFrame]:
    """A record has a `time`, or else its parts. It may have a PROBLEM and a `status`."""
    blank = dict.fromkeys([PROBLEM, *(TIME_PARTS if has_parts else ["time"]), *FIELDS, "event_id"])
    if "status" in table.certain_headers:
        blank["status"] = None
    for batch in record_batches((line, {**blank, **values}) for line, values in records):
        rows = batch.rename({batch.columns[0]: PROBLEM})
        yield with_origin_time(rows, table.notes) if has_parts else rows


def event_table(
    *, timezone: str | None, depth_unit: str = "km", has_ids: bool = False, has_status: bool = False
) -> Table:
    """Leave `has_ids` off where the ids may only count the events."""
    certain = ["time", *FIELDS, *["event_id"] * has_ids, *["status"] * has_status]
    return Table([], timezone=timezone, depth_unit=depth_unit, certain_headers=certain)


def cell(text: str, first: int, last: int) -> str | None:
    """The characters of a line, counted from 1 and with both ends, or None if they are blank."""
    return text[first - 1 : last].strip() or None
