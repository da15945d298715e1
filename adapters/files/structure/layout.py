"""Extracting a table's columns from a sheet, in long form, with each cell's place in the file."""

from array import array
from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from operator import itemgetter
from typing import Any

from adapters.files.cells.names import Spellings
from adapters.files.cells.numbers import looks_like_number
from adapters.files.formats.sheets import Percentage, Sheet, Unreadable, is_empty
from adapters.files.formats.text import caseless, tidy
from adapters.files.messages import CellText, FileText, HeaderText, UnitText
from adapters.files.structure.headers import Header, HeaderMatcher, find_header, without_unit
from adapters.files.structure.messages import SumText
from adapters.files.structure.titles import (
    is_page_number,
    names_a_scenario,
    names_a_unit,
    repeated_headers,
    title_rows,
)
from adapters.files.structure.totals import row_of_units, totals_rows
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

    def keep(self, kept: Sequence[bool]) -> None:
        """Forget the rows that are left out of the table."""
        self.rows = array("l", compress(self.rows, kept))
        self.period_labels = list(compress(self.period_labels, kept))


class SheetLayout:
    """A sheet's data, without titles, empty rows and totals. `cells` holds the cells of each known column.

    With `titled` false, the sheet is a program's records: the header is its first row, and all others are
    data. With `blanks`, an empty cell of a wide layout gives a row too, whose quantity is None.
    """

    def __init__(
        self,
        sheet: Sheet,
        matcher: HeaderMatcher,
        spellings: Spellings,
        *,
        titled: bool = True,
        blanks: bool = False,
    ) -> None:
        top = find_header(sheet, matcher) if titled else 0
        if top is None:
            raise InputError([Problem(FileText.no_header_row(), sheet.origin)])
        self.sheet, self._matcher, rows = sheet, matcher, sheet.rows
        self._lines = sheet.filled_rows(top + 1)
        self._grid = _columns_of(list(map(rows.__getitem__, self._lines)), len(rows[top]))
        self._breaks: list[int] = []
        self._titles: list[int] = []
        self.header = header = Header(rows[top], self._grid, matcher)
        if titled and (units := row_of_units(self._grid, header.columns, matcher.table)) is not None:
            self._drop({0})
            self.header = header = Header(rows[top], self._grid, matcher, units)
        self.places = Places(sheet.origin, top if titled else None)
        self.problems = [self.at(message, self.places.header_row, n) for n, message in header.problems]
        self.notes = [self.at(message, None, n) for n, message in header.notes]
        if titled:
            self._note_rows_above(top)
            self._drop_totals(spellings)
            self._drop_titles(spellings)
            self._check_cells_without_header()
        self.places.rows = self._lines if titled else [n - 1 for n in self._lines]
        self.places.labels = {column: header.label(n) for column, n in header.columns.items()}
        self.cells = {column: self._grid[n] for column, n in header.columns.items()}
        self.positions: list[int] = []
        """In a wide layout, the position of the header above each row's quantity."""
        for column, n in header.columns.items():
            if "%" in header.label(n) and caseless(header.label(n)) not in matcher.renamed:
                self.cells[column] = list(map(_as_percentage, self._grid[n]))
        if header.periods:
            self._unpivot(blanks)

    def at(self, message: str, line: int | None, n: int) -> Problem:
        """A problem at a line of the sheet, under the header at a position."""
        return Problem(message, self.sheet.origin, line, self.header.label(n))

    def column_at(self, n: int) -> Sequence[Any]:
        """The cells under the header at a position, in a long layout."""
        return self._grid[n]

    def block_of(self, row: int) -> int:
        """The number of titles, totals and headers above a row, and in a wide layout of empty rows."""
        return bisect(self._breaks, self.places.rows[row])

    def sections(self) -> list[int]:
        """For each row, the number of new titles above it within the table. Empty if there are none."""
        return [bisect(self._titles, line) for line in self.places.rows] if self._titles else []

    def period_groups(self) -> list[list[int]]:
        """The positions of the periods under each of the titles in the row above a wide header."""
        top, groups = self.places.header_row, list[list[int]]()
        above = self.sheet.rows[top - 1] if top else ()
        for n in self.header.periods:
            title = above[n] if n < len(above) else None
            if not groups or (
                isinstance(title, str) and title.strip() and [title] != [*above[groups[-1][0] :][:1]]
            ):
                groups.append([])
            groups[-1].append(n)
        return groups

    def may_hold_versions(self) -> bool:
        """Whether anything that is not read, a title or a column, could tell two rows apart."""
        divided = bool(self.places.rows) and self.block_of(0) != self.block_of(-1)
        return divided or len(self._grid) > len(self.header.columns) + len(self.header.periods)

    def unread_cells(self, row: int) -> dict[int, str]:
        """The words that a row has in the columns that are not read, by position."""
        line, read = self.places.rows[row] + (self.places.header_row is None), self.header.columns.values()
        return {
            n: tidy(cell)
            for n, cell in enumerate(self.sheet.rows[line])
            if isinstance(cell, str) and n not in read and n not in self.header.periods
            if not self.header.periods or not looks_like_number(cell)
        }

    def _note_rows_above(self, top: int) -> None:
        for line, row in enumerate(self.sheet.rows[:top]):
            filled = [cell for cell in row if not is_empty(cell)]
            if len(filled) > 2 and any(map(looks_like_number, filled)):
                self.notes.append(Problem(HeaderText.skipped_above(), self.sheet.origin, line))
            elif title := next(filter(names_a_unit, filled), None):
                self.notes.append(Problem(UnitText.in_title(title=tidy(title)[:80]), self.sheet.origin, line))

    def _drop_totals(self, spellings: Spellings) -> None:
        table, columns = self._matcher.table, self.header.columns
        totals = totals_rows(self._grid, columns, table, lambda c, name: spellings.knows(table, c, name))
        if totals:
            more = len(totals) - 1
            message = HeaderText.skipped_totals(more=more) if more else HeaderText.skipped_total()
            self.notes.append(Problem(message, self.sheet.origin, self._lines[min(totals)]))
            self._breaks += [self._lines[row] for row in totals]
            self._drop(totals)

    def _drop_titles(self, spellings: Spellings) -> None:
        """Skip the titles and headers within the table, and refuse one that starts a different table."""
        header, grid, lines, table = self.header, self._grid, self._lines, self._matcher.table
        repeats = set(repeated_headers(grid, header.cells, header.columns))
        for row in sorted(repeats):
            named = (*header.columns.values(), *header.periods)
            if other := [n for n in named if not _same(grid[n][row], header.cells[n])]:
                self.problems.append(self.at(SumText.other_header(), lines[row], other[0]))
        titles = title_rows(grid, header, repeats, table, lambda c, name: spellings.knows(table, c, name))
        above = {tidy(str(cell)) for row in self.sheet.rows[: self.places.header_row] for cell in row}
        for row, (n, title) in titles.items():
            if title in above or is_page_number(title):
                continue
            self._titles = sorted([*self._titles, lines[row]])
            if names_a_scenario(title):
                self.problems.append(self.at(SumText.other_title(title=title), lines[row], n))
        if titles:
            message = HeaderText.skipped_title(count=len(titles))
            self.notes.append(Problem(message, self.sheet.origin, lines[min(titles)]))
        gaps = (
            line + 1 for line, then in pairwise(lines if header.periods else ()) if self._is_gap(line, then)
        )
        self._breaks = sorted({*self._breaks, *(lines[row] for row in (*repeats, *titles)), *gaps})
        self._drop({*repeats, *titles})

    def _is_gap(self, line: int, then: int) -> bool:
        return any(all(map(is_empty, row)) for row in self.sheet.rows[line + 1 : then])

    def _drop(self, rows: Collection[int]) -> None:
        if rows:
            kept = [True] * len(self._lines)
            for row in rows:
                kept[row] = False
            self._lines = array("l", compress(self._lines, kept))
            self._grid[:] = [list(compress(cells, kept)) for cells in self._grid]

    def _check_cells_without_header(self) -> None:
        """Report cells under no header. In a text file, a stray separator has most often split a value."""
        header, separator = self.header, self.sheet.separator
        headed = [n for n, cell in enumerate(header.cells) if not is_empty(cell)]
        for n in (n for n in range(len(self._grid)) if n not in headed):
            filled = [
                (self._lines[row], cell) for row, cell in enumerate(self._grid[n]) if not is_empty(cell)
            ]
            if filled and separator and n > headed[-1]:
                message = HeaderText.extra_cells(separator=separator)
                self.problems += [self.at(message, line, n) for line, _ in filled]
            elif n > headed[0] and (lines := [line for line, cell in filled if looks_like_number(cell)]):
                message = HeaderText.number_without_header()
                self.problems += [] if self._matcher.ignore_others else [self.at(message, lines[0], n)]
            elif filled:
                self.notes.append(self.at(HeaderText.skipped_without_header(), None, n))

    def _unpivot(self, blanks: bool) -> None:
        """Turn a wide layout into a long one, with a row for each filled cell under a period."""
        header = self.header
        figures = {n: [None if _is_none(cell) else cell for cell in self._grid[n]] for n in header.periods}
        filled = [
            (row, n)
            for row in range(len(self._lines))
            for n in header.periods
            if blanks or figures[n][row] is not None
        ]
        labels = {n: header.label(n) for n in header.periods}
        periods = {n: without_unit(header.cells[n]) for n in header.periods}
        self.positions = [n for _, n in filled]
        self.cells = {column: [cells[row] for row, _ in filled] for column, cells in self.cells.items()}
        self.cells["period"] = [periods[n] for n in self.positions]
        self.cells["quantity"] = [figures[n][row] for row, n in filled]
        self.places.rows = array("l", (self.places.rows[row] for row, _ in filled))
        self.places.period_labels = [labels[n] for n in self.positions]


def _columns_of(rows: list[Sequence[Any]], least: int) -> list[Sequence[Any]]:
    """Rows as columns, of which there are at least so many. Short rows are filled with None."""
    lengths = set(map(len, rows))
    width = max(lengths | {least})
    if lengths != {width}:
        rows = [row if len(row) == width else (*row, *[None] * (width - len(row))) for row in rows]
    return [list(map(itemgetter(n), rows)) for n in range(width)]


def _same(cell: Any, other: Any) -> bool:
    return caseless(str(cell)) == caseless(str(other))


def _is_none(cell: Any) -> bool:
    return is_empty(cell) or (isinstance(cell, str) and cell.strip() in _DASHES)


def _as_percentage(cell: Any) -> Any:
    """Refuse a bare number under a header with %, where some people write 14 and others 0.14."""
    if isinstance(cell, Percentage) or "%" in str(cell) or not looks_like_number(cell) or cell in (0, "0"):
        return cell
    return Unreadable(CellText.bare_percentage())
