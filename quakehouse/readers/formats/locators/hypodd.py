"""What hypoDD and GrowClust start from: event.dat, the phase file and the event list."""

import re

import polars as pl

from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.scanning.fixed_layout import TEXT, located_table, mostly_match, split_on_spaces
from quakehouse.readers.scanning.lines import Block
from quakehouse.readers.scanning.sources import Source

VALUES = ["latitude", "longitude", "depth", "magnitude", "eh", "ez", "rms", "event_id"]
PARTS = ["year", "month", "day", "hour", "minute", "second"]

NUMBER = r"\s+(?:[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?|\*+|(?i:nan))"
HYPOCENTRE = rf"\s+[-+]?0?[0-9]{{0,2}}\.[0-9]*\s+[-+]?[0-9]{{0,3}}\.[0-9]*(?:{NUMBER}){{2}}"
ERRORS_AND_ID = rf"(?:{NUMBER}){{3}}\s+[0-9]+"
TIME = r"(?:[12][0-9])?[0-9]{1,2}(?:\s+[0-9]{1,2}){4}\s+-?[0-9.]+"
# hypoDD 2 and tomoDD add a flag after the id.
EVENT = rf"^\s*[12][0-9]{{3}}[01][0-9][0-3][0-9]\s+[0-9]{{1,8}}{HYPOCENTRE}{ERRORS_AND_ID}(?:\s+[0-9])?\s*$"
PHASE_HEADER = rf"^\s*#\s*{TIME}(?:{NUMBER}){{4}}(?:\s|$)"
PICK = r"^\s*\S+\s+-?[0-9.]+\s+-?[0-9.]+\s+[PSps]"
LISTED = rf"^\s*{TIME}{HYPOCENTRE}{ERRORS_AND_ID}\s*$"


def detect_events(source: Source) -> bool:
    if not mostly_match(source, EVENT):
        return False
    rows = [line.split() for line in source.preview.splitlines()[:500] if re.match(EVENT, line)]
    # Ten days with nothing after 00:24 show that the times are hhmmss, and the table another's.
    return len({row[0] for row in rows}) < 10 or any(int(row[1]) >= 240_000 for row in rows)


def read_events(source: Source, options: ReadOptions) -> Table:
    """The time is hour x 1000000 + minute x 10000 + seconds x 100, with no leading zeros."""

    def split(lines: pl.DataFrame) -> pl.DataFrame:
        return lines.with_columns(*split_on_spaces(lines["text"], ["date", "time", *VALUES])).with_columns(
            pl.col("date").str.replace("^(.{4})(..)(..)$", "$1-$2-$3"),
            pl.col("time").str.zfill(8).str.replace("^(..)(..)(..)(..)$", "$1:$2:$3.$4"),
        )

    return located_table(source, options, EVENT, "hypoDD event", split, _as_long_as_first(source))


def _as_long_as_first(source: Source) -> str:
    """A last line that nothing ends, and that is shorter than a first one of fixed width, was cut."""
    lengths = {len(line.rstrip()) for line in source.data_lines[:-1]}
    return f"^.{{{min(*lengths, 200)}}}" if len(lengths) == 1 else ""


def detect_phases(source: Source) -> bool:
    lines = source.preview[:5000].splitlines()
    headers = [line for line in lines if re.match(PHASE_HEADER, line)]
    return bool(headers) and (
        re.match(LISTED, headers[0].lstrip("# ")) is not None or mostly_match(source, PICK)
    )


def read_phases(source: Source, options: ReadOptions) -> Table:
    def headers(block: Block) -> pl.DataFrame:
        return block.lines().filter(TEXT.str.contains(r"^\s*#\s*[0-9]"))

    return located_table(
        source, options, PHASE_HEADER, "hypoDD phase", _split_parts, r"(\s+\S+){13}", headers
    )


def read_list(source: Source, options: ReadOptions) -> Table:
    table = located_table(source, options, LISTED, "GrowClust event", _split_parts, _as_long_as_first(source))
    table.notes.append("latitude comes before longitude")
    return table


def _split_parts(lines: pl.DataFrame) -> pl.DataFrame:
    return lines.with_columns(*split_on_spaces(lines["text"].str.strip_chars_start("# \t"), PARTS + VALUES))


EVENTS = Format("hypodd_event", detect_events, read_events)
PHASES = Format("hypodd_pha", detect_phases, read_phases)
EVENT_LIST = Format("growclust_evlist", lambda source: mostly_match(source, LISTED), read_list)
