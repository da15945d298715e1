"""Opening a workbook of any format. Errors and uncomputed formulas become `Unreadable`, never empty cells."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from adapters.files.formats.grids import Reader
from adapters.files.formats.html import HtmlReader, is_html
from adapters.files.formats.ods import OdsReader
from adapters.files.formats.sheets import Sheet
from adapters.files.formats.xls import XlsReader, is_xls
from adapters.files.formats.xlsx import XlsxReader
from adapters.files.formats.xml_spreadsheet import XmlSpreadsheetReader, is_xml_spreadsheet
from adapters.files.messages import FileText
from horizon import InputError, Problem

EXPORT_MARK = "Replan output"
"""The document category that marks an exported plan or diff, so that it is never read as part of a case."""

WORKBOOKS = (".xlsx", ".xlsm", ".ods", ".xls")
"""The extensions of workbooks."""

_LARGEST_UNPACKED = 2**30
_ZIP = b"PK\x03\x04"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def is_workbook(data: bytes, filename: str) -> bool:
    """Whether a file is a workbook, by its first bytes or by its name.

    Only the bytes can tell what an `.xls` is: business systems give that name to web pages, XML and text.
    """
    return (
        data.startswith(_ZIP)
        or any(test(data) for test in (is_xls, is_xml_spreadsheet, is_html))
        or filename.lower().endswith((".xlsx", ".xlsm", ".ods"))
    )


class Workbook:
    """A workbook whose sheets are read on demand. Raises `InputError` if the file cannot be opened."""

    def __init__(self, data: bytes, filename: str) -> None:
        self.filename = filename
        if not data:
            raise self._error(FileText.empty())
        with self._reading():
            self._reader = self._open(data)
        self.titles = self._reader.titles
        self.is_export = self._reader.category == EXPORT_MARK

    def origin(self, title: str) -> str:
        """How a message names a sheet."""
        return FileText.sheet(file=self.filename, title=title.strip()) if title else self.filename

    def sheet(self, title: str) -> Sheet:
        """The cells of one sheet."""
        with self._reading(self.origin(title)):
            return Sheet(self.origin(title), self._reader.rows(title), from_1904=self._reader.from_1904)

    def _open(self, data: bytes) -> Reader:
        if is_xls(data):
            if _ENCRYPTED in data:
                raise self._error(FileText.locked_workbook())
            return XlsReader(data)
        if is_xml_spreadsheet(data):
            return XmlSpreadsheetReader(data)
        if is_html(data):
            return HtmlReader(data, self.filename)
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_UNPACKED:
            raise self._error(FileText.huge_workbook())
        return OdsReader(archive) if "content.xml" in archive.namelist() else XlsxReader(archive, data)

    @contextmanager
    def _reading(self, origin: str | None = None) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except OverflowError:
            raise InputError([Problem(FileText.huge_sheet(), origin or self.filename)]) from None
        except Exception as error:  # The libraries have no one family of exceptions for a damaged file.
            raise self._error(FileText.damaged_workbook(why=str(error))) from None

    def _error(self, why: str) -> InputError:
        return InputError([Problem(why, self.filename)])
