"""What the body of an answer is. A status of 200 proves nothing: the ISC sends its errors with it."""

import csv
import io
import re
from typing import Literal

USGS_HEADER = b"time,latitude,longitude,depth,mag"
STATED_STATUS = re.compile(rb"\W*error:? *(\d{3})\b", re.IGNORECASE)
XML_ROOT = re.compile(rb"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
# The USGS dates a withdrawn origin at the zero of its clock.
NO_TIME = "1970-01-01T00:00:00"

Kind = Literal["events", "no events", "cut short", "web page", "message"]


def kind_of(body: bytes) -> Kind:
    """That there are no events takes proof: an empty body, a header alone, or a whole, empty document."""
    body = body.removeprefix(b"\xef\xbb\xbf").strip()
    if not body:
        return "no events"
    if body.startswith(b"<"):
        return _kind_of_markup(body)
    if body.startswith(b"{"):
        if re.search(rb'"features"\s*:\s*\[\s*\]', body[:4000]) and body.endswith(b"}"):
            return "no events"
        return "events" if re.search(rb'"features"\s*:', body[:4000]) else "message"
    return _kind_of_table(body)


def stated_status(body: bytes) -> int | None:
    """The status that an error in the FDSN's wording gives itself."""
    found = STATED_STATUS.match(body)
    return int(found[1]) if found and found[1] >= b"400" else None


def own_words(body: bytes) -> str:
    """The server's message, without markup and the boilerplate that ends an FDSN error."""
    text = re.sub(r"(?s)<(style|script).*?</\1>|<[^<>]*>", " ", body[:4000].decode(errors="replace"))
    text = re.split(r"Usage details|\nRequest:", text)[0]
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())[:300]


def one_row_for_each_event(body: bytes) -> bytes:
    """With deleted events, the USGS's CSV may have a row for each origin. An event lives if any row does."""
    if b"deleted" not in body and NO_TIME.encode() not in body:
        return body
    header, *rows = csv.reader(io.StringIO(body.decode(errors="replace"), newline=""))
    chosen: dict[object, tuple[tuple[bool, str], list[str]]] = {}
    for place, row in enumerate(rows):
        cells = dict(zip(header, row, strict=False))
        if cells.get("time", "").startswith(NO_TIME) and not cells.get("latitude"):
            continue
        key = cells.get("id") or place
        merit = cells.get("status", "").lower() != "deleted", cells.get("updated", "")
        if key not in chosen or merit > chosen[key][0]:
            chosen[key] = merit, row
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(row for _, row in chosen.values())])
    return text.getvalue().encode()


def _kind_of_markup(body: bytes) -> Kind:
    root = XML_ROOT.search(body[:4000])
    name = root[1].lower() if root else b""
    if name not in (b"quakeml", b"eventparameters"):
        return "web page" if re.search(rb"(?i)<(!doctype )?html", body[:4000]) else "message"
    is_closed = re.search(rb"(?i)</([\w.-]+:)?%s\s*>\s*(<!--.*-->)?$" % name, body[-4000:], re.DOTALL)
    is_bare_root = root and re.fullmatch(rb"[^<>]*/>", body[root.end() :])
    if not (is_closed or is_bare_root):
        return "cut short"
    return "events" if re.search(rb"<([\w.-]+:)?event[\s>]", body) else "no events"


def _kind_of_table(body: bytes) -> Kind:
    def is_row(line: bytes) -> bool:
        # The commas of a sentence are followed by spaces.
        return line.count(b"|") >= 4 or line.count(b",") - line.count(b", ") >= 4

    def is_remark(line: bytes) -> bool:
        return line.startswith(b"#") and not is_row(line) and not re.match(rb"(?i)\W*(error|sorry)", line)

    lines = [line for line in map(bytes.strip, body.splitlines()) if line and not is_remark(line)]
    if not lines or not is_row(lines[0]):
        return "message"
    if not is_row(lines[-1]):
        return "cut short"
    if len(lines) > 1 or re.search(rb"\d{4}\D\d\d\D\d\d", lines[0]):
        return "events"
    return "no events" if re.search(rb"(?i)lat.*mag", lines[0]) else "message"
