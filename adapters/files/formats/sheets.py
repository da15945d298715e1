"""`Sheet`, a file's raw grid of cells, and the reader of CSV files and other delimited text."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, compress, islice
from typing import Any

from adapters.files.formats.text import decode
from adapters.files.messages import FileText
from horizon import InputError, Problem

HEADER_SEARCH_ROWS = 60
"""The header is looked for in this many rows."""

_CHUNK = 10_000
_SEPARATORS = "\t;,|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value cannot be used, such as `#N/A`, with the reason. It never counts as empty."""

    why: str


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.14 as 14%."""


class Month(str):
    """A workbook's date that is shown as a month, as the text `2027-03`."""


@dataclass(frozen=True)
class Sheet:
    """The raw cells of a CSV file, a worksheet or a list of records. `rows[n]` is the user's row n + 1."""

    origin: str
    """How messages name it: the file, and the sheet if it is in a workbook."""
    rows: Sequence[Sequence[Any]]
    separator: str | None = None
    from_1904: bool = False
    """Whether date serials count from 1904, as in old Mac workbooks."""

    def filled_rows(self, first: int) -> "array[int]":
        """The indices of the rows that are not empty, from one on."""
        rows, indices = self.rows[first:], range(first, len(self.rows))
        try:
            return array("l", compress(indices, map(str.strip, map("".join, rows))))
        except TypeError:  # Not all cells are text.
            return array("l", compress(indices, (not all(map(is_empty, row)) for row in rows)))


def is_empty(cell: object) -> bool:
    """Whether a cell is blank, or holds only spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def as_text(cell: object) -> str:
    """A cell as text. A workbook keeps every number as a float, so 1001.0 is written 1001."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def read_delimited(data: bytes, filename: str, is_header: Callable[[str], bool]) -> Sheet:
    """Read delimited text, detecting its encoding and separator.

    The separator is the one under which `is_header` recognises the most cells. Raises `InputError` for a
    binary file or an unclosed quotation mark.
    """
    text = decode(data, filename)
    if _BINARY.search(text, 0, 1000):
        raise InputError([Problem(FileText.not_text(), filename)])
    if declared := _SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _separator_score(text, candidate, is_header))
    rows: list[tuple[str, ...]] = []
    records, shared = _records(text + "\n\n", separator), 0
    try:
        while shared == len(rows):
            rows.extend(map(tuple, islice(records, _CHUNK)))
            rows[shared:] = _sharing_strings(rows[shared:])
            shared += _CHUNK
    except csv.Error:
        raise _open_quote(filename, len(rows)) from None
    if rows[-1]:  # The blank line added above is missing, so an open quotation mark swallowed it.
        raise _open_quote(filename, len(rows) - 1)
    return Sheet(filename, rows, separator)


def _sharing_strings(rows: list[tuple[str, ...]]) -> Iterator[tuple[str, ...]]:
    """The same rows, with one string for cells that are equal, which halves a large file's memory."""
    cells = list(chain.from_iterable(rows))
    shared, lengths = map(dict[str, str]().setdefault, cells, cells), set(map(len, rows))
    if len(lengths) == 1 and cells:
        return zip(*[shared] * lengths.pop(), strict=True)
    return (tuple(islice(shared, len(row))) for row in rows)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    data = io.BytesIO(text.encode(errors="surrogatepass"))  # A StringIO would take four bytes a character.
    lines: Iterator[str] = io.TextIOWrapper(data, "utf-8", "surrogatepass")
    if "```" in text:
        lines = ("\n" if line.startswith("```") else line for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator_score(text: str, separator: str, is_header: Callable[[str], bool]) -> tuple[int, ...]:
    """How well a separator splits the text; higher is better. Known headers count most.

    The last two terms break ties in a table of one column: names stay whole, and rows of nothing but
    separators are split.
    """
    top = list(islice(_records(text[:100_000], separator), HEADER_SEARCH_ROWS)) or [[]]
    best_header = max((sum(map(is_header, row)), len(row)) for row in top)
    return *best_header, -max(sum(map(bool, row)) for row in top), max(map(len, top))


def _open_quote(filename: str, row: int) -> InputError:
    return InputError([Problem(FileText.open_quote(), filename, row)])
