"""Writing formatted workbooks. Text is always stored as text, so that no name can become a formula."""

import datetime as dt
import io
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from horizon.messages import Message, translate

DAY = "d mmm yyyy"
WHOLE = "#,##0"

_INK = "1F3A5F"
_FONTS = {
    "title": Font(name="Calibri", size=16, bold=True, color=_INK),
    "heading": Font(name="Calibri", size=12, bold=True, color=_INK),
    "header": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "total": Font(name="Calibri", size=11, bold=True),
}
_HEADER_FILL = PatternFill("solid", fgColor=_INK)
_RULE = Border(bottom=Side(style="thin", color="D9DEE5"))
_TOTAL_RULE = Border(top=Side(style="thin", color=_INK))
_LEFT, _RIGHT = Alignment(horizontal="left"), Alignment(horizontal="right")
_WRAP = Alignment(wrap_text=True, vertical="top")
_PAGE_WIDTH = 260
"""A sheet of up to this many characters across is printed on one page's width."""


class WorkbookWriter:
    """A workbook in one language, to which sheets are added in order."""

    def __init__(self, title: str, language: str = "en", category: str | None = None) -> None:
        self.language, self._book = language, Workbook()
        self._book.remove(self._book.worksheets[0])
        about = self._book.properties
        about.title, about.creator, about.category = translate(title, language), "Replan", category

    def sheet(self, title: str, *, gridlines: bool = False) -> "SheetWriter":
        """Add a sheet."""
        sheet = self._book.create_sheet(translate(title, self.language)[:31])
        sheet.sheet_view.showGridLines = gridlines
        return SheetWriter(sheet, self.language)

    def to_bytes(self) -> bytes:
        """The workbook as an .xlsx file."""
        out = io.BytesIO()
        self._book.save(out)
        return out.getvalue()


def number_format(values: Iterable[Any]) -> str:
    """A number format with as many decimals as suit the size of some figures."""
    sizes = [abs(value) for value in values if isinstance(value, int | float)]
    if all(size == int(size) for size in sizes) or max(sizes) >= 1000:
        return WHOLE
    return "#,##0.0" if max(sizes) >= 100 else "#,##0.00" if max(sizes) >= 1 else "0.000"


class SheetWriter:
    """Writes a sheet from the top down, translating messages and widening columns to fit."""

    def __init__(self, sheet: Any, language: str) -> None:
        self.sheet, self.language = sheet, language
        self._line = 0
        self._widths: dict[int, int] = {}

    def heading(self, text: str, style: str = "heading") -> None:
        """Write a heading, after a blank row."""
        self._line += 2 if self._line else 1
        self._put(1, text).font = _FONTS[style]

    def paragraph(self, text: str, columns: int, width: int) -> None:
        """Write wrapped text across some columns, which together are about `width` characters wide."""
        self._line += 1
        (cell := self._put(1, text)).alignment = _WRAP
        self.sheet.merge_cells(start_row=self._line, end_row=self._line, start_column=1, end_column=columns)
        self.sheet.row_dimensions[self._line].height = min(15 * (len(cell.value) // width + 1) + 2, 409)

    def row(
        self,
        cells: Sequence[Any],
        *,
        left: int,
        style: str = "",
        number: str | Sequence[str] = WHOLE,
        day: str = DAY,
    ) -> None:
        """Write a row: `left` labels and then figures, in one `number` format or in one for each cell."""
        self._line += 1
        for column, value in enumerate(cells, 1):
            cell = self._put(column, value)
            cell.border = _TOTAL_RULE if style == "total" else _RULE
            if style:
                cell.font = _FONTS[style]
            if style == "header":
                cell.fill = _HEADER_FILL
            if isinstance(value, dt.date):
                cell.number_format = day
            elif type(value) in (int, float):
                cell.number_format = number if isinstance(number, str) else number[column - 1]
            if (column <= left) != isinstance(value, str) and value is not None:
                cell.alignment = _LEFT if column <= left else _RIGHT
            room = len(_as_shown(cell.value)) + (4 if style == "header" and column <= left else 3)
            self._widths[column] = max(self._widths.get(column, 9), min(room, 50))

    def as_table(self, header_line: int, frozen: int, filtered: int) -> None:
        """Keep the header and the first columns in view and on each printed page, and add filters."""
        self.sheet.freeze_panes = f"{get_column_letter(frozen + 1)}{header_line + 1}"
        self.sheet.print_title_rows = f"{header_line}:{header_line}"
        if frozen:
            self.sheet.print_title_cols = f"A:{get_column_letter(frozen)}"
        if filtered:
            self.sheet.auto_filter.ref = f"A{header_line}:{get_column_letter(filtered)}{self._line}"

    def finish(self, widths: Sequence[int] = ()) -> None:
        """Size the columns and set up printing."""
        sizes = self._widths | dict(enumerate(widths, 1))
        for column, width in sizes.items():
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        setup, across = self.sheet.page_setup, sum(sizes.values())
        setup.orientation = "landscape" if across > 100 else "portrait"
        setup.fitToWidth, setup.fitToHeight = across // _PAGE_WIDTH + 1, 0
        self.sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        self.sheet.page_margins.left = self.sheet.page_margins.right = 0.5
        self.sheet.oddFooter.center.text = "&A, &P / &N"

    def _put(self, column: int, value: Any) -> Any:
        cell = self.sheet.cell(self._line, column)
        if isinstance(value, str):
            value = translate(value, self.language) if isinstance(value, Message) else value
            cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
            cell.data_type, cell.number_format = "s", "@" if len(value) < 255 else "General"
        else:
            cell.value = value
        return cell


def _as_shown(value: object) -> str:
    if isinstance(value, dt.date):
        return "28 Mar 2027"
    if isinstance(value, int | float):
        return f"{value:+,.0f}" if abs(value) >= 1000 else f"{value:+.2f}"
    return str(value or "")
