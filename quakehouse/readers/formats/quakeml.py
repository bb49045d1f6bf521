"""QuakeML 1.0 to 1.2, one event at a time. Picks, amplitudes and arrivals are passed over."""

import re
from collections.abc import Iterator
from functools import lru_cache
from urllib.parse import quote, unquote

from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.scanning.batches import Record, record_batches
from quakehouse.readers.scanning.sources import Source
from quakehouse.readers.scanning.xml_stream import Element, elements, root_name

SCALE_ORDER = ("mw", "ms", "mb", "ml")
QUANTITIES = {"time", "latitude", "longitude", "depth"}
ORIGIN_WORDS = {"evaluationMode", "evaluationStatus", "depthType"}
ORIGIN_DETAILS = {
    "usedPhaseCount",
    "usedStationCount",
    "standardError",
    "azimuthalGap",
    "horizontalUncertainty",
}
FIELDS = dict.fromkeys(
    ["event_id", "time", "latitude", "longitude", "depth", "magnitude", "magnitude_type", "event_type"]
)

# Our own export keeps here what QuakeML has no place for, such as an id that is not an address.
OWN_COLUMN = "{urn:quakehouse:columns}column"
OWN_FIELDS = {"event_id", "event_type", "quality"}
OWN_PREFIX = "smi:local/quakehouse/event/"
RESOURCE_ID = re.compile(r"(smi|quakeml):\w[\w.*()~'-]{2,}/[\w.*()~'-][\w.*()+?~'=,;#/&-]*", re.ASCII)


def public_id(event_id: str) -> str:
    """A valid QuakeML id that is read back as `event_id`. QuakeML forbids %, so ~ escapes instead."""
    if RESOURCE_ID.fullmatch(event_id) and not event_id.startswith(OWN_PREFIX):
        return event_id
    return OWN_PREFIX + quote(event_id, safe="").replace("~", "%7E").replace("%", "~")


def read(source: Source, options: ReadOptions) -> Table:
    table = Table([], timezone="UTC", depth_unit="m", certain_headers=FIELDS)

    def records() -> Iterator[Record]:
        for event in elements(source, ["event"], options.encoding, table.warnings):
            yield event.sourceline, _event(event)

    table.batches = record_batches(records())
    return table


class _LocalNames(dict[object, str]):
    """A tag without its namespace. Looking one up is far quicker than cutting it each time."""

    def __missing__(self, tag: object) -> str:
        name = str(tag).rpartition("}")[2]
        if len(self) < 10_000:
            self[tag] = name
        return name


NAME = _LocalNames()


def _event(event: Element) -> dict[str, str | None]:
    values: dict[str, str | None] = FIELDS.copy()
    own_columns: dict[str, str | None] = {}
    origins, magnitudes, origin_id, magnitude_id = [], [], "", ""
    for child in event:
        name = NAME[child.tag]
        if name == "origin":
            origins.append(child)
        elif name == "magnitude":
            magnitudes.append(child)
        elif name == "preferredOriginID":
            origin_id = (child.text or "").strip()
        elif name == "preferredMagnitudeID":
            magnitude_id = (child.text or "").strip()
        elif name == "type":
            values["event_type"] = child.text if child.text != "null" else None
        elif name == "description":
            values.setdefault("description", _child_text(child, "text"))
        elif child.tag == OWN_COLUMN:
            name = child.get("name", "")
            own_columns[f"extra_{name}" if name in FIELDS and name not in OWN_FIELDS else name] = child.text
    event_id = event.get("publicID", "")
    is_own = event_id.startswith(OWN_PREFIX)
    values["event_id"] = unquote(event_id.removeprefix(OWN_PREFIX).replace("~", "%")) if is_own else event_id
    if origins:
        origin = origins[0] if len(origins) == 1 else _choose_origin(origins, origin_id)
        _add_origin(origin, values)
        origin_id = origin.get("publicID", "")
    if magnitudes:
        _add_magnitudes(magnitudes, magnitude_id, origin_id, values)
    values.update(own_columns)
    return values


def _child_text(element: Element, name: str) -> str | None:
    for child in element:
        if NAME[child.tag] == name:
            return child.text
    return None


def _choose_origin(origins: list[Element], preferred: str) -> Element:
    def merit(origin: Element) -> tuple[bool, bool]:
        return origin.get("publicID") == preferred, _child_text(origin, "evaluationStatus") != "rejected"

    return max(origins, key=merit)


def _add_origin(origin: Element, values: dict[str, str | None]) -> None:
    for child in origin:
        name = NAME[child.tag]
        if name in QUANTITIES:
            values[name] = _child_text(child, "value")
        elif name in ORIGIN_WORDS:
            values[name] = child.text
        elif name in ("quality", "originUncertainty"):
            for detail in child:
                if (name := NAME[detail.tag]) in ORIGIN_DETAILS:
                    values[name] = detail.text


def _add_magnitudes(
    magnitudes: list[Element], preferred: str, origin_id: str, values: dict[str, str | None]
) -> None:
    ranked = []
    for position, magnitude in enumerate(magnitudes):
        size = scale = None
        is_of_origin = False
        for child in magnitude:
            name = NAME[child.tag]
            if name == "mag":
                size = _child_text(child, "value")
            elif name == "type":
                scale = child.text
            elif name == "originID":
                is_of_origin = child.text == origin_id
        if size:
            is_other = magnitude.get("publicID") != preferred
            ranked.append((is_other, _scale_rank(scale), not is_of_origin, position, size, scale))
    ranked.sort()
    for rank, (*_, size, scale) in enumerate(ranked):
        if rank == 0:
            values["magnitude"], values["magnitude_type"] = size, scale
        else:
            values.setdefault(f"magnitude_{(scale or 'untyped').strip()}", size)


@lru_cache(maxsize=256)
def _scale_rank(scale: str | None) -> tuple[int, bool]:
    """Mw, Ms, mb, ML, then the rest; a plain scale before its variants."""
    name = (scale or "").strip().lower()
    return SCALE_ORDER.index(name[:2]) if name[:2] in SCALE_ORDER else len(
        SCALE_ORDER
    ), name not in SCALE_ORDER


FORMAT = Format("quakeml", lambda source: root_name(source) in ("quakeml", "eventparameters"), read)
