"""Tables of numbers with no header whose columns a program fixes: ZMAP, hypoDD and GrowClust."""

import re
from collections import Counter
from dataclasses import dataclass

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.scanning.fixed_layout import record_table, split_on_spaces
from quakehouse.readers.scanning.sources import Source

BETWEEN = r"(?:\s*,\s*|\s+)"
# A layout is recognised by its width, and by its date and position lying where it has them.
BOUNDS = {
    "year": (1000, 2200),
    "month": (0, 12),
    "day": (0, 31),
    "hour": (0, 24),
    "minute": (0, 60),
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "magnitude": (-10, 10),
}
ZMAP_HEADERS = "longitude latitude year month day magnitude depth_km hour minute"
HYPODD_HEADERS = (
    "event_id latitude longitude depth_km x y z ex ey ez year month day hour minute second magnitude"
)
GROWCLUST_HEADERS = (
    "year month day hour minute second event_id latitude longitude depth_km magnitude serial cluster "
    "cluster_size pairs p_times s_times rms_p rms_s eh ez error_s start_lat start_lon start_depth_km"
)


@dataclass(frozen=True)
class Columns:
    name: str
    layouts: list[str]  # The headers of each width that the program writes.

    def headers(self, source: Source) -> list[str] | None:
        widths = Counter(len(re.split(BETWEEN, line.strip())) for line in source.data_lines)
        layouts = [layout.split() for layout in self.layouts if widths[len(layout.split())]]
        return max(layouts, key=lambda headers: widths[len(headers)], default=None)

    def detect(self, source: Source) -> bool:
        headers = self.headers(source)
        rows = [re.split(BETWEEN, line.strip()) for line in source.data_lines]
        fits = [len(row) == len(headers) and all(map(_fits, headers, row)) for row in rows] if headers else []
        return bool(fits) and fits[0] and 2 * sum(fits) >= len(fits)

    def read(self, source: Source, options: ReadOptions) -> Table:
        if not (headers := self.headers(source)):
            raise InputError(f"its rows don't have the columns of {self.name}; leave --format out.")

        def split(lines: pl.DataFrame) -> pl.DataFrame:
            return lines.with_columns(*split_on_spaces(lines["text"], headers))

        shape = rf"^\s*[^\s,]+(?:{BETWEEN}[^\s,]+){{{len(headers) - 1}}}\s*$"
        table = record_table(source, options, shape, self.name, split)
        table.timezone = None
        return table

    @property
    def format(self) -> Format:
        return Format(self.name.lower(), self.detect, self.read)


def _fits(header: str, cell: str) -> bool:
    if header not in BOUNDS:
        return re.fullmatch(r"(?i)[-+\d.e*]+|nan", cell) is not None
    try:
        value = float(cell)
    except ValueError:
        return False
    low, high = BOUNDS[header]
    is_whole = header not in ("month", "day", "hour") or not value % 1 > 0
    return is_whole and not (value < low or value > high)  # NaN stands for none, and fits.


ZMAP = Columns(
    "ZMAP",
    [
        ZMAP_HEADERS,
        f"{ZMAP_HEADERS} second",
        f"{ZMAP_HEADERS} second horizontal_error depth_error magnitude_error",
    ],
).format
HYPODD = Columns(
    "hypoDD", [f"{HYPODD_HEADERS} nccp nccs nctp ncts rcc rct cluster", f"{HYPODD_HEADERS} cluster"]
).format
GROWCLUST = Columns("GrowClust", [GROWCLUST_HEADERS]).format
FORMATS = (ZMAP, HYPODD, GROWCLUST)
