"""The master data that several blocks share: offers, contracts, routes and bills of materials.

`arrival_step` alone says when goods arrive. What a route draws and gives is in `bills.py`.
"""

import datetime as dt
from collections import defaultdict
from typing import Annotated, Any, Protocol

from pydantic import AfterValidator, Field
from pydantic.fields import FieldInfo

from horizon.case import ITEM_AND_SITE
from horizon.messages import Catalogue, Phrase
from horizon.rows import (
    Amount,
    Dated,
    Day,
    DayCount,
    Description,
    Input,
    Measured,
    Name,
    Periods,
    Signed,
    Unit,
)
from horizon.window import Window, remembered

LEAD_TIMES = ("lead_periods", "lead_days")
"""The two ways to give a lead time."""


class _Text(Catalogue, prefix="routes"):
    bad_yield = Phrase(
        "a yield must be above 0 and at most 1, as in 0.95 or 95%; to stop a route, set its "
        "max_quantity to 0",
        "un rendimiento debe ser mayor que 0 y como máximo 1, como 0,95 o 95%; para detener una ruta, ponga "
        "su max_quantity en 0",
    )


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
    measured = Measured(quantities=("min_quantity", "max_quantity", "multiple"), prices=("cost",))
    alternatives = LEAD_TIMES

    route: Name
    item: Name | None = None
    """The item that it makes."""
    site: Name | None = None
    """The site where it runs."""
    cost: Amount | None = None
    """The cost of each unit started."""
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
    min_quantity: Amount | None = None
    """The least good output of a period in which it runs."""
    max_quantity: Amount | None = None
    """The most good output of a period."""
    multiple: Amount | None = None
    """The batch size: a period's good output is a whole multiple of it. Default, or 0: any quantity."""

    @property
    def place(self) -> tuple[str, str]:
        """The item that it makes, and where."""
        return self.item or "", self.site or ""

    @property
    def started(self) -> float:
        """The units that are started for each unit of good output."""
        return 1 / share if (share := self.__dict__["yield"]) else 1


def _a_yield(share: float) -> float:
    if not 1e-6 <= share <= 1:
        raise ValueError(_Text.bad_yield())
    return share


# `yield` is a keyword of Python, so the class cannot declare this column.
_YIELD: Any = (
    Annotated[
        Signed,
        AfterValidator(_a_yield),
        Field(json_schema_extra={"exclusiveMinimum": 0, "minimum": 0, "maximum": 1}),
    ]
    | None
)
Route.model_fields["yield"] = FieldInfo.from_annotated_attribute(
    _YIELD,
    Field(
        None,
        description="The good output of each unit started. Components, hours and `cost` are for each unit "
        "started, and the plan's `production` is good output. Default: 1.",
    ),
)
Route.model_rebuild(force=True)


class Load(Input):
    """The hours that a route takes on a resource. A route can load several resources."""

    table = "loads"
    key = ("route", "resource")
    refers = {"route": "routes", "resource": "resources"}

    route: Name
    resource: Name
    hours: Amount | None = None
    """The hours for each unit started."""
    setup_hours: Amount | None = None
    """The setup time, in each period in which the route runs."""


class Component(Input):
    """One line of the bill of materials. An item cannot be its own component, however indirectly."""

    table = "inputs"
    key = ("item", "component", "route")
    refers = {"item": "items", "component": "items", "route": "routes"}
    additive = True
    kept_apart = ("start", "end")
    spanish = {
        "start": "inicio, desde, vigente desde, válido desde, valid from, effective from",
        "end": "fin, hasta, vigente hasta, válido hasta, valid to, valid until, effective to",
    }
    measured = Measured(quantities=("quantity",), item="component")

    item: Name
    """The item that is made."""
    component: Name
    """An item that it is made from, drawn from the stock at the route's site."""
    quantity: Amount
    """The quantity of the component for each unit of the item that is started."""
    unit: Unit = None
    """The unit of the component's quantity. Default: the component's own."""
    route: Name | None = None
    """The one route that the row is for. A route with rows of its own ignores the item's general rows.
    Default: all other routes of the item."""
    start: Day | None = None
    """The row holds for runs begun in periods whose first day is this date or later."""
    end: Day | None = None
    """The row holds for runs begun in periods whose first day is this date or earlier."""

    def holds_on(self, day: dt.date) -> bool:
        """Whether a day lies between its dates."""
        return (self.start or day) <= day <= (self.end or day)


@remembered
def loads(window: Window) -> defaultdict[str, list[Load]]:
    """The loads of each route."""
    by_route: defaultdict[str, list[Load]] = defaultdict(list)
    for row in window.sorted(Load):
        by_route[row.route].append(row)
    return by_route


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
