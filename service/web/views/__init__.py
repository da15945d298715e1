"""The views of a plan, which the console and the report both show. A new view is added to `VIEWS`."""

from collections.abc import Callable, Container, Iterable

from service.web.presentation.panels import Panel
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import (
    arrivals,
    blends,
    deliveries,
    finance,
    history,
    inventory,
    production,
    purchases,
    resources,
    shipments,
    shortages,
    storage,
)
from service.web.views.items import listing

View = Callable[[PlanViewModel, Selection], Iterable[Panel]]

VIEWS: dict[str, tuple[View, Callable[[PlanViewModel], object]]] = {
    "shortages": (shortages.shortages, lambda s: s.has("shortages") or s.plan.bottlenecks or s.plan.alerts),
    "deliveries": (deliveries.deliveries, deliveries.has_orders),
    "markets": (blends.markets, lambda s: s.has("market_sales")),
    "items": (listing.items, lambda s: s.case.tables.get("items")),
    "silos": (inventory.silos, lambda s: s.case.tables.get("silos") and s.columns),
    "stock": (inventory.stock, lambda s: s.has("stock")),
    "room": (storage.room, lambda s: s.has("stores")),
    "waste": (storage.waste, lambda s: s.has("waste", "losses", "stock_lots", "shipment_lots")),
    "ships": (arrivals.ships, lambda s: s.case.tables.get("arrivals") or s.has("discharges", "port_calls")),
    "shipments": (shipments.shipments, lambda s: s.has("shipments")),
    "production": (production.production, lambda s: s.has("production")),
    "blends": (blends.blends, lambda s: s.has("mixes")),
    "resources": (resources.resources, lambda s: s.has("resources")),
    "orders": (purchases.orders, lambda s: s.has("purchases", "contracts") or s.case.tables.get("purchases")),
    "cash": (finance.cash, lambda s: s.has("cash_flow")),
    "investments": (finance.investments, lambda s: s.has("investments") or s.plan.appraisals),
    "costs": (finance.costs, lambda s: s.plan.costs),
    "history": (history.history, lambda s: s.history),
}
"""Each view in the order of the menu, with a test of whether a plan has data for it."""

_GROUPS = {"shortages": "demand", "items": "stock", "ships": "supply", "cash": "results"}
"""The groups of the menu, each under the view that it begins with."""


def grouped(names: Container[str]) -> dict[str, list[str]]:
    """Some views, by the group of the menu that they are in."""
    groups, group = dict[str, list[str]](), ""
    for name in VIEWS:
        group = _GROUPS.get(name, group)
        if name in names:
            groups.setdefault(group, []).append(name)
    return groups


def views_of(model: PlanViewModel) -> dict[str, View]:
    """The views that a plan has data for."""
    return {name: view for name, (view, has_data) in VIEWS.items() if has_data(model)}
