"""Bills of materials: `drawn_by` alone says what a route draws, and `given_by` what it gives."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from horizon.blocks.master_data import Component, Route
from horizon.rows import Amount, Input, Measured, Name, Share, Unit
from horizon.window import Window, remembered


class Output(Input):
    """A by-product: something else that a route gives, at its site and together with its own item."""

    table = "outputs"
    key = ("route", "item")
    refers = {"route": "routes", "item": "items"}
    measured = Measured(quantities=("quantity",))
    spanish = {
        "outputs": "subproductos, coproductos, by products, byproducts, co products",
        "item": "artículo, subproducto, coproducto, by product, byproduct",
    }

    route: Name
    item: Name
    """The by-product."""
    quantity: Amount
    """How much of it comes with each unit of the route's good output."""
    unit: Unit = None


class Blend(Input):
    """A component of a route's blend. Each unit started takes one unit in all, mixed as the plan likes."""

    table = "blends"
    key = ("route", "component")
    refers = {"route": "routes", "component": "items"}
    spanish = {
        "blends": "mezclas, fórmulas",
        "min_share": "proporción mínima, participación mínima, porcentaje mínimo",
        "max_share": "proporción máxima, participación máxima, porcentaje máximo",
    }

    route: Name
    component: Name
    """An item that may go into the blend, drawn from the stock at the route's site."""
    min_share: Share | None = None
    """Its least share of the blend. Default: 0."""
    max_share: Share | None = None
    """Its largest share of the blend. Default: 1."""

    @property
    def shares(self) -> tuple[float, float]:
        """Its least and its largest share."""
        return self.min_share or 0, 1 if self.max_share is None else self.max_share


class Part(NamedTuple):
    """A component, and how much of it goes into one unit of a route's good output."""

    component: str
    quantity: float


class Product(NamedTuple):
    """An item, and how much of it comes with one unit of a route's good output."""

    item: str
    quantity: float


def drawn_by(window: Window, route: Route, t: int | None = None) -> Sequence[Part]:
    """What a run begun in `t` draws for each unit of good output, beside its blend.

    With no `t`, each component that the route draws at any date, with the most that it then takes.
    """
    if route.uses_inputs is False:
        return ()
    owner = _owner(window, route)
    return _bill(window, owner, t if owner in _dated(window) else None, route.started)


def rows_of(window: Window, route: Route) -> Sequence[Component]:
    """The rows of `inputs` that apply to a route, of all dates."""
    return () if route.uses_inputs is False else _rows(window).get(_owner(window, route), ())


def changes_by_date(window: Window) -> bool:
    """Whether any bill has dated rows."""
    return bool(_dated(window))


def always_drawn(window: Window, route: Route) -> set[str]:
    """The components of a route's bill that it draws in every period of the window."""
    steps = window.steps if _dated(window) else (None,)
    return set.intersection(*({part.component for part in drawn_by(window, route, t)} for t in steps or (0,)))


def blended_by(window: Window, route: Route) -> Sequence[Blend]:
    """What a route may blend. Each unit of good output takes `route.started` of them in all."""
    return _blends(window).get(route.route, ())


def components_of(window: Window, route: Route) -> list[str]:
    """All that a route may draw, at any date, by its bill or for its blend."""
    names = [part.component for part in drawn_by(window, route)]
    return list(dict.fromkeys([*names, *(row.component for row in blended_by(window, route))]))


def given_by(window: Window, route: Route) -> Sequence[Product]:
    """What comes with each unit of good output: one of the route's own item, and then its by-products."""
    return (Product(route.place[0], 1), *_by_products(window).get(route.route, ()))


_Owner = tuple[str, str | None]
"""An item, and a route or None for the item's general rows."""


def _owner(window: Window, route: Route) -> _Owner:
    return own if (own := (route.place[0], route.route)) in _rows(window) else (route.place[0], None)


@remembered
def _rows(window: Window) -> dict[_Owner, list[Component]]:
    by_owner: dict[_Owner, list[Component]] = {}
    for row in window.sorted(Component):
        by_owner.setdefault((row.item, row.route), []).append(row)
    return by_owner


@remembered
def _dated(window: Window) -> set[_Owner]:
    return {(row.item, row.route) for row in window.case.rows(Component) if row.start or row.end}


@remembered
def _bill(window: Window, owner: _Owner, t: int | None, started: float) -> tuple[Part, ...]:
    rows = _rows(window).get(owner, [])
    if t is not None:
        rows = [row for row in rows if row.holds_on(window.day(t))]
    most = _summed(row for row in rows if t is not None or not row.start)
    for day in {row.start for row in rows if row.start and t is None}:
        for name, quantity in _summed(row for row in rows if row.holds_on(day)).items():
            most[name] = max(most[name], quantity)
    return tuple(Part(name, quantity * started) for name, quantity in sorted(most.items()) if quantity)


def _summed(rows: Iterable[Component]) -> defaultdict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for name, quantity in sorted((row.component, row.quantity) for row in rows):
        totals[name] += quantity
    return totals


@remembered
def _blends(window: Window) -> dict[str, list[Blend]]:
    by_route: dict[str, list[Blend]] = {}
    for row in window.sorted(Blend):
        by_route.setdefault(row.route, []).append(row)
    return by_route


@remembered
def _by_products(window: Window) -> dict[str, list[Product]]:
    by_route: dict[str, list[Product]] = {}
    for row in window.sorted(Output):
        if row.quantity:
            by_route.setdefault(row.route, []).append(Product(row.item, row.quantity))
    return by_route
