"""A plan, as it is published."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal

from pydantic import ConfigDict

from horizon.rows import Frozen, Line, Tabled

STANDARD_TABLES = ("shipments", "purchases", "production", "silos", "stock", "resources", "shortages")
"""Every plan has these, if only empty."""

CLOSING_VALUE = "closing_value"
"""The cost category for what is left at the window's end. It is a valuation; no money moves."""


class Alert(Frozen):
    """Something that a planner should look at. `must` marks a broken must, which makes a plan `relaxed`."""

    kind: str
    message: str
    must: bool = False
    period: dt.date | None = None
    item: str | None = None
    site: str | None = None
    quantity: float | None = None


class Cause(Frozen):
    """An event, a schedule or a request that led to a replan."""

    id: str
    type: str


Obstacle = Literal["supply", "trucks", "room", "intake", "hours", "cash", "firm", "cost"]


class Reason(Frozen):
    """What stops a row of `shortages` from being met. `limit` names the carrier, site, resource or line."""

    period: dt.date
    item: str
    site: str
    reason: Obstacle
    limit: str | None = None


class Bottleneck(Frozen):
    """A limit that binds in a period, and the cost that one more trip, hour or unit of room would save.

    `value` is for that one unit, with the plan's setups, orders and silo contents as they are.
    """

    kind: Literal["trucks", "hours", "room"]
    name: str
    period: dt.date
    item: str | None = None
    value: float


class Hedge(Frozen):
    """What a hedged plan was weighed over, and what it costs above the plain plan if nothing goes wrong."""

    scenarios: int
    periods: int
    premium: float


class Steadiness(Frozen):
    """What a replan paid, above the cheapest plan found, to keep decisions as they were."""

    cost: float
    changes: int


class Plan(Tabled):
    """The decisions for the open periods, and what follows from them."""

    model_config = ConfigDict(extra="ignore")
    family = Line

    name: str
    status: Literal["optimal", "feasible", "relaxed"]
    net_cost: float
    bound: float
    gap: float
    first_period: dt.date
    currency: str | None = None
    units: dict[str, str] = {}
    period: Literal["day", "week", "ten-day", "month", "quarter"] | None = None
    periods: tuple[dt.date, ...] = ()
    costs: dict[str, float] = {}
    period_costs: dict[dt.date, dict[str, float]] = {}
    alerts: tuple[Alert, ...] = ()
    reasons: tuple[Reason, ...] = ()
    bottlenecks: tuple[Bottleneck, ...] = ()
    arrivals: dict[str, dt.date] | None = None
    """The period in which the plan expects each ship."""
    warnings: tuple[str, ...] = ()
    steadiness: Steadiness | None = None
    hedge: Hedge | None = None
    fingerprint: str = ""

    def lines(self) -> Iterator[Line]:
        """Every line of every table."""
        for table in self.tables:
            yield from self.rows(Line.kinds[table])

    def same_as(self, other: "Plan") -> bool:
        """Whether two plans tell a planner the same, whatever inputs and search made them."""
        fields = ("first_period", "periods", "tables", "period_costs", "alerts")
        return all(getattr(self, field) == getattr(other, field) for field in fields)
