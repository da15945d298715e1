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
from horizon.rows import Amount, Call, Day, Input, Key, Measured, Memory, Name, Unit, exceeds
from horizon.window import Window, remembered

Status = Literal["expected", "arrived", "cancelled"]


class Arrival(Input):
    """A scheduled receipt: a ship, or an open purchase, production or transfer order, with its date.

    It has one row for each item, or for each lot of it. With `ordered`, it carries out a line of the plan
    and does not add to it.
    """

    table = "arrivals"
    key = ("arrival", "item", "expires")
    refers = ITEM_AND_SITE | {"route": "routes", "origin": "sites", "carrier": "carriers"}
    records = True
    outlasting = ("item", "site")
    measured = Measured(quantities=("quantity", "received"))
    spanish = {
        "received": "recibido, cantidad recibida, received quantity, qty received",
        "overdue_from": "atrasado desde",
        "expires": EXPIRES_IN_SPANISH,
        "ordered": "fecha de pedido, fecha de orden, fecha de documento, fecha de emisión, pedido el, "
        "fecha de inicio, fecha de salida, order date, document date, po date, ordered on, start date",
        "receipt_of": "recepción de",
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
    """Who sends it."""
    received: Amount | None = None
    """The part of `quantity` that is in stock already. Only the rest is still to come."""
    unit: Unit = None
    overdue_from: Day | None = None
    """The day from which it is awaited, if its `date` had passed by then. Replan fills this in."""
    expires: Day | None = None
    """The lot's last fit day: it is fit in periods that begin on or before it. Default: as the item's
    `shelf_days` gives."""
    ordered: Day | None = None
    """The day on which the order was placed, the run starts or the transfer leaves. With a `supplier`, a
    `route` or an `origin`, the row is the actual of that period's purchase, production or shipment."""
    route: Name | None = None
    """For a production order: the route that makes it."""
    origin: Name | None = None
    """For a transfer order: the site that it leaves."""
    carrier: Name | None = None
    """For a transfer order: the carrier. It may be left empty if the lane has only one."""
    receipt_of: Name | None = None
    """The order of which this row is a part that has been `received`. Replan fills this in."""

    @property
    def is_released(self) -> bool:
        """Whether it says which line of the plan it carries out."""
        return bool(self.ordered and (self.supplier or self.route or self.origin))

    @property
    def is_internal(self) -> bool:
        """Whether it is a run or a transfer, and so is never a ship in port."""
        return bool(self.route or self.origin)

    def is_billed(self, calendar: Calendar) -> bool:
        """Whether the plan pays for it, as the line of one of the calendar's periods."""
        return self.is_released and (self.ordered or self.date) >= calendar.start

    def is_awaited(self, case: Case) -> bool:
        """Whether it is known not to have come, even once its date has passed."""
        said = self.status == "expected" or self.received is not None or case.rolling.arrivals_wait
        return said and self.status != "arrived"

    def recorded_on(self) -> dt.date:
        return self.date

    @property
    def outstanding(self) -> float:
        """What this row brings."""
        return 0 if self.status == "cancelled" else max(self.quantity - (self.received or 0), 0)


class CountedArrival(Memory):
    """An arrival of the open period that a stock count includes already."""

    table = "counted_arrivals"
    key = ("arrival", "item", "lot")

    arrival: str
    """Its name in `arrivals`."""
    item: str
    lot: str = ""
    """Its `expires`, if it has one."""


def lands(calendar: Calendar, row: Arrival) -> dt.date:
    """The day on which an arrival counts: its own, unless it is overdue."""
    day = max(row.date, row.overdue_from or row.date, row.ordered or row.date)
    return max(day, calendar.start) if row.status == "expected" else day


def _counts_on(calendar: Calendar, row: Arrival) -> list[dt.date]:
    """A released order also counts in the period of its line."""
    return [lands(calendar, row), *([row.ordered] if row.ordered and row.is_released else [])]


@remembered
def unbooked(window: Window) -> list[Arrival]:
    """Receipts for what orders of the window's periods show as `received`, where no row books it.

    These goods were ordered after the opening stock was taken, and are taken to have come at once.
    """
    rows, booked = [row for row in window.sorted(Arrival) if row.is_released], defaultdict[Key, float](float)
    for row in rows:
        booked[row.receipt_of, *row.identity()[1:]] += row.quantity
    return [
        receipt(row, row.ordered, rest).but(arrival=f"{row.arrival} @")
        for row in rows
        if row.ordered and window.step(row.ordered) in window.steps
        if exceeds(rest := (row.received or 0) - booked[row.identity()], 0)
    ]


def receipt(order: Arrival, day: dt.date, quantity: float) -> Arrival:
    """The row that books a part of an order as received on a day. `quantity` is in the item's own unit."""
    cells = {"arrival": f"{order.arrival[:180]} @ {day}", "date": day, "quantity": quantity}
    return Arrival.model_validate(cells | shared_with_receipts(order) | {"status": "arrived"})


def shared_with_receipts(order: Arrival) -> dict[str, Any]:
    """The cells that an order's receipts take from it."""
    columns = ("item", "site", "supplier", "ordered", "route", "origin", "carrier", "expires")
    return {column: getattr(order, column) for column in columns} | {"receipt_of": order.arrival}


@remembered
def landing(window: Window) -> dict[int, list[Arrival]]:
    """The cargo that comes in each period of the window. Each row's `quantity` is what is still to come.

    Unless `unconfirmed = "assume"`, a period closes without the ships that nobody confirmed, and the next one
    expects them.
    """
    carry = window.case.rolling.arrivals_wait
    cargo: defaultdict[int, list[Arrival]] = defaultdict(list)
    for row in (*window.sorted(Arrival), *unbooked(window)):
        t = window.step(day := lands(window.case.calendar, row))
        if carry and row.status != "arrived" and day >= window.case.calendar.start:
            t = -1 if window.executing else max(t, 0)
        if t in window.steps and row.outstanding:
            cargo[t].append(row.but(quantity=row.outstanding, received=0) if row.received else row)
    return dict(sorted(cargo.items()))


@remembered
def due(window: Window) -> dict[int, list[Arrival]]:
    """The cargo that comes in each period, apart from what a stock count includes already."""
    cargo = landing(window)
    if counted := {row.identity() for row in window.state.rows(CountedArrival)}:
        return cargo | {0: [row for row in cargo.get(0, ()) if row.identity() not in counted]}
    return cargo


def call_of(window: Window, row: Arrival, t: int) -> Call:
    """The visit that some cargo due in a period belongs to."""
    return Call(row.site, max(row.date, window.periods[t]), row.arrival)


def declare(m: Model) -> None:
    for t, cargo in due(m.window).items():
        for row in cargo:
            if row.is_internal:
                m.inflow[row.item, row.site, t].append(row.quantity)
            else:
                aboard = m.cargo[call_of(m.window, row, t)]
                aboard[row.item] = aboard.get(row.item, 0) + row.quantity


def replay(books: Books) -> None:
    for row in due(books.window).get(books.t, ()):
        if row.is_internal:
            books.came[row.item, row.site] += row.quantity
            books.made[row.site] += row.quantity if row.route else 0
        else:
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
    for row in _arrived_short(window):
        text = Text.arrived_short(
            ship=row.arrival, received=row.received, quantity=row.quantity, item=row.item
        )
        yield Alert.of("unconfirmed", text, window.case.language, period=first, item=row.item, site=row.site)


def _arrived_short(window: Window) -> list[Arrival]:
    """Orders that may have been closed short, of which the window still takes the rest."""
    coming = {row.identity() for rows in due(window).values() for row in rows if row.status == "arrived"}
    return [row for row in window.sorted(Arrival) if row.received and row.identity() in coming]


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
            cargo[t, row.item, row.site, *[bool(row.route)] * row.is_internal].append(row.quantity)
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
    late_news=LateNews(tables={Arrival: _counts_on}),
)
