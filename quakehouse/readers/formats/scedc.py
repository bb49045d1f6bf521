"""The two listings of the Southern California Earthquake Data Center."""

import polars as pl

from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.scanning.fixed_layout import (
    TEXT,
    columns,
    degrees,
    mostly_match,
    number,
    record_table,
    split_on_spaces,
)
from quakehouse.readers.scanning.sources import Source

# The published column numbers are off by one or two and some rows are wider, so fields are split on spaces.
SCEDC_HEADERS = ["date", "time", "event_type", "range", "magnitude", "magnitude_type"]
SCEDC_HEADERS += ["latitude", "longitude", "depth_km", "quality", "event_id", "nph", "ngrm"]
SCEDC_SHAPE = r"^\d{4}/\d\d/\d\d +\d\d:\d\d:[\d.]+ +[a-z]{2} +[a-z]( +\S+){9}\s*$"
# A wide quality shifts what follows it, and 100 phases or more touch the depth.
SCSN_END = (
    r" +(?P<quality>\S+) +(?P<magnitude>-?\d+\.\d) *(?P<depth_km>-?\d+\.\d\d) *(?P<nph>\d+)"
    r" +(?P<rms>-?\d+\.\d\d) *(?P<event_id>\d+)\s*$"
)
SCSN_SHAPE = (
    r"^\d{4} [ \d]{2} [ \d]{2}  [ \d]{2} [ \d]{2} [ \d.]{5} [- \d]{3} [ \d.]{5}[- \d]{4} [ \d.]{5}" + SCSN_END
)


def read_scedc(source: Source, options: ReadOptions) -> Table:
    def split(lines: pl.DataFrame) -> pl.DataFrame:
        return lines.with_columns(*split_on_spaces(lines["text"], SCEDC_HEADERS))

    return record_table(source, options, SCEDC_SHAPE, "SCEDC", split)


def read_scsn(source: Source, options: ReadOptions) -> Table:
    def split(lines: pl.DataFrame) -> pl.DataFrame:
        return lines.with_columns(
            *split_on_spaces(
                lines["text"].str.head(23), ["year", "month", "day", "hour", "minute", "second"]
            ),
            degrees(columns(25, 27), number(columns(29, 33))).alias("latitude"),
            degrees(columns(34, 37), number(columns(39, 43))).alias("longitude"),
            TEXT.str.slice(43).str.extract_groups(SCSN_END).struct.unnest(),
        )

    table = record_table(source, options, SCSN_SHAPE, "SCSN", split, last_shape="^.{80}")
    table.zero_magnitude = "none"
    return table


SCEDC = Format("scedc", lambda source: mostly_match(source, SCEDC_SHAPE), read_scedc)
SCSN = Format("scsn", lambda source: mostly_match(source, SCSN_SHAPE), read_scsn)
