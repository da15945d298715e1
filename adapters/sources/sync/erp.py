"""What it means when a system that keeps the books stops listing a stock or an order. No I/O."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

from adapters.sources.sync.changes import Cells, Change, dated_before
from horizon import Case
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.inputs.parse import names
from horizon.rows import Key

UNLISTED = "unlisted"
"""The mark, in a source's snapshot, of a count of 0 that stands for a row which is no longer listed."""


def _place(cells: Cells) -> Key:
    return cells.get("item"), cells.get("site"), cells.get("silo")


def latest_counts(last: Sequence[Cells], rows: Iterable[Cells], *, keeps_missing: bool) -> list[Cells]:
    """A source's counts after a poll. Unless it `keeps_missing`, a stock that it no longer lists is 0."""
    rows = [cells for cells in rows if UNLISTED not in cells]
    days = {_place(cells): cells["as_of"] for cells in sorted(rows, key=lambda cells: cells["as_of"])}
    if keeps_missing:
        old = {(*_place(cells), cells["as_of"]) for cells in last}
        return [c for c in rows if c["as_of"] == days[_place(c)] or (*_place(c), c["as_of"]) not in old]
    listed, zeros = {(*_place(cells), cells.get("expires")) for cells in rows}, dict[Key, Cells]()
    for cells in last if rows else ():
        lot, day = (*_place(cells), cells.get("expires")), days.get(_place(cells))
        if lot not in listed and day in (None, cells["as_of"]):  # A later day replaces all lots anyway.
            zeros[lot] = cells | {"quantity": 0, "as_of": day or max(days.values()), UNLISTED: True}
    return [*rows, *zeros.values()]


def stated_counts(rows: Sequence[Cells], case: Case) -> list[Cells]:
    """A snapshot's rows as rows of `on_hand`. An unlisted stock of something that is gone is left out."""
    known = {column: {None, *names(case, table)} for column, table in StockOnHand.refers.items()}
    return [
        {column: cell for column, cell in cells.items() if column != UNLISTED}
        for cells in rows
        if UNLISTED not in cells or all(cells.get(column) in own for column, own in known.items())
    ]


def whole_counts(changed: Iterable[Cells], rows: Iterable[Cells]) -> list[list[Cells]]:
    """All the lots of each count that has a changed row, since a part of one could be taken for the whole."""
    counts: dict[Key, list[Cells]] = {(*_place(cells), cells.get("as_of")): [] for cells in changed}
    for cells in rows:
        counts.get((*_place(cells), cells.get("as_of")), []).append(cells)
    return list(counts.values())


def doubtful_counts(last: Sequence[Cells], rows: Sequence[Cells], changes: Sequence[Change]) -> list[Change]:
    """A poll's changes as the guard should see them. Stock may move by any amount, but not vanish."""
    held = {_place(cells): cells for cells in last if cells["quantity"] and UNLISTED not in cells}
    gone = held.keys() - {_place(cells) for cells in rows if UNLISTED not in cells}
    removed = (Change(table=StockOnHand.table, key={}, before=held[place], after=None) for place in gone)
    return [*(change.model_copy(update={"before": None}) for change in changes), *removed]


def finished_orders(changes: Iterable[Change], case: Case, today: dt.date) -> Iterator[Change]:
    """Changes in `arrivals`, in which an order that is no longer listed ends and is not removed.

    If it was due or partly received it has come, and otherwise it was cancelled. Its line keeps its actual.
    """
    follows = case.rolling.unconfirmed == "drop" or bool(case.tables.get(StockOnHand.table))
    for change in changes:
        cells = change.before or {}
        if change.after or not ((row := Arrival.model_validate(cells)).is_released or follows):
            yield change
        elif row.status in (None, "expected"):
            if row.received or dated_before(cells, today + dt.timedelta(days=1)):
                day = today if case.rolling.arrivals_wait or row.date > today else row.date
                end = {"status": "arrived", "date": day.isoformat()}
            else:
                end = {"status": "cancelled"}
            yield change.model_copy(update={"after": cells | end})
