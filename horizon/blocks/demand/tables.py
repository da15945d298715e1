"""The tables of demand: its rows in a case, in a plan and in the state."""

import datetime as dt
import re
from calendar import monthrange
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from horizon.case import ITEM_AND_SITE
from horizon.rows import Count, Day, Flow, Input, Line, Measured, Memory, Name, Signed, Unit

_MONTH_OR_QUARTER = re.compile(r"([12]\d{3})-(?:(0[1-9]|1[0-2])|[Qq]([1-4]))")


class Demand(Input):
    """Demand for an item at a site: a forecast, or a line of a sales order.

    In each period, orders consume the forecast, so that demand is the larger of the two sums. Rows of neither
    kind add on top.
    """

    table = "demand"
    key = ("item", "site", "project", "kind", "order", "customer")
    refers = ITEM_AND_SITE
    additive = True
    kept_apart = ("status", "priority", "until")
    cellwise = True
    spanish = {
        "order": "pedido, orden, orden de venta, número de pedido, sales order, order number",
        "customer": "cliente, client",
        "delivered": "entregado, cantidad entregada, despachado, delivered quantity, shipped",
        "priority": "prioridad",
        "until": "hasta, fecha final",
        "forecast": "pronóstico, previsión",
        "open": "abierto, abierta, pendiente",
        "closed": "cerrado, cerrada, completado, completada, completed",
    }
    measured = Measured(quantities=("quantity", "delivered"))

    item: Name
    site: Name
    period: Day
    """Any date in the period of the demand; for an order, its due date. A month or a quarter, such as
    `2027-03` or `2027-Q1`, stands for its first day, with its last as `until`."""
    quantity: Signed
    """The quantity wanted. A negative one is a return into stock."""
    project: Name | None = None
    """A label, by which a `project.postponed` event moves rows together."""
    kind: Literal["forecast", "order"] | None = None
    """Whether the row is expected or ordered. Default: `order` if the row names one, and otherwise neither.
    """
    order: Name | None = None
    """The sales order's number. The plan's `deliveries` say when it is served."""
    customer: Name | None = None
    """A label, shown with the order's deliveries."""
    status: Literal["open", "closed", "cancelled"] | None = None
    """Only open rows are demand. Default: `open`."""
    delivered: Signed | None = None
    """The part of `quantity` that is delivered already. It is no longer demand, but still consumes the
    forecast. Default: all of a closed row, and none of any other."""
    priority: Annotated[Count, Field(ge=1)] | None = None
    """When goods are short, 1 is served first, then 2, and so on. Rows with none come last."""
    until: Day | None = None
    """The quantity is spread evenly over the working days from `period` to this day, both included."""
    unit: Unit = None

    @model_validator(mode="before")
    @classmethod
    def _month_or_quarter(cls, cells: Any) -> Any:
        return with_span(cells) if isinstance(cells, dict) else cells

    @property
    def is_order(self) -> bool:
        """Whether it is a line of a sales order, named or not."""
        return self.kind == "order" or (self.kind is None and self.order is not None)

    @property
    def is_open(self) -> bool:
        """Whether it is neither closed nor cancelled."""
        return self.status is None or self.status == "open"

    @property
    def taken(self) -> float:
        """How much of it is delivered, as a positive figure."""
        if self.delivered is None:
            return abs(self.quantity) if self.status == "closed" else 0
        return abs(self.delivered)


def with_span(cells: dict[str, Any]) -> dict[str, Any]:
    """A row's cells, with a month or a quarter in `period` turned into its first day and an `until`."""
    text = cells.get("period")
    if not (isinstance(text, str) and len(text) == 7 and (match := _MONTH_OR_QUARTER.fullmatch(text))):
        return cells
    year, last = int(match[1]), int(match[2] or 3 * int(match[3]))
    end = dt.date(year, last, monthrange(year, last)[1])
    return cells | {
        "period": dt.date(year, last if match[2] else last - 2, 1),
        "until": cells.get("until") or end,
    }


class Delivery(Line):
    """What a sales order is given in a period. Only orders that have a number are listed."""

    table = "deliveries"
    key = ("period", "order", "item", "site")
    spanish = {
        "deliveries": "entregas",
        "order": "pedido",
        "customer": "cliente",
        "due": "fecha pedida",
        "late": "con retraso",
    }

    order: str
    """The sales order."""
    item: str
    site: str
    customer: str | None = None
    """The order's customer."""
    quantity: float
    """The quantity served."""
    due: dt.date
    """The day on which it was due; the earliest, if the order has several."""
    late: float = 0
    """The part of `quantity` that was due in an earlier period."""
    lost: float = 0
    """The part of the order that is given up in this period."""


class Consumption(Flow):
    """Demand that is served: the period's own, and any backlog."""

    table = "consumption"
    key = ("period", "item", "site")

    item: str
    site: str


class Backlog(Memory):
    """Demand that is waiting to be served."""

    table = "backlog"
    key = ("item", "site")

    item: str
    site: str
    quantity: float
    """The quantity owed."""


class Unserved(Memory):
    """A part of the backlog that is an order or has a priority."""

    table = "unserved"
    key = ("item", "site", "turn")

    item: str
    site: str
    turn: int
    """Its place in the queue."""
    priority: int | None
    """Its priority, if it has one."""
    due: dt.date
    """The day on which it was due."""
    order: str | None
    """Its order. An order with no number has an empty text."""
    customer: str | None
    """Its customer."""
    quantity: float
    """The quantity owed."""


class Settled(Memory):
    """What the closed periods did with an order that `demand` still lists as open, so that it counts once."""

    table = "settled_orders"
    key = ("order", "item", "site", "dated")

    order: str
    """The order. One with no number has an empty text."""
    item: str
    site: str
    dated: dt.date
    """The period in which the order's rows are dated."""
    served: float
    """What was served, or reported delivered."""
    lost: float
    """What was given up."""
