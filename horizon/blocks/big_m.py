"""The most of an item that a best plan could want to make or buy.

A setup or an order switches a quantity on, and that needs a limit on the quantity. A tight one solves
fast, but one that is too tight cuts off the best plan, so every reason to want more is counted here.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from horizon.blocks.demand.demand import waiting, wanted
from horizon.blocks.execution.commitments import done, held
from horizon.blocks.inventory.policies import policies, policy
from horizon.blocks.inventory.safety import has_targets, target
from horizon.blocks.inventory.stock import incoming, on_hand, targeted
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.master_data import Component, Contract, Offer, OrderTerms, Route, drawn_by, recipes
from horizon.case import Item, Site
from horizon.model import Model
from horizon.rows import Line
from horizon.window import Window, remembered


def ceiling(m: Model, var: Any, item: str, t: int) -> float:
    """A finite limit for a variable that adds to the stock of an item in period `t` or later."""
    limit = min(_wishes(m, item)[t], _obtainable(m, item), _upper(var))
    if math.isinf(limit):
        limit = 1000 * plenty(m.window)
        m.unbounded.append((var, limit))
    return math.ceil(limit - 1e-9) if m.window.item(item).whole else limit


@remembered
def plenty(window: Window) -> float:
    """An amount on the scale of all the goods that the case speaks of."""
    items = [row.item for row in window.sorted(Item)]
    return 1 + sum(_needs(window, item)[0] + _spare(window, item) for item in items)


@remembered
def _wishes(m: Model, item: str) -> list[float]:
    """What is needed from each period on, is worth leaving at the end, is forced, or goes into products."""
    extra = _worth_leaving(m.window, item) + _pushed(m.window, item)
    wishes = [need + extra for need in _needs(m.window, item)]
    for row in _uses(m.window)[item]:
        most, pairs = _most_made(m, row.item), zip(wishes, _wishes(m, row.item), strict=True)
        wishes = [wish + row.quantity * min(product, most) for wish, product in pairs]
    return wishes


@remembered
def _uses(window: Window) -> defaultdict[str, list[Component]]:
    by_component: defaultdict[str, list[Component]] = defaultdict(list)
    for row in window.sorted(Component):
        if row.quantity:
            by_component[row.component].append(row)
    return by_component


@remembered
def _needs(window: Window, item: str) -> list[float]:
    """For each period, the demand that goods coming from then on could serve, and the stock to keep."""
    needs = list(_kept(window, item))
    for site in _wanted_at(window)[item]:
        demand = [period.get((item, site), 0) for period in wanted(window)]
        demand[0] += _waiting(window).get((item, site), 0)
        later, first = _from_then_on(demand), 0
        for t, rules in enumerate(policies(window, item, site)):
            needs[t] += later[first]
            first = t + 1 if rules.backlog_cost is None else first
    return needs


@remembered
def _waiting(window: Window) -> dict[tuple[str, str], float]:
    return waiting(window.state)


def _from_then_on(amounts: list[float]) -> list[float]:
    return list(accumulate(amounts[::-1]))[::-1]


@remembered
def _kept(window: Window, item: str) -> list[float]:
    """What whole units leave over, and what stock targets hold back from each period on."""
    kept = [float(len(window.sorted(Site)) if window.item(item).whole else 0)] * len(window.steps)
    for site in _wanted_at(window)[item]:
        if any(levels := _targets(window, item, site)):
            rises = _from_then_on([*(max(after - before, 0) for before, after in pairwise(levels)), 0])
            kept = [sum(parts) for parts in zip(kept, levels, rises, strict=True)]
    return kept


@remembered
def _targets(window: Window, item: str, site: str) -> list[float]:
    levels = [0.0] * len(window.steps)
    if has_targets(window):
        levels = [target(window, item, site, t) for t in window.steps]
    for t in window.ends:
        levels[t] = max(levels[t], policy(window, item, site, t).closing_stock or 0)
    return levels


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
    for source in _sources(window)[item]:
        if isinstance(source, Route):
            parts = (row.quantity * _cheapest(window, row.component) for row in drawn_by(window, source))
            costs.append((source.cost or 0) + sum(parts))
        elif source.price is not None:
            costs.append(source.price)
    return min(costs)


@remembered
def _sources(window: Window) -> defaultdict[str | None, list[Offer | Route]]:
    """The offers and routes of each item, once for each set of terms that they have in the window."""
    rows: dict[int, Offer | Route] = {}
    for t in window.steps:
        rows |= {id(row): row for row in window.at(Offer, t).values()}
        rows |= {id(row): row for row in window.at(Route, t).values()}
    by_item: defaultdict[str | None, list[Offer | Route]] = defaultdict(list)
    for row in rows.values():
        by_item[row.item].append(row)
    return by_item


@remembered
def _pushed(window: Window, item: str) -> float:
    """What the plan may be forced to get, and what it could make only to use up spare components."""
    made = (_spare(window, row.component) / row.quantity for row in recipes(window)[item])
    return _forced(window)[item] + sum(made)


@remembered
def _spare(window: Window, item: str) -> float:
    """The most of an item that a best plan could be left holding with no use for it."""
    return _given(window)[item] + _kept(window, item)[0] + _pushed(window, item)


@remembered
def _given(window: Window) -> defaultdict[str, float]:
    amounts: defaultdict[str, float] = defaultdict(float)
    for (item, _), quantity in (*on_hand(window.state).items(), *incoming(window.state).items()):
        amounts[item] += quantity
    for row in (row for cargo in due(window).values() for row in cargo):
        amounts[row.item] += row.quantity
    return amounts


@remembered
def _forced(window: Window) -> defaultdict[str, float]:
    amounts: defaultdict[str, float] = defaultdict(float)
    for item, quantity in (*_minimums(window), *_committed(window)):
        amounts[item] += quantity
    return amounts


def _minimums(window: Window) -> Iterator[tuple[str, float]]:
    """Any item of a cargo or a contract may be the one that fills it."""
    for t in window.steps:
        for offer in window.at(Offer, t).values():
            cargo = window.at(OrderTerms, t).get((offer.supplier, offer.site))
            yield offer.item, max(offer.min_quantity or 0, (cargo.min_quantity or 1) if cargo else 0)
    for contract in window.sorted(Contract):
        for item in sorted({row.item for row in window.sorted(Offer) if contract.covers(*row.identity())}):
            yield item, contract.min_quantity or 0


def _committed(window: Window) -> Iterator[tuple[str, float]]:
    """Lines that are done or held. A shipment needs goods to send, whether or not anyone wants them."""
    makes = {row.route: row.item for row in window.sorted(Route) if row.item}
    for (table, key), quantity in (done(window) | held(window)).items():
        if table == "production":
            yield makes.get(key[1], ""), quantity
        elif table in ("shipments", "purchases", "discharges"):
            yield key[Line.kinds[table].key.index("item")], quantity


def _upper(var: Any) -> float:
    return math.inf if var.ub is None else float(var.ub)


@remembered
def _obtainable(m: Model, item: str) -> float:
    """All of an item that there can be, given the limits on buying and making."""
    bought, _ = _limits(m)
    return _given(m.window)[item] + bought[item] + _most_made(m, item)


@remembered
def _most_made(m: Model, item: str) -> float:
    _, made = _limits(m)
    allowed = (_obtainable(m, row.component) / row.quantity for row in recipes(m.window)[item])
    return made[item, False] + min([made[item, True], *allowed])


@remembered
def _limits(m: Model) -> tuple[defaultdict[str, float], defaultdict[tuple[str, bool], float]]:
    """The sums of the bounds on buying each item, and on making it with its components or without."""
    bought: defaultdict[str, float] = defaultdict(float)
    made: defaultdict[tuple[str, bool], float] = defaultdict(float)
    for (_, item, _, _), var in m.vars["bought"].items():
        bought[item] += _upper(var)
    for (name, t), var in m.vars["made"].items():
        route = m.window.at(Route, t)[name,]
        made[route.place[0], route.uses_inputs is not False] += _upper(var)
    return bought, made
