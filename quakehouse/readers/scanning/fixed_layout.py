"""What the readers of one-line records share."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

import numpy as np
import polars as pl

from quakehouse.readers.cells import LINE, PROBLEM, ReadOptions, Table
from quakehouse.readers.meaning.time.spellings import assemble
from quakehouse.readers.scanning.lines import Block, blocks, misshapen
from quakehouse.readers.scanning.sources import Source

TEXT = pl.col("text")
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
OTHER_SPACES = b",\t\v\f\r"


def mostly_match(source: Source, pattern: str) -> bool:
    lines = source.data_lines
    return bool(lines) and 2 * sum(re.match(pattern, line) is not None for line in lines) >= len(lines)


def columns(first: int, last: int) -> pl.Expr:
    """The characters of a line, counted from 1 and with both ends, as formats are specified."""
    return TEXT.str.slice(first - 1, last - first + 1)


def cell(first: int, last: int) -> pl.Expr:
    """Those characters without their blanks, and null if there are no others."""
    return columns(first, last).str.strip_chars().replace("", None)


def number(text: pl.Expr) -> pl.Expr:
    return text.str.strip_chars().cast(pl.Float64, strict=False)


def degrees(whole: pl.Expr, minutes: pl.Expr) -> pl.Expr:
    """The minutes take the sign of the degrees, which may be written `- 7` or `-0`."""
    size = number(whole.str.replace("-", " ", literal=True)) + minutes / 60
    return pl.when(whole.str.contains("-", literal=True)).then(-size).otherwise(size).round(6)


def record_table(
    source: Source,
    options: ReadOptions,
    shape: str,
    name: str,
    split: Callable[[pl.DataFrame], pl.DataFrame],
    last_shape: str = "",
    records: Callable[[Block], pl.DataFrame] = Block.data_lines,
) -> Table:
    """A table of the `records` that match the pattern `shape`. `split` adds a line's fields as columns.

    A last line that nothing ends must match `last_shape` too, or it counts as cut short.
    """
    table = Table([], timezone="UTC")

    def batches() -> Iterator[pl.DataFrame]:
        count, last = 0, ""
        for block in blocks(source, options.encoding, table.warnings):
            reason = pl.format(f"not a {name} record: '{{}}'", TEXT.str.head(60))
            is_cut = (pl.col(LINE) == block.open_line) & ~TEXT.str.contains(last_shape)
            problem = misshapen(~TEXT.str.contains(shape) | is_cut, reason, block)
            lines = records(block).with_columns(problem.alias(PROBLEM))
            count, last = count + lines.height, block.text[-200:]
            yield split(lines).select(pl.exclude("text", LINE, PROBLEM), LINE, PROBLEM)
        _check_footer(source.preview, last, count, table)

    table.batches = batches()
    return table


def located_table(
    source: Source,
    options: ReadOptions,
    shape: str,
    name: str,
    split: Callable[[pl.DataFrame], pl.DataFrame],
    last_shape: str = "",
    records: Callable[[Block], pl.DataFrame] = Block.data_lines,
) -> Table:
    """`record_table` for a location program, whose times are in the zone of whatever picks it was given."""

    def with_time(lines: pl.DataFrame) -> pl.DataFrame:
        rows = split(lines)
        return with_origin_time(rows, table.notes) if "minute" in rows.columns else rows

    table = record_table(source, options, shape, name, with_time, last_shape, records)
    table.timezone, table.certain_headers = None, ("latitude", "longitude", "depth", "magnitude")
    return table


def with_origin_time(rows: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """`time` in place of its parts. Locators count seconds from a pick's minute, so may pass 0 or 60."""
    texts = [pl.col(part).cast(pl.String).str.strip_chars() for part in TIME_PARTS]
    # Fortran reads a blank as 0.
    parts = rows.select(
        *map(number, texts[:3]), *(number(text.fill_null("").replace("", "0")) for text in texts[3:])
    )
    year, month, day, hour, minute, second = map(pl.col, TIME_PARTS)
    if (parts["year"] < 100).any():
        this_year = datetime.now(UTC).year
        notes.append(f"two-digit years are taken as the hundred years to {this_year}")
        year = pl.when(year < 100).then(this_year - (this_year - year) % 100).otherwise(year)
    is_clock = hour.is_between(0, 24) & minute.is_between(0, 60) & second.is_between(-300, 300)
    seconds = pl.when(is_clock).then(3600 * hour + 60 * minute + second)
    time = pl.lit(parts.select(assemble(year, month, day, seconds)).to_series())
    written = pl.concat_str(texts, separator=" ", ignore_nulls=True).str.head(60)
    no_time = pl.when(time.is_null()).then(pl.format("time '{}' is not a valid date and time", written))
    others = pl.exclude("time", PROBLEM, *TIME_PARTS)
    return rows.select(time.alias("time"), others, pl.coalesce(PROBLEM, no_time))


def split_on_spaces(text: pl.Series, headers: list[str]) -> pl.DataFrame:
    """The first cells of each line. With one space between them, the CSV reader splits them fastest."""
    # A header, and a first cell on each line, keep that reader from passing over or misjudging any.
    lines = pl.concat([pl.Series([" ".join([LINE, *headers])]), text]).str.join("\n. ").cast(pl.Binary).item()
    if not lines.isascii():
        lines = re.sub(r"[^\S\n]", " ", lines.decode()).encode()
    if any(mark in lines for mark in OTHER_SPACES):
        lines = lines.translate(bytes.maketrans(OTHER_SPACES, b" " * len(OTHER_SPACES)))
    letters = np.frombuffer(lines, np.uint8)
    is_kept = letters != ord(" ")
    is_kept[1:] |= is_kept[:-1]
    squeezed = pl.Series(letters).filter(pl.Series(is_kept)).to_numpy().tobytes()
    cells = pl.read_csv(
        squeezed, separator=" ", quote_char=None, infer_schema=False, truncate_ragged_lines=True
    )
    return cells.drop(LINE)


def _check_footer(start: str, end: str, count: int, table: Table) -> None:
    """The Southern California data center closes each listing with its number of rows."""
    if footer := re.search(r"Number of (?:rows returned|events): *(\d+)", end):
        if int(footer[1]) != count:
            table.warnings.append(
                f"its footer counts {int(footer[1]):,} rows but it holds {count:,}; it may be incomplete"
            )
    elif "(SCEDC) holdings" in start:
        table.warnings.append("it lacks the closing count of rows, so the download may have been cut short")
