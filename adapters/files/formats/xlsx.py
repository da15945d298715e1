"""The reader of .xlsx workbooks.

Calamine reads the values, many times faster than Python can. It gives an error as an empty cell, and says
nothing of formats or formulas, so the few cells that have those are then looked up in the sheet's XML.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import cached_property
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum

from adapters.files.formats.grids import (
    UNCOMPUTED,
    Display,
    Merge,
    Reader,
    Rows,
    as_displayed,
    check_extent,
    display_of,
    error,
    fill_down,
    put,
)

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "17": "mmm-yy"}
_NEVER_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_FROM_1904 = re.compile(rb"""date1904=["'](?:1|true)""")
_PREFIXED = re.compile(rb"<(\w+:)sheetData")
_ROW_OR_CELL = re.compile(rb"<(row|c)\b([^>]*?)(/?)>")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_ADDRESS = re.compile(rb"""<c [^>]*?\br=["']([A-Z]+)(\d+)""")
_FAR_COLUMN = re.compile(rb""" r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_VALUE = re.compile(rb"<v(?: [^>]*)?>([^<]+)")
_FORMULA = re.compile(rb"<f[ >/]")


class XlsxReader(Reader):
    """An Office Open XML workbook."""

    def __init__(self, archive: ZipFile, data: bytes) -> None:
        self._archive, self._book = archive, CalamineWorkbook.from_filelike(io.BytesIO(data))
        xml = archive.read("xl/workbook.xml")
        self._zeros_are_placeholders = bool(_NEVER_COMPUTED.search(xml))
        self.from_1904 = bool(_FROM_1904.search(xml))
        self.titles = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.category = self._part("docProps/core.xml").findtext("{*}category")

    def rows(self, title: str) -> Rows:
        xml = self._xml(title)
        _check_extent(xml)
        sheet = self._book.get_sheet_by_name(title)
        rows: Rows = sheet.to_python(skip_empty_area=False)
        for row, column, attributes, content in _cells(xml, self._marks):
            cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
            kind, value = attributes.get(b"t"), _VALUE.search(content)
            if kind == b"e":
                cell = error(value[1].decode() if value else "#N/A")
            elif _FORMULA.search(content) and kind not in (b"str", b"inlineStr"):
                cell = UNCOMPUTED if not value or (self._zeros_are_placeholders and cell == 0) else cell
            put(rows, row, column, as_displayed(cell, self._displays.get(attributes.get(b"s", b"0"))))
        ranges = sheet.merged_cell_ranges or ()
        return fill_down(rows, (Merge(column, first, last) for (first, column), (last, _) in ranges))

    def _part(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(
            self._archive.read(path) if path in self._archive.namelist() else "<a/>"
        )

    def _xml(self, title: str) -> bytes:
        """A sheet's XML, with no prefix on its tags."""
        sheet = next(
            s for s in self._part("xl/workbook.xml").iterfind(".//{*}sheet") if s.get("name") == title
        )
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        target = next(
            r.attrib["Target"] for r in self._part("xl/_rels/workbook.xml.rels") if r.get("Id") == link
        )
        xml = self._archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
        if prefix := _PREFIXED.search(xml, 0, 100_000):
            return xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        return xml

    @cached_property
    def _displays(self) -> dict[bytes, Display]:
        """The styles that show a percentage or a month, by their number."""
        styles = self._part("xl/styles.xml")
        codes = _BUILT_IN_FORMATS | {
            each.attrib["numFmtId"]: each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")
        }
        shown = (
            display_of(codes.get(each.get("numFmtId", ""), "")) for each in styles.iterfind("{*}cellXfs/*")
        )
        return {b"%d" % number: display for number, display in enumerate(shown) if display}

    @cached_property
    def _marks(self) -> list[re.Pattern[bytes]]:
        """Patterns that find the cells with an error, a formula or a style that matters."""
        styled = [rb""" s=["'](?:%b)["'][^>/]*>""" % b"|".join(self._displays)] if self._displays else []
        return [_FORMULA, *map(re.compile, (rb""" t=["']e["']""", *styled))]


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - 64
    return number - 1


def _check_extent(xml: bytes) -> None:
    """Calamine holds the whole rectangle in memory, and ends the process if it cannot."""
    last = _ADDRESS.match(xml, max(xml.rfind(b"<c ", 0, xml.rfind(b"</c>")), 0))
    columns = max(map(_column, set(_FAR_COLUMN.findall(xml))), default=25) + 1
    check_extent(int(last[2]) if last else 1, columns)


def _cells(
    xml: bytes, marks: list[re.Pattern[bytes]]
) -> Iterator[tuple[int, int, dict[bytes, bytes], bytes]]:
    """The row, column, attributes and content of each cell that has one of the marks."""
    first, last = xml.find(b"<sheetData"), xml.rfind(b"</sheetData>")
    found = [match.start() for mark in marks for match in mark.finditer(xml, first, last)]
    if found and xml.count(b"<c ") + xml.count(b"<c>") != xml.count(b'<c r="'):
        yield from _all_cells(xml, first, last)
        return
    for start in dict.fromkeys(xml.rfind(b"<c ", first, at) for at in found):
        if start >= 0 and (tag := _ROW_OR_CELL.match(xml, start)) and (address := _ADDRESS.match(xml, start)):
            yield int(address[2]) - 1, _column(address[1]), *_parts(xml, tag)


def _all_cells(xml: bytes, first: int, last: int) -> Iterator[tuple[int, int, dict[bytes, bytes], bytes]]:
    """Every cell, for a sheet whose cells may leave out their address and just follow one another."""
    row = column = -1
    for tag in _ROW_OR_CELL.finditer(xml, first, last):
        if tag[1] == b"row":
            row, column = int(dict(_ATTRIBUTE.findall(tag[2])).get(b"r", row + 2)) - 1, -1
        else:
            column = _column(address[1]) if (address := _ADDRESS.match(tag[0])) else column + 1
            if not tag[3]:
                yield row, column, *_parts(xml, tag)


def _parts(xml: bytes, tag: re.Match[bytes]) -> tuple[dict[bytes, bytes], bytes]:
    return dict(_ATTRIBUTE.findall(tag[2])), b"" if tag[3] else xml[tag.end() : xml.find(b"</c>", tag.end())]
