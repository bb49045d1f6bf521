"""Asks a service for one window of time, in the way that it turns out to understand."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from quakehouse.errors import InputError
from quakehouse.progress import log
from quakehouse.readers.cells import CUT_SHORT
from quakehouse.readers.parse import ParsedFile
from quakehouse.warehouse.catalogs.ingest import Download, NoEvents, read_sources
from quakehouse.warehouse.fetch.answers import USGS_HEADER, kind_of, one_row_for_each_event
from quakehouse.warehouse.fetch.client import Client, Refused, ServiceError, TooLarge
from quakehouse.warehouse.fetch.request import SERVICES, Request

# CSV is the USGS's own extension. Unlike its text, it has event types and deleted events.
FORMATS = {
    "text": {"format": "text"},
    "csv": {"format": "csv", "includedeleted": "true"},
    "xml": {"format": "xml"},
}
TRIES_IF_CUT = 3


class Service:
    def __init__(self, request: Request, client: Client, format: str | None) -> None:
        self._request, self._client = request, client
        is_usgs = str(request.address).startswith(SERVICES["usgs"] + "/")
        self.format = format or ("csv" if is_usgs else None)  # None until an answer settles it.
        self._takes_updatedafter = True

    def events(self, start: datetime, end: datetime, updated_after: datetime | None) -> list[ParsedFile]:
        window = {"starttime": start.isoformat(), "endtime": end.isoformat()}
        answers = (self._updates(part | window, updated_after) for part in self._request.parts)
        return [answer for answer in answers if answer]

    def _updates(self, parameters: dict[str, str], updated_after: datetime | None) -> ParsedFile | None:
        if updated_after is None or not self._takes_updatedafter:
            return self._in_best_format(parameters)
        with suppress(Refused):
            since = updated_after.isoformat(timespec="seconds")
            return self._in_best_format(parameters | {"updatedafter": since})
        log.info("The service can't list revisions alone, so the period is downloaded again and compared.")
        self._takes_updatedafter = False
        return self._in_best_format(parameters)

    def _in_best_format(self, parameters: dict[str, str]) -> ParsedFile | None:
        if self.format:
            return self._read(parameters, self.format)
        try:
            text = self._read(parameters, "text")
        except Refused as error:
            if not re.search(r"(?i)\bformat\b", str(error)):
                raise
            file = self._read(parameters, "xml")
            self.format = "xml"
            return file
        if text is None:
            return None
        # Text without event types would pass quarry blasts for earthquakes.
        for format in () if "event_type" in text.content.columns else ("csv", "xml"):
            if richer := self._with_types(parameters, format, text.content.events.height):
                self.format = format
                return richer
        self.format = "text"
        return text

    def _with_types(self, parameters: dict[str, str], format: str, n_events: int) -> ParsedFile | None:
        try:
            file = self._read(parameters, format)
        except TooLarge:
            raise
        except InputError:
            return None
        return file if file and has_types(file) and file.content.events.height >= n_events else None

    def _read(self, parameters: dict[str, str], format: str) -> ParsedFile | None:
        asked = parameters | FORMATS[format]
        first_second = (datetime.fromisoformat(asked["starttime"]) + timedelta(seconds=1)).isoformat()
        smallest = asked | {"endtime": first_second} if first_second < asked["endtime"] else None
        for _ in range(TRIES_IF_CUT):
            body = self._client.get(asked, smallest)
            header = body[:1000].lstrip().partition(b"\n")[0].lower()
            # The ids of a service are real ones, even where they happen to count 1, 2, 3.
            columns: dict[str, str | int] = {}
            if header.startswith(USGS_HEADER):
                body, columns["event_id"] = one_row_for_each_event(body.lstrip()), "id"
            elif re.match(rb"#?\s*event_?id\s*\|", header):
                columns["event_id"] = 1
            if kind_of(body) == "no events":
                return None
            try:
                [file] = read_sources([Download(self._request.describe(parameters), body)], columns=columns)
            except NoEvents as error:
                raise ServiceError("its answer is not empty, yet holds no event that can be read") from error
            if CUT_SHORT not in file.content.rejects["reason"]:
                return file
        raise ServiceError("its answer was cut short each time")


def has_types(file: ParsedFile) -> bool:
    return file.content.events["event_type"].is_not_null().any()
