"""The reader of .xlsx workbooks. Errors and uncomputed formulas become `Unreadable`, never empty cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from adapters.files.formats.sheets import Percentage, Sheet, Unreadable
from adapters.files.messages import CellText, FileText
from horizon import InputError, Problem

EXPORT_MARK = "Replan output"
"""The document category that marks an exported plan or diff, so that it is never read as part of a case."""

_LARGEST_UNPACKED = 2**30
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NEVER_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_UNCOMPUTED = Unreadable(CellText.uncomputed())
_MERGED_NUMBER = Unreadable(CellText.merged_number())
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes, filename: str) -> bool:
    """Whether a file is a workbook, by its first bytes or by its name."""
    return data.startswith((b"PK\x03\x04", _OLD_OR_LOCKED)) or filename.lower().endswith((".xlsx", ".xlsm"))


class Workbook:
    """An .xlsx file whose sheets are read on demand. Raises `InputError` if the file cannot be opened."""

    def __init__(self, data: bytes, filename: str) -> None:
        self.filename, self._data = filename, data
        if data.startswith(_OLD_OR_LOCKED):
            raise self._error(FileText.old_workbook())
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(entry.file_size for entry in self._archive.infolist()) > _LARGEST_UNPACKED:
                raise self._error(FileText.huge_workbook())
            self._values = self._load(data_only=True)
            self._zeros_are_placeholders = bool(_NEVER_COMPUTED.search(self._archive.read("xl/workbook.xml")))
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.is_export: bool = self._values.properties.category == EXPORT_MARK

    def origin(self, title: str) -> str:
        """How a message names a sheet."""
        return FileText.sheet(file=self.filename, title=title.strip())

    def sheet(self, title: str) -> Sheet:
        """The cells of one sheet."""
        with self._reading():
            xml = self._archive.read(self._values[title]._worksheet_path)
            rows = [list(map(_value, row)) for row in _rows(self._values[title])]
            if _FORMULA.search(xml):
                self._mark_uncomputed(rows, title)
            for merged in _MERGED.findall(xml):
                _fill_down(rows, merged.decode())
        rows = [[None if cell == "" else cell for cell in row] for row in rows]
        return Sheet(self.origin(title), rows, from_1904=self._values.epoch.year == 1904)

    def _mark_uncomputed(self, rows: list[list[Any]], title: str) -> None:
        """Mark formulas with no result. Some programs omit it, or write 0 and ask for a recalculation."""
        for row, formulas in zip(rows, _rows(self._formulas[title]), strict=True):
            for n, cell in enumerate(formulas):
                if cell.data_type == "f" and (
                    row[n] is None or (self._zeros_are_placeholders and row[n] == 0)
                ):
                    row[n] = _UNCOMPUTED

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl  # Slow to import, and most cases have no workbook.

        data = io.BytesIO(self._data)
        return openpyxl.load_workbook(data, read_only=True, data_only=data_only, keep_links=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl has no exception family for a damaged file.
            why = FileText.damaged_workbook(why=str(error)) if self._data else FileText.empty()
            raise self._error(why) from None

    def _error(self, why: str) -> InputError:
        return InputError([Problem(why, self.filename)])


def _rows(worksheet: Any) -> Any:
    worksheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    return worksheet.iter_rows()


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(CellText.spreadsheet_error(error=str(cell.value)))
    if type(cell.value) in (int, float) and "%" in cell.number_format:
        return Percentage(cell.value)
    return "" if cell.value is None and cell.data_type == "str" else cell.value  # A formula that gave "".


def _fill_down(rows: list[list[Any]], merged: str) -> None:
    """Copy a name or a date that is merged over several rows into each row. A merged number is refused."""
    from openpyxl.worksheet.cell_range import CellRange

    cells = CellRange(merged)
    column, (first, *others) = cells.min_col - 1, rows[cells.min_row - 1 : cells.max_row] or [[]]
    if column < len(first):
        for row in others:
            row.extend([None] * (column + 1 - len(row)))
            row[column] = _MERGED_NUMBER if isinstance(first[column], int | float) else first[column]
