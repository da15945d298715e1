"""The open orders of a window, and the events that move or cancel them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from horizon.blocks.logistics.arrivals import Arrival, due
from horizon.blocks.procurement.purchases import OpenOrder
from horizon.inputs.edits import in_own_units
from horizon.rows import Key, Place
from horizon.window import Window, remembered


@remembered
def _assumed(window: Window) -> dict[Key, Arrival]:
    """The orders that closed periods placed as planned, as the rows of `arrivals` that would report them."""
    rows = (
        Arrival(
            arrival=f"{order.supplier[:180]}/{order.placed}",
            date=order.due,
            ordered=order.placed,
            **order.model_dump(include={"supplier", "item", "site", "quantity"}),
        )
        for order in window.state.rows(OpenOrder)
    )
    found = {row.identity(): row for row in rows}
    for row in window.case.rows(Arrival) if found else ():
        found.pop(row.identity(), None)
    return found


@remembered
def open_orders(window: Window) -> dict[Place, list[tuple[int, Arrival]]]:
    """What is still to come to each place, in order, with its period, which may be after the window."""
    rows = [(t, row) for t, cargo in due(window).items() for row in cargo]
    rows += [(window.step(row.date), row) for row in _assumed(window).values()]
    dated = ((window.step(row.date), row) for row in window.sorted(Arrival) if row.outstanding)
    rows += [(t, row) for t, row in dated if t >= len(window.steps)]
    found: defaultdict[Place, list[tuple[int, Arrival]]] = defaultdict(list)
    for t, row in sorted(rows, key=lambda pair: (pair[0], pair[1].date)):
        if row.status != "arrived":
            found[row.item, row.site].append((t, row))
    return dict(found)


def moves_whole(window: Window, row: Arrival) -> bool:
    """Whether a row is part of a ship's cargo, and not a line of an order that can move alone."""
    case = window.case
    ships = row.imo or case.tables.get("ports") or case.tables.get("silos")
    return bool(ships) and not row.is_internal and row.identity() not in _assumed(window)


def moved(window: Window, rows: Sequence[Arrival], day: dt.date | None) -> tuple[str, dict[str, Any]]:
    """The type and data of the event that moves some rows of one arrival to a day, or else cancels them."""
    placed = (row.ordered for row in rows if row.ordered)
    cells = {"date": str(max([day, *placed]))} if day else {"status": "cancelled"}
    if moves_whole(window, rows[0]):
        return "arrival.updated", {"arrival": rows[0].arrival} | cells
    changed = (
        row.model_dump(
            mode="json",
            exclude_none=True,
            include=None if row.identity() in _assumed(window) else set(row.key),
        )
        | cells
        for row in rows
    )
    return "table.updated", {"table": Arrival.table, "rows": in_own_units(window.case, Arrival, changed)}
