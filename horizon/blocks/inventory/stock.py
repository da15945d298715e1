"""The stock balance of each item at each site, its holding cost, and its limits."""

import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.inventory.messages import Text
from horizon.blocks.inventory.policies import Policy, policies, policy
from horizon.books import Books
from horizon.case import ITEM_AND_SITE, Case, Item, Site
from horizon.hooks.bounds import Bounds
from horizon.hooks.closing import Closer
from horizon.hooks.costs import CASH, UNBILLED
from horizon.hooks.limits import Capacity, Limits, Need, Obstacle
from horizon.hooks.size import Size
from horizon.model import Model, Rank, Role, Rules, Variables, times, total
from horizon.plan import CLOSING_VALUE
from horizon.rows import (
    Day,
    Input,
    Line,
    Measured,
    Memory,
    Name,
    Place,
    Signed,
    Unit,
    clean,
    exceeds,
)
from horizon.state import State
from horizon.window import Window, remembered

EXPIRES_IN_SPANISH = (
    "vence, vencimiento, fecha de vencimiento, caducidad, fecha de caducidad, expiry, expiry date, "
    "expiration date, best before"
)


class OpeningStock(Input):
    """The opening stock: what is on hand at the calendar's `start`."""

    table = "stock"
    key = ("item", "site", "silo", "expires")
    spanish = {"expires": EXPIRES_IN_SPANISH}
    refers = ITEM_AND_SITE | {"silo": "silos"}
    opening = True
    instead = Text.report_a_count()
    measured = Measured(quantities=("quantity",))

    item: Name
    site: Name
    silo: Name | None = None
    """The silo that holds it. If this is empty, the plan chooses the silos."""
    quantity: Signed
    """The quantity on hand. A negative one is demand of the first period."""
    since: Day | None = None
    """The date on which it reached the site, which gives its age for `dwell` and `shelf_days`. Default: the
    calendar's start."""
    unit: Unit = None
    expires: Day | None = None
    """The lot's last fit day: it is fit in periods that begin on or before it. Default: as the item's
    `shelf_days` gives."""


class Stock(Line):
    """The closing stock of an item at a site."""

    table = "stock"
    key = ("period", "item", "site")

    item: str
    site: str
    quantity: float
    """The stock at the period's end."""


class Adjustment(Line):
    """Stock added or written off so that the books agree with the actuals. Only closed periods have these."""

    table = "adjustments"
    key = ("period", "item", "site")

    item: str
    site: str
    quantity: float
    """What was added. A write-off is negative."""


class Goods(Memory):
    """A quantity of an item that is at a site, or bound for it."""

    item: str
    site: str
    quantity: float
    """The quantity, in the item's unit."""


class OnHand(Goods):
    """Stock carried forward."""

    table = "stock"
    key = ("item", "site")


class Incoming(Goods):
    """Goods that are not yet in stock: on the road, on order or aboard a ship."""


def on_hand(state: State) -> dict[Place, float]:
    """The stock that a period opens with."""
    return {(row.item, row.site): row.quantity for row in state.rows(OnHand) if row.quantity}


def incoming(state: State) -> dict[Place, float]:
    """All that is on its way as a period opens."""
    quantities: defaultdict[Place, float] = defaultdict(float)
    for row in (row for rows in state.tables.values() for row in rows if isinstance(row, Incoming)):
        quantities[row.item, row.site] += row.quantity
    return dict(quantities)


@remembered
def targeted(window: Window) -> list[Place]:
    """The items and sites that have a stock target, whether or not any goods reach them."""
    items = [row.item for row in window.sorted(Item)]
    sites = [row.site for row in window.sorted(Site)]
    rows = [row for row in window.case.rows(Policy) if row.safety_stock or row.closing_stock]
    scopes = {(row.item, row.site) for row in rows}
    places = {
        (i, s)
        for item, site in scopes
        for i in ([item] if item else items)
        for s in ([site] if site else sites)
    }
    return sorted(places)


def opening(case: Case) -> Iterator[OnHand]:
    quantities: defaultdict[Place, float] = defaultdict(float)
    for row in sorted(case.rows(OpeningStock), key=OpeningStock.identity):
        quantities[row.item, row.site] += max(row.quantity, 0)
    for (item, site), quantity in quantities.items():
        yield OnHand(item=item, site=site, quantity=quantity)


def declare(m: Model) -> None:
    window = m.window
    flows = {(item, site) for item, site, _ in (*m.inflow, *m.outflow)}
    for item, site in sorted(flows | on_hand(window.state).keys() | set(targeted(window))):
        for t, rules in enumerate(policies(window, item, site)):
            stock = m.var("stock", (item, site, t))
            m.pay("holding", t, rules.holding_cost, stock)
            if rules.loss and t + 1 in window.steps:
                m.outflow[item, site, t + 1].append(times(rules.loss, stock))
            if t == window.last:
                m.pay(CLOSING_VALUE, t, rules.closing_value, -stock)
            if rules.max_stock is not None:
                m.slack("over_max", (item, site, t), Rank.ROOM)
            if rules.closing_stock and t in window.ends:
                m.slack("under_closing", (item, site, t), Rank.CLOSING)


def goods_balance(m: Model) -> Rules:
    """Closing stock is opening stock, plus all that came, less all that went.

    stock[i,s,t] = stock[i,s,t−1] + inflow[i,s,t] − outflow[i,s,t]
    outflow[i,s,t] includes wasted[i,s,t] and loss[i,s,t−1] × stock[i,s,t−1]
    """
    stock, first = m.vars["stock"], on_hand(m.window.state)
    for index, closing in stock.items():
        item, site, t = index
        before = stock[item, site, t - 1] if t else first.get((item, site), 0)
        used = total([before, *m.inflow.get(index, ()), times(-1, closing)])
        yield index, used == total(m.outflow.get(index, ()))


def stock_stays_within_its_limit(m: Model) -> Rules:
    """Closing stock is at most `max_stock` (a soft constraint).

    stock[i,s,t] ≤ max_stock[i,s,t]
    """
    for index, over in m.vars["over_max"].items():
        yield index, m.vars["stock"][index] - over <= policy(m.window, *index).max_stock


def window_ends_with_closing_stock(m: Model) -> Rules:
    """The last period ends with at least `closing_stock` (a soft constraint).

    stock[i,s,T] ≥ closing_stock[i,s]
    """
    for index, under in m.vars["under_closing"].items():
        yield index, m.vars["stock"][index] + under >= policy(m.window, *index).closing_stock


def read(m: Model) -> Iterator[Stock]:
    for (item, site, t), quantity in m.solved("stock"):
        yield Stock(period=m.window.periods[t], item=item, site=site, quantity=quantity)


def replay(books: Books) -> None:
    before: defaultdict[Place, float] = defaultdict(float, on_hand(books.before))
    for adjustment in books.lines(Adjustment):
        before[adjustment.item, adjustment.site] += adjustment.quantity
        books.shown.append(adjustment)
    stated = {(line.item, line.site): line for line in books.lines(Stock)}
    for place in sorted({*before, *books.came, *books.went, *targeted(books.window)}):
        there, line = before[place] + books.came.get(place, 0), stated.get(place)
        closing, claimed = there - books.went.get(place, 0), line.quantity if line else 0
        # Where the stated figure agrees, it is taken, so that rounding does not add up over the periods.
        if exceeds(there + abs(closing - claimed), there):
            line, claimed = None, clean(closing)
        books.stock[place] = claimed
        _hold(books, place, claimed, line)


def _hold(books: Books, place: Place, quantity: float, line: Stock | None) -> None:
    item, site = place
    rules = policy(books.window, item, site, books.t)
    if quantity < 0:
        books.fault(Text.overdrawn(site=site, item=item, quantity=-quantity))
    if quantity:
        books.shown.append(line or Stock(period=books.period, item=item, site=site, quantity=quantity))
        books.kept.append(OnHand(item=item, site=site, quantity=quantity))
    books.pay("holding", rules.holding_cost, quantity)
    if books.t == books.window.last:
        books.pay(CLOSING_VALUE, rules.closing_value, -quantity)
    if rules.max_stock is not None:
        books.broken("max_stock", place, quantity - rules.max_stock, Text.over_max)
    if rules.closing_stock and books.t in books.window.ends:
        missing = rules.closing_stock - quantity
        books.broken("closing_stock", place, missing, Text.under_closing)


def _closing_targets(window: Window) -> Iterator[tuple[Place, list[float]]]:
    for place in targeted(window):
        rules = enumerate(policies(window, *place))
        if any(levels := [(row.closing_stock or 0) if t in window.ends else 0 for t, row in rules]):
            yield place, levels


def _closing_values(window: Window) -> Iterator[tuple[str, float, float]]:
    rows, sites = window.at(Policy, window.steps[-1]).values(), window.sorted(Site)
    valued = {row.item for row in rows if row.closing_value}
    for item in (row.item for row in window.sorted(Item) if row.item in valued or None in valued):
        for rules in (policy(window, item, row.site, window.steps[-1]) for row in sites):
            if rules.closing_value:
                yield item, rules.closing_value, math.inf if rules.max_stock is None else rules.max_stock


def _given(window: Window) -> Iterator[tuple[str, float]]:
    for (item, _), quantity in (*on_hand(window.state).items(), *incoming(window.state).items()):
        yield item, quantity


def _size(size: Size) -> None:
    places = (
        size.supplied | size.used | size.distinct(OpeningStock, "item", "site") | set(targeted(size.window))
    )
    size.add(OpeningStock, len(places))
    for row in size.window.case.rows(Policy):
        if row.max_stock is not None and not row.period:
            size.add(Policy, 1 if row.item else sum(row.site in (None, site) for _, site in places))


class _Limits(Limits):
    def holding(self, item: str, site: str, t: int) -> Iterator[Obstacle]:
        most = policy(self.window, item, site, t).max_stock
        if most is not None and not exceeds(most, self.ledger[t].stock.get((item, site), 0)):
            yield Obstacle("room", site)

    def reserved(self, item: str, site: str, t: int, need: Need) -> float:
        return (policy(self.window, item, site, t).closing_stock or 0) if t in self.window.ends else 0


class _Closer(Closer):
    recomputed = (Adjustment,)

    def settle(self, books: Books) -> Iterator[Adjustment]:
        """Adjust the books to the stock that is really there."""
        for (item, site), quantity in self.closing.stock.items():
            if exceeds(abs(gap := clean(quantity - books.stock.get((item, site), 0))), 0):
                yield Adjustment(period=books.period, item=item, site=site, quantity=gap)

    def doubts(self, books: Books) -> Iterator[str]:
        for (item, site), quantity in books.stock.items():
            if exceeds(-quantity, 0):
                yield Text.was_overdrawn(site=site, item=item, quantity=-quantity)


BLOCK = Block(
    "Stock",
    declare,
    replay,
    rules=(goods_balance, stock_stays_within_its_limit, window_ends_with_closing_stock),
    read=read,
    opening=opening,
    variables={
        "stock": Variables("item site t", Role.STOCK),
        "over_max": Variables("item site t"),
        "under_closing": Variables("item site t"),
    },
    balances=(goods_balance,),
    bounds=Bounds(targets=_closing_targets, earns=_closing_values, gives=_given),
    size=_size,
    summarised={
        OpeningStock: ("item", "site", "silo", "quantity", "since", "expires")
    },  # The state stands in for these.
    costs={"holding": CASH, CLOSING_VALUE: UNBILLED},
    limits=_Limits,
    capacities=(Capacity("room", stock_stays_within_its_limit),),
    closer=_Closer,
)
