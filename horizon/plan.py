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


Obstacle = Literal["supply", "trucks", "room", "hours", "cash", "firm", "cost"]


class Reason(Frozen):
    """What stops a row of `shortages` from being met. `limit` names the carrier, site, resource or line."""

    period: dt.date
    item: str
    site: str
    reason: Obstacle
    limit: str | None = None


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
    arrivals: dict[str, dt.date] | None = None
    """The period in which the plan expects each ship."""
    warnings: tuple[str, ...] = ()
    steadiness: Steadiness | None = None
    fingerprint: str = ""

    def lines(self) -> Iterator[Line]:
        """Every line of every table."""
        for table in self.tables:
            yield from self.rows(Line.kinds[table])

    def same_as(self, other: "Plan") -> bool:
        """Whether two plans tell a planner the same, whatever inputs and search made them."""
        fields = ("first_period", "periods", "tables", "period_costs", "alerts")
        return all(getattr(self, field) == getattr(other, field) for field in fields)
