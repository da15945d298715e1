"""The tables of lanes, carriers and shipments, and the terms on which an item takes a lane."""

import datetime as dt
import math
from collections.abc import Iterator

from horizon.blocks.inventory.stock import Incoming
from horizon.blocks.logistics.messages import Text
from horizon.blocks.master_data import LEAD_TIMES
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import (
    DUST,
    Amount,
    Count,
    Dated,
    DayCount,
    Flow,
    Key,
    Measured,
    Name,
    Periods,
    Positive,
    Unit,
)
from horizon.window import Window, layered


class Lane(Dated):
    """A one-way transport link between two sites."""

    table = "lanes"
    key = ("origin", "destination", "carrier", "item")
    refers = {"origin": "sites", "destination": "sites", "carrier": "carriers", "item": "items"}
    measured = Measured(quantities=("min_quantity", "max_quantity", "multiple"), prices=("cost",))
    alternatives = LEAD_TIMES

    origin: Name
    """The site that ships."""
    destination: Name
    """The site that receives."""
    carrier: Name | None = None
    """The carrier whose trucks it uses, if any."""
    item: Name | None = None
    """An item whose row overrides the row for all items, cell by cell. Its minimum, maximum, multiple and
    fixed cost apply beside those for all items together. Default: all items."""
    cost: Amount | None = None
    """The freight for each unit."""
    lead_periods: Periods | None = None
    """The transit time, in periods. Nothing leaves that would arrive after the window. Default: 0."""
    lead_days: DayCount | None = None
    """The transit time in calendar days from the period's first day, in place of `lead_periods`."""
    unit: Unit = None
    min_quantity: Amount | None = None
    """The least that leaves in a period in which anything does."""
    max_quantity: Amount | None = None
    """The most that leaves in a period."""
    multiple: Amount | None = None
    """The size of a load: what leaves in a period is a whole multiple of it. Default, or 0: any quantity."""
    fixed_cost: Amount | None = None
    """The freight for each period in which anything leaves, on top of `cost`."""


class Carrier(Dated):
    """A fleet of trucks, own or hired."""

    table = "carriers"
    key = ("carrier",)
    optional_names = True  # With no fleets to limit, a carrier is only a label.
    measured = Measured(quantities=("truck_capacity",))

    carrier: Name
    truck_capacity: Positive | None = None
    """What one truck carries. It takes one item on one lane, so each shipment is rounded up to whole trips.
    """
    max_trips: Count | None = None
    """The most trips in a period, on all the carrier's lanes together."""
    unit: Unit = None


class Shipment(Flow):
    """A planned shipment, in the period in which it leaves."""

    table = "shipments"
    key = ("period", "item", "origin", "destination", "carrier")
    decided = "quantity"
    ways = ("origin", "carrier")

    item: str
    origin: str
    destination: str
    carrier: str = ""
    trips: int = 0
    """The number of truck trips. It is 0 if the carrier has no `truck_capacity`."""


class InTransit(Incoming):
    """Goods on their way to a site."""

    table = "in_transit"
    key = ("due", "item", "site")

    due: dt.date
    """The period in which they arrive."""


def lane(window: Window, t: int | None, item: str, way: Key) -> Lane | None:
    """The terms on which an item can go from an origin to a destination with a carrier."""
    rows = window.at(Lane, t)
    return layered((rows.get((*way, "")), rows.get((*way, item))))


def lanes(window: Window, item: str, way: Key) -> list[Lane | None]:
    """The terms of an item on a lane, for each period of the window."""
    standing, dated = lane(window, None, item, way), window.dated_steps(Lane)
    return [lane(window, t, item, way) if t in dated else standing for t in window.steps]


def trips(quantity: float, carrier: Carrier | None) -> int:
    """The trucks that a shipment takes; none where the carrier's trucks have no stated size."""
    if carrier is None or carrier.truck_capacity is None:
        return 0
    return max(math.ceil((quantity - DUST / 10) / carrier.truck_capacity), 0)


def check(case: Case) -> Iterator[Problem]:
    for number, row in enumerate(case.rows(Lane)):
        if row.origin == row.destination:
            yield Problem(Text.loop(site=row.origin), Lane.table, number, "destination")
    sized = {row.carrier for row in case.rows(Carrier) if row.truck_capacity and not row.period}
    for number, fleet in enumerate(case.rows(Carrier)):
        if fleet.max_trips and not fleet.truck_capacity and fleet.carrier not in sized:
            yield Problem(Text.no_truck_size(), Carrier.table, number, "truck_capacity")
