"""Formats that give each event several lines. The few that matter are sifted from the picks in bulk."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import LINE, PROBLEM, ReadOptions, Table
from quakehouse.readers.limits import MAX_LINES_IN_EVENT
from quakehouse.readers.scanning.batches import Record, record_batches
from quakehouse.readers.scanning.fixed_layout import TEXT
from quakehouse.readers.scanning.lines import blocks
from quakehouse.readers.scanning.sources import Source

Line = tuple[int, str]  # Its number, and its text. Only the last line of a file can lack its \n.
Values = dict[str, str | None]

EVENT = "event"  # The number of the first line of a line's event.
IS_OPEN = "is_open"  # Whether nothing ends the line.
# Small blocks reuse their memory. Few of their lines are left, and each frame has a fixed cost.
BLOCK_BYTES, BLOCKS_IN_FRAME = 1 << 21, 16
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
        _check_length(event[0][0], len(event))
    if event:
        yield event


def event_frames(
    source: Source, options: ReadOptions, table: Table, wanted: pl.Expr, starts_event: pl.Expr
) -> Iterator[pl.DataFrame]:
    """`grouped` in bulk: frames of whole events' lines, with `text`, LINE, EVENT and IS_OPEN."""
    first_line = pl.when(starts_event).then(LINE).forward_fill().fill_null(pl.col(LINE).first())
    held: list[pl.DataFrame] = []
    sifted = (
        block.lines().filter(wanted).with_columns((pl.col(LINE) == block.open_line).alias(IS_OPEN))
        for block in blocks(source, options.encoding, table.warnings, BLOCK_BYTES)
    )
    while pieces := list(islice(sifted, BLOCKS_IN_FRAME)):
        if (new := pl.concat(pieces, rechunk=True)).is_empty():
            continue
        if held and not (is_last := held[0][EVENT] == held[0][EVENT][-1]).all():  # The last may go on.
            yield held[0].filter(~is_last)
            held = [held[0].filter(is_last)]
        held = [pl.concat([*held, new], how="diagonal").with_columns(first_line.alias(EVENT))]
        count, first = held[0][EVENT].rle().struct.unnest().top_k(1, by="len").row(0)
        _check_length(first, count)
    yield from held


def one_row_each(lines: pl.DataFrame, **kinds: pl.Expr) -> pl.DataFrame:
    """For each event its LINE, its first line as `text`, and by name its first line of each kind, or null."""
    is_first = pl.col(LINE) == pl.col(EVENT)

    def first_of(kind: pl.Expr) -> pl.Expr:
        next_one = pl.when(kind).then(pl.int_range(pl.len())).backward_fill().filter(is_first)
        is_own = pl.col(EVENT).gather(next_one) == pl.col(EVENT).filter(is_first)
        return TEXT.gather(pl.when(is_own).then(next_one))

    return lines.select(
        pl.col(LINE, "text").filter(is_first), **{name: first_of(kind) for name, kind in kinds.items()}
    )


def beside(events: pl.DataFrame, more: pl.DataFrame) -> pl.DataFrame:
    return events.join(more, left_on=LINE, right_on=EVENT, how="left", maintain_order="left")


def _check_length(first_line: int, count: int) -> None:
    if count > MAX_LINES_IN_EVENT:
        raise InputError(
            f"the event at line {first_line:,} has more lines than the limit of {MAX_LINES_IN_EVENT:,}; "
            "check that this is a catalog."
        )


def event_batches(records: Iterable[Record], table: Table) -> Iterator[pl.DataFrame]:
    """A record may lack any field, and may have a PROBLEM."""
    blank = dict.fromkeys([PROBLEM, "event_id", *table.certain_headers])
    for batch in record_batches((line, {**blank, **values}) for line, values in records):
        yield batch.rename({batch.columns[0]: PROBLEM})


def event_table(
    *, timezone: str | None, depth_unit: str = "km", has_ids: bool = False, has_status: bool = False
) -> Table:
    """Leave `has_ids` off where the ids may only count the events."""
    certain = ["time", *FIELDS, *["event_id"] * has_ids, *["status"] * has_status]
    return Table([], timezone=timezone, depth_unit=depth_unit, certain_headers=certain)
