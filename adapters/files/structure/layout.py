"""Extracting a table's columns from a sheet, in long form, with each cell's place in the file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from adapters.files.cells.names import Spellings
from adapters.files.cells.numbers import looks_like_number
from adapters.files.formats.sheets import Percentage, Sheet, Unreadable, is_empty
from adapters.files.formats.text import caseless
from adapters.files.messages import CellText, FileText, HeaderText
from adapters.files.structure.headers import Header, HeaderMatcher, find_header
from adapters.files.structure.totals import opens_with_units, repeated_headers, totals_rows
from horizon import InputError, Problem

_DASHES = frozenset({"-", "\u2013", "\u2014"})
"""In a wide layout, a dash is how a spreadsheet shows that a period has none."""


@dataclass
class Places:
    """Where each row and each column of a table lies in its file."""

    origin: str
    header_row: int | None = None
    rows: Sequence[int] = ()
    labels: dict[str, str] = field(default_factory=dict)
    period_labels: Sequence[str] = ()
    """In a wide layout, the header above each row's quantity."""

    def at(self, message: str, row: int | None = None, column: str | None = None) -> Problem:
        """A problem with a row and a column of the table, placed at the file's own row and header."""
        if row is None:
            return Problem(message, self.origin, None, self.labels.get(column or "", column))
        if self.period_labels and column in ("period", "quantity"):
            line = self.header_row if column == "period" else self.rows[row]
            return Problem(message, self.origin, line, self.period_labels[row])
        return Problem(message, self.origin, self.rows[row], self.labels.get(column or "", column))


class SheetLayout:
    """A sheet's data, without titles, empty rows and totals. `cells` holds the cells of each known column.

    With `titled` false, the sheet is a program's records: the header is its first row, and all others are
    data.
    """

    def __init__(
        self, sheet: Sheet, matcher: HeaderMatcher, spellings: Spellings, *, titled: bool = True
    ) -> None:
        top = find_header(sheet, matcher) if titled else 0
        if top is None:
            raise InputError([Problem(FileText.no_header_row(), sheet.origin)])
        self._sheet, self._matcher = sheet, matcher
        self._lines = [n for n in range(top + 1, len(sheet.rows)) if not all(map(is_empty, sheet.rows[n]))]
        self._grid: list[Sequence[Any]] = [
            column[1:] for column in zip_longest(sheet.rows[top], *(sheet.rows[n] for n in self._lines))
        ]
        self.header = header = Header(sheet.rows[top], self._grid, matcher)
        self.places = Places(sheet.origin, top if titled else None)
        self.problems = [self._at(message, self.places.header_row, n) for n, message in header.problems]
        self.notes = [self._at(message, None, n) for n, message in header.notes]
        if titled:
            self._note_rows_above(top)
            self._drop_totals(spellings)
            self._check_cells_without_header()
        self.places.rows = self._lines if titled else [n - 1 for n in self._lines]
        self.places.labels = {column: header.label(n) for column, n in header.columns.items()}
        self.cells = {column: self._grid[n] for column, n in header.columns.items()}
        for column, n in header.columns.items():
            if "%" in header.label(n) and caseless(header.label(n)) not in matcher.renamed:
                self.cells[column] = list(map(_as_percentage, self._grid[n]))
        if header.periods:
            self._unpivot()

    def _at(self, message: str, line: int | None, n: int) -> Problem:
        return Problem(message, self._sheet.origin, line, self.header.label(n))

    def _note_rows_above(self, top: int) -> None:
        for line, row in enumerate(self._sheet.rows[:top]):
            filled = [cell for cell in row if not is_empty(cell)]
            if len(filled) > 2 and any(map(looks_like_number, filled)):
                self.notes.append(Problem(HeaderText.skipped_above(), self._sheet.origin, line))

    def _drop_totals(self, spellings: Spellings) -> None:
        table, columns = self._matcher.table, self.header.columns
        totals = totals_rows(self._grid, columns, table, lambda c, name: spellings.knows(table, c, name))
        if totals:
            more = len(totals) - 1
            message = HeaderText.skipped_totals(more=more) if more else HeaderText.skipped_total()
            self.notes.append(Problem(message, self._sheet.origin, self._lines[min(totals)]))
        dropped = {*totals, *repeated_headers(self._grid, self.header.cells, columns)}
        if opens_with_units(self._grid, columns, table):
            self.notes.append(Problem(HeaderText.skipped_units(), self._sheet.origin, self._lines[0]))
            dropped.add(0)
        if dropped:
            kept = [row for row in range(len(self._lines)) if row not in dropped]
            self._lines = [self._lines[row] for row in kept]
            self._grid = [[cells[row] for row in kept] for cells in self._grid]

    def _check_cells_without_header(self) -> None:
        """Report cells under no header. In a text file, a stray separator has most often split a value."""
        header, separator = self.header, self._sheet.separator
        headed = [n for n, cell in enumerate(header.cells) if not is_empty(cell)]
        for n in (n for n in range(len(self._grid)) if n not in headed):
            filled = [
                (self._lines[row], cell) for row, cell in enumerate(self._grid[n]) if not is_empty(cell)
            ]
            if filled and separator and n > headed[-1]:
                message = HeaderText.extra_cells(separator=separator)
                self.problems += [self._at(message, line, n) for line, _ in filled]
            elif n > headed[0] and (lines := [line for line, cell in filled if looks_like_number(cell)]):
                message = HeaderText.number_without_header()
                self.problems += [] if self._matcher.ignore_others else [self._at(message, lines[0], n)]
            elif filled:
                self.notes.append(self._at(HeaderText.skipped_without_header(), None, n))

    def _unpivot(self) -> None:
        """Turn a wide layout into a long one, with a row for each filled cell under a period."""
        header, grid = self.header, self._grid
        filled = [
            (row, n)
            for row in range(len(self._lines))
            for n in header.periods
            if not is_empty(cell := grid[n][row]) and not (isinstance(cell, str) and cell.strip() in _DASHES)
        ]
        labels = {n: header.label(n) for n in header.periods}
        self.cells = {column: [cells[row] for row, _ in filled] for column, cells in self.cells.items()}
        self.cells["period"] = [header.cells[n] for _, n in filled]
        self.cells["quantity"] = [grid[n][row] for row, n in filled]
        self.places.rows = [self.places.rows[row] for row, _ in filled]
        self.places.period_labels = [labels[n] for _, n in filled]


def _as_percentage(cell: Any) -> Any:
    """Refuse a bare number under a header with %, where some people write 14 and others 0.14."""
    if isinstance(cell, Percentage) or "%" in str(cell) or not looks_like_number(cell) or cell in (0, "0"):
        return cell
    return Unreadable(CellText.bare_percentage())
