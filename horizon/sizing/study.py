"""A sizing study: the best capacity, the curve around it, and how both move with the assumptions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from horizon.blocks.investment.plants import Plant, Product
from horizon.blocks.treasury.terms import tax_due, taxes
from horizon.case import Case
from horizon.errors import InputError, Problem, unknown
from horizon.rows import Frozen
from horizon.sizing.economics import Economics, Size, periods_of_life
from horizon.sizing.messages import Text
from horizon.sizing.optimum import Optimum, optimum
from horizon.state import State
from horizon.window import Window

P = TypeVar("P", Plant, Product)

_POINTS = 41
_CHANGE = 0.1
_ASSUMPTIONS = {
    "demand": ("demand", "load", "load_linear", "load_quadratic"),
    "growth": ("growth", "load_linear", "load_quadratic"),
    "price": ("price",),
    "variable_cost": ("variable_cost",),
    "margin": ("margin",),
    "cost_factor": ("cost_factor",),
    "cost_exponent": ("cost_exponent",),
    "fixed_cost": ("fixed_cost",),
    "discount_rate": ("discount_rate",),
    "tax_rate": ("tax_rate",),
}
"""The assumptions of the sensitivity analysis, each with the columns that hold it."""


class Sensitivity(Frozen):
    """The best capacity and its value, if one assumption were higher or lower by the share `change`."""

    assumption: str
    change: float
    capacity: float
    profit_value: float


class Sizing(Optimum):
    """A plant's best capacity, by the present value of its profit, and the figures around it."""

    plant: str
    """The plant's name."""
    unit: str | None
    """The label of its capacity."""
    currency: str | None
    """The case's currency."""
    discount_rate: float = 0
    """The yearly rate: that of `[finance]` if the case has one, and else the plant's."""
    as_a_plan: bool = False
    """Whether it is that of `[finance]`, used as a plan uses it. The plant's is compounded continuously."""
    best_npv: Optimum
    """The size with the highest net present value, which is usually smaller."""
    curve: tuple[Size, ...]
    """About forty sizes, up to twice the best, each with its figures."""
    sensitivity: tuple[Sensitivity, ...]
    """The best size with each assumption in turn 10% lower and 10% higher."""


def plants(case: Case) -> list[str]:
    """The names of the plants in a case's `plants` table, sorted."""
    return sorted(row.plant for row in case.rows(Plant))


def economics_of(case: Case, plant: str | None) -> Economics:
    """The economics of one plant. Raises `InputError` if `plant` does not pick exactly one."""
    names = plants(case)
    if not names:
        raise InputError(Text.no_plants(case=case.name))
    if plant is None and len(names) > 1:
        raise InputError([Problem(Text.which_plant(names=names), column="plant")])
    if (name := plant or names[0]) not in names:
        raise InputError([Problem(unknown(name, Plant.table, names), column="plant")])
    products = sorted((row for row in case.rows(Product) if row.plant == name), key=Product.identity)
    row, rate = next(row for row in case.rows(Plant) if row.plant == name), case.finance.discount_rate
    if rate is None:
        return Economics(row, tuple(products))
    return _taxed(
        Economics(row.but(discount_rate=rate), tuple(products), case.calendar, as_a_plan=True), case
    )


def _taxed(economics: Economics, case: Case) -> Economics:
    """The economics with the case's corporate tax, if it has one, in place of the plant's."""
    window, plant = Window(case, State(period=case.calendar.start), 1), economics.plant
    if (tax := taxes(window).get("corporate")) is None:
        return economics
    due = tuple(tax_due(window, tax, t) for t in range(periods_of_life(plant, case.calendar)))
    plant = plant.but(tax_rate=tax.rate)
    return replace(economics, plant=plant, tax_due=due, carries_losses=bool(tax.carry_losses))


def size_plant(case: Case, plant: str | None = None) -> Sizing:
    """Find the capacity of a plant that earns most over its life.

    Args:
        case: A case with a `plants` table.
        plant: The plant's name. It may be left out if there is only one.

    Raises:
        InputError: The case has no such plant, or has several and none is named.
    """
    economics = economics_of(case, plant)
    best = economics.appraised(optimum(economics, "profit_value"))
    best_npv = economics.appraised(optimum(economics, "net_present_value"))
    return Sizing(
        **vars(best),
        plant=economics.plant.plant,
        unit=economics.plant.unit,
        currency=case.currency,
        discount_rate=economics.rate,
        as_a_plan=economics.as_a_plan,
        best_npv=best_npv,
        curve=_curve(economics, best.capacity, best_npv.capacity),
        sensitivity=tuple(_sensitivity(economics)),
    )


def _curve(economics: Economics, *optima: float) -> tuple[Size, ...]:
    """Even steps to twice the larger optimum, within the plant's limits, with the optima among them."""
    plant = economics.plant
    highest = min(2 * max(optima) or economics.load(plant.years), plant.max_capacity or np.inf)
    steps = np.linspace(plant.min_capacity or 0, highest, _POINTS).tolist()
    others = [step for step in steps if step and not np.isclose(step, optima, rtol=1e-9, atol=0).any()]
    return tuple(economics.appraised(economics.size(capacity)) for capacity in sorted({*others, *optima}))


def _sensitivity(economics: Economics) -> Iterator[Sensitivity]:
    for assumption, columns in _ASSUMPTIONS.items():
        for change in (-_CHANGE, _CHANGE):
            products = tuple(_scaled(row, columns, 1 + change) for row in economics.products)
            varied = replace(
                economics, plant=_scaled(economics.plant, columns, 1 + change), products=products
            )
            if varied != economics:
                best = optimum(varied, "profit_value")
                cells = best.model_dump(include={"capacity", "profit_value"})
                yield Sensitivity(assumption=assumption, change=change, **cells)


def _scaled(row: P, columns: tuple[str, ...], factor: float) -> P:
    cells = {column: cell * factor for column, cell in row.given().items() if column in columns}
    if "tax_rate" in cells:
        cells["tax_rate"] = min(cells["tax_rate"], 1)
    return row.but(**cells)
