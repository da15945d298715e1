"""Ships and other deliveries whose date is given, not decided."""

from collections import defaultdict
from typing import Literal

from horizon.block import Block
from horizon.books import Books
from horizon.case import ITEM_AND_SITE
from horizon.model import Model
from horizon.rows import Amount, Call, Day, Input, Name
from horizon.window import Window, remembered

Status = Literal["expected", "arrived", "cancelled"]


class Arrival(Input):
    """A scheduled receipt: a delivery that comes on a given date. A ship has one row for each item."""

    table = "arrivals"
    key = ("arrival", "item")
    refers = ITEM_AND_SITE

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


@remembered
def due(window: Window) -> dict[int, list[Arrival]]:
    """The cargo that comes in each period.

    Where unconfirmed ships carry forward, a period closes without them and the next expects them.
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


BLOCK = Block("Arrivals", declare, replay, variables={})
