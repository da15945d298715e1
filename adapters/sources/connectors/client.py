"""The HTTP client of web sources: time-outs, retries, `Retry-After`, and credentials for one host only."""

import datetime as dt
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Annotated

import httpx
from pydantic import Field, field_validator

from adapters.sources.messages import FetchText, SettingText
from adapters.sources.secrets import VARIABLE
from adapters.sources.settings import Seconds
from adapters.sources.transport import SourceError, Transport

logging.getLogger("httpx").setLevel(logging.WARNING)  # It logs whole URLs, and some vendors put keys there.

LARGEST_REPLY = 256 * 2**20
MOST_PAGES = 10_000
LONGEST_PAUSE = 10
"""The longest wait within a poll, in seconds. A longer `Retry-After` fails the poll and delays the next."""

_ssl_context = cache(httpx.create_ssl_context)
_TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504}
Params = Mapping[str, str | int | float | bool]


@dataclass(frozen=True)
class Reply:
    """A response, and its whole body."""

    response: httpx.Response
    body: bytes


class _TransientError(SourceError):
    """A failure that is worth another try."""


class HttpTransport(Transport):
    """The base class of connectors that use HTTP, with their common settings."""

    url: str
    headers: dict[str, str] = {}
    params: dict[str, str | int | float | bool] = {}
    token: str | None = None
    username: str | None = None
    password: str = ""
    timeout: Seconds = 30
    retries: Annotated[int, Field(ge=0, le=10)] = 2

    @field_validator("url")
    @classmethod
    def _is_http(cls, url: str) -> str:
        try:
            if VARIABLE.search(url) or (httpx.URL(url).scheme in ("http", "https") and httpx.URL(url).host):
                return url
        except httpx.InvalidURL:
            pass
        raise ValueError(SettingText.not_http())

    def address(self, params: Params | None = None) -> httpx.URL:
        """The source's address, with its own parameters and some more."""
        return httpx.URL(self.url).copy_merge_params({**self.params, **(params or {})})

    def is_same_server(self, url: httpx.URL) -> bool:
        """Whether an address is on the source's own server, or on the same host over HTTPS."""
        home = httpx.URL(self.url)
        return url.host == home.host and (url.scheme, url.port) in ((home.scheme, home.port), ("https", None))

    def client(self, headers: Mapping[str, str] | None = None) -> httpx.Client:
        """An HTTP client with the source's credentials, which it drops on a redirect to another server."""
        private = self.headers | ({"Authorization": f"Bearer {self.token}"} if self.token else {})

        def strip_credentials(request: httpx.Request) -> None:
            for name in () if self.is_same_server(request.url) else private:
                request.headers.pop(name, None)

        sent = httpx.Headers({"User-Agent": "replan", **(headers or {})})
        sent.update(private)
        return httpx.Client(
            headers=sent,
            auth=(self.username, self.password) if self.username else None,
            timeout=self.timeout,
            verify=_ssl_context(),
            follow_redirects=True,
            event_hooks={"request": [strip_credentials]},
        )

    def get(self, client: httpx.Client, url: httpx.URL, etag: str | None = None) -> Reply:
        """GET a URL, retrying transient failures. The reply is whole and successful, or a 304 for `etag`."""
        for attempt in range(self.retries):
            try:
                return self._get_once(client, url, etag)
            except _TransientError as error:
                if error.retry_after > LONGEST_PAUSE:
                    raise
                time.sleep(error.retry_after or min(0.5 * 2**attempt, LONGEST_PAUSE))
        return self._get_once(client, url, etag)

    def _get_once(self, client: httpx.Client, url: httpx.URL, etag: str | None) -> Reply:
        deadline, body = time.monotonic() + self.timeout, bytearray()
        try:
            with client.stream("GET", url, headers={"If-None-Match": etag} if etag else None) as response:
                _check_status(response, conditional=bool(etag))
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > LARGEST_REPLY:
                        raise SourceError(FetchText.too_large(megabytes=LARGEST_REPLY >> 20))
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("the reply is too slow")
        except httpx.TimeoutException:
            raise _TransientError(FetchText.timeout(host=url.host, seconds=self.timeout)) from None
        except (httpx.RemoteProtocolError, httpx.ReadError, httpx.DecodingError):
            raise _TransientError(FetchText.cut_off(host=url.host)) from None
        except httpx.LocalProtocolError:
            raise SourceError(FetchText.bad_header()) from None
        except httpx.RequestError as error:
            raise _TransientError(FetchText.unreachable(host=url.host, why=str(error))) from None
        return Reply(response, bytes(body))


def _check_status(response: httpx.Response, conditional: bool) -> None:
    status = response.status_code
    if (response.is_success and status != 206) or (conditional and status == 304):
        return
    answer = f"{status} {httpx.codes.get_reason_phrase(status)}".strip()
    message = FetchText.status(host=response.url.host, status=answer)
    if status in _TRANSIENT_STATUSES:
        raise _TransientError(message, _retry_after(response.headers.get("Retry-After", "")))
    raise SourceError(message)


def _retry_after(header: str) -> float:
    """The seconds that a server asks for, up to a day."""
    try:
        if header.strip().isdigit():
            seconds = float(header)
        else:
            seconds = (parsedate_to_datetime(header) - dt.datetime.now(dt.UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0
    return min(max(seconds, 0), 86_400)
