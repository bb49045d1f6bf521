"""The CSV of the ISC Bulletin's event search, whose rows grow by three cells for each magnitude."""

import re
from collections.abc import Iterator

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import LINE, PROBLEM, ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.meaning.headers import distinct_headers
from quakehouse.readers.scanning.fixed_layout import TEXT
from quakehouse.readers.scanning.lines import blocks, misshapen
from quakehouse.readers.scanning.sources import Source

HEADER = re.compile(r"(?m)^ *(EVENTID *,[A-Z ,]{0,200}DEPFIX[A-Z ,]{0,200}?), *AUTHOR *, *TYPE *, *MAG *\r?$")
SCALES = ("mw", "ms", "mb", "ml")
CELLS = pl.col("cells")


def read(source: Source, options: ReadOptions) -> Table:
    if not (header := HEADER.search(source.preview)):
        raise InputError("it lacks the header of the ISC's CSV; leave --format out.")
    headers = distinct_headers(header[1].split(","))
    table = Table([], timezone="UTC")

    def batches() -> Iterator[pl.DataFrame]:
        is_whole = "DATA_TYPE" not in source.preview
        for block in blocks(source, options.encoding, table.warnings):
            is_whole |= "\nSTOP" in block.text
            lines = block.lines().filter(TEXT.str.contains(r"^\s*\d+\s*,"))
            rows = lines.with_columns(cells=TEXT.str.strip_chars_end(" ,").str.split(","))
            surplus = CELLS.list.len().cast(pl.Int64) - len(headers)
            is_bad = (TEXT.str.count_matches(",") < len(headers) - 1) | ((surplus > 0) & (surplus % 3 != 0))
            yield rows.select(
                *(CELLS.list.get(at, null_on_oob=True).alias(name) for at, name in enumerate(headers)),
                *_magnitudes(CELLS.list.slice(len(headers)).list.join(",")),
                LINE,
                misshapen(is_bad, pl.format("not an ISC record: '{}'", TEXT.str.head(60)), block).alias(
                    PROBLEM
                ),
            )
        if not is_whole:
            table.warnings.append("it lacks the closing STOP, so the download may have been cut short")

    table.batches = batches()
    return table


def _magnitudes(cells: pl.Expr) -> list[pl.Expr]:
    """Mw, Ms, mb or ML, in that order, else the first listed: the first is often a saturated mb."""
    listed = cells.str.replace_all(" ", "", literal=True)
    chosen = pl.coalesce(
        listed.str.extract(rf"(?i)^(?:[^,]*,[^,]*,[^,]*,)*?[^,]*,({scale}[^,]*,[^,]+)")
        for scale in (*SCALES, "")
    ).str.split(",")
    return [
        chosen.list.last().alias("magnitude"),
        chosen.list.first().alias("magnitude_type"),
        listed.alias("magnitudes"),
    ]


FORMAT = Format("isc_csv", lambda source: HEADER.search(source.preview) is not None, read)
