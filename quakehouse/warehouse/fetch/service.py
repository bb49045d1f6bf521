"""Asks a service for one window of time, in the way that it turns out to understand."""

import re
from contextlib import suppress
from datetime import datetime

from quakehouse.progress import log
from quakehouse.readers.cells import CUT_SHORT
from quakehouse.readers.parse import ParsedFile
from quakehouse.warehouse.catalogs.ingest import Download, NoEvents, read_sources
from quakehouse.warehouse.fetch.client import Client, Refused, ServiceError, TooLarge
from quakehouse.warehouse.fetch.request import SERVICES, Request

# CSV is the USGS's own extension. Unlike its text, it has event types and deleted events.
FORMATS = {
    "text": {"format": "text"},
    "csv": {"format": "csv", "includedeleted": "true"},
    "xml": {"format": "xml"},
}
USGS_HEADER = b"time,latitude,longitude,depth,mag"
TRIES_IF_CUT = 3


class Service:
    def __init__(self, request: Request, client: Client, format: str | None) -> None:
        self._request, self._client = request, client
        is_usgs = str(request.address).startswith(SERVICES["usgs"] + "/")
        self.format = format or ("csv" if is_usgs else None)  # None until an answer settles it.
        self._takes_updatedafter = True

    def events(self, start: datetime, end: datetime, updated_after: datetime | None) -> list[ParsedFile]:
        window = {"starttime": start.isoformat(), "endtime": end.isoformat()}
        answers = (self._read(part | window, updated_after) for part in self._request.parts)
        return [answer for answer in answers if answer]

    def _read(self, parameters: dict[str, str], updated_after: datetime | None) -> ParsedFile | None:
        for _ in range(TRIES_IF_CUT):
            body = self._updates(parameters, updated_after)
            if not body.strip():
                return None
            header = body.lstrip().partition(b"\n")[0].lower()
            if re.match(rb"<(!doctype )?html", header):
                raise ServiceError("it answered with a web page, not with events")
            # The ids of a service are real ones, even where they happen to count 1, 2, 3.
            columns: dict[str, str | int] = {"event_id": "id"} if header.startswith(USGS_HEADER) else {}
            if re.match(rb"#?\s*event_?id\s*\|", header):
                columns["event_id"] = 1
            try:
                [file] = read_sources([Download(self._request.describe(parameters), body)], columns=columns)
            except NoEvents:
                return None
            if CUT_SHORT not in file.content.rejects["reason"]:
                return file
        raise ServiceError("its answer was cut short each time")

    def _updates(self, parameters: dict[str, str], updated_after: datetime | None) -> bytes:
        if updated_after is None or not self._takes_updatedafter:
            return self._get(parameters)
        with suppress(Refused):
            return self._get(parameters | {"updatedafter": updated_after.isoformat(timespec="seconds")})
        log.info("The service can't list revisions alone, so the period is downloaded again and compared.")
        self._takes_updatedafter = False
        return self._get(parameters)

    def _get(self, parameters: dict[str, str]) -> bytes:
        if self.format:
            return self._client.get(parameters | FORMATS[self.format])
        try:
            body = self._client.get(parameters | FORMATS["text"])
        except Refused as error:
            if not re.search(r"(?i)\bformat\b", str(error)):
                raise
            body = self._client.get(parameters | FORMATS["xml"])
            self.format = "xml"
            return body
        if not body.strip():
            return body
        header = body.lstrip().partition(b"\n")[0].lower()
        if (
            b"|" in header
            and not re.search(rb"event_?type", header)
            and (richer := self._usgs_csv(parameters))
        ):
            self.format = "csv"
            return richer
        self.format = "text"
        return body

    def _usgs_csv(self, parameters: dict[str, str]) -> bytes | None:
        """Text without event types would pass quarry blasts for earthquakes."""
        try:
            body = self._client.get(parameters | FORMATS["csv"])
        except TooLarge:
            raise
        except ServiceError:
            return None
        return body if body.startswith(USGS_HEADER) else None
