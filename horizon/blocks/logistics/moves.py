"""The events that move or cancel an open order."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Case


def moves_whole(case: Case, row: Arrival) -> bool:
    """Whether a row is part of a ship's cargo, and not a line of a purchase order that can move alone."""
    return bool(row.imo or case.tables.get("ports") or case.tables.get("silos"))


def moved(case: Case, rows: Sequence[Arrival], day: dt.date | None) -> tuple[str, dict[str, Any]]:
    """The type and data of the event that moves some rows of one arrival to a day, or cancels them."""
    placed = (getattr(row, "ordered", None) for row in rows)
    cells = {"date": str(max([day, *filter(None, placed)]))} if day else {"status": "cancelled"}
    if moves_whole(case, rows[0]):
        return "arrival.updated", {"arrival": rows[0].arrival} | cells
    changed = [{"arrival": row.arrival, "item": row.item} | cells for row in rows]
    return "table.updated", {"table": Arrival.table, "rows": changed}
