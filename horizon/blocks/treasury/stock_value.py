"""The cost at which goods are carried until they are sold: first in, first out, for all sites together.

An item costs what was paid to buy or make it, with the cost of its components. Replay works that out exactly,
from the ledgers of goods and money. The model needs it only for tax, and estimates it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from horizon.blocks.bills import blended_by, drawn_by
from horizon.blocks.inventory.on_hand import Restated
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stock import Incoming, incoming, on_hand
from horizon.blocks.logistics.arrivals import landing
from horizon.blocks.master_data import Offer, Route, loads
from horizon.blocks.production.resources import resource
from horizon.blocks.treasury import scale
from horizon.blocks.treasury.categories import STOCK_CHANGE, STOCK_WRITE_OFF
from horizon.blocks.treasury.journal import Journal, books_are_open
from horizon.blocks.treasury.statements import Balance
from horizon.books import Books
from horizon.model import Expr, Model, Rules, Variable, times, total
from horizon.plan import CLOSING_VALUE
from horizon.rows import Memory, Place
from horizon.state import State
from horizon.window import Window, remembered

Layers = tuple[tuple[float, float], ...]
"""Quantities, each with its cost for a unit, oldest first."""

_NOTHING = 1e-7


class StockValue(Memory):
    """What the stock of an item cost, with what is on order or on its way. Goods with no row cost nothing."""

    table = "stock_values"
    key = ("item",)

    item: str
    layers: Layers
    """What is left of each period's additions, and its cost for a unit, oldest first."""


def _by_item(quantities: Iterable[tuple[Place, float]]) -> defaultdict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for (item, _), quantity in quantities:
        totals[item] += max(quantity, 0)
    return totals


def _opening(window: Window, state: State) -> dict[str, Layers]:
    """The layers that a period opens with. The first period's stock is carried at `items.value`.

    They are those of the books, before any count: what a count changes is a cost of the period.
    """
    stock = defaultdict(float, on_hand(state))
    for row in state.rows(Restated):
        stock[row.item, row.site] -= row.quantity + row.came
    first, owned = not books_are_open(state), _by_item((*stock.items(), *incoming(state).items()))
    layers: dict[str, Layers] = {
        item: ((quantity, (window.item(item).value or 0) * first),) for item, quantity in owned.items()
    }
    return layers | {row.item: row.layers for row in state.rows(StockValue)}


def _value(layers: Layers) -> float:
    return math.fsum(quantity * cost for quantity, cost in layers)


def opening_value(window: Window, state: State) -> float:
    """The cost of the goods that a period opens with."""
    return math.fsum(map(_value, _opening(window, state).values()))


def unbilled(window: Window, t: int) -> dict[str, float]:
    """By item, the value of a period's arrivals that the plan is not billed for, as if of opening stock."""
    rows = (row for row in landing(window).get(t, ()) if not row.is_billed(window.case.calendar))
    quantities = _by_item(((row.item, row.site), row.quantity) for row in rows)
    return {item: quantity * (window.item(item).value or 0) for item, quantity in quantities.items()}


def _is_at_cost(window: Window, item: str, site: str, t: int) -> bool:
    """In the last period, stock that has a `closing_value` is worth that instead."""
    return t != window.last or policy(window, item, site, t).closing_value is None


class _Costing:
    """One period's flow of costs: into each item, on into what is made from it, and out as it goes."""

    def __init__(self, books: Books) -> None:
        self.books, self.before = books, _opening(books.window, books.before)
        on_the_way = [((row.item, row.site), row.quantity) for row in books.kept if isinstance(row, Incoming)]
        self.owned = _by_item((*books.stock.items(), *on_the_way))
        counted = (((row.item, row.site), row.came) for row in books.before.rows(Restated))
        self.added = _by_item((*books.came.items(), *on_the_way, *counted))
        self.unbilled = unbilled(books.window, books.t)
        self.parts: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
        for (item, _), quantity in incoming(books.before).items():
            self.added[item] -= quantity
        routes = books.window.at(Route, books.t)
        for (item, _), draws in books.draws.items():
            for line, quantity in draws:
                if "destination" in line.key:
                    self.added[item] -= quantity
                elif route := routes.get((getattr(line, "route", ""),)):
                    self.parts[route.place[0]].append((item, quantity))
        self.after: dict[str, Layers] = {}
        self._unit_costs: dict[str, float] = {}
        for item in sorted({*self.before, *self.owned}):
            self.unit_cost(item)

    def unit_cost(self, item: str) -> float:
        """The mean cost of the units that went."""
        if item not in self._unit_costs:
            self._unit_costs[item] = 0  # In case a by-product goes back into what it came from.
            layers = self.before.get(item, ())
            if (added := self.added[item]) > _NOTHING:
                parts = sum(self.unit_cost(part) * quantity for part, quantity in self.parts[item])
                spent = self.books.spent_on.get(item, 0) + self.unbilled.get(item, 0)
                layers += ((added, (spent + parts) / added),)
            if (
                gone := sum(quantity for quantity, _ in layers) - self.owned[item]
            ) < 0:  # A count found more.
                layers += ((-gone, layers[-1][1] if layers else self.books.window.item(item).value or 0),)
            self.after[item] = _newest(layers, self.owned[item])
            if gone > _NOTHING:
                self._unit_costs[item] = (_value(layers) - _value(self.after[item])) / gone
        return self._unit_costs[item]


def _newest(layers: Layers, quantity: float) -> Layers:
    kept = []
    for size, cost in reversed(layers):
        if (part := min(size, quantity)) > _NOTHING:
            kept.append((part, cost))
        quantity -= part
    return tuple(reversed(kept))


def replay(journal: Journal) -> None:
    books, window = journal.books, journal.books.window
    journal.owned["stock"] -= books.money.get(CLOSING_VALUE, 0)
    if not window.costs_goods:
        return
    costing = _Costing(books)
    values = {item: value for item, layers in costing.after.items() if (value := _value(layers))}
    before, after = math.fsum(map(_value, costing.before.values())), math.fsum(values.values())
    if window.is_final(books.t):
        written_off = after
    else:
        valued = _by_item(each for each in books.stock.items() if not _is_at_cost(window, *each[0], books.t))
        written_off = sum(values.get(item, 0) * q / costing.owned[item] for item, q in valued.items() if q)
        books.kept += [StockValue(item=item, layers=costing.after[item]) for item in values]
    received = math.fsum(costing.unbilled.values())
    journal.unbilled += received
    books.pay(STOCK_CHANGE, 1, before + received - after)
    books.pay(STOCK_WRITE_OFF, 1, written_off)
    journal.opened += before
    journal.owned["stock"] += after - written_off


def declare(m: Model, t: int) -> None:
    """Make the variable for the cost of the goods that a period ends with."""
    if m.vars["stock"] and not m.window.is_final(t):
        scale.money(m, "carried", (t,), signed=True)
        m.estimate(m.vars["carried"][t,], "carried_error", (t,), partial(_carried, t, scale.unit(m.window)))


def _carried(t: int, unit: float, ledger: Sequence[Books]) -> float:
    balance = next(line for line in ledger[t].shown if isinstance(line, Balance))
    return (balance.stock + ledger[t].money.get(CLOSING_VALUE, 0)) / unit


def goods_are_carried_at_cost(m: Model) -> Rules:
    """At a fiscal year's end, goods in stock or on their way count at what one more unit would cost.

    Replay then finds their true cost, and with the `error` set to the difference the money is settled again.

    carried[t] = Σ(i,s) cost[i,t] × (stock[i,s,t] + on_the_way[i,s,t]) + error[t]
    """
    window, terms = m.window, {t: list[Expr]() for (t,) in m.vars["carried"]}
    for item, t, quantity in _owned(m, terms) if terms else ():
        if cost := _marginal_cost(window, item, t):
            terms[t].append(times(cost, quantity))
    for t, parts in terms.items():
        estimate = total(parts) + scale.amount(m, "carried_error", (t,))
        yield (t,), scale.equal(m, scale.amount(m, "carried", (t,)), estimate)


def _owned(m: Model, steps: Mapping[int, object]) -> Iterator[tuple[str, int, Expr]]:
    """The goods at the end of some periods: the stock, and what comes later of decisions taken by then."""
    for (item, site, t), stock in m.vars["stock"].items():
        if t in steps and _is_at_cost(m.window, item, site, t):
            yield item, t, stock
    begun = {var.column: m.window.step(key[0]) for (_, key), var in m.decisions.items()}
    for (item, _, comes), inflows in m.inflow.items():
        for inflow in inflows:
            if isinstance(inflow, Variable) and (start := begun.get(inflow.column, comes)) < comes:
                yield from ((item, t, inflow) for t in steps if start <= t < comes)


@remembered
def _marginal_cost(window: Window, item: str, t: int) -> float:
    """What a unit costs by the cheapest way of the last period that has one, or else what the stock cost."""
    for u in range(t, -1, -1):
        if ways := _ways(window, u).get(item):
            return min(way.price or 0 if isinstance(way, Offer) else _made(window, way, u) for way in ways)
    return _given_costs(window).get(item, 0)


def _made(window: Window, route: Route, t: int) -> float:
    blend = [_marginal_cost(window, row.component, t) for row in blended_by(window, route)]
    parts = (_marginal_cost(window, part, t) * quantity for part, quantity in drawn_by(window, route, t))
    hours = (
        (row.hours or 0) * (resource(window, row.resource, t).hour_cost or 0)
        for row in loads(window)[route.route]
    )
    return ((route.cost or 0) + sum(hours) + sum(blend) / max(len(blend), 1)) * route.started + sum(parts)


@remembered
def _ways(window: Window, t: int) -> dict[str, list[Offer | Route]]:
    ways: defaultdict[str, list[Offer | Route]] = defaultdict(list)
    for offer in window.at(Offer, t).values():
        if offer.price is not None:
            ways[offer.item].append(offer)
    for route in window.at(Route, t).values():
        ways[route.place[0]].append(route)
    return ways


@remembered
def _given_costs(window: Window) -> dict[str, float]:
    costs = {item: layers[-1][1] for item, layers in _opening(window, window.state).items()}
    return costs | {item: window.item(item).value or 0 for t in window.steps for item in unbilled(window, t)}
