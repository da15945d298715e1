"""What the readers of all workbook formats share: number formats, merged cells and a limit on size."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from adapters.files.formats.sheets import Month, Percentage, Unreadable
from adapters.files.messages import CellText

Rows = list[list[Any]]
Display = Literal["percentage", "month"] | None
"""A way of showing a cell that changes what it means."""

UNCOMPUTED = Unreadable(CellText.uncomputed())

_MERGED_NUMBER = Unreadable(CellText.merged_number())
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_MOST_CELLS = 50_000_000


class Reader:
    """The sheets of a workbook in one format."""

    titles: list[str]
    from_1904 = False
    """Whether date serials count from 1904."""
    category: str | None = None
    """The category in the document's properties."""

    def rows(self, title: str) -> Rows:
        """A sheet's cells, hidden ones too, from A1 on. An empty cell is None or ""."""
        raise NotImplementedError


class Merge(NamedTuple):
    """The first column of a merged range, with its first and last rows, all counted from 0."""

    column: int
    first: int
    last: int


def error(text: str) -> Unreadable:
    """A cell that shows an error such as `#N/A`."""
    return Unreadable(CellText.spreadsheet_error(error=text))


@lru_cache(maxsize=1024)
def display_of(number_format: str) -> Display:
    """What an Excel number format, such as `0.0%` or `mmm-yy`, shows a cell as."""
    code = _LITERALS.sub("", number_format.lower())
    if "%" in code:
        return "percentage"
    return "month" if "m" in code and "y" in code and "d" not in code else None


def as_displayed(cell: Any, display: Display) -> Any:
    """A value as its author sees it. A spreadsheet keeps a typed `Jan 2027` as the first of that month."""
    if display == "percentage" and type(cell) in (int, float):
        return Percentage(cell)
    if display == "month" and isinstance(cell, dt.date) and cell.day == 1:
        return Month(f"{cell:%Y-%m}")
    return cell


def check_extent(rows: int, columns: int) -> None:
    """Raise `OverflowError` for a sheet that would not fit in memory, as when a stray cell lies far out."""
    if rows * columns > _MOST_CELLS:
        raise OverflowError


def fill_down(rows: Rows, merges: Iterable[Merge]) -> Rows:
    """Copy a name or a date that is merged over several rows into each row. A merged number is refused."""
    for column, top, last in merges:
        first, *others = rows[top : last + 1] or [[]]
        if column < len(first):
            for row in others:
                row.extend([None] * (column + 1 - len(row)))
                row[column] = _MERGED_NUMBER if isinstance(first[column], int | float) else first[column]
    return rows


def put(rows: Rows, row: int, column: int, cell: Any) -> None:
    """Set a cell, growing the grid to hold it."""
    if row >= len(rows) or column >= len(rows[row]):
        check_extent(max(row + 1, len(rows)), column + 1)
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([None] * (column + 1 - len(rows[row])))
    rows[row][column] = cell
