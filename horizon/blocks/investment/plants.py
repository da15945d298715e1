"""The tables that describe a plant to be sized. They take no part in a plan; `horizon.sizing` reads them."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from horizon.block import Block
from horizon.blocks.investment.messages import Text
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import Amount, Input, Name, Positive, Share

Years = Annotated[Positive, Field(le=100)]


class Plant(Input):
    """A plant whose capacity Q is to be chosen by plant sizing. Times are in years, and rates are yearly.

    Building it costs `cost_factor` × Q ^ `cost_exponent`.
    """

    table = "plants"
    needs_goods = False
    key = ("plant",)
    refers = {"resource": "resources"}

    plant: Name
    unit: Name | None = None
    """A label for its capacity."""
    resource: Name | None = None
    """The resource to which its investment options add hours. Default: the plant's name."""
    hours: Annotated[Positive, Field(le=8784)] | None = None
    """The hours that it runs in a year. Default: 8,760."""
    cost_factor: Positive
    """The cost of a plant of capacity 1."""
    cost_exponent: Annotated[Positive, Field(le=2)]
    """The scale exponent of its cost. Below 1, a larger plant costs less for each unit of capacity."""
    fixed_cost: Amount | None = None
    """The fixed cost of a year."""
    years: Years
    """The plant's life."""
    depreciation_years: Years | None = None
    """The years over which it is depreciated. Default: `years`."""
    discount_rate: Share | None = None
    """The discount rate, compounded continuously. A `discount_rate` under `[finance]` takes its place."""
    tax_rate: Annotated[Share, Field(lt=1)] | None = None
    """The tax on profit. With `[finance]`, a corporate tax in `taxes` takes its place."""
    min_capacity: Amount | None = None
    """The smallest capacity. With a minimum, building nothing is not a choice."""
    max_capacity: Positive | None = None
    """The largest capacity."""
    load: Amount | None = None
    """The capacity needed at the start. With the next two columns it gives the load in year t as `load` +
    `load_linear` × t + `load_quadratic` × t², in place of the products' demand."""
    load_linear: Amount | None = None
    """The linear term of the load."""
    load_quadratic: Amount | None = None
    """The quadratic term of the load."""
    margin: Amount | None = None
    """What a unit of capacity earns in a year, in place of the products' figures. With this and a load, the
    plant needs no products."""

    @property
    def load_curve(self) -> tuple[float, float, float] | None:
        """The coefficients of the load, if any is given."""
        given = (self.load, self.load_linear, self.load_quadratic)
        return None if given == (None, None, None) else (given[0] or 0, given[1] or 0, given[2] or 0)


class Product(Input):
    """A product of a plant that is being sized."""

    table = "plant_products"
    key = ("plant", "item")
    refers = {"plant": "plants"}

    plant: Name
    item: Name
    """The product's name. It need not be in `items`."""
    demand: Amount
    """A year's demand at the start."""
    growth: Share | None = None
    """The yearly growth rate k of demand."""
    curve: Literal["linear", "quadratic", "exponential"] | None = None
    """How demand grows with time t: as 1 + kt, as 1 + kt + k²t²/2, or as e^(kt). Default: `exponential`."""
    output: Positive
    """The yield: what one unit of capacity makes in an hour."""
    share: Share
    """Its share of the capacity once the plant is full. A plant's shares add up to 1."""
    price: Amount
    """The selling price of a unit."""
    variable_cost: Amount | None = None
    """The cost of making a unit."""


def check(case: Case) -> Iterator[Problem]:
    for number, plant in enumerate(case.rows(Plant)):
        products = [row for row in case.rows(Product) if row.plant == plant.plant]
        if plant.discount_rate is None and case.finance.discount_rate is None:
            yield Problem(Text.no_rate(), plant.table, number, "discount_rate")
        for column, message in _mistakes(plant, products):
            yield Problem(message, plant.table, number, column)


def _mistakes(plant: Plant, products: list[Product]) -> Iterator[tuple[str, str]]:
    if (plant.depreciation_years or 0) > plant.years:
        yield ("depreciation_years", Text.depreciation())
    if plant.max_capacity and (plant.min_capacity or 0) > plant.max_capacity:
        yield "min_capacity", Text.above(column="min_capacity", other="max_capacity")
    if not products and (plant.load_curve is None or plant.margin is None):
        yield "plant", Text.no_products(plant=plant.plant)
    elif not any(plant.load_curve or [row.demand for row in products]):
        yield "plant", Text.no_demand(plant=plant.plant)
    if products and abs((whole := math.fsum(row.share for row in products)) - 1) > 1e-3:
        yield "plant", Text.product_shares(total=whole)


BLOCK = Block("Plant sizing", check=check, checks=(Plant, Product))
