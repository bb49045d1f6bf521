"""CMTSOLUTION, of Global CMT and SPECFEM. The reference hypocentre is used, and Mw from the tensor."""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from quakehouse.readers.cells import CUT_SHORT, PROBLEM, ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.formats.solutions import Magnitude, magnitude_columns
from quakehouse.readers.scanning.batches import Record
from quakehouse.readers.scanning.event_lines import (
    Line,
    Values,
    event_batches,
    event_table,
    grouped,
    sifted_lines,
)
from quakehouse.readers.scanning.fixed_layout import TEXT
from quakehouse.readers.scanning.sources import Source

HYPOCENTRE = re.compile(
    r" *(?P<hypocentre_source>\S{0,5}?) *(?P<year>\d{4}) +(?P<month>\d+) +(?P<day>\d+) +(?P<hour>\d+)"
    r" +(?P<minute>\d+) +(?P<second>[\d.]+)(?: +|(?=-))(?P<latitude>-?[\d.]+)(?: +|(?=-))"
    r"(?P<longitude>-?[\d.]+) +(?P<depth>-?[\d.]+)(?: +(?P<mb>-?[\d.]+) +(?P<Ms>-?[\d.]+))? *(?P<region>.*)"
)
KEYED = re.compile(r"\s*([A-Za-z][A-Za-z0_ ]{1,15}):")
MOMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
CENTROID = {
    "time shift": "centroid_delay_s",
    "half duration": "half_duration_s",
    "depth": "centroid_depth_km",
}
CENTROID |= {"latitude": "centroid_latitude", "longitude": "centroid_longitude"}
CENTROID |= {"latorutm": "centroid_latitude", "longorutm": "centroid_longitude"}


def detect(source: Source) -> bool:
    keys = {line.partition(":")[0].strip().lower() for line in source.data_lines}
    return {"event name", "time shift"} <= keys


def read(source: Source, options: ReadOptions) -> Table:
    table = event_table(timezone="UTC")

    def records() -> Iterator[Record]:
        lines = sifted_lines(source, options, table, TEXT.str.contains(r"^\s*[^\s#]"))
        sources = grouped(lines, lambda text, _: not KEYED.match(text))
        for _, parts in groupby(sources, _hypocentre):
            line, values, count = _event(parts)
            if count > 1:
                table.notes.append(
                    "sources with one hypocentre are one earthquake, and their tensors were added"
                )
            yield line, values

    table.batches = event_batches(records(), table, has_parts=True)
    return table


def _hypocentre(lines: list[Line]) -> object:
    found = HYPOCENTRE.match(lines[0][1].expandtabs())
    return found.groups()[1:10] if found else lines[0]


def _event(parts: Iterator[list[Line]]) -> tuple[int, Values, int]:
    """A finite fault repeats its first line for each of its point sources."""
    lines = next(parts)
    number, first = lines[0]
    if not (found := HYPOCENTRE.match(first.expandtabs())):
        return number, {PROBLEM: f"not the first line of a CMTSOLUTION: '{first[:60].rstrip()}'"}, 0
    keyed, count = _keyed(lines), 1
    values: Values = {"event_id": keyed.get("event name"), **found.groupdict()}
    try:
        tensor, last = _tensor(keyed), keyed
        for lines in parts:
            if (part := _keyed(lines)) != last:  # The same source twice is a copy.
                tensor = [sum(pair) for pair in zip(tensor, _tensor(part), strict=True)]
                last, count = part, count + 1
    except (KeyError, ValueError, IndexError):
        return number, values | {PROBLEM: "not the thirteen whole lines of a CMTSOLUTION"}, 0
    if not lines[-1][1].endswith("\n") and len(last["mtp"]) < min(len(last[key]) for key in MOMENTS[:5]):
        return number, values | {PROBLEM: CUT_SHORT}, 0
    moment = math.hypot(*tensor, *tensor[3:]) / math.sqrt(2)
    mw = f"{(math.log10(moment) - 16.1) / 1.5:.2f}" if moment else None
    listed = [(mw, "Mw"), (values.pop("mb"), "mb"), (values.pop("Ms"), "Ms")]
    values |= magnitude_columns(Magnitude(size, scale) for size, scale in listed if (size or "").strip("0."))
    if count == 1:
        values |= {name: keyed[key] for key, name in CENTROID.items() if key in keyed}
    values |= {"moment_dyne_cm": f"{moment:.4g}", "point_sources": str(count)}
    return (
        number,
        values | {key.title(): f"{size:.7g}" for key, size in zip(MOMENTS, tensor, strict=True)},
        count,
    )


def _keyed(lines: list[Line]) -> dict[str, str]:
    pairs = (text.partition(":") for _, text in lines[1:])
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def _tensor(keyed: dict[str, str]) -> list[float]:
    return [float(keyed[key].split()[0].lower().replace("d", "e")) for key in MOMENTS]


FORMAT = Format("cmtsolution", detect, read)
