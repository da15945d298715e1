"""The reader of Excel 2003's XML spreadsheets, which business systems export under the name .xls."""

import datetime as dt
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from adapters.files.formats.grids import (
    UNCOMPUTED,
    Merge,
    Reader,
    Rows,
    as_displayed,
    display_of,
    error,
    fill_down,
    put,
)
from adapters.files.formats.text import opening

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_NAMESPACE}}}"


def is_xml_spreadsheet(data: bytes) -> bool:
    """Whether a file starts as an XML spreadsheet does."""
    text = opening(data)
    return text.startswith("<") and _NAMESPACE in text and "<html" not in text


class XmlSpreadsheetReader(Reader):
    """A SpreadsheetML workbook."""

    def __init__(self, data: bytes) -> None:
        book = fromstring(data.lstrip())
        self._sheets = {sheet.get(f"{_SS}Name", ""): sheet for sheet in book.iter(f"{_SS}Worksheet")}
        self._displays = {
            style.get(f"{_SS}ID", ""): display_of(_format_of(style)) for style in book.iter(f"{_SS}Style")
        }
        self.titles = list(self._sheets)

    def rows(self, title: str) -> Rows:
        rows: Rows = []
        merges, line = [], -1
        for row in self._sheets[title].iter(f"{_SS}Row"):
            line, column = int(row.get(f"{_SS}Index", line + 2)) - 1, -1
            for cell in row.iterfind(f"{_SS}Cell"):
                column = int(cell.get(f"{_SS}Index", column + 2)) - 1
                if (value := _value(cell)) is not None:
                    put(
                        rows,
                        line,
                        column,
                        as_displayed(value, self._displays.get(cell.get(f"{_SS}StyleID", ""))),
                    )
                if down := int(cell.get(f"{_SS}MergeDown", 0)):
                    merges.append(Merge(column, line, line + down))
                column += int(cell.get(f"{_SS}MergeAcross", 0))
            line += int(row.get(f"{_SS}Span", 0))
        return fill_down(rows, merges)


def _format_of(style: Element) -> str:
    code = "".join(each.get(f"{_SS}Format", "") for each in style.iter(f"{_SS}NumberFormat"))
    return "0%" if code == "Percent" else code


def _value(cell: Element) -> Any:
    if (data := cell.find(f"{_SS}Data")) is None:
        return UNCOMPUTED if cell.get(f"{_SS}Formula") else None
    text = "".join(data.itertext())
    try:
        match data.get(f"{_SS}Type"):
            case "Number":
                return float(text)
            case "DateTime":
                return dt.datetime.fromisoformat(text)
            case "Boolean":
                return text.strip() == "1"
            case "Error":
                return error(text)
    except ValueError:
        pass  # A cell that is not of the type that it claims is read as text.
    return text
