"""Workbooks: Excel's and OpenDocument's, and the XML that some sites serve under the name .xls."""

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import BATCH_ROWS, LINE, ReadOptions, Table, numbered, own_columns
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.formats.delimited import without_repeated_headers
from quakehouse.readers.limits import MAX_COLUMNS, MAX_UNPACKED_RATIO, WORKBOOK_BASE_BYTES
from quakehouse.readers.scanning.batches import Record, record_batches
from quakehouse.readers.scanning.header_search import ROWS_SEARCHED, Layout, find_layout
from quakehouse.readers.scanning.sources import Source
from quakehouse.readers.scanning.xml_stream import Element, elements, local_name, root_name

OFFICE = "{urn:schemas-microsoft-com:office:spreadsheet}"
# The library aborts its process when memory runs out, so it is first tried in another, with memory capped.
TRIAL = """
import fastexcel, os, sys
content = sys.stdin.buffer.read()
if sys.platform != "win32":
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
if os.path.exists("/proc/self/statm"):
    limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + int(sys.argv[1])
    if resource.getrlimit(resource.RLIMIT_AS)[1] not in range(limit):
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
workbook = fastexcel.read_excel(content)
for name in workbook.sheet_names:
    workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
"""


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: pl.DataFrame  # Text, and LINE.
    layout: Layout | None


def read_workbook(source: Source, options: ReadOptions) -> Table:
    return _table(_workbook_cells(source.read()), options, Table([], row_name="row"))


def read_spreadsheet_xml(source: Source, options: ReadOptions) -> Table:
    table = Table([], row_name="row")
    rows = elements(source, ["Row"], options.encoding, table.warnings)
    sheets = {
        name: pl.concat(record_batches(_xml_rows(group)), how="diagonal")
        for name, group in groupby(rows, key=_sheet_name)
    }
    in_order = {
        name: cells.select(*sorted(own_columns(cells), key=int), LINE) for name, cells in sheets.items()
    }
    return _table(in_order, options, table)


def _table(cells: dict[str, pl.DataFrame], options: ReadOptions, table: Table) -> Table:
    sheets = [Sheet(name, grid, _layout(grid, options)) for name, grid in cells.items()]
    sheet = _choose_sheet(sheets, options.sheet)
    if sheet and sheet.layout:
        rows = sheet.cells.slice(sheet.layout.first_row)
        rows = rows.rename(dict(zip(own_columns(rows), sheet.layout.headers, strict=True)))
        table.batches = without_repeated_headers(rows).iter_slices(BATCH_ROWS)
        table.notes.append(f"sheet {sheet.name!r}" + ("" if sheet.layout.has_header else ", no header"))
    return table


def _layout(cells: pl.DataFrame, options: ReadOptions) -> Layout | None:
    top = cells.head(ROWS_SEARCHED).drop(LINE).select(pl.all().str.strip_chars().fill_null(""))
    return find_layout(top.rows(), options.columns)


def _choose_sheet(sheets: list[Sheet], wanted: str | int | None) -> Sheet | None:
    if wanted is not None:
        by_position = {str(position): sheet for position, sheet in enumerate(sheets, 1)}
        if found := (by_position | {sheet.name: sheet for sheet in sheets}).get(str(wanted)):
            return found
        raise InputError(f"it has no sheet {wanted!r}; give --sheet one of {_names(sheets)}.")
    filled = [sheet for sheet in sheets if sheet.layout and sheet.cells.height > sheet.layout.first_row]
    likely = [sheet for sheet in filled if sheet.layout and sheet.layout.known >= 3] or filled
    if len(likely) > 1:
        raise InputError(f"several sheets hold tables ({_names(likely)}); choose one at a time with --sheet.")
    return likely[0] if likely else None


def _names(sheets: list[Sheet]) -> str:
    return ", ".join(repr(sheet.name) for sheet in sheets[:20])


def _workbook_cells(content: bytes) -> dict[str, pl.DataFrame]:
    import fastexcel

    _check_on_trial(content)
    try:
        workbook = fastexcel.read_excel(content)
        sheets = (
            workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            for name in workbook.sheet_names
        )
        return {sheet.name: numbered(sheet.to_polars().cast(pl.String)) for sheet in sheets if sheet.width}
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # The library's Rust code reports some damage as a panic.
        raise InputError(
            "it is a workbook that is cut short, damaged or locked; save it again, or as CSV."
        ) from error


def _check_on_trial(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell, like some damage, could take all memory."""
    budget = WORKBOOK_BASE_BYTES + MAX_UNPACKED_RATIO * len(content)
    command = [sys.executable, "-P", "-c", TRIAL, str(budget)]
    seconds = 60 + len(content) / 100_000
    try:
        # An exception gives 1. A crash gives a negative code, or on Windows a large one.
        trial = subprocess.run(command, input=content, capture_output=True, timeout=seconds)
        was_killed = trial.returncode not in (0, 1)
    except subprocess.TimeoutExpired:
        was_killed = True
    if was_killed:
        raise InputError(
            f"it is damaged, or needs more than the limit of {budget >> 20:,} MB to open, as a stray cell "
            "far from the table can cause; save the table as CSV."
        )


def _sheet_name(row: Element) -> str:
    return next((sheet.get(f"{OFFICE}Name", "") for sheet in row.iterancestors("{*}Worksheet")), "")


def _xml_rows(rows: Iterator[Element]) -> Iterator[Record]:
    number = 0
    for row in rows:
        number, column, values = _position(row, number), 0, {}
        for cell in row.iterchildren("{*}Cell"):
            column = _position(cell, column)
            data = next((child for child in cell.iterchildren("{*}*") if local_name(child) == "Data"), None)
            values[str(column)] = None if data is None else "".join(data.itertext())
            column += _attribute(cell, "MergeAcross") or 0
        if column > MAX_COLUMNS:
            raise InputError(f"it has more columns than the limit of {MAX_COLUMNS:,}; save fewer columns.")
        yield number, dict.fromkeys(map(str, range(1, column + 1))) | values


def _position(element: Element, previous: int) -> int:
    """Empty rows and cells are left out, and the next one states its index."""
    return _attribute(element, "Index") or previous + 1


def _attribute(element: Element, name: str) -> int | None:
    text = element.get(OFFICE + name, "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


WORKBOOK = Format(
    "excel", lambda source: source.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")), read_workbook
)
SPREADSHEET_XML = Format(
    "spreadsheet_xml", lambda source: root_name(source) == "workbook", read_spreadsheet_xml
)
