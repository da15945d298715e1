"""The reader of OpenDocument spreadsheets (.ods), as LibreOffice writes them."""

import datetime as dt
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from adapters.files.formats.grids import (
    UNCOMPUTED,
    Merge,
    Reader,
    Rows,
    as_displayed,
    check_extent,
    error,
    fill_down,
    put,
)
from adapters.files.formats.sheets import Percentage

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


class OdsReader(Reader):
    """An OpenDocument spreadsheet. All its sheets are in one XML file, which is read once."""

    def __init__(self, archive: ZipFile) -> None:
        self._sheets: dict[str, Rows] = {}
        self._months: set[str | None] = set()
        """The names of the styles that show a date as a month."""
        self._start_sheet()
        for part in ("styles.xml", "content.xml"):
            if part in archive.namelist():
                with archive.open(part) as file:
                    for _, element in iterparse(file):
                        self._take(element)
        self.titles = list(self._sheets)

    def rows(self, title: str) -> Rows:
        return self._sheets[title]

    def _start_sheet(self) -> None:
        self._rows: Rows = []
        self._merges: list[Merge] = []
        self._column_styles: list[str | None] = []
        self._line = 0

    def _take(self, element: Element) -> None:
        tag, get = element.tag, element.get
        if tag == f"{_TABLE}table-row":
            self._add_row(element)
            element.clear()
        elif tag == f"{_TABLE}table-column":
            repeats = min(int(get(f"{_TABLE}number-columns-repeated", 1)), 2**14)
            self._column_styles += [get(f"{_TABLE}default-cell-style-name")] * repeats
        elif tag == f"{_TABLE}table":
            self._sheets.setdefault(get(f"{_TABLE}name", ""), fill_down(self._rows, self._merges))
            self._start_sheet()
        elif tag == f"{_NUMBER}date-style":
            if {part.tag.removeprefix(_NUMBER) for part in element} - {"text"} == {"month", "year"}:
                self._months.add(get(f"{_STYLE}name", ""))
        elif tag == f"{_STYLE}style":
            based_on = get(f"{_STYLE}data-style-name", get(f"{_STYLE}parent-style-name"))
            self._months |= {get(f"{_STYLE}name", "")} if based_on in self._months else set()

    def _add_row(self, row: Element) -> None:
        """A run of equal cells or rows is written once, and an empty run may reach the sheet's end."""
        column, lines = 0, int(row.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in row:
            columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) not in (None, ""):
                check_extent(self._line + lines, column + columns)
                for n in range(column, column + columns):
                    shown = self._displayed(value, cell, n) if isinstance(value, dt.date) else value
                    for line in range(self._line, self._line + lines):
                        put(self._rows, line, n, shown)
                if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    self._merges.append(Merge(column, self._line, self._line + spanned - 1))
            column += columns
        self._line += lines

    def _displayed(self, day: dt.date, cell: Element, column: int) -> Any:
        inherited = self._column_styles[column] if column < len(self._column_styles) else None
        return as_displayed(
            day, "month" if cell.get(f"{_TABLE}style-name", inherited) in self._months else None
        )


def _value(cell: Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return error(_text(cell))
    if kind in ("float", "currency", "percentage"):
        return (Percentage if kind == "percentage" else float)(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return UNCOMPUTED
    return cell.get(f"{_OFFICE}string-value") or _text(cell)


def _text(cell: Element) -> str:
    """A cell's paragraphs, without its comment."""
    for space in cell.iter():
        if space.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            space.text = " "
    return "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
