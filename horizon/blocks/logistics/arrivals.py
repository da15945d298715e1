"""Ships and other deliveries whose date is given, not decided."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal

from horizon.block import Block
from horizon.blocks.logistics.messages import Text
from horizon.books import Books
from horizon.case import ITEM_AND_SITE
from horizon.hooks.bounds import Bounds
from horizon.hooks.closing import LateNews
from horizon.hooks.size import Size
from horizon.model import Model
from horizon.plan import Alert
from horizon.rows import Amount, Call, Day, Input, Key, Measured, Name, Unit
from horizon.window import Window, remembered

Status = Literal["expected", "arrived", "cancelled"]


class Arrival(Input):
    """A scheduled receipt: a delivery that comes on a given date. A ship has one row for each item."""

    table = "arrivals"
    key = ("arrival", "item")
    refers = ITEM_AND_SITE
    measured = Measured(quantities=("quantity",))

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
    """Whether it is still to come, has come, or will not. Default: `expected`."""
    imo: Name | None = None
    """The ship's IMO number, by which a vessel feed knows it."""
    laytime: Amount | None = None
    """The ship's own laytime. Default: the port's."""
    demurrage: Amount | None = None
    """The ship's own demurrage. Default: the port's."""
    despatch: Amount | None = None
    """The ship's own despatch. Default: the port's."""
    unit: Unit = None


@remembered
def due(window: Window) -> dict[int, list[Arrival]]:
    """The cargo that comes in each period of the window.

    With `unconfirmed = "carry"`, a period closes without the ships that nobody confirmed, and the next one
    expects them.
    """
    carry = window.case.rolling.unconfirmed == "carry"
    cargo: defaultdict[int, list[Arrival]] = defaultdict(list)
    for row in window.sorted(Arrival):
        t = window.step(row.date)
        if carry and row.status != "arrived" and row.date >= window.case.calendar.start:
            t = -1 if window.executing else max(t, 0)
        if t in window.steps and row.status != "cancelled" and row.quantity:
            cargo[t].append(row)
    return dict(sorted(cargo.items()))


def call_of(window: Window, row: Arrival, t: int) -> Call:
    """The visit that some cargo due in a period belongs to."""
    return Call(row.site, max(row.date, window.periods[t]), row.arrival)


def declare(m: Model) -> None:
    for t, cargo in due(m.window).items():
        for row in cargo:
            m.cargo[call_of(m.window, row, t)][row.item] = row.quantity


def replay(books: Books) -> None:
    for row in due(books.window).get(books.t, ()):
        books.cargo[call_of(books.window, row, books.t)][row.item] = row.quantity


def _alerts(window: Window) -> Iterator[Alert]:
    first = window.periods[0]
    for ship in sorted({row.arrival for row in due(window).get(0, ()) if row.date < first}):
        yield Alert.of("unconfirmed", Text.unconfirmed(ship=ship), window.case.language, period=first)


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
    size=_size,
    fingerprint=_totals,
    summarised={
        Arrival: (
            "arrival",
            "item",
            "site",
            "date",
            "quantity",
            "status",
            "imo",
            "laytime",
            "demurrage",
            "despatch",
        )
    },
    bounds=Bounds(gives=_given),
    plan_fields=_expected,
    late_news=LateNews(tables={Arrival: "date"}),
)
