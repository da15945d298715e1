"""The ways to get more of an item: the terms on which it is bought, and routes and recipes to make it."""

from collections import defaultdict

from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Dated, Day, Input, Name, Periods
from horizon.window import Window, remembered


class Offer(Dated):
    """With no `price` in a period, the item is not on offer then."""

    table = "purchases"
    key = ("supplier", "item", "site")
    refers = ITEM_AND_SITE

    supplier: Name
    item: Name
    site: Name
    price: Amount | None = None
    max_quantity: Amount | None = None
    min_quantity: Amount | None = None
    order_cost: Amount | None = None
    lead_periods: Periods | None = None


class OrderTerms(Dated):
    """All that a site orders from a supplier in one period travels as one cargo, on these terms."""

    table = "orders"
    key = ("supplier", "site")
    refers = {"supplier": "purchases", "site": "sites"}

    supplier: Name
    site: Name
    order_cost: Amount | None = None
    min_quantity: Amount | None = None
    max_quantity: Amount | None = None


class Contract(Input):
    """Limits on the total ordered from a supplier, from the period of `start` to that of `end`.

    An empty `item` or `site` means all. `taken` was ordered before the plan knew of the contract.
    """

    table = "contracts"
    key = ("contract",)
    refers = ITEM_AND_SITE | {"supplier": "purchases"}

    contract: Name
    supplier: Name
    item: Name | None = None
    site: Name | None = None
    start: Day
    end: Day
    min_quantity: Amount | None = None
    max_quantity: Amount | None = None
    shortfall_cost: Amount | None = None
    taken: Amount | None = None

    def covers(self, supplier: str, item: str, site: str) -> bool:
        """Whether purchases of this kind count towards it."""
        return self.supplier == supplier and self.item in (None, item) and self.site in (None, site)


class Route(Dated):
    """One way to make an item. With `uses_inputs` false it is bought finished.

    `business_unit` and `mode` are labels by which results are summed up.
    """

    table = "routes"
    key = ("route",)
    refers = ITEM_AND_SITE
    constant = ("item", "site")

    route: Name
    item: Name | None = None
    site: Name | None = None
    cost: Amount | None = None
    setup_cost: Amount | None = None
    uses_inputs: bool | None = None
    business_unit: Name | None = None
    mode: Name | None = None

    @property
    def place(self) -> tuple[str, str]:
        """The item that it makes, and where."""
        return self.item or "", self.site or ""


class Load(Input):
    """The hours that a route takes of a resource: for each unit, and in each period that it runs."""

    table = "loads"
    key = ("route", "resource")
    refers = {"route": "routes", "resource": "resources"}

    route: Name
    resource: Name
    hours: Amount | None = None
    setup_hours: Amount | None = None


class Component(Input):
    """A line of the bill of materials: the quantity of a component in one unit of an item."""

    table = "inputs"
    key = ("item", "component")
    refers = {"item": "items", "component": "items"}

    item: Name
    component: Name
    quantity: Amount


@remembered
def loads(window: Window) -> defaultdict[str, list[Load]]:
    """The loads of each route."""
    by_route: defaultdict[str, list[Load]] = defaultdict(list)
    for row in window.sorted(Load):
        by_route[row.route].append(row)
    return by_route


@remembered
def recipes(window: Window) -> defaultdict[str, list[Component]]:
    """The components of each item."""
    by_item: defaultdict[str, list[Component]] = defaultdict(list)
    for row in window.sorted(Component):
        if row.quantity:
            by_item[row.item].append(row)
    return by_item


def drawn_by(window: Window, route: Route) -> list[Component]:
    """The components that a route draws."""
    return [] if route.uses_inputs is False else recipes(window)[route.place[0]]
