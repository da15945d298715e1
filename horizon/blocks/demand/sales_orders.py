"""What is left of each sales order, after what is delivered and what the closed periods served.

A period that closes as planned serves orders that the case may go on listing as open. The state remembers
how much (`Settled`), so that an order counts once, whenever its delivery is reported and wherever it moves.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from horizon.blocks.demand.spreading import Share, Spreader
from horizon.blocks.demand.tables import Demand, Settled
from horizon.blocks.inventory.on_hand import counted_afresh
from horizon.case import Case
from horizon.rows import DUST, Key, Place
from horizon.state import State
from horizon.window import Window

LAST = 2 * 10**9
"""The priority of demand that has none."""


class Origin(IntEnum):
    """Where demand comes from. Within one priority, it is served in this order."""

    DELIVERED = 0
    """Reported consumption that the orders show as delivered."""
    ORDER = 1
    PLAIN = 2
    FORECAST = 3


class Claim(NamedTuple):
    """A part of the demand for an item at a site. Claims sort in the order in which they are served."""

    priority: int
    origin: Origin
    due: dt.date
    quantity: float
    order: str = ""
    customer: str = ""
    dated: dt.date = dt.date.min
    """For an order, the period in which its row is dated."""


def in_turn(claims: Iterable[Claim]) -> list[Claim]:
    """Claims by priority, then orders first, then by due date and order number."""
    return sorted(claims, key=lambda claim: (*claim[:3], *claim[4:], claim.quantity))


def remaining(quantity: float, shares: Sequence[Share], gone: float) -> Iterator[tuple[Share, float]]:
    """What is left of a quantity in each of its periods, once `gone` is taken from the earliest."""
    for share in shares:
        part = quantity * share.share
        if part - gone > (DUST if gone else 0):
            yield share, part - gone
        gone = max(gone - part, 0)


class OrderBook:
    """The sales orders of a window. Periods are counted by `t`, which may lie past the window."""

    def __init__(self, window: Window, rows: Iterable[Demand], spreader: Spreader) -> None:
        self._window, self._spreader = window, spreader
        self._first = window.case.calendar.number(window.state.period)
        self.due: defaultdict[int, defaultdict[Place, list[Claim]]] = defaultdict(lambda: defaultdict(list))
        """What is still to be served. Past-due orders are in period 0, unless they are `waiting`."""
        self.waiting: defaultdict[Place, list[Claim]] = defaultdict(list)
        """What a closed period left unserved."""
        self.booked: defaultdict[tuple[Place, int], list[float]] = defaultdict(list)
        """What consumes each period's forecast: its orders, whether delivered or not."""
        self.delivered: defaultdict[Place, float] = defaultdict(float)
        """What the orders show as delivered in the first period."""
        self.settled: list[Settled] = []
        """The open orders that a close of the first period must remember, as they stand before it."""
        self.moved: list[Settled] = []
        """Those of them that were served under another date."""

        orders: defaultdict[Key, defaultdict[dt.date, list[Demand]]] = defaultdict(lambda: defaultdict(list))
        for row in rows:
            dated = window.day(window.step(row.period))
            orders[_order_key(row, dated)][dated].append(row)
        known: defaultdict[Key, dict[dt.date, Settled]] = defaultdict(dict)
        for memory in window.state.rows(Settled):
            known[_order_key(memory, memory.dated)][memory.dated] = memory
        for key in sorted(orders):
            self._add_order(key, orders[key], known.get(key, {}))

    def _add_order(self, key: Key, dates: dict[dt.date, list[Demand]], known: dict[dt.date, Settled]) -> None:
        """What was served under a date that the order no longer has goes to its new dates."""
        order, item, site, _ = key
        counted = (item, site) in counted_afresh(self._window)  # Then it has had only what is `delivered`.
        carried = math.fsum(known[dated].served for dated in known if dated not in dates and not counted)
        live = {dated for dated, rows in dates.items() if any(row.is_open for row in rows)}
        begun = bool(known) or min(live, default=dt.date.max) <= self._window.state.period
        for dated, rows in sorted(dates.items()):
            memory = known.get(dated)
            served, lost = (memory.served, memory.lost) if memory and not counted else (0.0, 0.0)
            if not memory and dated in live:
                carried -= (served := min(carried, math.fsum(row.quantity for row in rows)))
            taken = math.fsum(row.taken for row in rows)
            self._add_rows(rows, dated, max(served - taken, 0) + lost, waited=bool(memory or served))
            if memory or served or dated == self._window.state.period:
                self.delivered[item, site] += max(taken - served, 0)
            if begun and dated in live:
                cells = {"order": order, "item": item, "site": site, "dated": dated, "lost": lost}
                given_up = {"lost": max(lost - max(taken - served, 0), 0)}
                self.settled.append(Settled.model_validate(cells | given_up | {"served": max(served, taken)}))
                if not memory and served > taken + DUST:
                    self.moved.append(self.settled[-1])

    def _add_rows(self, rows: list[Demand], dated: dt.date, settled: float, *, waited: bool) -> None:
        """Add an order's rows of one period. `settled` is what they no longer need, though they are open."""
        for row in sorted(
            rows, key=lambda row: (row.priority or LAST, row.period, row.customer or "", row.quantity)
        ):
            place, shares, taken = (row.item, row.site), self._spreader.shares(row), row.taken
            for share in shares:
                booked = max(row.quantity, taken) if row.is_open else taken
                self.booked[place, share.number - self._first].append(booked * share.share)
            if not row.is_open:
                continue
            settled -= (gone := min(settled, max(row.quantity - taken, 0)))
            for share, quantity in remaining(row.quantity, shares, taken + gone):
                t, labels = share.number - self._first, (row.order or "", row.customer or "", dated)
                claims = self.waiting if t < 0 and waited else self.due[max(t, 0)]
                claims[place].append(Claim(row.priority or LAST, Origin.ORDER, share.due, quantity, *labels))


def _order_key(row: Demand | Settled, dated: dt.date) -> Key:
    """What identifies an order's rows for one item and site. Orders with no number go by their period."""
    return row.order or "", row.item, row.site, dt.date.min if row.order else dated


def closes_with(case: Case, state: State) -> Iterator[Demand]:
    """The rows that a close needs from other periods: spread rows, and the orders that are under way."""
    calendar, orders = case.calendar, list[tuple[Key, Demand]]()
    following = calendar.shift(state.period, 1)
    for row in case.rows(Demand):
        if row.until and row.period < following and row.until >= state.period:
            yield row
        if (row.kind or row.order) and row.is_order:
            orders.append((_order_key(row, calendar.period_of(row.period)), row))
    begun = {key for key, row in orders if row.is_open and row.period < following}
    begun.update(_order_key(memory, memory.dated) for memory in state.rows(Settled))
    yield from (row for key, row in orders if key in begun)
