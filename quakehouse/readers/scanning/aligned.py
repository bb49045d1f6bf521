"""Blank cells in a table of spaces, which only their place under the header can show."""

import re

import polars as pl

from quakehouse.readers.cells import LINE
from quakehouse.readers.scanning.lines import Block
from quakehouse.readers.scanning.splitting import count_essential

Span = tuple[int, int]

HEADER = re.compile(r"(?i)(?:[#%]+\s+)?(?:event id|\S+)(?:\s+[(\[][^\d\s]+[)\]](?!\S))*")
CELL = re.compile(r"\S+")


def mark_blank_cells(block: Block, header_line: str, headers: list[str]) -> Block:
    """Writes `""` into the gaps of each short row whose cells all stand under a header."""
    spans = [found.span() for found in HEADER.finditer(header_line)]
    if len(spans) != len(headers) or "\t" in header_line:
        return block
    text = pl.col("text")
    short = block.lines().filter(
        text.str.count_matches(r"\S+").is_between(3, len(spans) - 1),
        ~text.str.contains(r'["\t]|^\s*[#%]'),
        pl.col(LINE) != block.open_line,
    )
    if short.is_empty():
        return block
    lines, least = block.text.split("\n"), count_essential(headers)
    under: dict[Span, int | None] = {}
    for line, number in short.select("text", LINE).iter_rows():
        cells, last = ['""'] * len(spans), -1
        for cell in CELL.finditer(line):
            if cell.span() not in under:
                under[cell.span()] = _header_above(cell.span(), spans, least)
            if (at := under[cell.span()]) is None or at <= last:
                break
            cells[at], last = cell[0], at
        else:
            if last + 1 >= least:
                lines[number - block.first_line] = " ".join(cells)
    return Block("\n".join(lines), block.first_line)


def _header_above(cell: Span, spans: list[Span], essential: int) -> int | None:
    above = [at for at, (start, end) in enumerate(spans) if start < cell[1] and cell[0] < end]
    return above[0] if len(above) == 1 or (above and above[0] >= essential) else None
