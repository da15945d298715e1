"""The tables that describe a plant to be sized. They take no part in a plan; `horizon.sizing` reads them."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from horizon.block import Block
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import Amount, Input, Name, Positive, Share, figure

Years = Annotated[Positive, Field(le=100)]


class Plant(Input):
    """A plant of capacity Q costs `cost_factor` × Q ^ `cost_exponent`. Times are years, and rates are a year.

    Its load comes from its products, unless `load`, `load_linear` and `load_quadratic` give it as a curve.
    `margin` is what a unit of capacity earns in a year, where it is not to be worked out from the products.
    """

    table = "plants"
    key = ("plant",)
    refers = {"resource": "resources"}

    plant: Name
    unit: Name | None = None
    resource: Name | None = None
    hours: Annotated[Positive, Field(le=8784)] | None = None
    cost_factor: Positive
    cost_exponent: Annotated[Positive, Field(le=2)]
    fixed_cost: Amount | None = None
    years: Years
    depreciation_years: Years | None = None
    discount_rate: Share
    tax_rate: Annotated[Share, Field(lt=1)] | None = None
    min_capacity: Amount | None = None
    max_capacity: Positive | None = None
    load: Amount | None = None
    load_linear: Amount | None = None
    load_quadratic: Amount | None = None
    margin: Amount | None = None

    @property
    def load_curve(self) -> tuple[float, float, float] | None:
        """The coefficients of the load, if any is given."""
        given = (self.load, self.load_linear, self.load_quadratic)
        return None if given == (None, None, None) else (given[0] or 0, given[1] or 0, given[2] or 0)


class Product(Input):
    """`demand` is a year's, at the start. `output` is what one unit of capacity makes in an hour."""

    table = "plant_products"
    key = ("plant", "item")
    refers = {"plant": "plants"}

    plant: Name
    item: Name
    demand: Amount
    growth: Share | None = None
    curve: Literal["linear", "quadratic", "exponential"] | None = None
    output: Positive
    share: Share
    price: Amount
    variable_cost: Amount | None = None


def check(case: Case) -> Iterator[Problem]:
    for number, plant in enumerate(case.rows(Plant)):
        products = [row for row in case.rows(Product) if row.plant == plant.plant]
        for column, message in _mistakes(plant, products):
            yield Problem(message, plant.table, number, column)


def _mistakes(plant: Plant, products: list[Product]) -> Iterator[tuple[str, str]]:
    if (plant.depreciation_years or 0) > plant.years:
        yield (
            "depreciation_years",
            "depreciation_years is above years, so part of the cost would go uncharged",
        )
    if plant.max_capacity and (plant.min_capacity or 0) > plant.max_capacity:
        yield "min_capacity", "min_capacity is above max_capacity"
    if not products and (plant.load_curve is None or plant.margin is None):
        yield "plant", f"{plant.plant} needs rows in {Product.table}, or else both load and margin"
    elif not any(plant.load_curve or [row.demand for row in products]):
        yield "plant", f"{plant.plant} has no demand to meet"
    if products and abs((whole := math.fsum(row.share for row in products)) - 1) > 1e-3:
        yield "plant", f"the shares of its products add up to {figure(whole)}, not 1"


BLOCK = Block("Plant sizing", check=check, checks=(Plant, Product))
