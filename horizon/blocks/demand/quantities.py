"""How much is wanted in each period: the forecast that orders leave, the orders, and the other rows."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.demand.sales_orders import LAST, Claim, OrderBook, Origin, in_turn, remaining
from horizon.blocks.demand.spreading import Spreader
from horizon.blocks.demand.tables import Backlog, Demand, Unserved
from horizon.blocks.execution.actuals import ActualConsumption, reports
from horizon.blocks.inventory.on_hand import Restated, recounts
from horizon.blocks.inventory.stock import OpeningStock
from horizon.rows import DUST, Place, clean
from horizon.state import State
from horizon.window import Window, remembered
from horizon.workdays import share_until

Parts = defaultdict[int, defaultdict[Place, list[float]]]
"""Quantities to add up, by period and place."""


def _parts() -> Parts:
    return defaultdict(lambda: defaultdict(list))


class Netting:
    """The rows of `demand`, sorted by what they mean. Periods are counted by `t`."""

    def __init__(self, window: Window) -> None:
        self.plain, self.returns = _parts(), _parts()
        """The rows with no kind or priority, and the negative rows."""
        self.labelled: defaultdict[tuple[Origin, int], Parts] = defaultdict(_parts)
        """The forecast, and the rows that have a priority but no kind, by origin and priority."""
        self.priorities: set[int] = set()
        """The priorities of the open rows, whatever their dates. `LAST` stands for none."""
        self.passed: defaultdict[Place, float] = defaultdict(float)
        """The part of the first period's forecast that lies before a stock count."""
        step, plain, others = window.step, self.plain, list[Demand]()
        counted = {place: row.as_of for place, row in recounts(window).items() if step(row.as_of) == 0}
        for row in window.case.rows(Demand):
            if row.kind or row.order or row.status or row.delivered or row.priority or row.until:
                others.append(row)
            elif row.quantity > 0 and not (counted and (row.item, row.site) in counted):
                plain[step(row.period)][row.item, row.site].append(row.quantity)
            elif row.quantity:
                others.append(row)
        self.overdrawn: defaultdict[Place, float] = defaultdict(float)
        """The negative opening stock, while the first period is open."""
        for stock in window.sorted(OpeningStock) if window.state.period == window.case.calendar.start else ():
            if stock.quantity < 0 and (stock.item, stock.site) not in recounts(window):
                self.overdrawn[stock.item, stock.site] -= stock.quantity
                plain[0][stock.item, stock.site].append(-stock.quantity)
        self.priorities.update([LAST] if plain else [])
        spreader, orders = Spreader(window.case), list[Demand]()
        first = window.case.calendar.number(window.state.period)
        for row in others:
            if row.is_open and row.quantity > 0:
                self.priorities.add(row.priority or LAST)
            if row.quantity >= 0 and row.is_order:
                orders.append(row)
            elif row.is_open:
                parts = self._parts_for(row)
                for share, quantity in remaining(abs(row.quantity), spreader.shares(row), row.taken):
                    if share.number == first and (day := counted.get((row.item, row.site))):
                        quantity = self._from_the_count(window, row, quantity, day)
                    parts[share.number - first][row.item, row.site].append(quantity)
        self.orders = OrderBook(window, orders, spreader)

    def _from_the_count(self, window: Window, row: Demand, quantity: float, day: dt.date) -> float:
        """What is left of a row in the first period after a count. A forecast shrinks once it is netted."""
        first, last = window.day(0), window.day(1) - dt.timedelta(days=1)
        if row.until:
            first, last = max(first, row.period), min(last, row.until)
        elif row.quantity < 0:
            first = last = row.period
        passed = quantity * share_until(window, first, last, day)
        if row.kind and row.quantity > 0:
            self.passed[row.item, row.site] += passed
            return quantity
        return clean(quantity - passed)

    def _parts_for(self, row: Demand) -> Parts:
        if row.quantity < 0:
            return self.returns
        if row.kind or row.priority:
            return self.labelled[Origin.FORECAST if row.kind else Origin.PLAIN, row.priority or LAST]
        return self.plain


@remembered
def netting(window: Window) -> Netting:
    """The window's demand, row by row."""
    return Netting(window)


@remembered
def claims(window: Window, t: int) -> dict[Place, list[Claim]]:
    """The parts of a period's demand that have a kind or a priority. What they leave of `wanted` has none."""
    net, day = netting(window), window.day(t)
    found = defaultdict(list, {place: list(own) for place, own in net.orders.due.get(t, {}).items()})
    forecasts: defaultdict[Place, dict[int, float]] = defaultdict(dict)
    for (origin, priority), parts in net.labelled.items():
        for place, quantities in parts.get(t, {}).items():
            if origin is Origin.FORECAST:
                forecasts[place][priority] = math.fsum(quantities)
            else:
                found[place].append(Claim(priority, origin, day, math.fsum(quantities)))
    for place, forecast in forecasts.items():
        whole = math.fsum(forecast.values())
        left = whole - math.fsum(net.orders.booked.get((place, t), ()))
        if t == 0 and place in net.passed:
            own = (claim for claim in found.get(place, ()) if claim.origin is Origin.ORDER)
            ordered = math.fsum(claim.quantity for claim in own if claim.due >= day)
            left = clean(min(left, whole - net.passed[place] - ordered))
        if left > 1e-9 * whole:
            found[place] += [
                Claim(p, Origin.FORECAST, day, left * (part / whole)) for p, part in forecast.items()
            ]
    for place, claim in _behind(window) if t == 0 else ():
        found[place].append(claim)
    return {place: in_turn(own) if len(own) > 1 else own for place, own in sorted(found.items())}


def _behind(window: Window) -> Iterator[tuple[Place, Claim]]:
    """The first period's demand that is past: consumption that is delivered or counted, and missing stock."""
    day, delivered = window.day(0), netting(window).orders.delivered
    sold = {place: min(quantity, delivered.get(place, 0)) for place, quantity in consumed(window, 0).items()}
    sold |= {place: row.sold - row.waited for place, row in recounts(window).items() if row.as_of >= day}
    yield from ((place, Claim(0, Origin.DELIVERED, day, part)) for place, part in sold.items() if part)
    for row in (row for row in window.state.rows(Restated) if row.missing):
        yield (row.item, row.site), Claim(LAST, Origin.FORECAST, day, row.missing)


@remembered
def wanted_in(window: Window, t: int) -> dict[Place, float]:
    """The demand of a period, in the window or after it. It is never less than what is reported consumed."""
    plain = netting(window).plain.get(t, defaultdict(list))
    demand = {place: math.fsum(plain[place]) for place in sorted(plain)}
    for place, own in claims(window, t).items():
        demand[place] = demand.get(place, 0) + math.fsum([claim.quantity for claim in own])
    for place, quantity in consumed(window, t).items():
        new = quantity - (0 if t else opening_backlog(window).get(place, 0))
        demand[place] = max(demand.get(place, 0), new)
    return demand


@remembered
def wanted(window: Window) -> list[dict[Place, float]]:
    """The demand of each period of the window."""
    return [wanted_in(window, t) for t in window.steps]


def unordered(window: Window, t: int) -> dict[Place, dict[int | None, float]]:
    """The part of a period's demand that is an estimate, by priority: all but orders and negative stock.

    After a stock count, it is scaled to the whole period, as a row of `demand` would state it.
    """
    found: dict[Place, dict[int | None, float]] = {}
    for place, rest in wanted_in(window, t).items():
        parts: defaultdict[int | None, float] = defaultdict(float)
        known = 0 if t else netting(window).overdrawn.get(place, 0)
        for claim in claims(window, t).get(place, ()):
            if claim.origin <= Origin.ORDER:
                known += claim.quantity
            elif claim.priority < LAST:
                parts[claim.priority] += claim.quantity
        if (rest := rest - known - sum(parts.values())) > DUST or not (known or parts):
            parts[None] = rest
        count, last = None if t else recounts(window).get(place), window.day(1) - dt.timedelta(days=1)
        if count and (left := 1 - share_until(window, window.day(0), last, count.as_of)):
            parts.update({priority: part / left for priority, part in parts.items()})
        if parts:
            found[place] = parts
    return found


@remembered
def consumed(window: Window, t: int) -> dict[Place, float]:
    """What is reported consumed in a period."""
    return {(row.item, row.site): row.quantity for row in reports(window, ActualConsumption, t)}


def waiting(state: State) -> dict[Place, float]:
    """The backlog that a state was left with."""
    return {(row.item, row.site): row.quantity for row in state.rows(Backlog)}


def waiting_claims(state: State) -> Iterator[tuple[Place, Claim]]:
    """The parts of that backlog that are orders or have a priority."""
    for row in state.rows(Unserved):
        origin, labels = (
            Origin.PLAIN if row.order is None else Origin.ORDER,
            (row.order or "", row.customer or ""),
        )
        yield (row.item, row.site), Claim(row.priority or LAST, origin, row.due, row.quantity, *labels)


@remembered
def opening_backlog(window: Window) -> dict[Place, float]:
    """The backlog that the window opens with. Its orders count as the case has them now."""
    backlog, ordered = waiting(window.state), set()
    for place, claim in waiting_claims(window.state):
        if claim.origin is Origin.ORDER:
            backlog[place] = backlog.get(place, 0) - claim.quantity
            ordered.add(place)
    backlog = {place: left for place, left in backlog.items() if place not in ordered or left > DUST}
    for place, own in netting(window).orders.waiting.items():
        backlog[place] = backlog.get(place, 0) + math.fsum(claim.quantity for claim in own)
    return backlog


@remembered
def opening_claims(window: Window) -> list[tuple[Place, Claim]]:
    """The parts of the opening backlog that are orders or have a priority."""
    others = [pair for pair in waiting_claims(window.state) if pair[1].origin is not Origin.ORDER]
    return others + [(place, claim) for place, own in netting(window).orders.waiting.items() for claim in own]


@remembered
def demanded(window: Window) -> list[Place]:
    """The items and sites that have demand in the window, or a backlog."""
    return sorted(set(opening_backlog(window)).union(*wanted(window)))
