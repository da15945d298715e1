"""The `http` connector: JSON, CSV or a workbook from a URL, with paging."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import httpx
from pydantic import model_validator

from adapters.sources.connectors.client import MOST_PAGES, HttpTransport, Reply
from adapters.sources.connectors.payload import is_json, load_json, rows_at, value_at
from adapters.sources.connectors.settling import ends_a_line
from adapters.sources.messages import FetchText, SettingText
from adapters.sources.transport import Document, Fetched, Poll, SourceError
from horizon.rows import Frozen

_WORKBOOK = b"PK\x03\x04"


class Paging(Frozen):
    """How to ask for the next page. A link or a cursor is at `path` in the JSON, or in a `header`."""

    by: Literal["link", "cursor", "page", "offset"] = "link"
    path: str | None = None
    header: str | None = None
    param: str | None = None
    first: int = 1

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.by == "cursor" and not (self.path or self.header):
            raise ValueError(SettingText.cursor_needs_place())
        return self


class _Page:
    """One reply, as JSON rows or as a document."""

    def __init__(self, reply: Reply, number: int, source: "Http") -> None:
        self.response, self.json, body = reply.response, None, reply.body
        self.parts: list[Mapping[str, Any] | Document] = []
        name = FetchText.page(number=number) if number > 1 else FetchText.reply()
        headers = reply.response.headers
        if not body.strip():
            return
        if body[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
            raise SourceError(FetchText.web_page(name=name))
        if source.rows is not None or is_json("", body):
            self.json = load_json(body, name)
            self.parts += rows_at(self.json, source.rows)
        elif body.startswith(_WORKBOOK):
            self.parts.append(Document(name, body, source.sheet))
        elif not (ends_a_line(body) or "Content-Length" in headers or "Transfer-Encoding" in headers):
            raise SourceError(FetchText.stops_in_a_line(name=name))
        elif number == 1 or len(body.strip().splitlines()) > 1:
            self.parts.append(Document(name, body))

    def pointer(self, paging: Paging) -> Any:
        """The link or the cursor to the next page, if any."""
        if paging.path:
            return value_at(self.json, paging.path)
        if paging.header:
            return self.response.headers.get(paging.header)
        return self.response.links.get("next", {}).get("url")


class Http(HttpTransport):
    """Reads rows from any URL, following its pages to the end."""

    rows: str | None = None
    sheet: str | None = None
    total: str | None = None
    paging: Paging = Paging()

    def fetch(self, poll: Poll) -> Fetched | None:
        counted = {"page": self.paging.first, "offset": 0}
        by = self.paging.by
        url: httpx.URL | None = self._with(counted[by]) if by in counted else self.address()
        parts: list[Mapping[str, Any] | Document] = []
        seen: set[int] = set()
        with self.client({"Accept": "application/json, text/csv, */*;q=0.5"}) as client:
            while url:
                reply = self.get(client, url, None if seen else poll.memo.get("etag"))
                if reply.response.status_code == 304:
                    return None
                if hash(reply.body) in seen or len(seen) == MOST_PAGES:
                    raise SourceError(FetchText.endless_pages(number=len(seen) + 1))
                seen.add(hash(reply.body))
                page = _Page(reply, len(seen), self)
                parts += page.parts
                if len(seen) == 1:
                    total = self._total(page)
                url = (
                    None if total is not None and len(parts) >= total else self._next(page, len(seen), parts)
                )
        if total is not None and len(parts) < total:
            raise SourceError(FetchText.too_few_rows(rows=len(parts), total=total))
        # An ETag covers only one page, so it is not kept for a source that has, or may have, several.
        alone = len(seen) == 1 and "paging" not in self.model_fields_set
        poll.memo["etag"] = reply.response.headers.get("ETag") if alone else None
        return parts

    def _with(self, position: Any) -> httpx.URL:
        return self.address({self.paging.param or self.paging.by: position})

    def _total(self, page: _Page) -> int | None:
        if self.total is None:
            return None
        if not str(total := value_at(page.json, self.total)).isdigit():
            raise SourceError(FetchText.no_total(path=self.total))
        return int(total)

    def _next(self, page: _Page, pages: int, parts: list[Any]) -> httpx.URL | None:
        if self.paging.by == "page":
            return self._with(self.paging.first + pages) if page.parts else None
        if self.paging.by == "offset":
            if page.parts and page.json is None:
                raise SourceError(FetchText.offset_needs_json())
            return self._with(len(parts)) if page.parts else None
        if (pointer := page.pointer(self.paging)) in (None, "", False):
            return None
        if self.paging.by == "cursor":
            return self._with(pointer)
        if not self.is_same_server(link := page.response.url.join(str(pointer))):
            raise SourceError(FetchText.foreign_link(host=link.host))
        lacking = {name: value for name, value in self.params.items() if name not in link.params}
        return link.copy_merge_params(lacking) if lacking else link
