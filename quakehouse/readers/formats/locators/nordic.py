"""SEISAN's Nordic format, old and Nordic2: S-files, select.out, collect.out and compact files."""

import re
from collections.abc import Iterator
from itertools import pairwise

from quakehouse.readers.cells import CUT_SHORT, PROBLEM, ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.formats.solutions import Magnitude, magnitude_columns
from quakehouse.readers.meaning.magnitude_choice import FAMILIES, LARGE_MS, rank_of
from quakehouse.readers.scanning.batches import Record
from quakehouse.readers.scanning.event_lines import (
    Line,
    Values,
    cell,
    event_batches,
    event_table,
    grouped,
    sifted_lines,
)
from quakehouse.readers.scanning.fixed_layout import TEXT
from quakehouse.readers.scanning.sources import Source

# Column 80 gives a line's type. That of an event's first line is 1, or may be blank.
DATE = r"^ [ 0-9]{2}[0-9]{2} [ 01][0-9][ 0-3][0-9][ A-Z][ 0-9]{4}[ 0-9][ 0-9.-]{4}"
HYPOCENTRE = re.compile(r"(?!.{79}[^1\s])" + DATE + r".[LRD ].?(?:[ 0-9.+-]{20}|[ 0-9.+-]*$)")
COMMENT = re.compile(r" ?[#%]")
WANTED = rf"{DATE}|^.{{79}}[1I7]|^\s*$"
SCALES = {"L": "ML", "l": "ML", "b": "mb", "B": "mB", "s": "Ms", "S": "MS", "W": "Mw", "w": "Mw"}
SCALES |= {"C": "Mc", "c": "Mc", "D": "Md", "d": "Md", "G": "mbLg", "N": "MN", "n": "MN"}
EVENT_TYPES = {
    "Q": "earthquake",
    "*": "earthquake",
    "V": "volcanic earthquake",
    "I": "induced or triggered event",
    "E": "explosion",
    "P": "probable explosion",
    "L": "landslide",
    "X": "landslide",
    "S": "acoustic signal",
    "C": "ice quake",
    "G": "ice quake",
    "O": "other event",
}
TIME = {"year": (2, 5), "month": (7, 8), "day": (9, 10), "hour": (12, 13), "minute": (14, 15)}
USUAL = TIME | {"second": (16, 20), "latitude": (24, 30), "longitude": (31, 38), "depth": (39, 43)}
PRECISE = TIME | {"second": (16, 22), "latitude": (24, 32), "longitude": (34, 43), "depth": (45, 52)}
DETAILS = {"range": (22, 22), "depth_flag": (44, 44), "agency": (46, 48), "nsta": (49, 51), "rms": (52, 55)}


def detect(source: Source) -> bool:
    lines = [line for line in source.data_lines if not COMMENT.match(line)]
    if lines and HYPOCENTRE.match(lines[0]) and (lines[0][79:80] == "1" or lines[0][21] in "LRD"):
        return True
    return any(line.startswith((" STAT SP IPHASW", " STAT COM NTLO")) for line in lines)


def read(source: Source, options: ReadOptions) -> Table:
    table = event_table(timezone=None)
    is_compact = _is_compact(source.preview)

    def starts_event(text: str, event: list[Line]) -> bool:
        last = event[-1][1]
        if is_compact and HYPOCENTRE.match(text):
            # A line with the time of the one before, and no position, holds more magnitudes.
            return text[:20] != last[:20] or bool(text[23:38].strip())
        # S-files may have been joined with no blank line after their picks.
        follows_picks = last[79:80] == "7" and text[:15] != event[0][1][:15] and HYPOCENTRE.match(text)
        return last.isspace() or bool(follows_picks) or (is_compact and text[79:80] in ("", "\n", "1"))

    def records() -> Iterator[Record]:
        follows_blank = TEXT.str.contains(r"^\s*$").shift(1).fill_null(False)
        lines = sifted_lines(source, options, table, TEXT.str.contains(WANTED) | follows_blank | is_compact)
        for event in grouped((line for line in lines if not COMMENT.match(line[1])), starts_event):
            number, first = event[0]
            if first.strip():
                yield number, _event([text for _, text in event])

    table.batches = event_batches(records(), table, has_parts=True)
    return table


def _is_compact(preview: str) -> bool:
    """Whether each hypocentre line is an event, and not another solution of the one before."""
    whole_lines = preview.rpartition("\n")[0].strip("\r\n").splitlines()[:200]
    lines = [line for line in whole_lines if not COMMENT.match(line)]
    if not lines or not all(HYPOCENTRE.match(line) or not line.strip() for line in lines):
        return False
    pairs = [(one, other) for one, other in pairwise(lines) if one.strip() and other.strip()]
    has_blank_lines = len(pairs) < len(lines) - 1
    # Compact files may have been joined with blank lines. Solutions of one event lie within a minute or so.
    apart = sum(one[:10] != other[:10] or abs(_minute(one) - _minute(other)) > 1 for one, other in pairs)
    return not has_blank_lines or 3 * apart > len(pairs)


def _minute(line: str) -> int:
    return 60 * int(cell(line, 12, 13) or 0) + int(cell(line, 14, 15) or 0)


def _event(lines: list[str]) -> Values:
    first = lines[0]
    if len(first) < 79 and not first.endswith("\n"):
        return {PROBLEM: CUT_SHORT}
    if not HYPOCENTRE.match(first):
        return {PROBLEM: f"not the first line of a Nordic event: '{first[:60].rstrip()}'"}
    values = {name: cell(first, *span) for name, span in (USUAL | DETAILS).items()}
    values["event_type"] = EVENT_TYPES.get(first[22], first[22].strip() or None)
    magnitudes = _magnitudes(first)
    for text in lines[1:]:
        kind = text[79:80]
        if kind == "I" and text[57:60] == "ID:":
            values["event_id"] = cell(text, 61, 74)
        elif kind == "H" and _agrees(text, values):
            values |= {name: cell(text, *span) for name, span in PRECISE.items()}
        elif kind in ("1", "M"):
            magnitudes += _magnitudes(text)
    return values | magnitude_columns(magnitudes, _preferred(magnitudes))


def _magnitudes(text: str) -> list[Magnitude]:
    return [
        Magnitude(size, SCALES.get(letter := text[at + 3 : at + 4].strip(), letter or None))
        for at in ((56,) if text[79:80] == "M" else (56, 64, 72))
        if (size := cell(text, at, at + 3))
    ]


def _preferred(magnitudes: list[Magnitude]) -> Magnitude | None:
    """The first, as in SEISAN, unless it may have saturated: an Mw or Ms of 6 or more is listed."""
    for size, scale, *_ in magnitudes[1:]:
        if rank_of(size, scale) < FAMILIES["mb"] and float(size or 0) >= LARGE_MS:
            return None
    return magnitudes[0] if magnitudes else None


def _agrees(precise: str, values: Values) -> bool:
    """Whether a type H line gives more digits of this solution, and is not left from another."""
    try:
        return all(
            abs(float(cell(precise, *PRECISE[name]) or "") - float(values[name] or "")) < tolerance
            for name, tolerance in (("latitude", 0.0011), ("longitude", 0.0011), ("depth", 0.11))
        )
    except ValueError:
        return False


FORMAT = Format("nordic", detect, read)
