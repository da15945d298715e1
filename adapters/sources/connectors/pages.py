"""One page of an `http` source's reply: its rows, and what it says of the pages after it."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from adapters.sources.connectors.client import Reply
from adapters.sources.connectors.payload import is_json, load_json, records_at, rows_at, value_at
from adapters.sources.connectors.settling import ends_a_line
from adapters.sources.messages import FetchText, SettingText
from adapters.sources.transport import Document, SourceError
from horizon.rows import Frozen

_WORKBOOK = b"PK\x03\x04"
_ODATA_LINKS = ("@odata.nextLink", "@nextLink", "odata.nextLink", "d.__next", "__next")
_OTHER_LINKS = ("next", "nextLink", "links.next", "_links.next.href", "nextRecordsUrl")
_ODATA_COUNTS = ("@odata.count", "@count", "odata.count", "d.__count")
_MORE = ("hasMore", "has_more")
_CURSORS = ("next", "next_cursor", "nextCursor", "next_page", "nextPageToken", "meta.next")
_COUNTS = ("count", "total", "totalCount", "total_count", "totalResults", "length", "meta.total")
_PAGE_SIZES = {20, 25, 50, 80, 100, 200, 250, 500, 1000, 2000, 5000, 10_000, 20_000}
"""The numbers of records at which servers often stop unless they are asked for more."""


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


class Page:
    """One reply, as JSON rows or as a document.

    `records` counts what the server pages: the orders, where the rows are their lines.
    """

    def __init__(self, reply: Reply, number: int, rows: str | None, sheet: str | None) -> None:
        self.response, self.json, body = reply.response, None, reply.body
        self.parts: list[Mapping[str, Any] | Document] = []
        name = FetchText.page(number=number) if number > 1 else FetchText.reply()
        headers = reply.response.headers
        if body[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
            raise SourceError(FetchText.web_page(name=name))
        if not body.strip():
            pass
        elif rows is not None or is_json("", body):
            self.json = load_json(body, name)
            self.parts += rows_at(self.json, rows)
        elif body.startswith(_WORKBOOK):
            self.parts.append(Document(name, body, sheet))
        elif not (ends_a_line(body) or "Content-Length" in headers or "Transfer-Encoding" in headers):
            raise SourceError(FetchText.stops_in_a_line(name=name))
        elif number == 1 or len(body.strip().splitlines()) > 1:
            self.parts.append(Document(name, body))
        self.records = len(self.parts if self.json is None else records_at(self.json, rows))

    def pointer(self, paging: Paging) -> Any:
        """The link or the cursor to the next page, if any."""
        if paging.path:
            return value_at(self.json, paging.path)
        if paging.header:
            return self.response.headers.get(paging.header)
        return self.response.links.get("next", {}).get("url") or self._link()

    def count(self, *paths: str) -> int | None:
        """The whole number at the first of some paths that has one. By default, OData's count of records."""
        found = (str(value_at(self.json, path)) for path in paths or _ODATA_COUNTS)
        return next((int(text) for text in found if text.isdecimal()), None)

    def promises_more(self) -> bool:
        """Whether it says outright that it is not the last page."""
        return any(value_at(self.json, path) is True for path in _MORE) or self._first(_ODATA_LINKS) != ""

    def looks_cut_off(self) -> bool:
        """Whether a reply that came in one page has the signs of a first page."""
        if self.json is None:
            return False
        if (count := self.count(*_ODATA_COUNTS, *_COUNTS)) is not None and count > self.records:
            return True
        return any(value_at(self.json, path) for path in _CURSORS) or (
            count is None and self.records in _PAGE_SIZES
        )

    def _link(self) -> str:
        links = value_at(self.json, "links")
        for link in links if isinstance(links, list) else ():
            if value_at(link, "rel") == "next":
                return str(link.get("href") or "")
        other = self._first(_OTHER_LINKS)
        return self._first(_ODATA_LINKS) or (
            other if other.startswith(("http://", "https://", "/", "?")) else ""
        )

    def _first(self, paths: tuple[str, ...]) -> str:
        found = (value_at(self.json, path) for path in paths)
        return next((text for text in found if text and isinstance(text, str)), "")
