"""Change detection: a three-way merge of a source's previous rows, its current rows and the live case.

A source updates only the cells that changed since its last poll, so it never overwrites a newer edit.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from horizon import Case
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.actuals import Actual
from horizon.blocks.logistics.arrivals import Arrival
from horizon.calendar import Calendar
from horizon.inputs.edits import laid_over
from horizon.rows import Frozen, Input, Key, Row

Cells = dict[str, Any]
"""A row as JSON, without its empty cells."""

Index = dict[Key, Cells]
"""The rows of a table by slot: their key and their period."""


class Change(Frozen):
    """A change to one row of a case. A new row has no `before`, and a removed one no `after`."""

    table: str
    key: Cells
    before: Cells | None
    after: Cells | None

    def differing(self) -> list[str]:
        """The columns that change. A new or a removed row has none."""
        if self.before is None or self.after is None:
            return []
        return [c for c in self.before | self.after if self.before.get(c) != self.after.get(c)]


@dataclass(frozen=True)
class RowIndexer:
    """Indexes the rows of one table by slot, which is their key and their period, and compares indexes."""

    kind: type[Input]
    calendar: Calendar
    _periods: dict[str, str] = field(default_factory=dict)

    def index(self, rows: Iterable[Cells], *, adding: bool = False) -> Index:
        """Index rows, dated on their period's first day. In a slot, quantities add or the last row wins."""
        index: Index = {}
        for cells in rows:
            cells = self.dated(cells)
            put(index, self.slot(cells), cells, adding=adding or self.kind.additive)
        return index

    def of(self, case: Case) -> Index:
        """Index the table's rows in a case."""
        return self.index(map(cells_of, case.rows(self.kind)))

    def dated(self, cells: Cells) -> Cells:
        """A row with its `period` moved to that period's first day, unless the day itself matters."""
        if (day := cells.get("period")) is None or "until" in cells or "order" in cells:
            return cells
        if day not in self._periods:
            self._periods[day] = self.calendar.period_of(dt.date.fromisoformat(day)).isoformat()
        return cells if self._periods[day] == day else cells | {"period": self._periods[day]}

    def slot(self, cells: Cells) -> Key:
        """A row's key and its period. A return has a slot of its own, as it brings goods back."""
        sign = ["return"] if self.kind is Demand and is_return(cells) else []
        return (*map(cells.get, self.kind.key + self.kind.kept_apart), *sign, cells.get("period"))

    def source_slot(self, cells: Cells) -> Key:
        """A row's slot in a source's snapshot. Actuals keep their day, so that daily reports accumulate."""
        return self.slot(cells if issubclass(self.kind, Actual) else self.dated(cells))

    def changes(self, before: Index, now: Index, live: Index) -> Iterator[Change]:
        """The changes to the `live` table when a source's rows go from `before` to `now`."""
        needed = required(self.kind)
        for slot, cells in now.items():
            if cells == (old := before.get(slot, {})):
                continue
            if (current := live.get(slot)) is None:
                if needed <= cells.keys():
                    yield self.change(None, cells)
                continue
            # Before the start, saying that an arrival is expected is what makes it count.
            implied = self.kind is Arrival and not dated_before(current | cells, self.calendar.start)
            defaults = {"status": "expected"} if implied else {}
            kept = {c: cell for c, cell in current.items() if c in cells or c not in old or c in needed}
            new = {
                c: cell for c, cell in cells.items() if cell not in (old.get(c), (defaults | current).get(c))
            }
            if (after := laid_over(self.kind, kept, new)) != current:
                yield self.change(current, after)
        for slot, old in before.items():
            if slot not in now and slot in live and needed <= old.keys():
                yield self.change(live[slot], None)

    def change(self, before: Cells | None, after: Cells | None) -> Change:
        """The change from one row to another in the same slot."""
        row, columns = before or after or {}, (*self.kind.key, *self.kind.kept_apart, "period")
        key = {column: row[column] for column in columns if column in row}
        if self.kind is Demand and is_return(row):
            key["quantity"] = row["quantity"]
        return Change.model_construct(table=self.kind.table, key=key, before=before, after=after)


def put(index: Index, slot: Key, cells: Cells, *, adding: bool) -> None:
    """Put a row in an index. If its slot is taken, replace that row or, with `adding`, add the quantities."""
    if adding and slot in index:
        sums = (
            column
            for column in ("quantity", "delivered", "received", "amount")
            if column in cells or column in index[slot]
        )
        cells = cells | {c: rounded(index[slot].get(c, 0) + cells.get(c, 0)) for c in sums}
    index[slot] = cells


def is_return(cells: Cells) -> bool:
    """Whether a row of demand is negative."""
    return isinstance(quantity := cells.get("quantity"), int | float) and quantity < 0


def rounded(number: float) -> float:
    """A number without floating-point noise, so that equal figures compare equal."""
    return float(f"{number:.14g}")


def cells_of(row: Row) -> Cells:
    """A typed row as JSON."""
    return {c: cell.isoformat() if isinstance(cell, dt.date) else cell for c, cell in row.given().items()}


def dated_before(cells: Mapping[str, Any], day: dt.date) -> bool:
    """Whether a row has a period or a date, and that is before a day."""
    return str(cells.get("period") or cells.get("date") or cells.get("as_of") or day) < str(day)


@cache
def required(kind: type[Input]) -> frozenset[str]:
    """The required columns of a table."""
    return frozenset(column for column, spec in kind.model_fields.items() if spec.is_required())
