"""A text file as blocks of whole lines, so that memory stays bounded and every row knows its line."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import CUT_SHORT, EXTRA_SEPARATOR, LINE, numbered
from quakehouse.readers.limits import MAX_LINE_BYTES
from quakehouse.readers.scanning.decoding import decode
from quakehouse.readers.scanning.sources import CHUNK_BYTES, Source

MAX_LINES_IN_CELL = 50


@dataclass(frozen=True)
class Block:
    text: str  # Lines that each end in \n, but for the last of a file that doesn't.
    first_line: int

    @cached_property
    def line_ends(self) -> int:
        return self.text.count("\n")

    @property
    def open_line(self) -> int:
        """The number of the last line if nothing ends it, else 0."""
        return 0 if self.text.endswith("\n") else self.first_line + self.line_ends

    def lines(self) -> pl.DataFrame:
        """Columns `text` and LINE."""
        text = pl.Series("text", [self.text.removesuffix("\n")]).str.split("\n").explode()
        return numbered(text.to_frame(), self.first_line)

    def data_lines(self) -> pl.DataFrame:
        """Without comments and blank lines, and with plain spaces where a web page put no-break ones."""
        plain = Block(self.text.replace("\xa0", " "), self.first_line)
        return plain.lines().filter(pl.col("text").str.contains(r"^\s*[^\s#%`]"))


def blocks(
    source: Source, encoding: str | None, warnings: list[str], size: int = CHUNK_BYTES
) -> Iterator[Block]:
    pending, first_line = "", 1
    for piece in decode(source.chunks(size), encoding, warnings):
        # The piece before is only cut now, so that a small file is one block even with no final line end.
        if piece and (end := _last_row_end(pending)):
            yield (block := Block(pending[:end], first_line))
            first_line += block.line_ends
            pending = pending[end:]
        pending = _unix_line_ends(pending + piece.replace(EXTRA_SEPARATOR, " "))
        _check_line_lengths(pending, first_line)
    if pending := pending.rstrip("\x1a\x00").replace("\r", "\n"):
        yield Block(pending, first_line)


def _unix_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    # A final \r may be half of a \r\n.
    body, tail = (text[:-1], "\r") if text.endswith("\r") else (text, "")
    return body.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") + tail


def _check_line_lengths(text: str, first_line: int) -> None:
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind("\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            line = first_line + text.count("\n", 0, start)
            raise InputError(
                f"line {line:,} is longer than the limit of {MAX_LINE_BYTES:,} characters; "
                "check that this is a catalog with one event a line."
            )
        start = end + 1


def _last_row_end(text: str) -> int:
    """Just past the last line end that is outside quotes."""
    last = end = text.rfind("\n") + 1
    quotes = text.count('"', 0, end) if '"' in text else 0
    for _ in range(MAX_LINES_IN_CELL):
        if quotes % 2 == 0 and end:
            return end
        start = text.rfind("\n", 0, max(end - 1, 0)) + 1
        quotes -= text.count('"', start, end)
        end = start
    return last


def misshapen(is_bad: pl.Expr, reason: pl.Expr | str, block: Block) -> pl.Expr:
    """The problem of a row that lacks its format's shape."""
    why = pl.lit(reason) if isinstance(reason, str) else reason
    return pl.when(is_bad).then(
        pl.when(pl.col(LINE) == block.open_line).then(pl.lit(CUT_SHORT)).otherwise(why)
    )
