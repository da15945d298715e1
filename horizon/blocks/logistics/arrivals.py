"""Ships and other deliveries whose date is given, not decided."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from horizon.block import Block
from horizon.blocks.inventory.stock import EXPIRES_IN_SPANISH
from horizon.blocks.logistics.messages import Text
from horizon.books import Books
from horizon.calendar import Calendar
from horizon.case import ITEM_AND_SITE, Case
from horizon.hooks.bounds import Bounds
from horizon.hooks.closing import LateNews
from horizon.hooks.size import Size
from horizon.messages import with_unit
from horizon.model import Model
from horizon.plan import Alert
from horizon.rows import Amount, Call, Day, Expiring, Input, Key, Measured, Name, Unit
from horizon.window import Window, remembered

Status = Literal["expected", "arrived", "cancelled"]


class Arrival(Expiring, Input):
    """A scheduled receipt: a ship or an open purchase order, which comes on a given date.

    It has one row for each item, or for each lot of it.
    """

    table = "arrivals"
    key = ("arrival", "item", "expires")
    refers = ITEM_AND_SITE
    measured = Measured(quantities=("quantity", "received"))
    spanish = {
        "received": "recibido, cantidad recibida, received quantity, qty received",
        "overdue_from": "atrasado desde",
        "expires": EXPIRES_IN_SPANISH,
    }

    arrival: Name
    """The name of the ship or the delivery."""
    item: Name
    site: Name
    """The site that receives it."""
    date: Day
    """The day on which it is expected, or came."""
    quantity: Amount
    """The quantity of this item."""
    status: Status | None = None
    """Whether it is still to come, has come, or will not. A row that says `expected` and is dated before the
    calendar's start is overdue, and comes in the first period. Default: still to come."""
    imo: Name | None = None
    """The ship's IMO number, by which a vessel feed knows it."""
    laytime: Amount | None = None
    """The ship's own laytime. Default: the port's."""
    demurrage: Amount | None = None
    """The ship's own demurrage. Default: the port's."""
    despatch: Amount | None = None
    """The ship's own despatch. Default: the port's."""
    supplier: Name | None = None
    """A label: who sends it."""
    received: Amount | None = None
    """The part of `quantity` that is in stock already. Only the rest is still to come."""
    unit: Unit = None
    overdue_from: Day | None = None
    """The day from which it is awaited, if its `date` had passed by then. Replan fills this in."""
    expires: Day | None = None
    """The lot's last fit day: it is fit in periods that begin on or before it. Default: as the item's
    `shelf_days` gives."""

    @property
    def outstanding(self) -> float:
        """What this row brings."""
        return 0 if self.status == "cancelled" else max(self.quantity - (self.received or 0), 0)


def lands(calendar: Calendar, row: Arrival) -> dt.date:
    """The day on which an arrival counts: its own, unless it is overdue."""
    day = max(row.date, row.overdue_from or row.date)
    return max(day, calendar.start) if row.status == "expected" else day


@remembered
def due(window: Window) -> dict[int, list[Arrival]]:
    """The cargo that comes in each period of the window. Each row's `quantity` is what is still to come.

    With `unconfirmed = "carry"`, a period closes without the ships that nobody confirmed, and the next one
    expects them.
    """
    carry = window.case.rolling.unconfirmed == "carry"
    cargo: defaultdict[int, list[Arrival]] = defaultdict(list)
    for row in window.sorted(Arrival):
        t = window.step(day := lands(window.case.calendar, row))
        if carry and row.status != "arrived" and day >= window.case.calendar.start:
            t = -1 if window.executing else max(t, 0)
        if t in window.steps and row.outstanding:
            cargo[t].append(row.but(quantity=row.outstanding, received=None) if row.received else row)
    return dict(sorted(cargo.items()))


def call_of(window: Window, row: Arrival, t: int) -> Call:
    """The visit that some cargo due in a period belongs to."""
    return Call(row.site, max(row.date, window.periods[t]), row.arrival)


def declare(m: Model) -> None:
    for t, cargo in due(m.window).items():
        for row in cargo:
            aboard = m.cargo[call_of(m.window, row, t)]
            aboard[row.item] = aboard.get(row.item, 0) + row.quantity


def replay(books: Books) -> None:
    for row in due(books.window).get(books.t, ()):
        aboard = books.cargo[call_of(books.window, row, books.t)]
        aboard[row.item] = aboard.get(row.item, 0) + row.quantity


def _alerts(window: Window) -> Iterator[Alert]:
    first, late = window.periods[0], defaultdict[str, list[Arrival]](list)
    for row in due(window).get(0, ()):
        if row.date < first and row.status != "arrived":
            late[row.arrival].append(row)
    for ship, rows in late.items():
        text = Text.unconfirmed(ship=ship)
        if lands(window.case.calendar, rows[0]) > rows[0].date:
            text = Text.overdue(ship=ship, day=rows[0].date, cargo=_cargo(window.case, rows))
        yield Alert.of("unconfirmed", text, window.case.language, period=first)


def _warnings(case: Case) -> Iterator[str]:
    start = case.calendar.start
    if old := [row for row in case.rows(Arrival) if row.outstanding and lands(case.calendar, row) < start]:
        yield Text.before_start(count=len(old), day=start, quantity=_by_unit(case, old))


def _cargo(case: Case, rows: Iterable[Arrival]) -> list[str]:
    units = case.converter().own
    return [Text.goods(amount=with_unit(row.quantity, units.get(row.item)), item=row.item) for row in rows]


def _by_unit(case: Case, rows: Iterable[Arrival]) -> list[str]:
    totals, units = defaultdict[str, float](float), case.converter().own
    for row in rows:
        totals[units.get(row.item) or ""] += row.outstanding
    return [with_unit(total, unit) for unit, total in sorted(totals.items())]


def _totals(window: Window) -> Iterator[tuple[Key, float]]:
    """What comes in each period. Which ship brings it, and on which day, matters only in a port."""
    cargo: defaultdict[Key, list[float]] = defaultdict(list)
    for t, rows in due(window).items():
        for row in rows:
            cargo[t, row.item, row.site].append(row.quantity)
    return ((key, math.fsum(quantities)) for key, quantities in cargo.items())


def _given(window: Window) -> Iterator[tuple[str, float]]:
    return ((row.item, row.quantity) for cargo in due(window).values() for row in cargo)


def _expected(window: Window) -> dict[str, Any]:
    steps = range(window.published)
    return {"arrivals": {row.arrival: window.day(t) for t in steps for row in due(window).get(t, ())}}


def _size(size: Size) -> None:
    size.supplied |= size.distinct(Arrival, "item", "site")


BLOCK = Block(
    "Arrivals",
    declare,
    replay,
    variables={},
    alerts=_alerts,
    warnings=_warnings,
    size=_size,
    fingerprint=lambda window: [*_totals(window), *_warnings(window.case)],
    summarised={Arrival: tuple(Arrival.model_fields)},
    bounds=Bounds(gives=_given),
    plan_fields=_expected,
    late_news=LateNews(tables={Arrival: lands}),
)
