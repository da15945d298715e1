"""The reader of binary .xls workbooks, from Excel 2 to Excel 2003."""

import io
from typing import Any

from adapters.files.formats.grids import Merge, Reader, Rows, as_displayed, display_of, error, fill_down

_STARTS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
"""A compound file, or the bare records that the oldest programs write."""


def is_xls(data: bytes) -> bool:
    """Whether a file starts as a binary workbook does."""
    return data.startswith(_STARTS)


class XlsReader(Reader):
    """A BIFF workbook."""

    def __init__(self, data: bytes) -> None:
        import xlrd  # Few cases need it.

        self._xlrd = xlrd
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.titles = self._book.sheet_names()
        self.from_1904 = bool(self._book.datemode)
        formats = {key: display_of(each.format_str or "") for key, each in self._book.format_map.items()}
        self._displays = {n: formats.get(style.format_key) for n, style in enumerate(self._book.xf_list)}

    def rows(self, title: str) -> Rows:
        sheet = self._book.sheet_by_name(title)
        rows = [[as_displayed(self._value(c), self._displays.get(c.xf_index)) for c in row] for row in sheet]
        return fill_down(
            rows, (Merge(column, first, end - 1) for first, end, column, _ in sheet.merged_cells)
        )

    def _value(self, cell: Any) -> Any:
        match cell.ctype:
            case self._xlrd.XL_CELL_ERROR:
                return error(self._xlrd.error_text_from_code.get(cell.value, "#N/A"))
            case self._xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case self._xlrd.XL_CELL_DATE if 0 <= cell.value < 1_000_000:
                return self._xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return cell.value
