"""Buying: prices, order costs, minimum quantities and lead times. An order is paid when it is placed."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from horizon.block import Block
from horizon.blocks.big_m import ceiling
from horizon.blocks.execution.commitments import done
from horizon.blocks.inventory.stock import Incoming
from horizon.blocks.master_data import Contract, Offer, OrderTerms
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Expr, Model, Rules, Variables, times
from horizon.rows import Call, Flow, Place
from horizon.window import Window


class Purchase(Flow):
    """A planned purchase, in the period in which it is ordered."""

    table = "purchases"
    key = ("period", "supplier", "item", "site")
    decided = "quantity"

    supplier: str
    item: str
    site: str


class OpenOrder(Incoming):
    """An order that has been placed and has not come. It is `confirmed` once it is reported as an actual."""

    table = "open_orders"
    key = ("placed", "supplier", "item", "site")

    placed: dt.date
    due: dt.date
    supplier: str
    confirmed: bool
    overdue: bool = False
    ship: str = ""


def ship_of(window: Window, supplier: str, site: str, t: int) -> str:
    """The name of the ship that a period's order travels on; none unless `orders` has terms for it."""
    return f"{supplier} {window.periods[t]}" if (supplier, site) in window.at(OrderTerms, t) else ""


def check(case: Case) -> Iterator[Problem]:
    # A dated maximum below the standing minimum is no mistake: the supplier cannot fill an order then.
    for kind in (Offer, OrderTerms, Contract):
        for number, row in enumerate(case.rows(kind)):
            cells = row.given()
            if cells.get("max_quantity") and cells.get("min_quantity", 0) > cells["max_quantity"]:
                yield Problem("min_quantity is above max_quantity", kind.table, number, "min_quantity")


def declare(m: Model) -> None:
    window = m.window
    for order in window.state.rows(OpenOrder):
        if (t := window.step(order.due)) in window.steps:
            _deliver(m, order.ship, (order.item, order.site), t, order.quantity)
    for t in window.steps:
        for key, offer in window.at(Offer, t).items():
            if offer.price is not None and (lands := t + (offer.lead_periods or 0)) in window.steps:
                bought = m.quantity("bought", (*key, t), offer.item, upper=offer.max_quantity)
                m.decide(Purchase, t, key, bought)
                ship = ship_of(window, offer.supplier, offer.site, t)
                _deliver(m, ship, (offer.item, offer.site), lands, bought)
                m.pay("purchases", t, offer.price, bought)
                if offer.order_cost or offer.min_quantity:
                    m.pay("ordering", t, offer.order_cost, m.switch("ordered", (*key, t), [bought]))


def _deliver(m: Model, ship: str, place: Place, t: int, quantity: Expr) -> None:
    item, site = place
    if ship:
        m.cargo[Call(site, m.window.periods[t], ship)][item] = quantity
    else:
        m.inflow[item, site, t].append(quantity)


def buying_takes_an_order(m: Model) -> Rules:
    """Nothing is bought without an order, which costs `order_cost`.

    bought[v,i,s,t] ≤ M × ordered[v,i,s,t]
    """
    for index, ordered in m.vars["ordered"].items():
        bought = m.vars["bought"][index]
        yield index, bought <= times(ceiling(m, bought, index[1], index[-1]), ordered)


def order_meets_its_minimum(m: Model) -> Rules:
    """An order is for at least `min_quantity`.

    bought[v,i,s,t] ≥ min_quantity[v,i,s,t] × ordered[v,i,s,t]
    """
    for index, ordered in m.vars["ordered"].items():
        if least := m.window.at(Offer, index[-1])[index[:-1]].min_quantity:
            yield index, m.vars["bought"][index] >= times(least, ordered)


def read(m: Model) -> Iterator[Purchase]:
    for (supplier, item, site, t), quantity in m.solved("bought"):
        yield Purchase(period=m.window.periods[t], supplier=supplier, item=item, site=site, quantity=quantity)


def replay(books: Books) -> None:
    window = books.window
    needs_confirming = window.executing and window.case.rolling.unconfirmed == "carry"
    for order in (*books.before.rows(OpenOrder), *(_place(books, line) for line in books.lines(Purchase))):
        if order.due > books.period:
            books.kept.append(order)
        elif needs_confirming and not order.confirmed:
            books.kept.append(order.but(due=window.day(books.t + 1), overdue=True))
        elif order.ship:
            books.cargo[Call(order.site, books.period, order.ship)][order.item] = order.quantity
        else:
            books.came[order.item, order.site] += order.quantity


def _place(books: Books, line: Purchase) -> OpenOrder:
    window, key = books.window, line.identity()[1:]
    what = f"the order of {line.item} from {line.supplier} for {line.site}"
    offer = window.at(Offer, books.t).get(key) or Offer(
        supplier=line.supplier, item=line.item, site=line.site
    )
    lands = books.t + (offer.lead_periods or 0)
    if offer.price is None:
        books.fault(f"{what} is not on offer")
    if lands not in window.steps and not window.executing:
        books.fault(f"{what} would arrive after the window")
    books.countable(line.item, line.quantity, what)
    books.at_most(line.quantity, offer.max_quantity, what)
    books.at_most(offer.min_quantity or 0, line.quantity, f"the minimum for {what}")
    books.pay("purchases", offer.price, line.quantity)
    books.pay("ordering", offer.order_cost)
    books.shown.append(line)
    confirmed = (Purchase.table, line.identity()) in done(window)
    cells: dict[str, Any] = {
        "supplier": line.supplier,
        "item": line.item,
        "site": line.site,
        "quantity": line.quantity,
    }
    ship = ship_of(window, line.supplier, line.site, books.t)
    return OpenOrder(placed=books.period, due=window.day(lands), confirmed=confirmed, ship=ship, **cells)


BLOCK = Block(
    "Purchases",
    declare,
    replay,
    rules=(buying_takes_an_order, order_meets_its_minimum),
    read=read,
    check=check,
    checks=(Offer, OrderTerms, Contract),
    variables={"bought": Variables("supplier item site t"), "ordered": Variables("supplier item site t")},
)
