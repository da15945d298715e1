"""What a plant of a given capacity earns over its life: in continuous time, or by period as a plan."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
import scipy

from horizon.blocks.investment.plants import Plant, Product
from horizon.calendar import Calendar
from horizon.discounting import discount_factor, worth, years_between
from horizon.rows import Frozen

HOURS_A_YEAR = 8760
PERIODS_A_YEAR = {"day": 365, "week": 365 / 7, "ten-day": 36, "month": 12, "quarter": 4}
_MONTHS = Calendar(period="month", start=dt.date(2001, 1, 1), horizon=1)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


class Size(Frozen):
    """A capacity, and what a plant of that capacity is worth."""

    capacity: float
    """In the plant's unit."""
    full_after: float | None = None
    """The years until demand fills the plant; None if it never does."""
    investment: float = 0
    """What it costs to build."""
    profit_value: float = 0
    """The present value of profit after tax and depreciation."""
    cash_value: float = 0
    """`profit_value` with depreciation added back."""
    net_present_value: float = 0
    """`cash_value` less `investment`."""
    payback: float | None = None
    """The years to the end of the period by which it has brought in its cost, undiscounted; None if never."""
    lowest_cash: float = 0
    """The lowest running sum of its cash flows."""


S = TypeVar("S", bound=Size)


@dataclass(frozen=True)
class Economics:
    """The revenue and cost model of one plant and its products. Times are in years, and may be arrays."""

    plant: Plant
    products: tuple[Product, ...]
    calendar: Calendar = _MONTHS
    """The periods of its cash flows."""
    as_a_plan: bool = False
    """Whether the rate is effective, and each period's money is discounted from its first day."""
    tax_due: tuple[int, ...] = ()
    """The period in which each period's tax is paid, by fiscal year. If empty, it is settled at once."""
    carries_losses: bool = False
    """With `tax_due`, whether a year's loss is set against later profit. It is never refunded."""

    @property
    def hours(self) -> float:
        """The hours that the plant runs in a year."""
        return self.plant.hours or HOURS_A_YEAR

    @property
    def rate(self) -> float:
        """The yearly discount rate."""
        return self.plant.discount_rate or 0

    @cached_property
    def margin(self) -> float:
        """The yearly margin of one unit of capacity, once the plant is full and makes its fixed mix."""
        if self.plant.margin is not None:
            return self.plant.margin
        return self.hours * math.fsum(row.share * row.output * _unit_margin(row) for row in self.products)

    def load(self, t: Any) -> Any:
        """The capacity needed to meet all demand at a time."""
        if curve := self.plant.load_curve:
            return curve[0] + curve[1] * t + curve[2] * t**2
        return sum(_demand(row, t) / (row.output * self.hours) for row in self.products)

    def earnings(self, t: Any) -> Any:
        """The yearly margin at a time, while the plant still meets all demand."""
        if self.plant.load_curve:
            return self.margin * self.load(t)
        return sum(_demand(row, t) * _unit_margin(row) for row in self.products)

    def full_after(self, capacity: float) -> float | None:
        """When demand fills the plant, if it does within its life."""
        if capacity <= self.load(0.0):
            return 0
        if capacity > self.load(self.plant.years):
            return None
        return float(
            scipy.optimize.brentq(
                lambda t: self.load(t) - capacity, 0, self.plant.years, xtol=1e-13, maxiter=500
            )
        )

    def annuity(self, start: float, end: float) -> float:
        """The present value of 1 a year between two times."""
        rate = self.rate
        return -math.exp(-rate * start) * math.expm1(-rate * (end - start)) / rate if rate else end - start

    def investment(self, capacity: float) -> float:
        """What a plant of some capacity costs to build."""
        return self.plant.cost_factor * math.pow(capacity, self.plant.cost_exponent)

    def size(self, capacity: float) -> Size:
        """The value of a plant of some capacity. A capacity of 0 is no plant, and has no fixed cost."""
        if not capacity:
            return Size(capacity=0)
        plant, full_after = self.plant, self.full_after(capacity)
        investment, written_off_in = self.investment(capacity), plant.depreciation_years or plant.years
        if self.as_a_plan:
            margins, charges = self._by_period(capacity)
            earned, depreciation, tax = map(
                self._discounted, (margins, charges, self._tax(margins - charges))
            )
            profit = earned - depreciation - tax
        else:
            growing = plant.years if full_after is None else full_after
            earned = self._while_growing(growing) + self.margin * capacity * self.annuity(
                growing, plant.years
            )
            earned -= (plant.fixed_cost or 0) * self.annuity(0, plant.years)
            depreciation = investment / written_off_in * self.annuity(0, written_off_in)
            profit = (1 - (plant.tax_rate or 0)) * (earned - depreciation)
        return Size(
            capacity=capacity,
            full_after=full_after,
            investment=investment,
            profit_value=profit,
            cash_value=profit + depreciation,
            net_present_value=profit + depreciation - investment,
        )

    def appraised(self, size: S) -> S:
        """A size with its payback and lowest cash, worked out as for a plan's options."""
        if not size.capacity:
            return size
        earned, depreciation = self._by_period(size.capacity)
        flows = -self._tax(earned - depreciation)
        flows[: len(earned)] += earned
        flows[0] -= size.investment
        value = worth(_days(self.calendar, len(flows)).tolist(), flows.tolist(), self.rate)
        end = None if value.payback is None else self.calendar.first_day(value.payback + 1)
        payback = end and years_between(self.calendar.start, end)
        return size.model_copy(update={"payback": payback, "lowest_cash": value.lowest})

    @cached_property
    def _edges(self) -> Any:
        """The times at which the periods of the plant's life begin, and at which the last one ends."""
        steps = np.arange(periods_of_life(self.plant, self.calendar) + 1)
        return np.minimum(steps / PERIODS_A_YEAR[self.calendar.period], self.plant.years)

    def _discounted(self, amounts: Any) -> float:
        return float(discount_factor(self.rate, _days(self.calendar, len(amounts))) @ amounts)

    def _tax(self, profits: Any) -> Any:
        """The tax on each period's profit, by the period in which it is paid."""
        if self.tax_due:
            profits = np.bincount(self.tax_due, profits)
            if self.carries_losses:
                profits = np.diff(np.maximum.accumulate(np.maximum(np.cumsum(profits), 0)), prepend=0)
            profits = np.maximum(profits, 0)
        return (self.plant.tax_rate or 0) * profits

    def _by_period(self, capacity: float) -> tuple[Any, Any]:
        """Each period's margin less its fixed cost, and its depreciation. Growth is by Simpson's rule."""
        plant, edges, full_after = self.plant, self._edges, self.full_after(capacity)
        t = edges if full_after is None else np.minimum(edges, full_after)
        ends, middles = self.earnings(t), self.earnings((t[:-1] + t[1:]) / 2)
        margin = np.diff(t) * (ends[:-1] + 4 * middles + ends[1:]) / 6
        margin += self.margin * capacity * np.diff(edges - t)
        years = plant.depreciation_years or plant.years
        depreciation = self.investment(capacity) / years * np.diff(np.minimum(edges, years))
        return margin - (plant.fixed_cost or 0) * np.diff(edges), depreciation

    def _while_growing(self, years: float) -> float:
        """The present value of the earnings until the plant is full, by Gauss-Legendre quadrature."""
        t = years * (_NODES + 1) / 2
        return float(years / 2 * _WEIGHTS @ (self.earnings(t) * np.exp(-self.rate * t)))


def periods_of_life(plant: Plant, calendar: Calendar) -> int:
    """How many periods a plant runs in."""
    return math.ceil(plant.years * PERIODS_A_YEAR[calendar.period] - 1e-9)


@lru_cache(8)
def _days(calendar: Calendar, count: int) -> Any:
    """The days from a calendar's start to each of its first periods."""
    return np.array([(calendar.first_day(number) - calendar.start).days for number in range(count)])


def _unit_margin(row: Product) -> float:
    return row.price - (row.variable_cost or 0)


def _demand(row: Product, t: Any) -> Any:
    grown = (row.growth or 0) * t
    if row.curve == "linear":
        return row.demand * (1 + grown)
    return row.demand * (1 + grown + grown**2 / 2 if row.curve == "quadratic" else np.exp(grown))
