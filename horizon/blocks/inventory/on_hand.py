"""Stock on hand as another system has it on some day, and what the state keeps of such counts.

`execution/recount.py` turns the counts into the state that a window starts from.
"""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import cast

from horizon.blocks.inventory.stock import EXPIRES_IN_SPANISH
from horizon.case import ITEM_AND_SITE, Case
from horizon.rows import Day, Input, Key, Line, Measured, Memory, Name, Place, Signed, Unit
from horizon.window import Window, remembered


class StockOnHand(Input):
    """Stock on hand at the end of a day. The latest count replaces the books, and the plan starts from it."""

    table = "on_hand"
    key = ("item", "site", "silo", "as_of", "expires")
    refers = ITEM_AND_SITE | {"silo": "silos"}
    records = True
    merges = False
    day_of_news = "as_of"
    measured = Measured(quantities=("quantity",))
    spanish = {
        "on_hand": "inventario actual, existencias actuales, inventario a la fecha, current stock",
        "as_of": "fecha de corte, al día, corte, fecha, fecha de conteo, date, stock date, count date",
        "expires": EXPIRES_IN_SPANISH,
    }

    item: Name
    site: Name
    silo: Name | None = None
    """The silo that was counted. Default: the whole site."""
    quantity: Signed
    """The quantity on hand. A negative one is demand of its period."""
    as_of: Day
    """The day at whose end it was there. Default: the day of the event or the poll; in a case's own files,
    the day before the start."""
    unit: Unit = None
    expires: Day | None = None
    """The lot's last fit day. The lots of one day add up. Default: the stock keeps the dates that it has."""

    def recorded_on(self) -> dt.date:
        return self.as_of


class Count(Line):
    """A count in `on_hand` that a period is planned or closed from."""

    table = "on_hand"
    key = ("period", "item", "site")
    spanish = {"on_hand": "inventario actual", "as_of": "fecha de corte", "adjustment": "ajuste"}

    item: str
    site: str
    as_of: dt.date
    """The day of the count."""
    quantity: float
    """The stock at the end of that day."""
    adjustment: float
    """The count, less the stock that the period opened with and what is known to have moved since."""


class Recount(Memory):
    """A count that the first period starts from."""

    table = "recounts"
    key = ("item", "site")

    item: str
    site: str
    as_of: dt.date
    """The day of the count."""
    quantity: float
    """The stock at the end of that day."""
    sold: float = 0
    """The period's consumption that came before it."""
    waited: float = 0
    """The part of `sold` that served demand which is still counted as owed."""


class Restated(Memory):
    """How counts, and the news since, change the stock that the first period opened with."""

    table = "restated"
    key = ("item", "site")

    item: str
    site: str
    quantity: float
    """What is added to the books, beyond the movements that are known."""
    missing: float
    """How far below 0 the stock would be. That much is demand of the period."""
    came: float = 0
    """The known movements that brought goods in before the count. They are in the opening stock too."""


class Counted(Memory):
    """The last count of a closed period."""

    table = "counted"
    key = ("item", "site")

    item: str
    site: str
    as_of: dt.date
    """The day of the count."""


class TimeLeft(Memory):
    """What is left of the first period for a resource, or for every resource that has no row."""

    table = "time_left"
    key = ("resource",)

    resource: str
    share: float
    """The share of the period's working days that come after the latest count."""
    worked: float = 0
    """The hours of the period's runs that were worked before it."""


def last_counted(case: Case) -> dict[Place, dt.date]:
    """The day of the latest count of each item and site."""
    rows = cast(Sequence[StockOnHand], case.tables.get(StockOnHand.table, ()))
    return {(row.item, row.site): row.as_of for row in sorted(rows, key=StockOnHand.recorded_on)}


def totals(rows: Iterable[StockOnHand]) -> list[StockOnHand]:
    """One row for each item, site, silo and day, with its lots added up."""
    found: dict[Key, StockOnHand] = {}
    for row in rows:
        other = found.get(key := row.identity()[:4])
        found[key] = row.but(quantity=other.quantity + row.quantity, expires=None) if other else row
    return list(found.values())


@remembered
def recounts(window: Window) -> dict[Place, Recount]:
    """The counts that the window starts from."""
    return {(row.item, row.site): row for row in window.state.rows(Recount)}


@remembered
def counted_afresh(window: Window) -> set[Place]:
    """The places whose stock is a count that no closed period has drawn on since."""
    eve = window.state.period - dt.timedelta(days=1)
    return {(row.item, row.site) for row in window.state.rows(Counted) if row.as_of >= eve} | set(
        recounts(window)
    )


@remembered
def time_left(window: Window) -> dict[str, TimeLeft]:
    """What is left of the first period, by resource. It is empty if the period has no count."""
    return {row.resource: row for row in window.state.rows(TimeLeft)}
