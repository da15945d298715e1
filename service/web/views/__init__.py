"""The views of one plan. The console and the report both draw them."""

from collections.abc import Callable, Iterable

from service.web.panels import Panel
from service.web.scene import Scene, Selection
from service.web.views import history, making, money, moving, shortages, storing

View = Callable[[Scene, Selection], Iterable[Panel]]

VIEWS: dict[str, tuple[View, Callable[[Scene], object]]] = {
    "shortages": (shortages.shortages, lambda s: s.has("shortages") or s.plan.bottlenecks or s.plan.alerts),
    "silos": (storing.silos, lambda s: s.case.tables.get("silos") and s.columns),
    "stock": (storing.stock, lambda s: s.has("stock")),
    "ships": (moving.ships, lambda s: s.case.tables.get("arrivals") or s.has("discharges", "port_calls")),
    "shipments": (moving.shipments, lambda s: s.has("shipments")),
    "production": (making.production, lambda s: s.has("production")),
    "resources": (making.resources, lambda s: s.has("resources")),
    "orders": (moving.orders, lambda s: s.has("purchases", "contracts")),
    "cash": (money.cash, lambda s: s.has("cash_flow")),
    "investments": (money.investments, lambda s: s.has("investments")),
    "costs": (money.costs, lambda s: s.plan.costs),
    "history": (history.history, lambda s: s.history),
}
"""Each view in the order of the menu, and what tells whether there is data for it."""


def views_of(scene: Scene) -> dict[str, View]:
    """The views that a plan has data for."""
    return {name: view for name, (view, has_data) in VIEWS.items() if has_data(scene)}
