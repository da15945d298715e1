"""The reader of tables in a web page, which business systems export under the name .xls."""

import re
from html.parser import HTMLParser

from adapters.files.formats.grids import Reader, Rows, put
from adapters.files.formats.sheets import Unreadable
from adapters.files.formats.text import decode, opening
from adapters.files.messages import CellText

_START = re.compile(r"<(!doctype html|html|head|body|meta|style|table|div)\b")
_NUMBER = re.compile(r"[\d\s.,$€%()-]*\d[\d\s.,$€%()-]*")


def is_html(data: bytes) -> bool:
    """Whether a file starts as a web page does."""
    text = opening(data)
    return text.startswith("<") and _START.search(text) is not None


class HtmlReader(Reader):
    """A page as one sheet with no title: the rows of all its tables, with text in every cell."""

    def __init__(self, data: bytes, filename: str) -> None:
        self._page = _Page()
        self._page.feed(decode(data, filename))
        self._page.close()
        self.titles = [""]

    def rows(self, title: str) -> Rows:
        rows: Rows = []
        covered: set[tuple[int, int]] = set()
        for line, cells in enumerate(self._page.rows):
            column = 0
            for parts, across, down in cells:
                while (line, column) in covered:
                    column += 1
                put(rows, line, column, text := "".join(parts).strip())
                is_number = _NUMBER.fullmatch(text) and text.count("-") < 2
                for below in range(line + 1, min(line + down, len(self._page.rows))):
                    put(rows, below, column, Unreadable(CellText.merged_number()) if is_number else text)
                    covered.update((below, n) for n in range(column, column + across))
                column += across
        return rows


class _Page(HTMLParser):
    """Collects each row's cells: their pieces of text, and how many columns and rows they span."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[tuple[list[str], int, int]]] = []
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._text = []
        elif tag in ("td", "th") and self.rows:
            across, down = (min(int(dict(attrs).get(name) or 1), 1000) for name in ("colspan", "rowspan"))
            self._text = []
            self.rows[-1].append((self._text, max(across, 1), down))
        elif tag in ("br", "p", "div"):
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._text = []

    def handle_data(self, data: str) -> None:
        self._text.append(data)
