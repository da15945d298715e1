"""The rules of lots in the model, and the block of shelf life."""

from collections.abc import Iterator
from typing import Any

from horizon.block import BLOCKS, Block
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.logistics.lanes import Lane
from horizon.blocks.shelf_life import explain, oldest_first
from horizon.blocks.shelf_life.dates import fresh_date, last_fit, opening, perishable
from horizon.blocks.shelf_life.network import networks
from horizon.blocks.shelf_life.replay import replay
from horizon.blocks.shelf_life.tables import ShippedLot, StockLot
from horizon.case import Item
from horizon.hooks.bounds import Bounds
from horizon.hooks.costs import CASH
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Role, Rules, Variables, total
from horizon.rows import Line
from horizon.window import Window


def declare(m: Model) -> None:
    if networks(m):
        oldest_first.declare(m)
        m.lives |= {item: last_fit(m.window, fresh_date(m.window, item, 0)) + 1 for item in networks(m)}


def stock_is_made_of_fit_lots(m: Model) -> Rules:
    """Closing stock is made of lots that are still fit in the next period. A lot `e` is fit until period `e`.

    stock[i,s,t] = Σ(e > t) lot[i,s,e,t]
    """
    for index, stock in m.vars["stock"].items() if networks(m) else ():
        item, site, t = index
        if network := networks(m).get(item):
            lots = [network.left(site, e, t) for e in network.lots.get((site, t), ()) if e > t]
            if len(lots) != 1:
                yield index, stock == total(lots)


def shipment_is_made_of_lots(m: Model) -> Rules:
    """A shipment is made of lots that are fit when it arrives. They keep their dates.

    shipped[i,o,d,c,t] = Σ(e ≥ t + lead) lot_shipped[i,o,d,c,e,t]
    """
    for item, network in networks(m).items():
        for key, (trip, load) in network.loads.items():
            if len(load) > 1:
                yield (item, *key), trip.shipped == total(load.values())


def lot_only_dwindles(m: Model) -> Rules:
    """A site keeps or ships no more of a lot than it has, and uses the rest. In its last period none is kept.

    used[i,s,e,t] = (1 − loss[i,s,t−1]) × lot[i,s,e,t−1] + inflow[i,s,e,t] − Σ(d,c) lot_shipped[i,s,d,c,e,t]
        − lot[i,s,e,t] ≥ 0,  where lot[i,s,t,t] is wasted[i,s,t], which is part of outflow[i,s,t]
    """
    for item, network in networks(m).items():
        for (site, t), lots in network.lots.items():
            for e in lots if len(lots) > 1 else ():  # With one lot, the balance of goods says this.
                yield (item, site, e, t), total(network.used(site, e, t)) >= 0


def _preferences(m: Model) -> Iterator[tuple[Any, float]]:
    """Where it changes nothing else, the oldest lots are used first and shipped first."""
    beyond = len(m.window.steps)
    yield from ((var, 2 * (beyond - e)) for (*_, e, _), var in m.vars["lot"].items())
    yield from ((var, e / beyond) for (*_, e, _), var in m.vars["lot_shipped"].items())


def read(m: Model) -> Iterator[Line]:
    """Each lot is stated by the first day of its last fit period. Replay finds the true dates."""
    window = m.window

    def cells(item: str, e: int, t: int, var: Expr) -> dict[str, Any]:
        expires = window.day(e) if e in window.steps else None
        return {"period": window.periods[t], "item": item, "expires": expires, "quantity": var.value}

    for item, network in networks(m).items():
        for (site, t), lots in network.lots.items():
            for e in lots:
                if e > t and (var := network.left(site, e, t)).value > 0:
                    yield StockLot(site=site, **cells(item, e, t, var))
        for (origin, destination, carrier, t), (_, load) in network.loads.items():
            way = {"origin": origin, "destination": destination, "carrier": carrier}
            yield from (ShippedLot(**way, **cells(item, e, t, v)) for e, v in load.items() if v.value > 0)


def _renewals(window: Window) -> Iterator[tuple[str, float]]:
    """Stock that is kept for a target can expire, so the target may have to be made up in every period."""
    for block in BLOCKS if perishable(window) else ():
        for (item, _), levels in block.bounds.targets(window):
            if last_fit(window, fresh_date(window, item, 0)) in window.steps:
                yield item, sum(levels)


def _dated_arrivals(window: Window) -> Iterator[object]:
    for t, rows in due(window).items():
        yield from ((t, row.item, row.site, row.expires, row.quantity) for row in rows if row.expires)


def _size(size: Size) -> None:
    """A place has about as many lots as its goods last periods, and so has each lane that it is served by."""
    window, periods = size.window, len(size.window.periods)
    lanes = size.distinct(Lane, "item", "origin", "destination", "carrier") if perishable(window) else ()
    for item, site in size.supplied if perishable(window) else ():
        life = last_fit(window, fresh_date(window, item, 0))
        if item in perishable(window) and life < periods:
            ways = sum(way[0] in (None, item) and way[2] == site for way in lanes)
            size.add(Item, (life + 1) * (1 + ways) * (1 if size.rough else 1 - life / periods))


BLOCK = Block(
    "Shelf life",
    declare,
    replay,
    rules=(
        stock_is_made_of_fit_lots,
        shipment_is_made_of_lots,
        lot_only_dwindles,
        oldest_first.lot_is_left_over,
        oldest_first.oldest_lot_is_used_first,
    ),
    preferences=_preferences,
    read=read,
    opening=opening,
    alerts=explain.alerts,
    limits=explain.ExpiryLimits,
    effects=explain.more_waste,
    size=_size,
    fingerprint=_dated_arrivals,
    variables={
        "wasted": Variables("item site t", Role.WASTE),
        "lot": Variables("item site e t"),
        "lot_shipped": Variables("item origin destination carrier e t"),
        "expires": Variables("item site t", Role.WASTE),
        "waits": Variables("item site e t"),
    },
    bounds=Bounds(forces=_renewals),
    costs={"waste": CASH},
)
