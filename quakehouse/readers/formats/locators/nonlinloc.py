"""NonLinLoc's .hyp files, of one event or many. The most likely hypocentre is used, the expected one kept."""

import re
from collections.abc import Iterator
from itertools import pairwise

from quakehouse.errors import InputError
from quakehouse.readers.cells import CUT_SHORT, PROBLEM, ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.formats.solutions import Magnitude, magnitude_columns
from quakehouse.readers.scanning.batches import Record
from quakehouse.readers.scanning.event_lines import Values, event_batches, event_table, grouped, sifted_lines
from quakehouse.readers.scanning.fixed_layout import TEXT
from quakehouse.readers.scanning.sources import Source

WANTED = r"^(NLLOC|PUBLIC_ID|GEOGRAPHIC|QUALITY|STAT_GEOG|TRANSFORM|QML_OriginUncertainty|END_NLLOC)\b"
GEOGRAPHIC = re.compile(
    r"OT +(?P<year>\S+) +(?P<month>\S+) +(?P<day>\S+) +(?P<hour>\S+) +(?P<minute>\S+) +(?P<second>\S+)"
    r" +Lat +(?P<latitude>\S+) +Long +(?P<longitude>\S+) +Depth +(?P<depth>\S+)"
)
DETAILS = {
    "QUALITY": {"RMS": "rms", "Nphs": "nph", "Gap": "gap", "Dist": "dmin"},
    "STAT_GEOG": {"ExpectLat": "expected_lat", "Long": "expected_lon", "Depth": "expected_depth_km"},
    "QML_OriginUncertainty": {"maxHorUnc": "horizontal_error_km"},
}


def detect(source: Source) -> bool:
    return any(line.startswith('NLLOC "') for line in source.data_lines)


def read(source: Source, options: ReadOptions) -> Table:
    table = event_table(timezone=None, has_status=True)

    def records() -> Iterator[Record]:
        lines, unlocated = sifted_lines(source, options, table, TEXT.str.contains(WANTED)), 0
        for event in grouped(
            lines, lambda text, event: text.startswith("NLLOC") or "END" in event[-1][1][:3]
        ):
            by_word = {word: rest for word, _, rest in (text.strip().partition(" ") for _, text in event)}
            is_located = '"LOCATED"' in by_word.get("NLLOC", '"LOCATED"')
            if is_located or "GEOGRAPHIC" in by_word:
                yield event[0][0], _event(by_word) | {"status": None if is_located else "rejected"}
            else:
                unlocated += 1
        if unlocated:
            table.warnings.append(f"NonLinLoc gave up on {unlocated:,} events, which have no origin to store")

    table.batches = event_batches(records(), table, has_parts=True)
    return table


def _event(lines: dict[str, str]) -> Values:
    if lines.get("TRANSFORM", "").split()[:1] == ["NONE"]:
        raise InputError(
            "NonLinLoc ran with TRANS NONE, so its Lat and Long are y and x in km; convert them with "
            "obspy.read_events(FILE, coordinate_converter=...) and pass the result to Store.ingest."
        )
    if "TRANSFORM" not in lines and "END_NLLOC" not in lines:
        return {PROBLEM: CUT_SHORT}
    if not (found := GEOGRAPHIC.match(lines.get("GEOGRAPHIC", "").lstrip())):
        return {PROBLEM: "it lacks a whole GEOGRAPHIC line"}
    values: Values = found.groupdict()
    if (event_id := lines.get("PUBLIC_ID", "").strip('" ')) not in ("", "None"):
        values["event_id"] = event_id
    after = {word: dict(pairwise(lines.get(word, "").split())) for word in DETAILS}
    values |= {name: after[word].get(key) for word, names in DETAILS.items() for key, name in names.items()}
    quality = after["QUALITY"]
    return values | magnitude_columns(
        [Magnitude(quality.get("Mamp"), "ML"), Magnitude(quality.get("Mdur"), "Md")]
    )


FORMAT = Format("nlloc_hyp", detect, read)
