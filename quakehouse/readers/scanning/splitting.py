"""Splits a block of lines into cells: at full speed where it is regular, and row by row where it isn't."""

import re

import polars as pl

from quakehouse.readers.cells import LINE, PROBLEM, numbered
from quakehouse.readers.meaning.headers import meaning
from quakehouse.readers.scanning.lines import MAX_LINES_IN_CELL, Block, misshapen

SPACES = " "
ESSENTIAL_FIELDS = {"time", "date", "latitude", "longitude", "depth_km", "magnitude", "scale"}
TEXT, CELLS = pl.col("text"), pl.col("cells")


def cell_pattern(separator: str) -> str:
    """Matches one cell and the separator after it."""
    if separator == SPACES:
        return r'(?:"(?:[^"]|"")*"|\S+)\s+'
    mark = re.escape(separator) if separator != "\t" else r"\t"
    return rf'(?: *"(?:[^"]|"")*" *|[^{mark}]*){mark}'


def split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        cells = line.split() if separator == SPACES else line.split(separator)
        return [cell.strip() for cell in cells]
    cells = [cell[:-1].strip() for cell in re.findall(cell_pattern(separator), line + separator)]
    return [cell[1:-1].replace('""', '"').strip() if re.fullmatch('".*"', cell) else cell for cell in cells]


def split_block(block: Block, separator: str, headers: list[str]) -> pl.DataFrame:
    regular = _split_regular(block, separator, headers) if separator != SPACES else None
    return regular if regular is not None else _split_irregular(block, separator, headers)


def _split_regular(block: Block, separator: str, headers: list[str]) -> pl.DataFrame | None:
    """None unless every line is one row of the header's width."""
    text = block.text.rstrip("\n") + "\n" if block.text.endswith("\n\n") else block.text
    if '"' in text and (f'{separator} "' in text or text.count('"') % 2):
        return None
    # The reader would take a first line that opens like a compressed file for one, so a header goes first.
    content = (separator.join(map(str, range(len(headers)))) + "\n" + text).encode()
    try:
        frame = pl.read_csv(content, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    if frame.height != block.line_ends - (len(block.text) - len(text)) + (not text.endswith("\n")):
        return None
    if frame.to_series().str.starts_with("#").any():
        return None
    if frame[:, -1].has_nulls():  # An empty last cell, or a row that is too short.
        quoted = (
            frame.select(pl.all().str.count_matches(separator, literal=True).sum()).row(0)
            if '"' in text
            else []
        )
        if text.count(separator) - sum(quoted) != frame.height * (frame.width - 1):
            return None
    frame.columns = headers
    return numbered(frame, block.first_line)


def _split_irregular(block: Block, separator: str, headers: list[str]) -> pl.DataFrame:
    lines, width = block.lines(), len(headers)
    if '"' in block.text:
        lines = _join_quoted_lines(lines, separator)
    is_comment = TEXT.str.contains(r"^\s*[#%]") & (
        TEXT.str.count_matches(separator, literal=True) != width - 1
    )
    lines = lines.filter(TEXT.str.contains(r"[^-=\s,;|]") & ~is_comment & ~TEXT.str.contains(r"^(#+\s|```)"))
    rows = lines.with_columns(cells=_cells(TEXT, separator, quoted='"' in block.text))
    if separator == SPACES and (rows["cells"].list.len() > width).all():
        # One header over a date and a time of day.
        glued = TEXT.str.replace_all(r"(\d[-/.]\d+[-/.]\d+)\s+(\d\d?:\d)", "${1}T${2}")
        if sum(bool(found and found.field in ("date", "time")) for found in map(meaning, headers)) == 1:
            rows = lines.with_columns(cells=_cells(glued, separator, quoted='"' in block.text))
    if (rows["cells"].list.len() > width).any():
        rows = _absorb_surplus(rows, separator, headers)
    count = CELLS.list.len()
    # Programs leave out empty cells at the end of a row. Between spaces, any cell may be the missing one.
    least = width if separator == SPACES and _place_column(headers) != width - 1 else count_essential(headers)
    is_bad = (count > width) | (count < least) | ((count < width) & (pl.col(LINE) == block.open_line))
    if separator != SPACES and 4 * (rows["cells"].list.len() < width).sum() > max(rows.height, 4):
        is_bad = (count > width) | (count < least)
    reason = pl.format(f"{{}} fields where {width} are expected, in '{{}}'", count, TEXT.str.head(60))
    return rows.select(
        *(CELLS.list.get(at, null_on_oob=True).alias(name) for at, name in enumerate(headers)),
        LINE,
        misshapen(is_bad, reason, block).alias(PROBLEM),
    )


def count_essential(headers: list[str]) -> int:
    """How many cells a row needs to reach its time, position, depth and magnitude."""
    meanings = enumerate(map(meaning, headers), 1)
    return max((at for at, found in meanings if found and found.field in ESSENTIAL_FIELDS), default=1)


def _cells(text: pl.Expr, separator: str, *, quoted: bool) -> pl.Expr:
    if not quoted:
        return text.str.extract_all(r"\S+") if separator == SPACES else text.str.split(separator)
    cell = pl.element().str.head(-1).str.strip_chars()
    unquoted = cell.str.slice(1).str.head(-1).str.replace_all('""', '"', literal=True)
    is_quoted = cell.str.starts_with('"') & cell.str.ends_with('"')
    cells = (text + separator).str.extract_all(cell_pattern(separator))
    return cells.list.eval(pl.when(is_quoted).then(unquoted).otherwise(cell))


def _place_column(headers: list[str]) -> int | None:
    return next(
        (at for at, found in enumerate(map(meaning, headers)) if found and found.field == "place"), None
    )


def _absorb_surplus(rows: pl.DataFrame, separator: str, headers: list[str]) -> pl.DataFrame:
    """Mends rows that are too wide because of empty cells at the end, or separators in a place's name."""
    width, place = len(headers), _place_column(headers)
    at = width - 1 if place is None else place
    surplus = (CELLS.list.len().cast(pl.Int64) - width).clip(0)
    only_empty = CELLS.list.slice(width).list.join("").str.strip_chars() == ""
    # If a number had been split instead, a number would have been pushed into the place's column.
    name = CELLS.list.slice(at, surplus + 1).list.join(separator)
    is_text = CELLS.list.get(at, null_on_oob=True).str.contains(r"\p{L}{2}") | (
        name.str.contains(r"^\d+ ?km\b") & (separator == SPACES)
    )
    can_absorb = place is not None or meaning(headers[-1]) is None
    mended = pl.concat_list(CELLS.list.head(at), name, CELLS.list.slice(at + surplus + 1))
    return rows.with_columns(
        cells=pl.when(
            (surplus > 0) & is_text & can_absorb & (~only_empty | (at < width - 1 and _shifted(rows, width)))
        )
        .then(mended)
        .when(only_empty)
        .then(CELLS.list.head(width))
        .otherwise(CELLS)
    )


def _shifted(rows: pl.DataFrame, width: int) -> bool:
    """Whether only some rows are too wide, which a separator at the end of every line wouldn't explain."""
    return bool((rows["cells"].list.len() == width).any())


def _join_quoted_lines(lines: pl.DataFrame, separator: str) -> pl.DataFrame:
    """Joins the lines of a quoted cell that holds line breaks. A stray quote joins nothing."""
    odd = lines.with_row_index("row").filter(TEXT.str.count_matches('"', literal=True) % 2 == 1)
    mark = re.escape(separator) if separator != "\t" else r"\t"
    pairs = odd.with_columns(end=pl.col("row").shift(-1)).filter(
        TEXT.str.contains(rf'(^|{mark}) *"([^"]|"")*$')
        & TEXT.shift(-1).str.contains(rf'^([^"]|"")*" *({mark}|$)')
        & (pl.col("end") - pl.col("row") < MAX_LINES_IN_CELL)
    )
    if pairs.is_empty():
        return lines
    continued = pairs.select(pl.int_ranges(pl.col("row") + 1, pl.col("end") + 1).explode()).to_series()
    starts_row = ~pl.int_range(pl.len()).is_in(continued.implode())
    joined = lines.group_by(row=starts_row.cum_sum(), maintain_order=True)
    return joined.agg(TEXT.str.join("\n"), pl.col(LINE).first()).drop("row")
