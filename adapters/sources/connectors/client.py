"""The HTTP client of web sources: time-outs, retries, `Retry-After`, and credentials for one host only."""

import datetime as dt
import logging
import textwrap
import time
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Annotated, Any, Self

import httpx
from pydantic import Field, model_validator

from adapters.sources.connectors.oauth import ClientCredentials, OAuth
from adapters.sources.connectors.payload import error_text
from adapters.sources.connectors.urls import Params, WebAddress, with_params
from adapters.sources.messages import FetchText, SettingText
from adapters.sources.secrets import redact
from adapters.sources.settings import Seconds
from adapters.sources.transport import RefusedError, SourceError, Transport
from horizon.messages import join

logging.getLogger("httpx").setLevel(logging.WARNING)  # It logs whole URLs, and some vendors put keys there.

LARGEST_REPLY = 256 * 2**20
MOST_PAGES = 10_000
LONGEST_PAUSE = 10
"""The longest wait within a poll, in seconds. A longer `Retry-After` fails the poll and delays the next."""

_ssl_context = cache(httpx.create_ssl_context)
_TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_LARGEST_ERROR, _ERROR_SHOWN = 2**18, 300


@dataclass(frozen=True)
class Reply:
    """A response, and its whole body."""

    response: httpx.Response
    body: bytes


class _TransientError(SourceError):
    """A failure that is worth another try."""


class HttpTransport(Transport):
    """The base class of connectors that use HTTP, with their common settings."""

    url: WebAddress
    headers: dict[str, str] = {}
    params: dict[str, str | int | float | bool] = {}
    token: str | None = None
    username: str | None = None
    password: str = ""
    oauth: OAuth | None = None
    timeout: Seconds = 30
    retries: Annotated[int, Field(ge=0, le=10)] = 2

    @model_validator(mode="after")
    def _one_login(self) -> Self:
        if self.oauth and (self.token or self.username):
            raise ValueError(SettingText.two_logins())
        return self

    def address(self, params: Params | None = None) -> httpx.URL:
        """The source's address, with its own parameters and some more."""
        return with_params(httpx.URL(self.url), {**self.params, **(params or {})})

    def is_same_server(self, url: httpx.URL) -> bool:
        """Whether an address is on the source's own server, or on the same host over HTTPS."""
        home = httpx.URL(self.url)
        return url.host == home.host and (url.scheme, url.port) in ((home.scheme, home.port), ("https", None))

    def client(self, headers: Mapping[str, str] | None = None) -> httpx.Client:
        """An HTTP client with the source's credentials, which it drops on a redirect to another server."""
        private = self.headers | ({"Authorization": f"Bearer {self.token}"} if self.token else {})

        def strip_credentials(request: httpx.Request) -> None:
            if self.is_same_server(request.url):
                return
            if request.method != "GET":
                raise SourceError(FetchText.foreign_post(host=request.url.host))
            for name in private:
                request.headers.pop(name, None)

        sent = httpx.Headers({"User-Agent": "replan", **(headers or {})})
        sent.update(private)
        login = (self.username, self.password) if self.username else None
        return httpx.Client(
            headers=sent,
            auth=ClientCredentials(self.oauth, self._post_for_token) if self.oauth else login,
            timeout=self.timeout,
            verify=_ssl_context(),
            follow_redirects=True,
            event_hooks={"request": [strip_credentials]},
        )

    def send(self, client: httpx.Client, url: httpx.URL, etag: str | None = None, body: Any = None) -> Reply:
        """GET a URL, or POST it a `body` as JSON, retrying transient failures.

        The reply is whole and successful, or a 304 for `etag`.
        """
        headers = {"If-None-Match": etag} if etag else None
        request = client.build_request("GET" if body is None else "POST", url, headers=headers, json=body)
        for attempt in range(self.retries):
            try:
                return self._send_once(client, request)
            except _TransientError as error:
                if error.retry_after > LONGEST_PAUSE:
                    raise
                time.sleep(error.retry_after or min(0.5 * 2**attempt, LONGEST_PAUSE))
        return self._send_once(client, request)

    def complaint(self, response: httpx.Response, body: bytes) -> str:
        """A server's own words on an error, in short, and without any secret that it was sent."""
        sent = response.request.headers.get("Authorization", "").rpartition(" ")[2]
        text = redact(error_text(body), self.model_dump() | {"secret": sent})
        return textwrap.shorten(text, _ERROR_SHOWN, placeholder="…")

    def _post_for_token(self, form: str, login: tuple[str, str] | None) -> bytes:
        assert self.oauth
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}
        with httpx.Client(auth=login, timeout=self.timeout, verify=_ssl_context()) as client:
            request = client.build_request("POST", self.oauth.token_url, headers=headers, content=form)
            return self._send_once(client, request).body

    def _send_once(self, client: httpx.Client, request: httpx.Request) -> Reply:
        deadline, body, url = time.monotonic() + self.timeout, bytearray(), request.url
        try:
            with closing(client.send(request, stream=True)) as response:
                status = response.status_code
                good = (response.is_success and status != 206) or (
                    status == 304 and "If-None-Match" in request.headers
                )
                for chunk in response.iter_bytes():
                    body += chunk
                    if not good and len(body) > _LARGEST_ERROR:
                        break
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
        if not good:
            raise _refusal(response, self.complaint(response, bytes(body)))
        return Reply(response, bytes(body))


def _refusal(response: httpx.Response, complaint: str) -> SourceError:
    status = response.status_code
    answer = f"{status} {httpx.codes.get_reason_phrase(status)}".strip()
    message = FetchText.status(host=response.url.host, status=answer)
    message = join(": ", [message, complaint]) if complaint else message
    if status in _TRANSIENT_STATUSES:
        return _TransientError(message, _retry_after(response.headers.get("Retry-After", "")))
    return RefusedError(message, status)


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
