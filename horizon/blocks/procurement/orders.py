"""Joint replenishment: one order for several items, with one fixed cost and limits on the whole cargo."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from horizon.block import Block
from horizon.blocks.big_m import big_m
from horizon.blocks.master_data import Offer, OrderTerms, arrival_step
from horizon.blocks.procurement.messages import Text
from horizon.blocks.procurement.purchases import Purchase, ship_of
from horizon.books import Books
from horizon.hooks.limits import Limits, Obstacle
from horizon.model import Model, Rules, Variables, times, total
from horizon.rows import Call, Key, Line, clean, exceeds
from horizon.window import Window, remembered


class Order(Line):
    """A whole cargo that is ordered in a period. Its items are lines of `purchases`."""

    table = "orders"
    key = ("period", "supplier", "site", "due")

    supplier: str
    site: str
    due: dt.date
    """The period in which it arrives."""
    ship: str
    """The name of its ship, made of the supplier and the period of the order."""
    quantity: float
    """The total of all its items."""


class Possible(NamedTuple):
    """An order that the plan may place in period `t`, with the variable of each item."""

    t: int
    terms: OrderTerms
    bought: dict[str, Any]


def _call(window: Window, supplier: str, item: str, site: str, t: int) -> Call:
    """The delivery that an ordered item is part of. Each lead time makes a cargo of its own."""
    lands = arrival_step(window, window.at(Offer, t).get((supplier, item, site)), t)
    return Call(site, window.day(lands), ship_of(window, supplier, site, t))


@remembered
def possible(m: Model) -> dict[Call, Possible]:
    """The orders that the plan may place."""
    orders: dict[Call, Possible] = {}
    for (supplier, item, site, t), bought in (
        m.vars["bought"].items() if m.window.case.rows(OrderTerms) else ()
    ):
        if terms := m.window.at(OrderTerms, t).get((supplier, site)):
            call = _call(m.window, supplier, item, site, t)
            orders.setdefault(call, Possible(t, terms, {})).bought[item] = bought
    return orders


def largest(m: Model, order: Possible) -> float:
    """The most that an order could usefully carry."""
    useful = sum(big_m(m, bought, item, order.t) for item, bought in order.bought.items())
    return useful if order.terms.max_quantity is None else min(useful, order.terms.max_quantity)


def declare(m: Model) -> None:
    for call, order in possible(m).items():
        placed = m.switch("placed", tuple(call), list(order.bought.values()))
        m.pay("ordering", order.t, order.terms.order_cost, placed)
        for bought in order.bought.values():
            m.cap(bought, order.terms.max_quantity)


def items_share_one_order(m: Model) -> Rules:
    """No item of a cargo is bought unless the order is placed, which costs its `order_cost` once.

    bought[v,i,s,t] ≤ M × placed[v,s,t]
    """
    for call, order in possible(m).items():
        for item, bought in order.bought.items():
            yield (*call, item), bought <= times(big_m(m, bought, item, order.t), m.vars["placed"][call])


def cargo_is_within_its_limits(m: Model) -> Rules:
    """The items of an order add up to at least its `min_quantity`, and at most its `max_quantity`.

    min_quantity[v,s,t] × placed[v,s,t] ≤ Σ(i) bought[v,i,s,t] ≤ max_quantity[v,s,t] × placed[v,s,t]
    """
    for call, (_, terms, bought) in possible(m).items():
        cargo, placed = total(bought.values()), m.vars["placed"][call]
        if terms.min_quantity:
            yield (*call, "min"), cargo >= terms.min_quantity * placed
        if terms.max_quantity:
            yield (*call, "max"), cargo <= terms.max_quantity * placed


def replay(books: Books) -> None:
    cargoes: defaultdict[tuple[str, Call], float] = defaultdict(float)
    for line in books.lines(Purchase) if books.window.at(OrderTerms, books.t) else ():
        if (call := _call(books.window, line.supplier, line.item, line.site, books.t)).ship:
            cargoes[line.supplier, call] += line.quantity
    for (supplier, (site, due, ship)), quantity in cargoes.items():
        terms = books.window.at(OrderTerms, books.t)[supplier, site]
        books.pay("ordering", terms.order_cost)
        books.at_most(quantity, terms.max_quantity, Text.cargo, ship=ship, site=site)
        books.at_least(quantity, terms.min_quantity, Text.cargo, ship=ship, site=site)
        order = Order(
            period=books.period, supplier=supplier, site=site, due=due, ship=ship, quantity=clean(quantity)
        )
        books.shown.append(order)


class _Limits(Limits):
    @cached_property
    def _cargoes(self) -> defaultdict[Key, float]:
        cargoes: defaultdict[Key, float] = defaultdict(float)
        for t, line in ((books.t, line) for books in self.ledger for line in books.lines(Purchase)):
            cargoes[line.supplier, line.site, t] += line.quantity
        return cargoes

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        terms = self.window.at(OrderTerms, t).get((key[0], key[-1])) if table == Purchase.table else None
        most = terms.max_quantity if terms else None
        if most is not None and not exceeds(most, self._cargoes[key[0], key[-1], t]):
            yield Obstacle("supply", key[0])


BLOCK = Block(
    "Orders of several items",
    declare,
    replay,
    rules=(items_share_one_order, cargo_is_within_its_limits),
    variables={"placed": Variables("site eta ship")},
    size=lambda size: size.add(OrderTerms, len(size.distinct(OrderTerms, *OrderTerms.key))),
    limits=_Limits,
)
