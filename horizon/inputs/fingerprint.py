"""A digest of all that can change a plan, and of nothing that cannot."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.demand.demand import Demand, wanted
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival, due
from horizon.blocks.logistics.ports import Port
from horizon.blocks.procurement.contracts import minimums
from horizon.inputs.alerts import notices
from horizon.rows import Input, Key
from horizon.window import Window


def fingerprint(window: Window) -> str:
    """Row order, rows outside the window, and a date's place within its period leave it unchanged.

    The exception is the day on which a ship reaches a site in `ports`.
    """
    digest = hashlib.sha256()
    for part in sorted(map(repr, _parts(window))):
        digest.update(part.encode())
    return digest.hexdigest()[:32]


def _parts(window: Window) -> Iterator[object]:
    case = window.case
    yield case.model_dump(exclude={"tables": True, "solver": {"time_limit"}}, exclude_defaults=True)
    yield window.periods, wanted(window), notices(window)
    yield from minimums(window).items()
    for rows in window.state.tables.values():
        yield from rows
    cargo: defaultdict[Key, list[float]] = defaultdict(list)
    for t, ships in due(window).items():
        for ship in ships:
            if (ship.site,) in window.at(Port, t):
                yield ship.but(status=None, imo=None, date=max(ship.date, window.periods[t]))
            cargo[t, ship.item, ship.site].append(ship.quantity)
    yield from ((key, math.fsum(quantities)) for key, quantities in cargo.items())
    for kind in Input.kinds.values():
        for row in () if kind in (Arrival, Demand, OpeningStock) else case.rows(kind):
            cells = row.given()
            step = window.step(cells.pop("period")) if "period" in cells else None
            if step is None or step in window.steps:
                yield kind.table, step, cells
