"""The `http` connector: JSON, CSV or a workbook from a URL, with paging."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, NamedTuple, Self
from zoneinfo import ZoneInfo, available_timezones

import httpx
from pydantic import field_validator, model_validator

from adapters.sources.connectors.client import MOST_PAGES, HttpTransport, Reply
from adapters.sources.connectors.pages import Page, Paging
from adapters.sources.connectors.payload import is_json
from adapters.sources.messages import FetchText, SettingText
from adapters.sources.transport import Fetched, Poll, RefusedError, SourceError, with_dates
from horizon.errors import suggestion

_TIME_WITHOUT_OFFSET = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?")


class _Request(NamedTuple):
    url: httpx.URL
    body: dict[str, Any] | None


class Http(HttpTransport):
    """Reads rows from any URL, following its pages to the end."""

    method: Literal["GET", "POST"] = "GET"
    body: dict[str, Any] | None = None
    rows: str | None = None
    sheet: str | None = None
    total: str | None = None
    paging: Paging = Paging()
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name and name not in (zones := available_timezones()):
            raise ValueError(SettingText.unknown_zone(hint=suggestion(name, zones)))
        return name

    @model_validator(mode="after")
    def _body_is_posted(self) -> Self:
        if self.body is not None and self.method != "POST":
            raise ValueError(SettingText.body_needs_post())
        return self

    def fetch(self, poll: Poll) -> Fetched | None:
        written = {"url": self.url, "params": self.params, "body": self.body}
        dated = _each_text(written, lambda text: with_dates(text, poll))
        # An ETag covers one page at one address, so it is of no use where either may change.
        cacheable = dated == written and self.method == "GET" and "paging" not in self.model_fields_set
        etag = poll.memo.get("etag") if cacheable else None
        if not (pages := list(self.model_copy(update=dated)._pages(etag, poll.notes))):
            return None
        poll.memo["etag"] = pages[0].response.headers.get("ETag") if cacheable and len(pages) == 1 else None
        parts = [part for page in pages for part in page.parts]
        return _each_text(parts, self._with_offset) if self.timezone else parts

    def _pages(self, etag: str | None, notes: list[str]) -> Iterator[Page]:
        """Every page, or none if nothing has changed. Raises `SourceError` if any is known to be missing."""
        start = {"page": self.paging.first, "offset": 0}.get(self.paging.by)
        request: _Request | None = self._request(start)
        seen, records = set[int](), 0
        with self.client({"Accept": "application/json, text/csv, */*;q=0.5"}) as client:
            while request:
                try:
                    reply = self.send(client, request.url, None if seen else etag, request.body)
                except RefusedError as error:
                    if error.status == 404 and seen and start is not None:
                        break  # The page after the last. One that the server itself pointed to must exist.
                    raise
                if reply.response.status_code == 304:
                    return
                if hash(reply.body) in seen or len(seen) == MOST_PAGES:
                    raise SourceError(FetchText.endless_pages(number=len(seen) + 1))
                seen.add(hash(reply.body))
                yield (page := self._page(reply, len(seen)))
                records += page.records
                if len(seen) == 1:
                    total = self._total(page)
                done = self.total and records >= (total or 0) and not page.promises_more()
                request = None if done else self._next(page, len(seen), records)
        if total is not None and records < total:
            raise SourceError(FetchText.too_few_rows(rows=records, total=total))
        if page.promises_more():
            raise SourceError(FetchText.more_pages())
        if len(seen) == 1 and not self.model_fields_set & {"paging", "total"} and page.looks_cut_off():
            notes.append(FetchText.first_page(records=records))

    def _page(self, reply: Reply, number: int) -> Page:
        try:
            return Page(reply, number, self.rows, self.sheet)
        except SourceError as error:
            # Some servers, such as those of JSON-RPC, report an error under the status 200.
            if is_json("", reply.body) and (complaint := self.complaint(reply.response, reply.body)):
                raise SourceError(FetchText.server_says(problem=error.text, words=complaint)) from None
            raise

    def _request(self, position: Any) -> _Request:
        """The request for the page at a position. That goes in the body if the body has its parameter."""
        body = (self.body or {}) if self.method == "POST" else None
        name = self.paging.param or self.paging.by
        if position is None:
            return _Request(self.address(), body)
        if body and (placed := _replaced(body, name, position)):
            return _Request(self.address(), placed)
        return _Request(self.address({name: position}), body)

    def _total(self, page: Page) -> int | None:
        if self.total is None:
            return page.count()
        if (total := page.count(self.total)) is None:
            raise SourceError(FetchText.no_total(path=self.total))
        return total

    def _next(self, page: Page, pages: int, records: int) -> _Request | None:
        if self.paging.by == "page":
            return self._request(self.paging.first + pages) if page.records else None
        if self.paging.by == "offset":
            if page.records and page.json is None:
                raise SourceError(FetchText.offset_needs_json())
            return self._request(records) if page.records else None
        if (pointer := page.pointer(self.paging)) in (None, "", False):
            return None
        if self.paging.by == "cursor":
            return self._request(pointer)
        if not self.is_same_server(link := page.response.url.join(str(pointer))):
            raise SourceError(FetchText.foreign_link(host=link.host))
        return self._request(None)._replace(url=link)

    def _with_offset(self, text: str) -> str:
        """A time that has no offset, with that of the source's zone."""
        if not (self.timezone and _TIME_WITHOUT_OFFSET.fullmatch(text)) or text.startswith("000"):
            return text
        return dt.datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(self.timezone)).isoformat()


def _each_text(value: Any, change: Callable[[str], str]) -> Any:
    """Some JSON with each text in it changed. TOML's dates, which JSON lacks, become text."""
    if isinstance(value, Mapping):
        return {key: _each_text(part, change) for key, part in value.items()}
    if isinstance(value, list):
        return [_each_text(part, change) for part in value]
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return change(value) if isinstance(value, str) else value


def _replaced(body: Any, path: str, value: Any) -> dict[str, Any] | None:
    """A copy of a body with another value at a dotted path, or None if it has no such path."""
    if not isinstance(body, dict):
        return None
    if path in body:
        return body | {path: value}
    head, _, rest = path.partition(".")
    inner = _replaced(body.get(head), rest, value)
    return inner and body | {head: inner}
