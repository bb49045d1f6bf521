"""The catalog of the National Observatory of Athens, whose header has one word over each three cells."""

import polars as pl

from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.meaning.time.spellings import MONTHS
from quakehouse.readers.scanning.fixed_layout import TEXT, record_table
from quakehouse.readers.scanning.sources import Source

SHAPE = (
    r"^\s*(?P<year>\d{4}) +(?P<month>[A-Z]{3}) +(?P<day>\d\d?) +(?P<hour>\d\d?) +(?P<minute>\d\d?)"
    r" +(?P<second>[\d.]+) +(?P<latitude>\S+) +(?P<longitude>\S+) +(?P<depth_km>\S+) +(?P<ML>-?\d\.\d+)\s*$"
)
HEADER = "DATE TIME LAT. LONG. DEPTH MAGNITUDE"


def detect(source: Source) -> bool:
    lines = [" ".join(line.split()) for line in source.data_lines[:2]]
    return lines == [HEADER, "(GMT) (N) (E) (km) (Local)"]


def read(source: Source, options: ReadOptions) -> Table:
    def split(lines: pl.DataFrame) -> pl.DataFrame:
        rows = lines.filter(~TEXT.str.contains(r"^\s*(DATE|\(GMT\))"))
        rows = rows.with_columns(TEXT.str.extract_groups(SHAPE).struct.unnest())
        return rows.with_columns(pl.col("month").str.to_lowercase().replace_strict(MONTHS, default=-1))

    return record_table(source, options, SHAPE, "NOA", split)


FORMAT = Format("noa", detect, read)
