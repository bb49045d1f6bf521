"""ISF and IMS1.0 bulletins, as the ISC, the IDC and many networks publish them. Phases are passed over."""

import re
from collections.abc import Iterator

from quakehouse.errors import InputError
from quakehouse.readers.cells import CUT_SHORT, PROBLEM, ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.formats.solutions import Magnitude, magnitude_columns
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

TITLE = re.compile(r"(?:Event|EVENT) +(\S+) *(.*)")
ORIGIN = re.compile(r"[0-9]{4}/[ 0-9]{2}/")
WHOLE_ORIGIN = re.compile(r"[0-9/ ]{11}[ 0-9]{2}:[ 0-9]{2}.{19} [ 0-9.+-]{8} [ 0-9.+-]{9}(?: |$)|.{22}\s*$")
MAGNITUDE = re.compile(r"[^(]{2}...[<> ] ?-?[0-9]\.[0-9]{1,2}(?:\s|$)")
MARKS = r" *\(#(?:PRIME|CENTROID)|Sta +Dist|STOP"
WANTED = rf"^(?:(?:Event|EVENT) |{ORIGIN.pattern}|{MAGNITUDE.pattern}|{MARKS})"
SIGNS = re.compile(
    r"(?m)^ *Date +Time +(?:Err +RMS +Latitude +Longitude +Smaj|Latitude +Longitude +Depth +Ndef +Nsta)"
    r"|^DATA_TYPE +(?i:BULLETIN|EVENT) +(?i:IMS|ISF)"
    r"|^\d{4}/\d\d/\d\d \d\d:.{22}[ \d-]{3}\.\d{4} [ \d-]{4}\.\d{4} .{60}[ a-z]{2} \w"
)
# Its Mw comes before other agencies', some of which saturate: 6.6 against 6.2 at Lijiang in 1996.
GLOBAL_CMT = ("GCMT", "HRV", "HRVD")
FIELDS = {"latitude": (37, 44), "longitude": (46, 54), "depth": (72, 76), "event_type": (116, 117)}
DETAILS = {"rms": (31, 35), "smaj": (56, 60), "smin": (62, 66), "depth_flag": (77, 77), "depth_err": (79, 82)}
DETAILS |= {"ndef": (84, 87), "nsta": (89, 92), "gap": (94, 96), "author": (119, 127)}


def read(source: Source, options: ReadOptions) -> Table:
    if re.search(r"Latitude +Longitude +Depth +Ndef", source.preview):
        raise InputError(
            "it is a GSE2.0 bulletin, the forerunner of IMS1.0, which quakehouse doesn't read; "
            "pass obspy.read_events(FILE) to Store.ingest."
        )
    table = event_table(timezone="UTC", has_ids=True)
    has_titles = bool(re.search(r"(?m)^(?:Event|EVENT) +(?:<a |\S*\d)", source.preview))
    has_primes = "(#PRIME)" in source.preview
    if not has_titles:
        table.notes.append("it has no Event lines, so events have no ids")

    def starts_event(text: str, event: list[Line]) -> object:
        if has_titles:
            return TITLE.match(text)
        # Without titles, origins belong together only where some are marked prime.
        last = event[-1][1]
        return ORIGIN.match(text) and not (has_primes and (ORIGIN.match(last) or "(#" in last))

    def records() -> Iterator[Record]:
        is_wanted = TEXT.str.contains(WANTED if has_titles else rf"{WANTED}|^\s*$")
        lines = sifted_lines(source, options, table, is_wanted)
        if "<a href" in source.preview:  # The ISC's web page, saved with its links.
            lines = ((number, re.sub("</?a(?: [^>]*)?>", "", text)) for number, text in lines)
        is_whole = "DATA_TYPE" not in source.preview
        for event in grouped(lines, starts_event):
            texts = [text for _, text in event]
            is_whole |= any(text.startswith("STOP") for text in texts[-3:])
            if values := _event(texts):
                yield event[0][0], values
        if not is_whole:
            table.warnings.append("it lacks the closing STOP, so the download may have been cut short")

    table.batches = event_batches(records(), table)
    return table


def _event(lines: list[str]) -> Values | None:
    title = TITLE.match(lines[0])
    values: Values = {"event_id": title and title[1], "region": title and title[2].strip()}
    origins: list[tuple[bool, bool, bool, int, str]] = []
    magnitudes = []
    for text in lines:
        if ORIGIN.match(text):
            origins.append((False, True, bool(cell(text, *FIELDS["latitude"])), len(origins), text))
        elif text.startswith("Sta "):
            break
        elif origins and "(#PRIME" in text:
            origins[-1] = (True, *origins[-1][1:])
        elif origins and "(#CENTROID" in text:
            origins[-1] = (origins[-1][0], False, *origins[-1][2:])
        elif MAGNITUDE.match(text) and text[5] == " ":  # < and > mark a bound.
            size = text[6:11].strip()
            magnitude = Magnitude(size, cell(text, 1, 5), origin_id=_first_word(text[30:]))
            magnitudes.insert(0 if cell(text, 21, 29) in GLOBAL_CMT else len(magnitudes), magnitude)
    if not origins:
        # Prose may begin with the word Event, but then has no id.
        return values | {PROBLEM: "the event has no origin line"} if title and title[1].isdigit() else None
    # The prime origin; else the last, a hypocentre before a centroid.
    origin = max(origins)[-1]
    if not origin.endswith("\n") and len(origin) < DETAILS["author"][0]:
        return values | {PROBLEM: CUT_SHORT}
    if not WHOLE_ORIGIN.match(origin):
        return values | {PROBLEM: f"not an ISF origin line: '{origin[:60].rstrip()}'"}
    values["time"] = f"{origin[:10].replace(' ', '0')} {origin[11:22].rstrip().replace(' ', '0')}"
    values |= {name: cell(origin, *span) for name, span in (FIELDS | DETAILS).items()}
    values["origin_id"] = _first_word(origin[128:])
    return values | magnitude_columns(magnitudes, origin_id=values["origin_id"])


def _first_word(text: str) -> str | None:
    return next(iter(text.split()), None)


FORMAT = Format("isf", lambda source: SIGNS.search(source.preview[:20_000]) is not None, read)
