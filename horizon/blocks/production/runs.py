"""The tables of production runs: their output, their by-products, and the work in progress."""

import datetime as dt
from typing import ClassVar

from horizon.blocks.inventory.stock import Incoming
from horizon.rows import Flow, Line
from horizon.state import State


class Production(Flow):
    """What a route makes, in the period in which the run starts."""

    table = "production"
    key = ("period", "route")
    decided = "quantity"
    ways = ("route",)

    route: str
    item: str = ""
    site: str = ""


class InProgress(Incoming):
    """Work in progress: the output of a run that has started and has not ended."""

    table = "work_in_progress"
    key: ClassVar[tuple[str, ...]] = ("started", "route")

    started: dt.date
    """The period in which the run started."""
    route: str
    due: dt.date
    """The period in which its output comes."""


class ByProduct(Line):
    """What else a run gives, by the period in which it starts. It comes with the run's own output."""

    table = "by_products"
    key = ("period", "route", "item")
    spanish = {"by_products": "subproductos"}

    route: str
    item: str
    site: str
    quantity: float
    """The quantity, in the item's unit."""


class ByProductInProgress(InProgress):
    """A by-product of a run that has started and has not ended."""

    table = "by_products_in_progress"
    key = ("started", "route", "item")


def under_way(state: State) -> tuple[InProgress, ...]:
    """All that the runs under way will give."""
    return (*state.rows(InProgress), *state.rows(ByProductInProgress))
