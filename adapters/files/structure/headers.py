"""Finding a sheet's header row, and matching its cells to a table's columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from adapters.files.cells.dates import looks_like_date
from adapters.files.cells.header_units import column_in, split_bare_unit, split_unit
from adapters.files.cells.numbers import looks_like_number
from adapters.files.formats.sheets import HEADER_SEARCH_ROWS, Sheet, Unreadable, as_text, is_empty
from adapters.files.formats.text import caseless, match_key, tidy
from adapters.files.messages import HeaderText, UnitText
from adapters.files.structure.totals import is_total
from adapters.files.vocabulary import exports, synonyms
from adapters.files.vocabulary.lookup import (
    ColumnType,
    column_words,
    did_you_mean,
    fields,
    is_among,
    keyword_words,
    meaning,
    nearest,
)
from horizon.rows import Input
from horizon.units import is_unit

WIDE = ("period", "quantity")
"""The columns that a wide layout implies: periods run across the header, with quantities below them."""
_LONGEST_DESCRIPTION = 80


@dataclass(frozen=True)
class HeaderMatcher:
    """Matches headers to the columns of one table, by name, by synonym or by a source's own mapping."""

    table: str
    locale: str | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)
    """A source's mapping from a caseless header to a column. It overrides any other match."""
    keep: Collection[str] = ()
    ignore_others: bool = False
    scaled: Collection[str] = ()
    """The columns that a source converts by its own factors, so that their header's unit is not applied."""

    def column(self, cell: object) -> str | None:
        """The column that a header names, if any."""
        return self.read(cell)[0]

    def read(self, cell: object, unit_below: str = "") -> tuple[str | None, str]:
        """The column that a header names, if any, and its unit, or else the one in the row below it."""
        if not isinstance(cell, str) or len(cell) > 200 or cell.lstrip().startswith("#"):
            return None, ""
        known, (name, unit) = column_words(self.table), split_unit(cell)
        kept = next((each for each in self.keep if caseless(each) == caseless(cell)), None)
        column = self.renamed.get(caseless(cell)) or kept or meaning(name, known)
        if column is None and name != cell and (column := meaning(cell, known)):
            unit = ""
        elif column is None and name == cell:
            name, unit = split_bare_unit(cell)
            column = meaning(name, known)
            if fields(self.table).get(column or "", ColumnType()).kind != "number":
                column = None
        if column is None or column in self.scaled:
            return column, ""
        unit = unit or unit_below or (name.strip() if column == "quantity" and is_unit(name) else "")
        return column_in(self.table, column, unit), unit

    def is_header(self, cell: object) -> bool:
        """Whether a cell names a column."""
        return bool(self.column(cell)) or (isinstance(cell, str) and is_among(cell, synonyms.NAME_HEADERS))

    def is_period(self, cell: object) -> bool:
        """Whether a header is a period of a wide layout."""
        return fields(self.table).keys() >= set(WIDE) and looks_like_date(without_unit(cell), self.locale)

    def rank(self, cell: str) -> int:
        """Decides between two headers for one column: a mapped one beats the exact name, then a synonym."""
        return (
            2
            if caseless(cell) in self.renamed
            else int(match_key(cell) == match_key(self.column(cell) or ""))
        )


def without_unit(cell: Any) -> Any:
    """A period's header without a unit, as in `Jan 2027 (kg)`."""
    return split_unit(cell)[0] if type(cell) is str else cell


def find_header(sheet: Sheet, matcher: HeaderMatcher) -> int | None:
    """The index of the header: the first row near the top that names the most columns. None if empty."""

    def score(n: int) -> tuple[int, int]:
        named = len({matcher.column(cell) or "name" for cell in sheet.rows[n] if matcher.is_header(cell)})
        periods = sum(matcher.is_period(cell) and not looks_like_number(cell) for cell in sheet.rows[n])
        return named + (2 if named and periods > 1 else 0), -n

    filled = (n for n, row in enumerate(sheet.rows) if not all(map(is_empty, row)))
    return max(islice(filled, HEADER_SEARCH_ROWS), key=score, default=None)


class Header:
    """A parsed header row: the positions of its `columns` and `periods`, with its `problems` and `notes`.

    `below` has the cells under each header, and `units` those of a row of units, by position.
    """

    def __init__(
        self,
        cells: Sequence[Any],
        below: Sequence[Sequence[Any]],
        matcher: HeaderMatcher,
        units: Mapping[int, str] | None = None,
    ) -> None:
        self.cells, self._below, self._matcher = cells, below, matcher
        self.units = dict(units or {})
        """The unit of each position that has one."""
        self.columns: dict[str, int] = {}
        self.periods: list[int] = []
        self.problems: list[tuple[int, str]] = []
        self.notes: list[tuple[int, str]] = []
        others = [n for n in range(len(cells)) if not is_empty(cells[n]) and not self._place(n)]
        others = [n for n in others if not self._place_remainder(n)]
        if "period" in self.columns or "quantity" in self.columns:
            others, self.periods = sorted(others + self.periods), []
        key = Input.kinds[matcher.table].key[:1]
        for n in others:
            if key and key[0] not in self.columns and is_among(str(cells[n]), synonyms.NAME_HEADERS):
                self.columns[key[0]] = n
            elif self._describes_items(n):
                self.columns["description"] = n
            elif not matcher.ignore_others or (self.periods and isinstance(cells[n], Unreadable)):
                self._check_unknown(n)

    def _describes_items(self, n: int) -> bool:
        """Whether a column of short notes stands in for the descriptions that a list of items lacks."""
        matcher = self._matcher
        if matcher.table != "items" or matcher.ignore_others or "description" in self.columns:
            return False
        cells = (cell for cell in self._below[n] if not is_empty(cell))
        short = all(type(cell) is str and len(cell) <= _LONGEST_DESCRIPTION for cell in cells)
        return short and is_among(str(self.cells[n]), "notes, notas") and not self.label(n).startswith("#")

    def label(self, n: int) -> str:
        """How a message names a column: by its header, or else by its letter."""
        if n < len(self.cells) and not is_empty(cell := self.cells[n]) and not isinstance(cell, Unreadable):
            return tidy(as_text(cell)).removesuffix(" 00:00:00")[:60]
        return self.letter(n)

    @staticmethod
    def letter(n: int) -> str:
        """A column as a spreadsheet names it, by its letter."""
        letters = ""
        while n >= 0:
            n, letters = n // 26 - 1, chr(ord("A") + n % 26) + letters
        return HeaderText.column_letter(letter=letters)

    def is_remark(self, n: int) -> bool:
        """Whether a column holds comments, or is marked with # to be left out."""
        return self.label(n).startswith("#") or is_among(self.label(n), synonyms.REMARK_HEADERS)

    def given(self) -> set[str]:
        """The columns that the sheet has."""
        return {*self.columns, *(WIDE if self.periods else ())}

    def _place(self, n: int) -> bool:
        """Record a cell as a column or a period. False if it is neither."""
        matcher, cell = self._matcher, self.cells[n]
        column, unit = matcher.read(cell, self.units.get(n, ""))
        if column is None:
            if is_period := matcher.is_period(cell):
                self.periods.append(n)
                self.units[n] = split_unit(str(cell))[1] or self.units.get(n, "")
            return is_period
        self.units[n] = unit
        if column == "lead_periods" and not unit and caseless(cell) not in matcher.renamed:
            if is_among(cell, exports.LEAD_TIMES):
                self.problems.append((n, UnitText.lead_time(header=self.label(n))))
            elif "period" not in match_key(cell):
                self.notes.append((n, UnitText.read_as_periods(header=self.label(n))))
        rival = self.columns.setdefault(column, n)
        if rival != n:
            ranks = matcher.rank(self.cells[rival]), matcher.rank(cell)
            winner, loser = (n, rival) if ranks[1] > ranks[0] else (rival, n)
            self.columns[column] = winner
            if ranks[0] == ranks[1]:
                self.problems.append((n, HeaderText.column_twice(column=column, first=self.label(rival))))
            elif not matcher.ignore_others:
                note = HeaderText.skipped_duplicate(other=self.label(winner), column=column)
                self.notes.append((loser, note))
        return True

    def _place_remainder(self, n: int) -> bool:
        """Take `Open quantity` as the quantity, unless other columns give the whole and the part done."""
        name, unit = split_unit(str(self.cells[n]))
        done = self.columns.keys() & {"delivered", "received"}
        if "quantity" not in fields(self._matcher.table) or not is_among(name, exports.REMAINDER_HEADERS):
            return False
        if name.lstrip().startswith("#") or self.periods:
            return False
        if "quantity" in self.columns and done:
            self.notes.append((n, HeaderText.skipped_remainder()))
        elif "quantity" in self.columns or done:
            if not self._matcher.ignore_others:
                self.problems.append((n, HeaderText.remainder()))
        else:
            self.columns["quantity"], self.units[n] = n, unit or self.units.get(n, "")
        return True

    def _check_unknown(self, n: int) -> None:
        """Refuse an unknown column if it may be meant to change the plan. Otherwise skip it, with a note."""
        table, cell = self._matcher.table, self.cells[n]
        if isinstance(cell, Unreadable):
            self.problems.append((n, cell.why))
            return
        text = self.label(n)
        if self.is_remark(n):
            return
        if self.periods and is_total(text):
            self.notes += (
                []
                if is_among(text, "total, totales, sum, suma")
                else [(n, HeaderText.skipped_total_column())]
            )
            return
        absent = {name: held for name, held in fields(table).items() if name not in self.given()}
        lacking = any(held.required for held in absent.values())
        if not lacking and is_among(split_unit(text)[0], exports.unused_headers(table)):
            self.notes.append((n, HeaderText.skipped_unknown(table=table)))
            return
        near = nearest(text, {k: word for k, word in column_words(table).items() if word[0] in absent})
        typo = nearest(text.replace(" ", "").replace("_", ""), column_words(table), cutoff=0.8)
        values = list(islice((value for value in self._below[n] if not is_empty(value)), HEADER_SEARCH_ROWS))
        dated = looks_like_date(cell, self._matcher.locale) or (
            any(
                looks_like_date(value, self._matcher.locale) and not looks_like_number(value)
                for value in values
            )
            and not any(fields(table)[name].kind == "date" for name in self.given() & fields(table).keys())
        )
        counted = any(map(looks_like_number, values)) and (
            self.periods or any(held.kind == "number" for held in absent.values())
        )
        near = near or _column_of_words(values, absent)
        if table == "items" and counted and (home := _home_of(cell)):
            self.problems.append((n, HeaderText.unknown_column(hint=HeaderText.belongs_in(table=home))))
        elif near or typo or dated or counted or lacking:
            hint = did_you_mean(near or typo) or HeaderText.columns_hint(
                table=table, columns=[*fields(table)]
            )
            self.problems.append((n, HeaderText.unknown_column(hint=hint)))
        else:
            self.notes.append((n, HeaderText.skipped_unknown(table=table)))


def _column_of_words(values: Sequence[Any], absent: Mapping[str, ColumnType]) -> tuple[str, str] | None:
    """The absent column that some cells would suit: `unit` for units, and `status` if some end an order."""
    words = [value for value in values if isinstance(value, str)]
    if "unit" in absent and words and len(words) == len(values) and all(map(is_unit, words)):
        return "unit", "unit"
    ended = keyword_words(("closed", "cancelled"))
    return ("status", "status") if "status" in absent and any(meaning(w, ended) for w in words) else None


def _home_of(cell: object) -> str | None:
    """The table for a figure that an ERP keeps with the item, such as its lead time."""
    for table in ("purchases", "policies"):
        if fields(table).get(HeaderMatcher(table).column(cell) or "", ColumnType()).kind == "number":
            return table
    return None
