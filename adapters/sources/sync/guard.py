"""Changes that are large enough to be a mistake, and so wait for a person."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from adapters.sources.sync.changes import Cells, Change, Index
from horizon.blocks.execution.actuals import Actual
from horizon.blocks.logistics.arrivals import Arrival
from horizon.rows import Input, figure

OUTLIER_FACTOR = 100
"""A value this many times beyond all others in its column is likely to be in another unit."""

LARGE_SLIP_DAYS = 60
"""Days by which a ship does not ordinarily slip between two polls."""


def hold_reasons(changes: Sequence[Change], rows: Sequence[Cells], live: Index, share: float) -> list[str]:
    """Why a source's changes look wrong. `rows` are the case's rows that it speaks for, before them."""
    if not changes:
        return []
    found = [*mass_removal(changes, len(rows), share), *_ships(changes, rows, share)]
    for column in sorted(
        {c for change in changes for c, cell in (change.after or {}).items() if _is_number(cell)}
    ):
        found += [*_outliers(changes, column, live)] or [*_large_changes(changes, column, rows, share)]
    return [*found, *_emptied_cells(changes, len(rows), share)]


def mass_removal(changes: Sequence[Change], rows: int, share: float) -> Iterator[str]:
    """Whether more than a share of some rows would go."""
    gone = sum(change.after is None for change in changes)
    if _many(gone, rows, share):
        yield f"it removes {gone:,} of {rows:,} rows of {changes[0].table}"


def _many(count: int, among: int, share: float) -> bool:
    """One row is news, however small its table."""
    return count > max(share * among, 1)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _emptied_cells(changes: Sequence[Change], rows: int, share: float) -> Iterator[str]:
    emptied = [c for change in changes for c in change.differing() if c not in (change.after or {})]
    for column in sorted(set(emptied)):
        if _many(count := emptied.count(column), rows, share):
            yield f"it empties {column} in {count:,} of {rows:,} rows"


def _outliers(changes: Sequence[Change], column: str, live: Index) -> Iterator[str]:
    largest = max((abs(cells.get(column, 0)) for cells in live.values()), default=0)
    new = max(abs((change.after or {}).get(column, 0)) for change in changes)
    if new > OUTLIER_FACTOR * largest > 0:
        yield f"it sets {column} to {figure(new)}, and the largest so far is {figure(largest)}"


def _large_changes(
    changes: Sequence[Change], column: str, rows: Sequence[Cells], share: float
) -> Iterator[str]:
    steps = [
        change.after[column] - change.before[column]
        for change in changes
        if change.before and change.after and column in change.before and column in change.after
    ]
    growing = issubclass(Input.kinds[changes[0].table], Actual)  # Totals so far rise by their nature.
    moves = [abs(step) for step in steps if step < 0 or (step > 0 and not growing)]
    total = sum(abs(cells.get(column, 0)) for cells in rows)
    if len(moves) > 1 and sum(moves) > share * total > 0:
        yield f"it changes {column} in {len(moves):,} rows, by {sum(moves) / total:,.0%} of their total"


def _ships(changes: Sequence[Change], rows: Sequence[Cells], share: float) -> Iterator[str]:
    if changes[0].table == Arrival.table:
        disrupted = {
            c.key["arrival"] for c in changes if c.before and c.after and _is_disrupted(c.before, c.after)
        }
        ships = len({cells["arrival"] for cells in rows})
        if _many(len(disrupted), ships, share):
            count, days = len(disrupted), LARGE_SLIP_DAYS
            yield f"it cancels {count:,} of {ships:,} ships, or moves them by more than {days} days"


def _is_disrupted(before: Cells, after: Cells) -> bool:
    moved = dt.date.fromisoformat(after["date"]) - dt.date.fromisoformat(before["date"])
    return abs(moved.days) > LARGE_SLIP_DAYS or after.get("status") == "cancelled" != before.get("status")
