"""Buying: prices, order costs, minimums, multiples and lead times. An order is paid when it is placed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from horizon.block import Block
from horizon.blocks import lot_sizes
from horizon.blocks.big_m import big_m
from horizon.blocks.execution.commitments import done
from horizon.blocks.execution.released import left_to_come, to_come
from horizon.blocks.inventory.stock import Incoming
from horizon.blocks.master_data import Contract, Offer, OrderTerms, arrival_step
from horizon.blocks.procurement.messages import Text
from horizon.blocks.procurement.prices import breaks
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.hooks.bounds import Bounds
from horizon.hooks.costs import BOUNDED_BELOW, CASH
from horizon.hooks.limits import LOT_SIZE, Limits, Node, Obstacle, Way
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rules, Variables, times
from horizon.plan import Alert
from horizon.rows import Call, Flow, Key, Place
from horizon.window import Window


class Purchase(Flow):
    """A planned purchase, in the period in which it is ordered."""

    table = "purchases"
    key = ("period", "supplier", "item", "site")
    decided = "quantity"
    ways = ("supplier",)

    supplier: str
    item: str
    site: str


class OpenOrder(Incoming):
    """An order that has been placed and has not come yet."""

    table = "open_orders"
    key = ("placed", "supplier", "item", "site")

    placed: dt.date
    """The period in which it was placed."""
    due: dt.date
    """The period in which it is expected."""
    supplier: str
    confirmed: bool
    """Whether it has been reported as an actual."""
    overdue: bool = False
    """Whether a period has closed without it, for want of confirmation."""
    ship: str = ""
    """The cargo that it is part of, if `orders` has terms for it."""


def ship_of(window: Window, supplier: str, site: str, t: int) -> str:
    """The name of the ship that a period's order travels on; none unless `orders` has terms for it."""
    return f"{supplier} {window.periods[t]}" if (supplier, site) in window.at(OrderTerms, t) else ""


def check(case: Case) -> Iterator[Problem]:
    for kind in (Offer, OrderTerms, Contract):
        yield from lot_sizes.contradictions(case, kind)


def declare(m: Model) -> None:
    window = m.window
    for order in window.state.rows(OpenOrder):
        if (t := window.step(order.due)) in window.steps:
            _deliver(m, order.ship, (order.item, order.site), t, order.quantity)
    for t in window.steps:
        for key, offer in window.at(Offer, t).items():
            if offer.price is not None and (lands := arrival_step(window, offer, t)) in window.steps:
                bought = m.quantity("bought", (*key, t), offer.item, upper=offer.max_quantity)
                m.decide(Purchase, t, key, bought)
                ship = ship_of(window, offer.supplier, offer.site, t)
                _deliver(m, ship, (offer.item, offer.site), lands, to_come(m, Purchase, t, key, bought))
                m.pay("purchases", t, offer.price, bought, party=offer.supplier)
                if offer.order_cost or offer.min_quantity:
                    m.pay("ordering", t, offer.order_cost, m.switch("ordered", (*key, t), [bought]))
                if size := lot_sizes.step(window, offer.item, offer.multiple):
                    reported = done(window).get((Purchase.table, (window.periods[t], *key)), 0)
                    m.multiple("packs", (*key, t), [bought], size, reported)


def _deliver(m: Model, ship: str, place: Place, t: int, quantity: Expr) -> None:
    item, site = place
    if ship:
        cargo = m.cargo[Call(site, m.window.periods[t], ship)]
        cargo[item] = cargo[item] + quantity if item in cargo else quantity  # An arrival may have its name.
    else:
        m.inflow[item, site, t].append(quantity)


def buying_takes_an_order(m: Model) -> Rules:
    """Nothing is bought without an order, which costs `order_cost`.

    bought[v,i,s,t] ≤ M × ordered[v,i,s,t]
    """
    for index, ordered in m.vars["ordered"].items():
        bought = m.vars["bought"][index]
        yield index, bought <= times(big_m(m, bought, index[1], index[-1]), ordered)


def order_meets_its_minimum(m: Model) -> Rules:
    """An order is for at least `min_quantity`.

    bought[v,i,s,t] ≥ min_quantity[v,i,s,t] × ordered[v,i,s,t]
    """
    for index, ordered in m.vars["ordered"].items():
        if least := m.window.at(Offer, index[-1])[index[:-1]].min_quantity:
            bought = m.vars["bought"][index]
            yield index, bought >= times(m.round_up(bought, least), ordered)


def order_is_in_whole_packs(m: Model) -> Rules:
    """An order is a whole `multiple`. One that is reported done may keep its remainder.

    bought[v,i,s,t] = multiple[v,i,s,t] × packs[v,i,s,t] + (done mod multiple) × odd_packs[v,i,s,t]
    """
    return m.in_multiples("packs")


def read(m: Model) -> Iterator[Purchase]:
    for (supplier, item, site, t), quantity in m.solved("bought"):
        yield Purchase(period=m.window.periods[t], supplier=supplier, item=item, site=site, quantity=quantity)


def replay(books: Books) -> None:
    window = books.window
    needs_confirming = window.executing and window.case.rolling.unconfirmed == "carry"
    for order in (*books.before.rows(OpenOrder), *(_place(books, line) for line in books.lines(Purchase))):
        if not order.quantity:
            continue
        if order.due > books.period:
            books.kept.append(order)
        elif needs_confirming and not order.confirmed:
            books.kept.append(order.but(due=window.day(books.t + 1), overdue=True))
        elif order.ship:
            cargo = books.cargo[Call(order.site, books.period, order.ship)]
            cargo[order.item] = cargo.get(order.item, 0) + order.quantity
        else:
            books.came[order.item, order.site] += order.quantity


def _place(books: Books, line: Purchase) -> OpenOrder:
    window, quantity = books.window, line.quantity
    names: dict[str, Any] = {"supplier": line.supplier, "item": line.item, "site": line.site}
    offer = window.at(Offer, books.t).get(line.identity()[1:]) or Offer(**names)
    lands = arrival_step(window, offer, books.t)
    if offer.price is None:
        books.fault(Text.not_on_offer(what=Text.order(**names)))
    if lands not in window.steps and not window.executing:
        books.fault(Text.too_late(what=Text.order(**names)))
    books.countable(line.item, quantity, Text.order, **names)
    lot_sizes.audit(books, offer, quantity, done(window).get(line.address(), 0), Text.order, **names)
    books.pay("purchases", offer.price, quantity, party=line.supplier, item=line.item)
    books.pay("ordering", offer.order_cost)
    books.shown.append(line)
    ship, confirmed = ship_of(window, line.supplier, line.site, books.t), line.address() in done(window)
    names["quantity"] = left_to_come(window, line)
    return OpenOrder(placed=books.period, due=window.day(lands), confirmed=confirmed, ship=ship, **names)


def _alerts(window: Window) -> Iterator[Alert]:
    for order in (order for order in window.state.rows(OpenOrder) if order.overdue):
        text = Text.unconfirmed(item=order.item, supplier=order.supplier, day=order.placed)
        cells: dict[str, Any] = {"period": window.periods[0], "item": order.item, "site": order.site}
        yield Alert.of("unconfirmed", text, window.case.language, **cells)


def _minimums(window: Window) -> Iterator[tuple[str, float]]:
    """Each order may be forced up to its own minimum, or to that of its cargo, and then to a multiple."""
    for t in window.steps:
        cargoes = window.at(OrderTerms, t)
        for offer in window.at(Offer, t).values():
            cargo = cargoes.get((offer.supplier, offer.site))
            least = max(offer.min_quantity or 0, (cargo.min_quantity or 1) if cargo else 0)
            yield offer.item, least + lot_sizes.step(window, offer.item, offer.multiple)


def _supplies(m: Model) -> Iterator[tuple[str, Any, float]]:
    offers, discounts = [m.window.at(Offer, t) for t in m.window.steps], breaks(m.window)
    for index, bought in m.vars["bought"].items():
        price = offers[index[-1]][index[:-1]].price or 0
        if rows := discounts.get(index[:-1]):
            price = min(price, *(row.price for row in rows))
        yield bought.item, bought, price


def _size(size: Size) -> None:
    size.supplied |= size.distinct(Offer, "item", "site")
    switched = {row.identity() for row in size.window.case.rows(Offer) if row.order_cost or row.min_quantity}
    packed = {row.identity() for row in size.window.case.rows(Offer) if row.multiple}
    size.add(Offer, len(size.distinct(Offer, *Offer.key)) + len(switched) + len(packed))


class _Limits(Limits):
    @cached_property
    def _offers(self) -> defaultdict[Node, list[tuple[int, Offer]]]:
        """By item, site and period of arrival: the periods in which to order, with their offers."""
        offers: defaultdict[Node, list[tuple[int, Offer]]] = defaultdict(list)
        for t in range(len(self.ledger)):
            for offer in self.window.at(Offer, t).values():
                if offer.price is not None:
                    offers[offer.item, offer.site, arrival_step(self.window, offer, t)].append((t, offer))
        return offers

    @cached_property
    def _bought(self) -> list[dict[Key, float]]:
        return [{line.identity()[1:]: line.quantity for line in b.lines(Purchase)} for b in self.ledger]

    def ways(self, item: str, site: str, t: int) -> Iterator[Way]:
        network = self.network
        for placed, offer in self._offers.get((item, site, t), ()):
            line = (Purchase.table, placed, offer.identity())
            obstacles = (*network.raising(*line), *network.receiving(site, t), *network.changing(*line))
            yield None, obstacles + network.spending(placed)

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        offer = self.window.at(Offer, t)[key] if table == Purchase.table else None
        if offer and lot_sizes.is_full(offer, self._bought[t].get(key, 0)):
            yield Obstacle("supply", key[0])
        elif offer and offer.multiple:
            yield Obstacle(LOT_SIZE, key[0])


BLOCK = Block(
    "Purchases",
    declare,
    replay,
    rules=(buying_takes_an_order, order_meets_its_minimum, order_is_in_whole_packs),
    read=read,
    check=check,
    checks=(Offer, OrderTerms, Contract),
    variables=dict.fromkeys(("bought", "ordered", "packs", "odd_packs"), Variables("supplier item site t")),
    alerts=_alerts,
    size=_size,
    bounds=Bounds(forces=_minimums, supplies=_supplies),
    costs={"purchases": CASH, "ordering": BOUNDED_BELOW},
    limits=_Limits,
)
