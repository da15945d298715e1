"""What follows when news changes a row of `arrivals`: goods received, and orders overdue."""

import datetime as dt
from collections.abc import Sequence
from typing import cast

from horizon.block import Block
from horizon.blocks.logistics.arrivals import Arrival, lands
from horizon.case import Case
from horizon.rows import Key, clean


def _revise(old: Case, new: Case, first_open: dt.date) -> Case:
    """Until a period has closed, a changed row means what it would in a new case."""
    before, after = (cast(Sequence[Arrival], case.tables.get(Arrival.table, ())) for case in (old, new))
    if before is after or first_open <= new.calendar.start:
        return new
    known, rows = ({row.identity(): row for row in each} for each in (before, after))
    changed = [(known.get(key), row) for key, row in rows.items() if known.get(key) is not row]
    for was, row in changed:
        if row != was:
            row = rows[row.identity()] = row.but(overdue_from=_overdue_from(new, was, row, first_open))
            if was and (more := (new.converted(row).received or 0) - (old.converted(was).received or 0)):
                _receive(new, rows, row, more, first_open)
    return new.replacing({Arrival.table: rows.values()})


def _overdue_from(case: Case, was: Arrival | None, row: Arrival, first_open: dt.date) -> dt.date | None:
    """What is said to be still expected, though its date has passed, did not come in a closed period."""
    if was is None or was.date != row.date or (row.status == "expected" != was.status):
        return first_open if row.status == "expected" and row.date < first_open else None
    if row.status == "arrived" != was.status and (day := lands(case.calendar, was)) > row.date:
        return first_open if case.rolling.unconfirmed == "carry" else day
    return was.overdue_from


def _receive(
    case: Case, rows: dict[Key, Arrival], row: Arrival, quantity: float, first_open: dt.date
) -> None:
    """Book a rise in `received` as a delivery that has arrived, or take a fall off the latest of those.

    The opening stock is history by now, so these goods would otherwise be neither in stock nor still to come.
    """
    prefix = f"{row.arrival[:180]} @ "
    if quantity > 0:
        day = lands(case.calendar, row)
        came = row.status == "arrived" or (case.rolling.unconfirmed != "carry" and row.status != "cancelled")
        day = day if came and case.calendar.start <= day < first_open else first_open
        cells = {"item": row.item, "site": row.site, "supplier": row.supplier, "status": "arrived"}
        cells["expires"] = row.expires and str(row.expires)
        receipt = Arrival.model_validate(cells | {"arrival": f"{prefix}{day}", "date": day, "quantity": 0})
        keys = [rows.setdefault(receipt.identity(), receipt).identity()]
    else:
        keys = sorted(
            (key for key in rows if key[0].startswith(prefix) and key[1:] == row.identity()[1:]), reverse=True
        )
    for key in keys:
        receipt = case.converted(rows.pop(key))
        if (total := clean(receipt.quantity + quantity)) > 0:
            rows[key] = receipt.but(quantity=total)
            break
        quantity = total


BLOCK = Block("Receipts and overdue orders", revise=_revise)
