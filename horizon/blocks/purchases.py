"""Buying: prices, order costs, minimum quantities and lead times. An order is paid when it is placed."""

import datetime as dt
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.actuals import ActualPurchase
from horizon.blocks.ceilings import ceiling
from horizon.blocks.sources import Offer
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Model, Rules
from horizon.rows import Flow, Memory


class Purchase(Flow):
    """What is ordered in a period."""

    table = "purchases"
    key = ("period", "supplier", "item", "site")
    decided = "quantity"

    supplier: str
    item: str
    site: str


class OpenOrder(Memory):
    """An order that has been placed and has not come. It is `confirmed` once it is reported as an actual."""

    table = "open_orders"
    key = ("due", "supplier", "item", "site")

    due: dt.date
    supplier: str
    item: str
    site: str
    quantity: float
    confirmed: bool


def check(case: Case) -> Iterator[Problem]:
    # A dated maximum below the standing minimum is no mistake: the supplier cannot fill an order then.
    for number, row in enumerate(case.rows(Offer)):
        if row.max_quantity and (row.min_quantity or 0) > row.max_quantity:
            yield Problem("min_quantity is above max_quantity", Offer.table, number, "min_quantity")


def declare(m: Model) -> None:
    window = m.window
    for order in window.state.rows(OpenOrder):
        if (t := window.step(order.due)) in window.steps:
            m.inflow[order.item, order.site, t].append(order.quantity)
    for t in window.steps:
        for key, offer in window.at(Offer, t).items():
            if offer.price is not None and (lands := t + (offer.lead_periods or 0)) in window.steps:
                bought = m.quantity("bought", (*key, t), offer.item, upper=offer.max_quantity)
                m.decide(Purchase, t, key, bought)
                m.inflow[offer.item, offer.site, lands].append(bought)
                m.pay("purchases", t, offer.price, bought)
                if offer.order_cost or offer.min_quantity:
                    m.pay("ordering", t, offer.order_cost, m.switch("ordered", (*key, t), [bought]))


def buying_takes_an_order(m: Model) -> Rules:
    """Nothing is bought without an order, which costs `order_cost`.

    bought[v,i,s,t] ≤ M × ordered[v,i,s,t]
    """
    for index, ordered in m.vars["ordered"].items():
        bought = m.vars["bought"][index]
        yield index, bought <= ceiling(m, bought, index[1], index[-1]) * ordered


def order_meets_its_minimum(m: Model) -> Rules:
    """An order is for at least `min_quantity`.

    bought[v,i,s,t] ≥ min_quantity[v,i,s,t] × ordered[v,i,s,t]
    """
    for index, ordered in m.vars["ordered"].items():
        if least := m.window.at(Offer, index[-1])[index[:-1]].min_quantity:
            yield index, m.vars["bought"][index] >= least * ordered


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
            books.kept.append(order.but(due=window.day(books.t + 1)))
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
    reports = (row for row in window.case.rows(ActualPurchase) if window.step(row.period) == books.t)
    confirmed = any(row.identity() == key for row in reports)
    return OpenOrder(due=window.day(lands), confirmed=confirmed, **line.model_dump(exclude={"period"}))


BLOCK = Block(
    "Purchases",
    declare,
    replay,
    rules=(buying_takes_an_order, order_meets_its_minimum),
    read=read,
    check=check,
    checks=(Offer,),
)
