"""One request to a service, with retries, and what each way of failing means."""

import re
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from time import monotonic, sleep

import httpx

from quakehouse.errors import InputError
from quakehouse.progress import log
from quakehouse.version import __version__

PAUSES_S = (0.5, 1, 2, 4)
LONGEST_PAUSE_S = 300
RETRIED = {429, 500, 502, 503}
MAX_ANSWER_BYTES = 512 << 20
# An answer that keeps trickling in is given this many time-outs in all.
TIMEOUTS_PER_ANSWER = 10


class ServiceError(InputError):
    """The service gave no usable answer."""


class Refused(ServiceError):
    """It won't take the request as it is."""


class TooLarge(ServiceError):
    """The answer would hold too many events."""


class TooSlow(ServiceError):
    """No whole answer came in time, as often happens when it would be large."""


class Client:
    def __init__(self, address: httpx.URL, timeout: float) -> None:
        self._address, self._timeout = address, timeout
        headers = {"User-Agent": f"quakehouse/{__version__}"}
        try:
            self._http = httpx.Client(timeout=timeout, follow_redirects=True, headers=headers)
        except (ImportError, ValueError, OSError, httpx.InvalidURL) as error:
            raise InputError(
                f"Can't set up a connection ({error}); check the proxy and SSL settings."
            ) from error
        self.n_requests = 0
        self.clock_lead: timedelta | None = None  # Of this machine over the service, by its first answer.

    def close(self) -> None:
        self._http.close()

    def get(self, parameters: dict[str, str]) -> bytes:
        """The answer's body, which is empty where there are no events."""
        for pause in (*PAUSES_S, None):
            asked = None
            try:
                response, body = self._send(parameters)
            except (httpx.ReadTimeout, httpx.WriteTimeout) as error:
                raise TooSlow(f"it didn't answer within {self._timeout:g} s (see --timeout)") from error
            except (httpx.RequestError, UnicodeError) as error:
                failure = f"the connection failed ({str(error) or type(error).__name__})"
            else:
                if response.status_code in (200, 204):
                    return body
                failure = _explain(response, body)
                _raise_unless_passing(response.status_code, body, failure)
                asked = _seconds_asked(response)
            if pause is None:
                break
            if (asked or 0) > LONGEST_PAUSE_S:
                raise ServiceError(f"{failure}, and asks for a pause of {asked:,.0f} s")
            log.info("Trying again in %g s: %s", max(pause, asked or 0), failure)
            sleep(max(pause, asked or 0))
        raise ServiceError(f"{failure}, in each of {len(PAUSES_S) + 1} tries")

    def _send(self, parameters: dict[str, str]) -> tuple[httpx.Response, bytes]:
        self.n_requests += 1
        sent, deadline, body = (
            datetime.now(UTC),
            monotonic() + TIMEOUTS_PER_ANSWER * self._timeout,
            bytearray(),
        )
        with self._http.stream("GET", self._address, params=parameters) as response:
            if self.clock_lead is None and (its_time := _http_date(response.headers.get("Date", ""))):
                self.clock_lead = max(sent - its_time, timedelta())
            for piece in response.iter_bytes():
                body += piece
                if len(body) > MAX_ANSWER_BYTES:
                    raise TooLarge(f"its answer is past the limit of {MAX_ANSWER_BYTES >> 20} MB")
                if monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
        return response, bytes(body)


def _raise_unless_passing(status: int, body: bytes, failure: str) -> None:
    if status == 413 or (status == 400 and b"exceeds search limit" in body.lower()):
        raise TooLarge(failure)
    if status == 504:
        raise TooSlow(failure)
    if status in (400, 422, 501):
        raise Refused(failure)
    if status not in RETRIED:
        raise ServiceError(failure + " (is this the address of an FDSN event service?)" * (status == 404))


def _explain(response: httpx.Response, body: bytes) -> str:
    """The server's own words, without markup and the boilerplate that ends an FDSN error."""
    text = re.sub(r"(?s)<(style|script).*?</\1>|<[^<>]*>", " ", body[:4000].decode(errors="replace"))
    text = re.split(r"Usage details|\nRequest:", text)[0]
    words = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())[:300]
    return f"it answered {response.status_code} {response.reason_phrase}" + f' ("{words}")' * bool(words)


def _seconds_asked(response: httpx.Response) -> float | None:
    asked = response.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", asked):
        return float(asked)
    now = _http_date(response.headers.get("Date", "")) or datetime.now(UTC)
    return (until - now).total_seconds() if (until := _http_date(asked)) else None


def _http_date(text: str) -> datetime | None:
    try:
        time = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
