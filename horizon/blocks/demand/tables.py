"""The tables of demand: its rows in a case, in a plan and in the state."""

import datetime as dt
import re
from calendar import monthrange
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from horizon.case import ITEM_AND_SITE
from horizon.rows import Count, Day, Flow, Input, Measured, Memory, Name, Signed, Unit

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
        text = cells.get("period") if cells.__class__ is dict else None
        if text.__class__ is str and len(text) == 7 and (days := span_of(text)):
            return cells | {"period": days[0], "until": cells.get("until") or days[1]}
        return cells


def span_of(text: str) -> tuple[dt.date, dt.date] | None:
    """The first and the last day of a month such as `2027-03`, or a quarter such as `2027-Q1`; else None."""
    if not (match := _MONTH_OR_QUARTER.fullmatch(text)):
        return None
    year, last = int(match[1]), int(match[2] or 3 * int(match[3]))
    first = last if match[2] else last - 2
    return dt.date(year, first, 1), dt.date(year, last, monthrange(year, last)[1])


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
