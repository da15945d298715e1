"""What a plant of a given capacity earns over its life, in continuous time."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from horizon.blocks.investment.plants import Plant, Product
from horizon.rows import Frozen

HOURS_A_YEAR = 8760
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


@dataclass(frozen=True)
class Economics:
    """The revenue and cost model of one plant and its products. Times are in years, and may be arrays."""

    plant: Plant
    products: tuple[Product, ...]

    @property
    def hours(self) -> float:
        """The hours that the plant runs in a year."""
        return self.plant.hours or HOURS_A_YEAR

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
        rate = self.plant.discount_rate
        return -math.exp(-rate * start) * math.expm1(-rate * (end - start)) / rate if rate else end - start

    def investment(self, capacity: float) -> float:
        """What a plant of some capacity costs to build."""
        return self.plant.cost_factor * math.pow(capacity, self.plant.cost_exponent)

    def size(self, capacity: float) -> Size:
        """The value of a plant of some capacity. A capacity of 0 is no plant, and has no fixed cost."""
        if not capacity:
            return Size(capacity=0)
        plant, full_after = self.plant, self.full_after(capacity)
        growing = plant.years if full_after is None else full_after
        margin = self._while_growing(growing) + self.margin * capacity * self.annuity(growing, plant.years)
        investment, written_off_in = self.investment(capacity), plant.depreciation_years or plant.years
        depreciation = investment / written_off_in * self.annuity(0, written_off_in)
        before_tax = margin - (plant.fixed_cost or 0) * self.annuity(0, plant.years) - depreciation
        profit = (1 - (plant.tax_rate or 0)) * before_tax
        return Size(
            capacity=capacity,
            full_after=full_after,
            investment=investment,
            profit_value=profit,
            cash_value=profit + depreciation,
            net_present_value=profit + depreciation - investment,
        )

    def _while_growing(self, years: float) -> float:
        """The present value of the earnings until the plant is full, by Gauss-Legendre quadrature."""
        t = years * (_NODES + 1) / 2
        return float(years / 2 * _WEIGHTS @ (self.earnings(t) * np.exp(-self.plant.discount_rate * t)))


def _unit_margin(row: Product) -> float:
    return row.price - (row.variable_cost or 0)


def _demand(row: Product, t: Any) -> Any:
    grown = (row.growth or 0) * t
    if row.curve == "linear":
        return row.demand * (1 + grown)
    return row.demand * (1 + grown + grown**2 / 2 if row.curve == "quadratic" else np.exp(grown))
