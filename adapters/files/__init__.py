"""Cases and tables from the files that people save: CSV in any dialect, and workbooks."""

from adapters.files.contents import case_files
from adapters.files.folder import CaseFolder, read_case, read_case_folder
from adapters.files.settings import Schedule
from adapters.files.tables import Table, clean_rows, read_table

__all__ = [
    "CaseFolder",
    "Schedule",
    "Table",
    "case_files",
    "clean_rows",
    "read_case",
    "read_case_folder",
    "read_table",
]
