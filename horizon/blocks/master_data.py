"""The master data that several blocks share: offers, contracts, routes and bills of materials.

`arrival_step` alone says when goods arrive, and `drawn_by` alone what a route draws.
"""

import datetime as dt
from collections import defaultdict
from typing import Protocol

from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Dated, Day, DayCount, Description, Input, Measured, Name, Periods, Unit
from horizon.window import Window, remembered

LEAD_TIMES = ("lead_periods", "lead_days")
"""The two ways to give a lead time."""


class Offer(Dated):
    """A supplier's offer of an item, delivered to a site."""

    table = "purchases"
    key = ("supplier", "item", "site")
    refers = ITEM_AND_SITE
    measured = Measured(quantities=("max_quantity", "min_quantity", "multiple"), prices=("price",))
    labels = ("description",)
    alternatives = LEAD_TIMES

    supplier: Name
    item: Name
    site: Name
    price: Amount | None = None
    """The price of a unit, paid when the order is placed. The item is on offer only in periods that have a
    price."""
    max_quantity: Amount | None = None
    """The largest order in a period."""
    min_quantity: Amount | None = None
    """The minimum order quantity. It applies only in a period with an order."""
    order_cost: Amount | None = None
    """The fixed cost of each period with an order."""
    lead_periods: Periods | None = None
    """The lead time, in periods. Nothing is ordered that would arrive after the window. Default: 0."""
    lead_days: DayCount | None = None
    """The lead time in calendar days from the period's first day, in place of `lead_periods`."""
    unit: Unit = None
    description: Description = None
    """Words for people about the supplier, such as its full name. One of its rows is enough."""
    multiple: Amount | None = None
    """The pack size: an order is a whole multiple of it. Default, or 0: any quantity."""


class OrderTerms(Dated):
    """Joint replenishment: all that a site orders from a supplier in one period travels as one cargo."""

    table = "orders"
    key = ("supplier", "site")
    refers = {"supplier": "purchases", "site": "sites"}
    measured = Measured(quantities=("min_quantity", "max_quantity"))

    supplier: Name
    site: Name
    order_cost: Amount | None = None
    """The fixed cost of the cargo, on top of any `order_cost` in `purchases`."""
    min_quantity: Amount | None = None
    """The smallest cargo, counting all its items."""
    max_quantity: Amount | None = None
    """The largest cargo, counting all its items."""
    unit: Unit = None


class Contract(Input):
    """A supply contract: limits on the total that is ordered from a supplier between two dates."""

    table = "contracts"
    key = ("contract",)
    refers = ITEM_AND_SITE | {"supplier": "purchases"}
    measured = Measured(quantities=("min_quantity", "max_quantity", "taken"), prices=("shortfall_cost",))

    contract: Name
    supplier: Name
    item: Name | None = None
    """The item whose purchases count. Default: all items."""
    site: Name | None = None
    """The site whose purchases count. Default: all sites."""
    start: Day
    """A date in the first period whose orders count."""
    end: Day
    """A date in the last period whose orders count."""
    min_quantity: Amount | None = None
    """The least total to order."""
    max_quantity: Amount | None = None
    """The largest total to order."""
    shortfall_cost: Amount | None = None
    """The cost of each unit short of the minimum, paid in the contract's last period. Without it, the minimum
    is a soft constraint."""
    taken: Amount | None = None
    """What was ordered under it before the calendar's start, or before it was added to a running plan."""
    unit: Unit = None

    def covers(self, supplier: str, item: str, site: str) -> bool:
        """Whether purchases of this kind count towards it."""
        return self.supplier == supplier and self.item in (None, item) and self.site in (None, site)


class Route(Dated):
    """A production route: one way to make an item at a site. With no lead time, it gives output at once."""

    table = "routes"
    key = ("route",)
    refers = ITEM_AND_SITE
    constant = ("item", "site")
    measured = Measured(prices=("cost",))
    alternatives = LEAD_TIMES

    route: Name
    item: Name | None = None
    """The item that it makes."""
    site: Name | None = None
    """The site where it runs."""
    cost: Amount | None = None
    """The cost of each unit made."""
    setup_cost: Amount | None = None
    """The fixed cost of each period in which it runs."""
    uses_inputs: bool | None = None
    """Whether it draws the item's components. Use `false` for an item that is bought finished. Default:
    `true`."""
    business_unit: Name | None = None
    """A label. It turns on the plan's results by business unit."""
    mode: Name | None = None
    """A label, such as `regular` or `outsourced`. It turns on the plan's results by mode."""
    lead_periods: Periods | None = None
    """The periods after a run's start in which its output comes. Components, hours and costs fall in the
    period of the start. Nothing is started that would end after the window. Default: 0."""
    lead_days: DayCount | None = None
    """The lead time in calendar days from the period's first day, in place of `lead_periods`."""
    unit: Unit = None

    @property
    def place(self) -> tuple[str, str]:
        """The item that it makes, and where."""
        return self.item or "", self.site or ""


class Load(Input):
    """The hours that a route takes on a resource. A route can load several resources."""

    table = "loads"
    key = ("route", "resource")
    refers = {"route": "routes", "resource": "resources"}

    route: Name
    resource: Name
    hours: Amount | None = None
    """The hours for each unit made."""
    setup_hours: Amount | None = None
    """The setup time, in each period in which the route runs."""


class Component(Input):
    """One line of the bill of materials. An item cannot be its own component, however indirectly."""

    table = "inputs"
    key = ("item", "component")
    refers = {"item": "items", "component": "items"}
    measured = Measured(quantities=("quantity",), item="component")

    item: Name
    """The item that is made."""
    component: Name
    """An item that it is made from, drawn from the stock at the route's site."""
    quantity: Amount
    """The quantity of the component in one unit of the item."""
    unit: Unit = None
    """The unit of the component's quantity. Default: the component's own."""


@remembered
def loads(window: Window) -> defaultdict[str, list[Load]]:
    """The loads of each route."""
    by_route: defaultdict[str, list[Load]] = defaultdict(list)
    for row in window.sorted(Load):
        by_route[row.route].append(row)
    return by_route


@remembered
def _bills_of_materials(window: Window) -> defaultdict[str, list[Component]]:
    """The components of each item."""
    by_item: defaultdict[str, list[Component]] = defaultdict(list)
    for row in window.sorted(Component):
        if row.quantity:
            by_item[row.item].append(row)
    return by_item


def drawn_by(window: Window, route: Route) -> list[Component]:
    """The components that a route draws from stock for each unit that it makes."""
    return [] if route.uses_inputs is False else _bills_of_materials(window)[route.place[0]]


class HasLeadTime(Protocol):
    """The terms of an order, a shipment or a run."""

    @property
    def lead_periods(self) -> int | None: ...

    @property
    def lead_days(self) -> float | None: ...


def arrival_step(window: Window, terms: HasLeadTime | None, t: int) -> int:
    """The period in which goods come that are ordered, sent or begun in `t`. With no terms, at once."""
    if terms is None:
        return t
    if terms.lead_days:
        return _step_after(window, t, terms.lead_days)
    return t + (terms.lead_periods or 0)


@remembered
def _step_after(window: Window, t: int, days: float) -> int:
    return window.step(window.day(t) + dt.timedelta(days))
