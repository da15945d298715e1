"""Detecting changes that are large enough to be a mistake. These are held until a person approves them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from adapters.sources.messages import HoldText
from adapters.sources.sync.changes import Cells, Change, Index
from horizon.blocks.execution.actuals import Actual
from horizon.blocks.logistics.arrivals import Arrival
from horizon.rows import Input

OUTLIER_FACTOR = 100
"""A value this many times the largest in its column is probably in another unit."""

LARGE_SLIP_DAYS = 60
"""A ship's date does not normally move by more than this between two polls."""


def hold_reasons(changes: Sequence[Change], rows: Sequence[Cells], live: Index, share: float) -> list[str]:
    """The reasons to hold a source's changes for approval; none if they look normal.

    `rows` are the case's rows that the source covers, before the changes, and `share` is its `hold_above`.
    """
    if not changes:
        return []
    found = [*mass_removal(changes, len(rows), share), *_ships(changes, rows, share)]
    for column in sorted(
        {c for change in changes for c, cell in (change.after or {}).items() if _is_number(cell)}
    ):
        found += [*_outliers(changes, column, live)] or [*_large_changes(changes, column, rows, share)]
    return [*found, *_emptied_cells(changes, len(rows), share)]


def mass_removal(changes: Sequence[Change], rows: int, share: float) -> Iterator[str]:
    """A reason to hold, if the changes remove more than a share of the rows."""
    gone = sum(change.after is None for change in changes)
    if _many(gone, rows, share):
        yield HoldText.removes(gone=gone, rows=rows, table=changes[0].table)


def _many(count: int, among: int, share: float) -> bool:
    """Whether a count is above a share of the total. A single row never is, however small its table."""
    return count > max(share * among, 1)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _emptied_cells(changes: Sequence[Change], rows: int, share: float) -> Iterator[str]:
    emptied = [c for change in changes for c in change.differing() if c not in (change.after or {})]
    for column in sorted(set(emptied)):
        if _many(count := emptied.count(column), rows, share):
            yield HoldText.empties(column=column, emptied=count, rows=rows)


def _outliers(changes: Sequence[Change], column: str, live: Index) -> Iterator[str]:
    largest = max((abs(cells.get(column, 0)) for cells in live.values()), default=0)
    new = max(abs((change.after or {}).get(column, 0)) for change in changes)
    if new > OUTLIER_FACTOR * largest > 0:
        yield HoldText.outlier(column=column, value=new, largest=largest)


def _large_changes(
    changes: Sequence[Change], column: str, rows: Sequence[Cells], share: float
) -> Iterator[str]:
    steps = [
        change.after[column] - change.before[column]
        for change in changes
        if change.before and change.after and column in change.before and column in change.after
    ]
    # These are running totals, so they rise.
    growing = column in ("received", "delivered") or issubclass(Input.kinds[changes[0].table], Actual)
    moves = [abs(step) for step in steps if step < 0 or (step > 0 and not growing)]
    total = sum(abs(cells.get(column, 0)) for cells in rows)
    if len(moves) > 1 and sum(moves) > share * total > 0:
        yield HoldText.large_change(column=column, rows=len(moves), percent=round(100 * sum(moves) / total))


def _ships(changes: Sequence[Change], rows: Sequence[Cells], share: float) -> Iterator[str]:
    if changes[0].table == Arrival.table:
        disrupted = {
            c.key["arrival"] for c in changes if c.before and c.after and _is_disrupted(c.before, c.after)
        }
        ships = len({cells["arrival"] for cells in rows})
        if _many(len(disrupted), ships, share):
            yield HoldText.ships(disrupted=len(disrupted), ships=ships, days=LARGE_SLIP_DAYS)


def _is_disrupted(before: Cells, after: Cells) -> bool:
    moved = dt.date.fromisoformat(after["date"]) - dt.date.fromisoformat(before["date"])
    return abs(moved.days) > LARGE_SLIP_DAYS or after.get("status") == "cancelled" != before.get("status")
