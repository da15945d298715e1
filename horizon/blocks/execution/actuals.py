"""What really happened: the total done so far on a line, and counts of closing stock."""

import datetime as dt
from typing import ClassVar, TypeVar

from horizon.blocks.inventory.on_hand import StockOnHand, recounts, totals
from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Day, Input, Measured, Name, Unit
from horizon.window import Window, remembered


class Actual(Input):
    """A report about one period. Its key is that of a line of the plan's table `line`, less the period."""

    line: ClassVar[str]
    records = True
    measured = Measured(quantities=("quantity",))

    period: Day
    """Any date in the period that is reported. Beside `on_hand`, the last day that the total covers."""
    quantity: Amount
    """The total so far in that period. A later report replaces it."""
    unit: Unit = None


class ActualShipment(Actual):
    """What has actually been shipped on a lane in a period."""

    table = "actual_shipments"
    line = "shipments"
    key = ("item", "origin", "destination", "carrier")
    refers = {"item": "items", "origin": "sites", "destination": "sites", "carrier": "carriers"}

    item: Name
    origin: Name
    destination: Name
    carrier: Name | None = None
    """The carrier. It may be left empty if the lane has only one."""


class ActualProduction(Actual):
    """What a route has actually made in a period; with a lead time, what it has started."""

    table = "actual_production"
    line = "production"
    key = ("route",)
    refers = {"route": "routes"}

    route: Name


class ActualMix(Actual):
    """What has actually gone into a route's blend in a period."""

    table = "actual_mixes"
    line = "mixes"
    key = ("route", "component")
    refers = {"route": "routes", "component": "items"}
    measured = Measured(quantities=("quantity",), item="component")
    spanish = {"actual_mixes": "mezclas reales"}

    route: Name
    component: Name
    """The item that was drawn."""


class ActualMarketSale(Actual):
    """What has actually been sold to a market, or disposed of there, in a period."""

    table = "actual_market_sales"
    line = "market_sales"
    key = ("market", "item", "site")
    refers = ITEM_AND_SITE | {"market": "markets"}
    spanish = {"actual_market_sales": "ventas reales en mercados", "market": "mercado"}

    market: Name
    item: Name
    site: Name


class ActualPurchase(Actual):
    """What has actually been ordered, by the period of the order. A row also confirms the order."""

    table = "actual_purchases"
    line = "purchases"
    key = ("supplier", "item", "site")
    refers = ITEM_AND_SITE | {"supplier": "purchases"}

    supplier: Name
    item: Name
    site: Name


class ActualConsumption(Actual):
    """What has actually been consumed or sold in a period."""

    table = "actual_consumption"
    line = "consumption"
    key = ("item", "site")
    refers = ITEM_AND_SITE

    item: Name
    site: Name


class ActualDischarge(Actual):
    """What has actually been discharged from a ship in a period."""

    table = "actual_discharges"
    line = "discharges"
    key = ("site", "ship", "item")
    refers = ITEM_AND_SITE

    site: Name
    ship: Name
    item: Name


class StockCount(Actual):
    """A stock count: what a period closes with, in one silo or at a whole site.

    Its `quantity` is the count.
    """

    table = "actual_stock"
    line = "stock"
    key = ("item", "site", "silo")
    refers = ITEM_AND_SITE | {"silo": "silos"}

    item: Name
    site: Name
    silo: Name | None = None
    """The silo that was counted. Default: the whole site."""


DONE = (
    ActualShipment,
    ActualProduction,
    ActualPurchase,
    ActualConsumption,
    ActualDischarge,
    ActualMix,
    ActualMarketSale,
)
ACTUALS = (*DONE, StockCount)

A = TypeVar("A", bound=Actual)


def reports(window: Window, kind: type[A], t: int) -> list[A]:
    """The reports of one kind about a period, in key order."""
    return _by_step(window, kind).get(t, [])


@remembered
def closing_counts(window: Window) -> list[StockCount]:
    """What the first period closes with: its reported counts, and those of its last day in `on_hand`."""
    rows, last = reports(window, StockCount, 0), window.day(1) - dt.timedelta(days=1)
    places = {place for place, row in recounts(window).items() if row.as_of == last}
    places -= {(row.item, row.site) for row in rows}
    found = {(*place, None): recounts(window)[place].quantity for place in sorted(places)}
    silos = totals(row for row in window.sorted(StockOnHand) if row.silo and row.as_of == last)
    final = found | {(r.item, r.site, r.silo): r.quantity for r in silos if (r.item, r.site) in places}
    return rows + [
        StockCount(period=last, item=item, site=site, silo=silo, quantity=max(quantity, 0))
        for (item, site, silo), quantity in final.items()
    ]


@remembered
def _by_step(window: Window, kind: type[A]) -> dict[int, list[A]]:
    rows: dict[int, list[A]] = {}
    for row in window.sorted(kind):
        rows.setdefault(window.step(row.period), []).append(row)
    return rows
