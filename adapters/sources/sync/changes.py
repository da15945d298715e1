"""The latest change to a cell wins. A file or a source speaks only where it differs from its last word."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from horizon import Case
from horizon.blocks.execution.actuals import Actual
from horizon.blocks.logistics.arrivals import Arrival
from horizon.calendar import Calendar
from horizon.rows import Frozen, Input, Key, Row

Cells = dict[str, Any]
"""A row as JSON, without its empty cells."""

Index = dict[Key, Cells]


class Change(Frozen):
    """One row of a case, as it is and as it would be. A new row has no `before`, a removed one no `after`."""

    table: str
    key: Cells
    before: Cells | None
    after: Cells | None

    def differing(self) -> list[str]:
        """The columns in which a row that stays is changed."""
        if self.before is None or self.after is None:
            return []
        return [c for c in self.before | self.after if self.before.get(c) != self.after.get(c)]


@dataclass(frozen=True)
class RowIndexer:
    """How the rows of one table are told apart: by key and by period."""

    kind: type[Input]
    calendar: Calendar
    _periods: dict[str, str] = field(default_factory=dict)

    def index(self, rows: Iterable[Cells], *, adding: bool = False) -> Index:
        """Rows by slot, dated on their period's first day. Quantities add up, or the last row stands."""
        index: Index = {}
        for cells in rows:
            cells = self.dated(cells)
            put(index, self.slot(cells), cells, adding=adding or self.kind.additive)
        return index

    def of(self, case: Case) -> Index:
        """The table as a case has it."""
        return self.index(map(cells_of, case.rows(self.kind)))

    def dated(self, cells: Cells) -> Cells:
        """A row with the first day of its period in place of any other."""
        if (day := cells.get("period")) is None:
            return cells
        if day not in self._periods:
            self._periods[day] = self.calendar.period_of(dt.date.fromisoformat(day)).isoformat()
        return cells if self._periods[day] == day else cells | {"period": self._periods[day]}

    def slot(self, cells: Cells) -> Key:
        """The cells that say which row is meant."""
        return (*map(cells.get, self.kind.key), cells.get("period"))

    def source_slot(self, cells: Cells) -> Key:
        """The slot, but by day for actuals, so that a feed of the last few days adds to the days before."""
        return self.slot(cells if issubclass(self.kind, Actual) else self.dated(cells))

    def changes(self, before: Index, now: Index, live: Index) -> Iterator[Change]:
        """What becomes of the `live` table when someone who said `before` says `now`."""
        needed, defaults = required(self.kind), {"status": "expected"} if self.kind is Arrival else {}
        for slot, cells in now.items():
            if cells == (old := before.get(slot, {})):
                continue
            if (current := live.get(slot)) is None:
                if needed <= cells.keys():
                    yield self._change(None, cells)
                continue
            kept = {c: cell for c, cell in current.items() if c in cells or c not in old or c in needed}
            new = {
                c: cell for c, cell in cells.items() if cell not in (old.get(c), (defaults | current).get(c))
            }
            if (after := kept | new) != current:
                yield self._change(current, after)
        for slot, old in before.items():
            if slot not in now and slot in live and needed <= old.keys():
                yield self._change(live[slot], None)

    def _change(self, before: Cells | None, after: Cells | None) -> Change:
        row = before or after or {}
        key = {column: row[column] for column in (*self.kind.key, "period") if column in row}
        return Change.model_construct(table=self.kind.table, key=key, before=before, after=after)


def put(index: Index, slot: Key, cells: Cells, *, adding: bool) -> None:
    """Put a row in its slot, in place of any that is there or on top of its quantity."""
    if adding and slot in index:
        cells = cells | {"quantity": rounded(index[slot]["quantity"] + cells["quantity"])}
    index[slot] = cells


def rounded(number: float) -> float:
    """A sum or a product without its binary dust, so that the same figures always compare equal."""
    return float(f"{number:.14g}")


def cells_of(row: Row) -> Cells:
    """A typed row as JSON."""
    return {c: cell.isoformat() if isinstance(cell, dt.date) else cell for c, cell in row.given().items()}


def dated_before(cells: Mapping[str, Any], day: dt.date) -> bool:
    """Whether a row has a period or a date, and that is before a day."""
    return str(cells.get("period") or cells.get("date") or day) < str(day)


@cache
def required(kind: type[Input]) -> frozenset[str]:
    """The columns that a row cannot be without."""
    return frozenset(column for column, spec in kind.model_fields.items() if spec.is_required())
