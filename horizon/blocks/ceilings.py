"""The most of an item that a best plan could want to make or buy.

A setup or an order switches a quantity on, and that needs a limit on the quantity. A tight one solves
fast, but one that is too tight cuts off the best plan, so every reason to want more is counted here.
"""

import math
from collections import defaultdict
from typing import Any

from horizon.blocks.actuals import ActualProduction, ActualPurchase
from horizon.blocks.arrivals import due
from horizon.blocks.commitments import held
from horizon.blocks.demand import waiting, wanted
from horizon.blocks.policies import policy
from horizon.blocks.safety import target
from horizon.blocks.sources import Component, Offer, Route, drawn_by, recipes
from horizon.blocks.stock import on_hand, targeted
from horizon.case import Item, Site
from horizon.model import Model
from horizon.window import Window, remembered


def ceiling(m: Model, var: Any, item: str, t: int) -> float:
    """A finite limit for a variable that adds to the stock of an item in period `t` or later."""
    limit = min(_useful(m.window, item, t) + _pushed(m.window, item), math.inf if var.ub is None else var.ub)
    if math.isinf(limit):
        limit = 1000 * plenty(m.window)
        m.unbounded.append((var, limit))
    return math.ceil(limit) if m.window.item(item).whole else limit


@remembered
def plenty(window: Window) -> float:
    """An amount on the scale of all the goods that the case speaks of."""
    items = [row.item for row in window.sorted(Item)]
    return 1 + sum(_needed(window, item, 0) + _pushed(window, item) for item in items)


@remembered
def _useful(window: Window, item: str, t: int) -> float:
    """What is needed from `t` on, what is worth leaving at the end, and what the item's products take."""
    products = [row for row in window.sorted(Component) if row.component == item and row.quantity]
    taken = sum(
        row.quantity * (_useful(window, row.item, t) + _pushed(window, row.item) + 1) for row in products
    )
    return _needed(window, item, t) + _worth_leaving(window, item) + taken


@remembered
def _needed(window: Window, item: str, t: int) -> float:
    need = 0.0
    for site in _wanted_at(window)[item]:
        rules = [policy(window, item, site, u) for u in window.steps]
        first = t
        while first and rules[first - 1].backlog_cost is not None:
            first -= 1
        need += sum(demand.get((item, site), 0) for demand in wanted(window)[first:])
        need += 0 if first else waiting(window.state).get((item, site), 0)
        targets = [target(window, item, site, u) for u in window.steps[t:]]
        need += max([0, *targets, *(rules[end].closing_stock or 0 for end in window.ends)])
        need += window.item(item).whole or 0
    return need


@remembered
def _wanted_at(window: Window) -> defaultdict[str, list[str]]:
    places = {place for demand in wanted(window) for place in demand} | waiting(window.state).keys()
    sites: defaultdict[str, list[str]] = defaultdict(list)
    for item, site in sorted(places | set(targeted(window))):
        sites[item].append(site)
    return sites


@remembered
def _worth_leaving(window: Window, item: str) -> float:
    """The room at the sites where a unit left at the end earns more than it can cost."""
    ends = [policy(window, item, row.site, window.steps[-1]) for row in window.sorted(Site)]
    gains = [rules for rules in ends if rules.closing_value and rules.closing_value > _cheapest(window, item)]
    return sum(math.inf if rules.max_stock is None else rules.max_stock for rules in gains)


@remembered
def _cheapest(window: Window, item: str) -> float:
    costs = [math.inf]
    for t in window.steps:
        costs += [o.price for o in window.at(Offer, t).values() if o.item == item and o.price is not None]
        for route in window.at(Route, t).values():
            if route.item == item:
                parts = (row.quantity * _cheapest(window, row.component) for row in drawn_by(window, route))
                costs.append((route.cost or 0) + sum(parts))
    return min(costs)


@remembered
def _pushed(window: Window, item: str) -> float:
    """What may come unasked, and what could be made only to use up components that came unasked."""
    made = [_pushed(window, row.component) / row.quantity for row in recipes(window)[item]]
    return _unasked(window)[item] + sum(made)


@remembered
def _unasked(window: Window) -> defaultdict[str, float]:
    amounts: defaultdict[str, float] = defaultdict(float)
    for (item, _), quantity in on_hand(window.state).items():
        amounts[item] += quantity
    for name in ("in_transit", "open_orders"):
        for coming in window.state.tables.get(name, ()):
            amounts[coming.given()["item"]] += coming.given()["quantity"]
    for row in (row for cargo in due(window).values() for row in cargo):
        amounts[row.item] += row.quantity
    for offer in (offer for t in window.steps for offer in window.at(Offer, t).values()):
        amounts[offer.item] += offer.min_quantity or 0
    makes = {row.route: row.item for row in window.case.rows(Route) if row.item}
    for made in window.sorted(ActualProduction):
        amounts[makes.get(made.route, "")] += made.quantity
    for bought in window.sorted(ActualPurchase):
        amounts[bought.item] += bought.quantity
    for (table, key), quantity in held(window).items():
        if table in ("production", "purchases"):
            amounts[makes.get(key[1], "") if table == "production" else key[2]] += quantity
    return amounts
