"""The CSV of the ISC Bulletin's event search, whose rows grow by three cells for each magnitude."""

import re
from collections.abc import Iterator

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import LINE, PROBLEM, ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.meaning.headers import distinct_headers
from quakehouse.readers.meaning.magnitude_choice import rank
from quakehouse.readers.scanning.fixed_layout import TEXT
from quakehouse.readers.scanning.lines import blocks, misshapen
from quakehouse.readers.scanning.sources import Source

HEADER = re.compile(r"(?m)^ *(EVENTID *,[A-Z ,]{0,200}DEPFIX[A-Z ,]{0,200}?), *AUTHOR *, *TYPE *, *MAG *\r?$")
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
            listed = CELLS.list.slice(len(headers)).list.join(",").str.replace_all(" ", "", literal=True)
            yield rows.select(
                *(CELLS.list.get(at, null_on_oob=True).alias(name) for at, name in enumerate(headers)),
                *_best_magnitudes(rows.select(listed).to_series()),
                listed.alias("magnitudes"),
                LINE,
                misshapen(is_bad, pl.format("not an ISC record: '{}'", TEXT.str.head(60)), block).alias(
                    PROBLEM
                ),
            )
        if not is_whole:
            table.warnings.append("it lacks the closing STOP, so the download may have been cut short")

    table.batches = batches()
    return table


def _best_magnitudes(listed: pl.Series) -> pl.DataFrame:
    """For each row of `author,type,size,author,...`, the best size and its type."""
    triples = (listed + ",").str.extract_all("[^,]*,[^,]*,[^,]*,").to_frame("triple").with_row_index("row")
    parts = pl.col("triple").str.split(",").list
    each = triples.explode("triple").select(
        "row", magnitude=parts.get(2, null_on_oob=True), magnitude_type=parts.get(1, null_on_oob=True)
    )
    size = pl.col("magnitude").cast(pl.Float64, strict=False)
    ranked = each.with_columns(rank=rank(size, pl.col("magnitude_type"))).sort("rank", maintain_order=True)
    best = triples.join(ranked.unique("row", keep="first"), on="row", how="left", maintain_order="left")
    return best.select("magnitude", "magnitude_type")


FORMAT = Format("isc_csv", lambda source: HEADER.search(source.preview) is not None, read)
