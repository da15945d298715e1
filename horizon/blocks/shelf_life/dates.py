"""The dates of goods, which the model and replay share: in stock, in transit, aboard and newly come."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from horizon.blocks.inventory.dwell import Lot
from horizon.blocks.inventory.loss import shares_lost
from horizon.blocks.inventory.stock import OpeningStock, on_hand
from horizon.blocks.logistics.arrivals import call_of, due
from horizon.blocks.logistics.ports import Aboard
from horizon.blocks.shelf_life.tables import DatedCargo, DatedStock, DatedTransit
from horizon.calendar import Calendar
from horizon.case import Case, Item
from horizon.rows import Call, Place, exceeds
from horizon.state import State
from horizon.window import Window, remembered

NEVER = dt.date.max
"""The date of goods that do not expire."""

Lots = defaultdict[dt.date, float]
"""Quantities by their last fit day."""


@remembered
def perishable(window: Window) -> frozenset[str]:
    """The items that have a shelf life or any lot with a date. Only these are followed in lots."""
    state = window.state
    items = {row.item for row in window.case.rows(Item) if row.shelf_days is not None}
    items.update(row.item for rows in due(window).values() for row in rows if row.expires)
    for kind in (DatedStock, DatedTransit, DatedCargo):
        items.update(vars(row)["item"] for row in state.rows(kind))
    return frozenset(items)


def _date_from(calendar: Calendar, item: Item, day: dt.date) -> dt.date:
    return NEVER if item.shelf_days is None else calendar.period_of(day) + dt.timedelta(int(item.shelf_days))


@remembered
def fresh_date(window: Window, item: str, t: int) -> dt.date:
    """The last fit day of goods that are made, or come from outside, in a period."""
    return _date_from(window.case.calendar, window.item(item), window.day(t))


def last_fit(window: Window, expires: dt.date | None) -> int:
    """A lot's last fit period. All lots that outlast the window count as fit until the period after it."""
    beyond = len(window.steps)
    return beyond if expires in (None, NEVER) else min(window.step(expires), beyond)


def opening(case: Case) -> Iterator[DatedStock]:
    items, start = {row.item: row for row in case.rows(Item)}, case.calendar.start
    lots = defaultdict[tuple[str, str, dt.date], float](float)
    for row in sorted(case.rows(OpeningStock), key=OpeningStock.identity):
        if row.quantity > 0 and (row.expires or items[row.item].shelf_days is not None):
            expires = row.expires or _date_from(
                case.calendar, items[row.item], min(row.since or start, start)
            )
            lots[row.item, row.site, expires] += row.quantity
    for (item, site, expires), quantity in lots.items():
        yield DatedStock(item=item, site=site, expires=expires, quantity=quantity)


def take(lots: Lots, quantity: float, dates: Iterable[dt.date]) -> Lots:
    """Remove up to a quantity from the lots of some dates, the oldest first. Gives what was removed."""
    taken = Lots(float)
    for date in sorted(dates):
        if (part := min(lots[date], quantity)) > 0:
            lots[date] -= part
            quantity -= part
            taken[date] = part
    return taken


def in_stock(window: Window, state: State) -> defaultdict[Place, Lots]:
    """The lots that a period opens with, after storage loss.

    The state's total stock is what counts. If its lots add up to more, the oldest are dropped. Stock that
    has no date, as when its item has just been given a shelf life, is dated from when it reached the site.
    """
    found, shares = defaultdict[Place, Lots](lambda: Lots(float)), shares_lost(state)
    for row in state.rows(DatedStock):
        found[row.item, row.site][row.expires] += row.quantity
    totals = {place: total for place, total in on_hand(state).items() if place[0] in perishable(window)}
    for place in found.keys() | totals.keys():
        lots = found[place]
        undated = totals.get(place, 0) - sum(lots.values())
        if undated <= 0:
            take(lots, -undated, lots)
        elif lots and not exceeds(undated, 0):
            lots[max(lots)] += undated
        else:
            _date_by_age(window, state, place, undated, lots)
        for date in lots:
            lots[date] *= 1 - shares.get(place, 0)
    return found


def _date_by_age(window: Window, state: State, place: Place, quantity: float, lots: Lots) -> None:
    item, calendar = window.item(place[0]), window.case.calendar
    for row in reversed(state.rows(Lot)) if item.shelf_days is not None else ():
        if (row.item, row.site) == place and quantity > 0:
            lots[_date_from(calendar, item, row.since)] += min(row.quantity, quantity)
            quantity -= row.quantity
    if quantity > 0:
        lots[_date_from(calendar, item, state.period)] += quantity


def released_lots(window: Window, t: int) -> Iterator[tuple[Place, dt.date, float]]:
    """The lots that released runs and transfers bring. A transfer with no date ages from when it was sent."""
    for row in due(window).get(t, ()):
        if row.is_internal and row.item in perishable(window):
            since = window.step(row.ordered) if row.origin and row.ordered else t
            yield (row.item, row.site), row.expires or fresh_date(window, row.item, since), row.quantity


def cargo_shares(
    window: Window, state: State, steps: Iterable[int]
) -> defaultdict[tuple[Call, str], dict[dt.date, float]]:
    """The shares that have dates of their own: in the cargoes still aboard, and those due in some periods."""
    shares = defaultdict[tuple[Call, str], dict[dt.date, float]](dict)
    aboard = {row.identity() for row in state.rows(Aboard)}
    for part in state.rows(DatedCargo):
        if part.identity()[:-1] in aboard:
            shares[Call(part.site, part.eta, part.ship), part.item][part.expires] = part.share
    for t in steps:
        rows = [row for row in due(window).get(t, ()) if not row.is_internal]
        totals = defaultdict[tuple[Call, str], float](float)
        for row in rows:
            totals[call_of(window, row, t), row.item] += row.quantity
        for row in rows:
            if row.expires:
                cargo = (call_of(window, row, t), row.item)
                shares[cargo][row.expires] = row.quantity / totals[cargo]
    return shares


def cargo_lots(window: Window, call: Call, item: str, own: Mapping[dt.date, float]) -> Lots:
    """The share of each lot in a cargo. What has no date of its own ages from the ship's arrival."""
    shares = Lots(float, own)
    if (rest := 1 - sum(own.values())) > 1e-9:
        shares[fresh_date(window, item, window.step(call.eta))] += rest
    return shares
