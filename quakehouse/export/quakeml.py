"""QuakeML 1.2. What its schema has no place for goes in `quakehouse:column` elements."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from quakehouse.export.rows import ISO_TIME, Rows
from quakehouse.readers.formats.quakeml import public_id

OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" \
xmlns:quakehouse="urn:quakehouse:columns">
<eventParameters publicID="smi:local/quakehouse">
"""
CLOSING = "</eventParameters>\n</q:quakeml>\n"
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
MAX_MAGNITUDE_TYPE = 32
# Readers drop an event whose type is outside the standard's list, so only these are written as <type>.
EVENT_TYPES = {
    name: name for name in ("earthquake", "explosion", "quarry blast", "mining explosion", "sonic boom")
}
EVENT_TYPES |= {
    name: name for name in ("nuclear explosion", "rock burst", "landslide", "induced or triggered event")
}
EVENT_TYPES |= {"other event": "other event", "not existing": "not existing", "quarry": "quarry blast"}
EVENT_TYPES |= {
    "eq": "earthquake",
    "qb": "quarry blast",
    "ex": "explosion",
    "nt": "nuclear explosion",
    "sn": "sonic boom",
}


def write_quakeml(rows: Rows, path: Path) -> None:
    events = rows.select(
        f"""event_id, {ISO_TIME} AS time, latitude, longitude, round(depth_km * 1000, 6) AS depth_m,
        magnitude, magnitude_type, event_type, quality, extra"""
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(OPENING)
        file.writelines(_event(*row) for row in events.iter_rows())
        file.write(CLOSING)


def _event(
    event_id: str,
    time: str | None,
    latitude: float | None,
    longitude: float | None,
    depth_m: float | None,
    magnitude: float | None,
    magnitude_type: str | None,
    event_type: str | None,
    quality: str | None,
    extra: dict[str, str | None] | None,
) -> str:
    uri = escape(public_id(str(event_id)))
    parts = [f'<event publicID="{uri}"><preferredOriginID>{uri}/origin</preferredOriginID>']
    if magnitude is not None:
        parts.append(f"<preferredMagnitudeID>{uri}/magnitude</preferredMagnitudeID>")
    if standard_type := EVENT_TYPES.get((event_type or "").lower().replace("_", " ")):
        parts.append(f"<type>{standard_type}</type>")
    position = {"time": time, "latitude": latitude, "longitude": longitude, "depth": depth_m}
    parts += [f'<origin publicID="{uri}/origin">', *_quantities(position), "</origin>"]
    if magnitude is not None:
        parts += [f'<magnitude publicID="{uri}/magnitude">', *_quantities({"mag": magnitude})]
        if magnitude_type:
            parts.append(f"<type>{_text(magnitude_type[:MAX_MAGNITUDE_TYPE])}</type>")
        parts.append(f"<originID>{uri}/origin</originID></magnitude>")
    columns = {"event_id": event_id, "event_type": event_type, "quality": quality}
    columns |= {f"extra_{key}" if key in columns else key: value for key, value in (extra or {}).items()}
    parts += [
        f"<quakehouse:column name={quoteattr(NOT_IN_XML.sub('�', name))}>{_text(value)}</quakehouse:column>"
        for name, value in columns.items()
        if value is not None
    ]
    return "".join(parts) + "</event>\n"


def _quantities(values: dict[str, Any]) -> Iterable[str]:
    return (f"<{name}><value>{value}</value></{name}>" for name, value in values.items() if value is not None)


def _text(value: str) -> str:
    return escape(NOT_IN_XML.sub("\ufffd", value))
