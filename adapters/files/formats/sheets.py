"""A grid of cells as it lies in a file, before anything is known about its meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from adapters.files.formats.text import decode
from horizon import InputError, Problem

HEADER_SEARCH_ROWS = 60
"""The header is looked for in this many rows."""

_SEPARATORS = "\t;,|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds something other than a value, such as an error. It is never taken as empty."""

    why: str


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.14 as 14%."""


@dataclass(frozen=True)
class Sheet:
    """A CSV file, a sheet of a workbook, or a program's records. `rows[n]` is the user's row n + 1."""

    origin: str
    rows: list[list[Any]]
    separator: str | None = None
    from_1904: bool = False
    """Whether date serials count from 1904, as in old Mac workbooks."""


def is_empty(cell: object) -> bool:
    """Whether a cell shows nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def read_delimited(data: bytes, filename: str, is_header: Callable[[str], bool]) -> Sheet:
    """A text table. Its separator is the one that brings out the most known headers."""
    text = decode(data, filename)
    if _BINARY.search(text, 0, 1000):
        raise InputError([Problem("not a text table; save it as CSV or as an .xlsx workbook", filename)])
    if declared := _SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _separator_score(text, candidate, is_header))
    rows: list[list[Any]] = []
    try:
        rows.extend(_records(text + "\n\n", separator))
    except csv.Error:
        raise _open_quote(filename, len(rows)) from None
    if rows[-1]:  # The added blank line was swallowed by a cell.
        raise _open_quote(filename, len(rows) - 1)
    return Sheet(filename, rows, separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = ("\n" if line.startswith("```") else line for line in io.StringIO(text, newline=None))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator_score(text: str, separator: str, is_header: Callable[[str], bool]) -> tuple[int, ...]:
    """More is better. In a table of one column, names stay whole and rows of bare separators are split."""
    top = list(islice(_records(text[:100_000], separator), HEADER_SEARCH_ROWS)) or [[]]
    best_header = max((sum(map(is_header, row)), len(row)) for row in top)
    return *best_header, -max(sum(map(bool, row)) for row in top), max(map(len, top))


def _open_quote(filename: str, row: int) -> InputError:
    return InputError([Problem('a quotation mark (") opens here and is never closed', filename, row)])
