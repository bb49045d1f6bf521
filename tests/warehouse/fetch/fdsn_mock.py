"""An FDSN event service on loopback, with simulated events and the quirks of real services."""

import threading
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TEXT_HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|Magnitude|"
    "MagAuthor|EventLocationName"
)
CSV_HEADER = "time,latitude,longitude,depth,mag,magType,net,id,updated,place,type,status"
START, END = datetime(2020, 1, 1), datetime(2020, 2, 2)
SORRY = "Sorry, but your request cannot be processed at the present time"
NOT_IN_QUAKEML = {"outside of network interest": "other event", "not locatable": "other event"}


def now():
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass
class Event:
    id: str
    time: datetime
    latitude: float = 24.0
    longitude: float = 121.0
    magnitude: float = 3.0
    kind: str = "earthquake"
    status: str = "reviewed"
    updated: datetime = datetime(2021, 1, 1)
    other_magnitudes: tuple = ()  # Of other agencies. The ISC's limits match any of them.
    withdrawn_origins: tuple = ()  # Their times. The USGS may list each as a deleted row.


def daily_events():
    """One at each midnight from START to END, so that every split of the period falls on an event."""
    return [
        Event(str(day + 1), START + timedelta(days=day), 24 + day / 100, magnitude=3 + day % 10 / 10)
        for day in range(33)
    ]


class MockService:
    def __init__(self):
        self.events = daily_events()
        self.requests = []
        self.n_sent = 0
        self.is_usgs = False
        self.formats = {"text", "xml"}
        self.cap = None
        self.silent_cap = None
        self.unavailable_above = None  # The USGS: 503 for this many matches, before it looks at its cap.
        self.errors_have_status_200 = False  # The ISC.
        self.typed_formats = {"text", "csv", "xml"}  # The EMSC's text has no types, nor has the USGS's.
        self.counts_longitude_to_360 = False  # GeoNet.
        self.updatedafter = "honoured"  # Or ignored, or refused.
        self.empty_status = 204
        self.clock_lag = timedelta()
        # Given the parameters, it may return (status, body, headers) to send instead, or "hang" or "drop".
        self.intercept = lambda parameters: None
        self.hanging, self._closing = threading.Event(), threading.Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mock = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def script(self, *answers):
        """Gives these answers first, and then behaves."""
        waiting = list(answers)
        self.intercept = lambda parameters: waiting.pop(0) if waiting else None

    def hang(self):
        self.hanging.set()
        self._closing.wait(60)

    def answer(self, asked):
        if asked["format"] not in self.formats | ({"csv"} if self.is_usgs else set()):
            return 400, "Error 400: unsupported format", {}
        if "updatedafter" in asked and self.updatedafter == "refused":
            return 400, "Error 400: unknown parameter updatedafter", {}
        if float(asked.get("minlongitude", -180)) > float(asked.get("maxlongitude", 180)):
            return 400, "Error 400: minlongitude must be less than maxlongitude", {}
        events = sorted((e for e in self.events if self._is_wanted(e, asked)), key=lambda e: e.time)[::-1]
        if self.unavailable_above is not None and len(events) > self.unavailable_above:
            return 503, "Error 503: Service Unavailable", {}
        if self.cap is not None and len(events) > self.cap:
            words = f"{len(events)} matching events exceeds search limit of {self.cap}."
            return (400, words, {}) if self.is_usgs else (413, "Request too large", {})
        if not (events := events[: self.silent_cap]):
            return self.empty_status, "", {}
        self.n_sent += len(events)
        events = [replace(event, magnitude=round(event.magnitude, 1)) for event in events]
        return 200, "\n".join(getattr(self, f"_as_{asked['format']}")(events)) + "\n", {}

    def _is_wanted(self, event, asked):
        since = asked.get("updatedafter") if self.updatedafter == "honoured" else None

        def is_within(name, value, turn=lambda degrees: degrees):
            low, high = (asked.get(end + name) for end in ("min", "max"))
            return (low is None or turn(float(low)) <= turn(value)) and (
                high is None or turn(value) <= turn(float(high))
            )

        return (
            datetime.fromisoformat(asked["starttime"])
            <= event.time
            <= datetime.fromisoformat(asked["endtime"])
            and is_within("latitude", event.latitude)
            and is_within(
                "longitude", event.longitude, lambda x: x % 360 if self.counts_longitude_to_360 else x
            )
            and any(is_within("magnitude", size) for size in (event.magnitude, *event.other_magnitudes))
            and (since is None or event.updated > datetime.fromisoformat(since))
            and (event.status != "deleted" or asked.get("includedeleted") == "true")
        )

    def _as_text(self, events):
        has_types = "text" in self.typed_formats and not self.is_usgs
        yield TEXT_HEADER + "|EventType" * has_types
        for e in events:
            row = f"{e.id}|{e.time.isoformat()}|{e.latitude}|{e.longitude}|10.5|XX|XX|XX|{e.id}"
            yield f"{row}|ML|{e.magnitude}|XX|Simulated" + f"|{e.kind}" * has_types

    def _as_csv(self, events):
        yield CSV_HEADER
        for e in events:
            values = ",,,," if e.status == "deleted" else f"{e.latitude},{e.longitude},10.5,{e.magnitude},ml"
            row = f"{e.time.isoformat()}Z,{values},xx,{e.id},{e.updated.isoformat()}Z"
            yield f'{row},"Sim, ulated",{e.kind},{e.status}'
            for time in e.withdrawn_origins:
                later = e.updated + timedelta(days=1)
                yield f"{time.isoformat()}.000Z,,,,,,xx,{e.id},{later.isoformat()}Z,,{e.kind},deleted"

    def _as_xml(self, events):
        yield '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">'
        yield "<eventParameters>"
        for e in events:
            yield f'<event publicID="smi:mock/event/{e.id}">'
            yield f"<type>{NOT_IN_QUAKEML.get(e.kind, e.kind)}</type>" * ("xml" in self.typed_formats)
            yield f"<origin><time><value>{e.time.isoformat()}Z</value></time>"
            yield f"<latitude><value>{e.latitude}</value></latitude>"
            yield f"<longitude><value>{e.longitude}</value></longitude>"
            yield f"</origin><magnitude><mag><value>{e.magnitude}</value></mag></magnitude></event>"
        yield "</eventParameters></q:quakeml>"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, address = self.server.mock, urlsplit(self.path)
        asked = dict(parse_qsl(address.query))
        mock.requests.append(asked)
        answer = mock.intercept(asked) if address.path == "/fdsnws/event/1/query" else (404, "", {})
        if answer == "hang":
            mock.hang()
        if answer in ("hang", "drop"):
            return
        status, body, headers = answer or mock.answer(asked)
        if mock.errors_have_status_200 and status >= 400:
            status, body = 200, f"Error {status}: {HTTPStatus(status).phrase}:\n{body}\n"
        self.send_response(status)
        for name, value in ({"Content-Length": len(body.encode())} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def date_time_string(self, timestamp=None):
        return super().date_time_string((datetime.now(UTC) - self.server.mock.clock_lag).timestamp())

    def log_message(self, *arguments):
        pass
